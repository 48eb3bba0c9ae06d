"""Decodes an RPLIDAR's standard scan: an endless run of five-byte nodes with no checksum.

Any five bytes pass a node's two check bits one time in four. So a node counts only when the next
one carries on from its angle, and after a break five in a row must do so.
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

MOST_BYTES = const(500)  # at a time
NEW_TURN = const(0x8000)  # in a sample's angle
_KEPT = const(25)  # room before the new bytes for those that were too few to judge
_TURN = const(360 * 64)
_STRIDE = const(12 * 64)  # a node with no return is up to 9° ahead of its neighbours

# The kernel's words.
_FIRST = const(0)  # the first byte not yet judged
_IN_STEP = const(1)
_SKIPPED = const(2)
_GAIN = const(3)  # 2**-14
_OFFSET = const(4)  # mm
_AIM = const(5)  # 1/64 degree
_UPSIDE_DOWN = const(6)  # then it turns counter-clockwise


class NodeDecoder:
    """Put bytes at the start of `inlet`, and call `decode`.

    `samples` then has two words for each: its angle, counter-clockwise in 1/64 degree, and its
    range in mm, which is 0 if nothing came back.
    """

    def __init__(self, upside_down: bool = False) -> None:
        self._bytes = bytearray(_KEPT + MOST_BYTES)
        self.inlet = memoryview(self._bytes)[_KEPT:]
        self.samples = array("H", range(2 * (_KEPT + MOST_BYTES) // 5))
        self._words = array("i", (_KEPT, 0, 0, 16384, 0, 0, int(upside_down)))

    def calibrate(self, gain_per_10k: int, offset_mm: int, aim_mdeg: int) -> None:
        self._words[_GAIN] = (gain_per_10k * 16384 + 5000) // 10000
        self._words[_OFFSET] = offset_mm
        self._words[_AIM] = (aim_mdeg * 64 + 500) // 1000 % _TURN

    def restart(self) -> None:
        self._words[_FIRST], self._words[_IN_STEP] = _KEPT, 0

    def decode(self, count: int) -> int:
        """Returns the end of the words in `samples`."""
        return _decode(self._bytes, _KEPT + count, self._words, self.samples)

    def skipped_bytes(self) -> int:
        """That were part of no node, since power-on."""
        return self._words[_SKIPPED]


@micropython.viper
def _decode(data: ptr8, end: int, words: ptr32, samples: ptr16) -> int:
    """Writes a sample for each sound node, and keeps the bytes that are too few to judge."""
    pad = int(PAD)
    offset = words[_OFFSET] << pad >> pad
    at = words[_FIRST]
    out = 0
    while True:
        stop = at + (10 if words[_IN_STEP] else 25)
        if stop > end:
            break
        node = at
        before = data[at + 2] << 7 | data[at + 1] >> 1
        while node < stop:
            angle = data[node + 2] << 7 | data[node + 1] >> 1
            step = angle - before + _STRIDE
            step += _TURN if step < 0 else 0 - _TURN if step >= _TURN else 0
            if (data[node] ^ data[node] >> 1) & data[node + 1] & 1 == 0:
                break
            if angle > _TURN + _STRIDE or step > 2 * _STRIDE:
                break
            before = angle
            node += 5
        if node < stop:
            words[_IN_STEP] = 0
            words[_SKIPPED] = words[_SKIPPED] + 1 & 0xFFFFFF
            at += 1
            continue
        words[_IN_STEP] = 1
        angle = data[at + 2] << 7 | data[at + 1] >> 1
        angle = words[_AIM] + (angle if words[_UPSIDE_DOWN] else 2 * _TURN - angle)
        while angle >= _TURN:
            angle -= _TURN
        samples[out] = angle | (data[at] & 1) << 15
        quarters = data[at + 4] << 8 | data[at + 3]
        mm = (quarters * words[_GAIN] + 32768 >> 16) + offset
        samples[out + 1] = mm if quarters != 0 and mm > 0 else 0
        out += 2
        at += 5
    words[_FIRST] = _KEPT - (end - at)
    while at < end:
        data[_KEPT - (end - at)] = data[at]
        at += 1
    return out
