"""Reads an HC-SR04 that faces a wall. Wired as board pico."""

import time

from machine import Pin

from drivers.sonar import Sonar

sonar, echoes_mm = Sonar(Pin(14, Pin.OUT), Pin(15, Pin.IN), time), []
for _ in range(25):
    echoes_mm.append(sonar.read_mm(20))  # -1 while there is no news
    time.sleep_ms(20)
sonar.close()
print(max(echoes_mm))
# Prints about 490
