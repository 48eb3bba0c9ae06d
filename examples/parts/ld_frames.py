"""Decodes half a second of an LD19's bytes, and gives its turns a second. Wired as board xrp."""

import time

from machine import UART, Pin

from drivers.ld_frames import FrameDecoder

time.sleep(4)  # it spins up
uart, decoder = UART(1, baudrate=230400, tx=Pin(8), rx=Pin(9), rxbuf=4096), FrameDecoder()
for _ in range(25):
    decoder.decode(uart.readinto(decoder.inlet) or 0)
    time.sleep_ms(20)
print(round(decoder.deg_s() / 360))
# Prints about 10
