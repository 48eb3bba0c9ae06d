"""The median range of all that a lidar sees. Wired as board xrp."""

import time

from machine import UART, Pin

from drivers.ld_lidar import LD_BAUD, LdLidar

lidar = LdLidar(UART(1, baudrate=LD_BAUD, tx=Pin(8), rx=Pin(9), rxbuf=4096))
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
