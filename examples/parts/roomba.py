"""Runs a Roomba's brushes for a moment, and reads its battery. Wired as board roomba."""

import time

from machine import UART, Pin

from drivers.roomba import Roomba


def open_uart(baud):
    return UART(1, baudrate=baud, tx=Pin(4), rx=Pin(5), rxbuf=512)


roomba = Roomba(open_uart, wake=Pin(6, Pin.OUT, value=1))
try:
    for _ in range(150):
        roomba.poll(20)
        if not roomba.dead:  # it has answered
            roomba.value(1)
            roomba.drive([0, 0])
        time.sleep_ms(20)
finally:
    roomba.close()
print(roomba.mv)
# Prints about 15500
