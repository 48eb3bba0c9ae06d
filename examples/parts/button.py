"""Counts presses for a second. Wired as board xrp."""

import time

from machine import Pin

from drivers.button import Button

button, presses = Button(Pin(36, Pin.IN, Pin.PULL_UP)), 0
for _ in range(50):
    presses += button.pressed(20)
    time.sleep_ms(20)
print(presses)
# Prints 0
