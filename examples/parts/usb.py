"""Writes to USB only what fits, so that a host that sleeps halts nothing."""

import sys

from drivers.usb import UsbPort

port, line = UsbPort(sys.stdin, sys.stdout, toggle=None), b"hello\r\n"
port.write(line, 0, min(len(line), port.room(True)), True)
# Prints hello
