"""Reads an AS5048B on a wheel at rest. Wired as board pico_sonar."""

import time

from machine import I2C, Pin

from drivers.encoder import Encoder

encoder = Encoder(0x40)
encoder.connect(I2C(0, sda=Pin(8), scl=Pin(9)))
encoder.calibrate(220_000)  # µm in one turn of the wheel
for _ in range(5):
    encoder.read_um(20)
    time.sleep_ms(20)
print(encoder.dead, round(encoder.total_um / 1000))
# Prints False 0
