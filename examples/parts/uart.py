"""Writes to a UART only what fits, so that it never waits. Wired as board pico."""

import time

from machine import UART, Pin

from drivers.uart import UartPort

port = UartPort(UART(0, baudrate=115200, tx=Pin(0), rx=Pin(1), txbuf=288), 115200, time)
line = b"hello\r\n"
print(port.write(line, 0, min(len(line), port.room(True)), True))
# Prints 7
