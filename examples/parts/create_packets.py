"""Writes the order that drives a Create's wheels, in the steps of 28.5 mm/s that they know."""

import struct
from array import array

from drivers.create_packets import put_speeds

order, owed = bytearray(b"\x91\0\0\0\0"), array("i", [0, 0])
put_speeds(order, owed, 100, -200)  # left and right
print(struct.unpack(">hh", order[1:]))  # right comes first
# Prints (-200, 114)
