"""Aims a geared turret behind the robot. Wired as board pico_sonar."""

import time

from machine import PWM, Pin

from drivers.geared_turret import GearedTurret

turret = GearedTurret(PWM(Pin(6), freq=50), gearing_permille=2500)
turret.calibrate(1500)  # the pulse that points it ahead, in µs
turret.aim(180_000)
for _ in range(100):
    turret.advance(20)
    time.sleep_ms(20)
turret.off()
print(turret.mdeg)
# Prints 180000
