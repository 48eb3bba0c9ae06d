"""Finds a frame of the bumpers and the voltage among stray bytes."""

from drivers.create_stream import Stream

stream = Stream((7, 22))  # send `stream.request` to ask for these packets
heard = bytes((99, 19, 5, 7, 1, 22, 58, 152, 248))
stream.add(heard, len(heard))
print(stream.next_frame(), stream.values[7], stream.values[22])
# Prints True 1 15000
