"""Reads gravity. `poll` gives the gyro's turn. Wired as board pico."""

import time

from machine import I2C, Pin

from drivers.mpu import Mpu

imu = Mpu()
imu.connect(I2C(0, sda=Pin(8), scl=Pin(9)), time.sleep_ms)
time.sleep_ms(40)
forward_mg, left_mg, up_mg = imu.acceleration_mg([0, 0, 0])
print(imu.poll(40), up_mg)
# Prints about True 1000
