"""Aims a servo, and waits until its model says that it is there. Wired as board pico."""

import time

from machine import PWM, Pin

from drivers.turret import Turret

turret = Turret(PWM(Pin(6), freq=50))
turret.calibrate(1297)  # the pulse that points it ahead, in µs
turret.aim(45_000)
for _ in range(60):
    turret.advance(20)
    time.sleep_ms(20)
turret.off()
print(turret.mdeg)
# Prints 45000
