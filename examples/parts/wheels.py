"""Holds two wheels to 100 mm/s for two seconds. Wired as board pico_sonar."""

import time

from machine import I2C, PWM, Pin

from drivers.encoder import Encoder
from drivers.wheels import Wheels

encoders, i2c = [Encoder(0x40), Encoder(0x41)], I2C(0, sda=Pin(8), scl=Pin(9))
for encoder, turn_um in zip(encoders, (220_000, -220_000)):
    encoder.connect(i2c)
    encoder.calibrate(turn_um)
wheels = Wheels([PWM(Pin(pin), freq=50) for pin in (2, 3)], encoders)
try:
    for _ in range(100):
        for encoder in encoders:
            encoder.read_um(20)
        wheels.drive([100, 100])
        time.sleep_ms(20)
finally:
    wheels.off()
print(encoders[0].total_um // 1000)
# Prints about 190
