"""Finds a Create's sensor frames in a stream of bytes, whatever is lost or damaged on the way.

A frame is 19, a count, each packet's id and data, and a byte that makes the sum 0. As 19 also
occurs in data, the count, every id and the sum must all be right.
"""

from array import array

from filters.native import const, micropython, ptr8, ptr16

_HEADER = const(19)
_WIDE = (19, 20, 22, 23, 25, 26, 27, 28, 29, 30, 31, 43, 44)  # packets of two bytes
CHUNK_BYTES = const(96)


class Stream:
    def __init__(self, packets: "tuple[int, ...]") -> None:
        self.request = bytes((148, len(packets)) + packets)
        self.values = array("H", [0] * 59)  # of the last good frame, by packet id; unsigned
        self.skipped = 0  # bytes that were in no good frame
        # A frame, with 0 for its data and 255 for its sum.
        layout = b"".join(bytes((packet,)) + bytes(1 + (packet in _WIDE)) for packet in packets)
        self._layout = bytes((_HEADER, len(layout))) + layout + b"\xff"
        self._size = len(self._layout)
        self._bytes = bytearray(CHUNK_BYTES + self._size)
        self._at = self._end = 0

    def add(self, chunk: "bytes | bytearray", count: int) -> None:
        """At most CHUNK_BYTES, and only after `next_frame` has said that there is no more."""
        self._end = _append(self._bytes, self._at, self._end, chunk, count)
        self._at = 0

    def next_frame(self) -> bool:
        """Whether `values` holds another frame."""
        last = self._end - self._size
        if self._at > last:
            return False
        at = _unpack(self._bytes, self._at, last, self._layout, self.values)
        self.skipped += at - self._at
        self._at = at if at > last else at + self._size
        return at <= last


@micropython.viper
def _append(held: ptr8, at: int, end: int, chunk: ptr8, count: int) -> int:
    """Moves the bytes from `at` to the front, adds the chunk's, and returns their end."""
    for i in range(end - at):
        held[i] = held[at + i]
    for i in range(count):
        held[end - at + i] = chunk[i]
    return end - at + count


@micropython.viper
def _unpack(held: ptr8, at: int, last: int, layout: ptr8, values: ptr16) -> int:
    """Where the first whole frame begins, whose data go to `values`; with none, `last` + 1."""
    sum_at = layout[1] + 2
    while at <= last:
        i = 0
        total = held[at + sum_at]
        while i < sum_at and (layout[i] == 0 or layout[i] == held[at + i]):
            total += held[at + i]
            i += 1
        if i == sum_at and total & 255 == 0:
            packet = 0
            for i in range(2, sum_at):
                if layout[i]:
                    packet = layout[i]
                    values[packet] = 0
                else:
                    values[packet] = values[packet] << 8 | held[at + i]
            break
        at += 1
    return at
