"""Finds a Create, and reads its battery. Wired as board pico_create."""

import time

from machine import UART, Pin

from drivers.create import Create


def open_uart(baud):
    return UART(1, baudrate=baud, tx=Pin(4), rx=Pin(5), rxbuf=512)


create = Create(open_uart, wake=Pin(6, Pin.OUT, value=1))
try:
    for _ in range(100):
        create.poll(20)
        time.sleep_ms(20)
finally:
    create.close()
print(create.mv)
# Prints about 15500
