"""Reads a GP2Y0A21 that faces a wall. Wired as board pico."""

import time

from machine import ADC, Pin

from drivers.analog import AnalogInput, AnalogSwitch
from drivers.sharp import Sharp

switch = AnalogSwitch([Pin(pin, Pin.OUT) for pin in (10, 11, 12)], time.sleep_us)
ranger = Sharp(AnalogInput(ADC(Pin(26)).read_u16, 3300, switch, 2))
ranger.calibrate([60, 3150, 100, 2250, 200, 1300, 400, 730, 800, 400])  # mm, mV, mm, mV...
time.sleep_ms(100)
print(ranger.read_mm(100))
# Prints about 500
