"""Drives two wheels with no encoders for a second. Wired as board xrp."""

import time

from machine import PWM, Pin

from drivers.bridges import HZ, TwoPwm
from drivers.drivetrain import Drivetrain

pwms = [PWM(Pin(pin), freq=HZ, duty_u16=0) for pin in (34, 35, 32, 33)]
wheels = Drivetrain([TwoPwm(*pwms[:2]), TwoPwm(*pwms[2:])], [], lag_ms=100, curve_mv=5000)
wheels.calibrate([0, 0, 400, 400], [100, 100], [1000, 1000], [1, 1], 50, [0, 1])
try:
    for _ in range(50):
        wheels.drive([150, 150])  # mm/s
        time.sleep_ms(20)
finally:
    wheels.off()
print(wheels.top_mm_s)
# Prints 400
