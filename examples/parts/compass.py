"""Reads the compass in an MPU-9150 or 9250. Wired as board pico."""

import time

from machine import I2C, Pin

from drivers.compass import Compass
from drivers.mpu import Mpu

imu, i2c = Mpu(), I2C(0, sda=Pin(8), scl=Pin(9))
imu.connect(i2c, time.sleep_ms)  # which joins the compass to the bus
compass = Compass(i2c, imu.identity, time.sleep_ms)
for _ in range(3):
    field_nt = compass.field_nt([0, 0, 0])  # forward, left and up
    time.sleep_ms(20)
print(len(field_nt))
# Prints 3
