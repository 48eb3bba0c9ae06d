"""Turns one wheel for half a second. Wired as board pico."""

import time

from machine import PWM, Pin

from drivers.speed_controller import SpeedController

motor = SpeedController(PWM(Pin(2), freq=50))
try:
    motor.set(200)  # µs from neutral
    time.sleep_ms(500)
finally:
    motor.off()
print("stopped")
# Prints stopped
