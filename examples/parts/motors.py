"""Drives four speed controllers forward for half a second. Wired as board pico."""

import time

from machine import PWM, Pin

from drivers.motors import Motors

motors = Motors([PWM(Pin(pin), freq=50) for pin in (2, 3, 4, 5)])
# The curve is µs, mm/s, µs, mm/s. Then come dead bands in µs, gains in thousandths, and signs.
motors.calibrate([0, 0, 110, 147, 430, 286], [75] * 4, [1000] * 4, [1, -1, 1, -1])
motors.compensate(8000)  # the battery, in mV
try:
    motors.drive([100, 100, 100, 100])
    time.sleep_ms(500)
finally:
    motors.off()
print(motors.top_mm_s)
# Prints about 286
