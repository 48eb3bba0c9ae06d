"""Decodes ten nodes, a degree apart and a metre away."""

import struct

from drivers.rplidar_nodes import NodeDecoder

heard = b"".join(struct.pack("<BHH", 62, deg * 128 + 1, 4 * 1000) for deg in range(10, 20))
decoder = NodeDecoder()
decoder.inlet[: len(heard)] = heard
end = decoder.decode(len(heard))
print(decoder.samples[end - 1])
# Prints 1000
