"""Counts an encoder's edges while its wheel turns. Wired as board xrp."""

import time

from machine import PWM, Pin

from drivers.bridges import HZ, TwoPwm
from drivers.pio_counter import pio_counters

(counter,) = pio_counters(((30, 31),))
motor = TwoPwm(PWM(Pin(34), freq=HZ, duty_u16=0), PWM(Pin(35), freq=HZ, duty_u16=0))
try:
    motor.set(250)
    time.sleep_ms(500)
finally:
    motor.off()
print(abs(counter.value()) > 100)
# Prints True
