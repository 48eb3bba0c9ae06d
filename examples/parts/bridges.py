"""Turns one wheel for half a second. Wired as board xrp."""

import time

from machine import PWM, Pin

from drivers.bridges import HZ, TwoPwm

motor = TwoPwm(PWM(Pin(34), freq=HZ, duty_u16=0), PWM(Pin(35), freq=HZ, duty_u16=0))
try:
    motor.set(250)  # of 500
    time.sleep_ms(500)
finally:
    motor.off()
print("stopped")
# Prints stopped
