"""The median range of all that a lidar sees. Wired as board pico_lidar."""

import time

from machine import UART, Pin

from drivers.rplidar import BAUD, Rplidar

lidar = Rplidar(UART(1, baudrate=BAUD, tx=Pin(20), rx=Pin(21), rxbuf=1024), Pin(22, Pin.OUT))
lidar.wanted, ranges_mm = True, []
try:
    while len(ranges_mm) < 500:  # `lidar.trouble` says why none come
        time.sleep_ms(20)
        words = lidar.decoder.samples[: lidar.poll(20)]  # an angle, a range, an angle...
        ranges_mm += [words[i] for i in range(1, len(words), 2) if words[i]]
finally:
    lidar.off()
print(sorted(ranges_mm)[len(ranges_mm) // 2])
# Prints about 700
