"""Finds a Create's sensor frames in a stream of bytes, whatever is lost or damaged on the way.

A frame is 19, a count, each packet's id and data, and a byte that makes the sum 0. As 19 also
occurs in data, the count, every id and the sum must all be right.
"""

from filters.native import const

_HEADER = const(19)
_WIDE = (19, 20, 22, 23, 25, 26, 27, 28, 29, 30, 31, 43, 44)  # packets of two bytes
CHUNK_BYTES = const(96)


class Stream:
    def __init__(self, packets: "tuple[int, ...]") -> None:
        self.request = bytes((148, len(packets)) + packets)
        self.values = [0] * 59  # of the last good frame, by packet id; unsigned
        self.skipped = 0  # bytes that were in no good frame
        self._packets = packets
        self._widths = bytes([2 if packet in _WIDE else 1 for packet in packets])
        self._size = 3 + len(packets) + sum(self._widths)
        self._bytes = bytearray(CHUNK_BYTES + self._size)
        self._at = self._end = 0

    def add(self, chunk: "bytes | bytearray", count: int) -> None:
        """At most CHUNK_BYTES, and only after `next_frame` has said that there is no more."""
        held, end = self._bytes, self._end - self._at
        for i in range(end):
            held[i] = held[self._at + i]
        for i in range(count):
            held[end + i] = chunk[i]
        self._at, self._end = 0, end + count

    def next_frame(self) -> bool:
        """Whether `values` holds another frame."""
        while self._end - self._at >= self._size:
            if self._bytes[self._at] == _HEADER and self._is_whole():
                self._unpack()
                return True
            self._at += 1
            self.skipped += 1
        return False

    def _is_whole(self) -> bool:
        held, at = self._bytes, self._at + 2
        if held[at - 1] != self._size - 3:
            return False
        for i in range(len(self._packets)):
            if held[at] != self._packets[i]:
                return False
            at += 1 + self._widths[i]
        total = 0
        while at >= self._at:
            total += held[at]
            at -= 1
        return not total & 255

    def _unpack(self) -> None:
        held, at = self._bytes, self._at + 2
        for width in self._widths:
            self.values[held[at]] = held[at + 1] if width == 1 else held[at + 1] << 8 | held[at + 2]
            at += 1 + width
        self._at = at + 1
