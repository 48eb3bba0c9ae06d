"""Reads a battery through a 1 to 3 divider. Wired as board pico_sonar."""

from machine import ADC, Pin

from drivers.analog import AnalogInput

battery = AnalogInput(ADC(Pin(26)).read_u16, 3 * 3300)
print(battery.millivolts(tolerance_mv=100))
# Prints about 8000
