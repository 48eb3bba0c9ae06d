"""The Mecanum vacuum on a Raspberry Pi Pico, Pico W or Pico 2."""

import time

from machine import ADC, Pin

from boards import rp2
from boards.vacuum import Vacuum, kit_chassis, output, pulse_output
from drivers.analog import AnalogInput, AnalogSwitch

ARCH = "armv6m"


def make() -> Vacuum:
    motors = [pulse_output(pin) for pin in (2, 3, 4, 5)]  # first, in case they are running
    switch = AnalogSwitch([output(pin) for pin in (10, 11, 12)], time.sleep_us)
    read = ADC(Pin(26)).read_u16
    return Vacuum(
        chassis=kit_chassis(),
        motors=motors,
        servo=6,
        rangers=[AnalogInput(read, 3300, switch, channel) for channel in range(4)],
        battery=AnalogInput(read, 3 * 3300, switch, 4),
        trigger=14,
        echo=15,
        i2c=(0, 8, 9),
        uart=(0, 0, 1),
        fan=16,
        buzzer=17,
        led=rp2.led(),
        watchdog=rp2.watchdog(),
    )
