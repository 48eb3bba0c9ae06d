"""Pings sonars in turn. List as many as you have. Wired as board pico."""

import time

from machine import Pin

from drivers.sonar import Sonar
from drivers.sonar_ring import SonarRing

ring, latest_mm = SonarRing([Sonar(Pin(14, Pin.OUT), Pin(15, Pin.IN), time)]), {}
for _ in range(25):
    if (mm := ring.read_mm(20)) > 0:
        latest_mm[ring.index] = mm
    time.sleep_ms(20)
ring.close()
print(latest_mm[0])
# Prints about 490
