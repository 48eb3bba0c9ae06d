"""Reads gravity. `poll` gives the gyro's turn. Wired as board xrp."""

import time

from machine import I2C, Pin

from drivers.lsm6dso import Lsm6dso

imu = Lsm6dso()
imu.connect(I2C(1, sda=Pin(38), scl=Pin(39)), time.sleep_ms)
time.sleep_ms(40)
forward_mg, left_mg, up_mg = imu.acceleration_mg([0, 0, 0])
print(imu.poll(40), up_mg)
# Prints about True 1000
