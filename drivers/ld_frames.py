"""Decodes the frames of an LDROBOT LD06 or LD19: 47 bytes each, with twelve samples and a CRC.

| Bytes | Little-endian |
|---|---|
| 0, 1 | 0x54, 0x2C |
| 2, 3 | degrees a second |
| 4, 5 and 42, 43 | the first and the last sample's angle, clockwise in 1/100 degree |
| 6 to 41 | each sample's range in mm, and a byte of strength |
| 44, 45 | a clock in ms |
| 46 | CRC-8 of the rest, with the polynomial 0x4D |
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

FRAME_BYTES = const(47)
MOST_BYTES = const(30 * FRAME_BYTES)  # at a time: less than a turn
NEW_TURN = const(0x8000)  # in a sample's angle

_HEADER = const(0x54)
_FORMAT = const(0x2C)
_SPEED_AT = const(2)
_FIRST_ANGLE_AT = const(4)
_SAMPLES_AT = const(6)
_LAST_ANGLE_AT = const(42)
_SAMPLES = const(12)
_POLYNOMIAL = const(0x4D)

_RAW_TURN = const(36000)
_TURN = const(360 * 64)
_RAW_TO_ANGLE = const(41943)  # 0.64, with 16 bits of fraction
_AN_ELEVENTH = const(5958)  # likewise

# Thinning. 4545 samples a second become the 2000 that the logic has time for, and tells time by.
_SLOT = const(25)
_THINNED_STEP = const(11)  # of a slot, from one sample to the next
_STANDS_OUT_MM = const(60)  # a chair's leg before a wall, and not noise

# The kernel's words.
_FIRST = const(0)  # the first byte not yet judged
_SKIPPED = const(1)
_FRAMES = const(2)
_DEG_S = const(3)
_GAIN = const(4)  # 2**-14
_OFFSET = const(5)  # mm
_AIM = const(6)  # 1/64 degree
_UPSIDE_DOWN = const(7)  # then it turns counter-clockwise
_STEP = const(8)
_FILLED = const(9)  # of the slot
_BEFORE = const(10)  # the last sample's raw angle
_HELD_ANGLE = const(11)  # the slot's best sample so far
_HELD_MM = const(12)
_HELD_FLAG = const(13)
_WORDS = const(14)


class FrameDecoder:
    """Put bytes at the start of `inlet`, and call `decode`. `samples` is as a `NodeDecoder`'s.

    With `thinned`, each half millisecond gives one sample: its first return, unless another is
    much nearer. So a thin leg is not lost, and ranges are not biased as their least would be.
    """

    def __init__(self, upside_down: bool = False, thinned: bool = True) -> None:
        self._bytes = bytearray(FRAME_BYTES + MOST_BYTES)  # after what was left of a frame
        self.inlet = memoryview(self._bytes)[FRAME_BYTES:]
        step = _THINNED_STEP if thinned else _SLOT
        most = (MOST_BYTES // FRAME_BYTES + 1) * _SAMPLES * step // _SLOT + 1
        self.samples = array("H", range(2 * most))
        self._crcs = bytes(_crc(byte) for byte in range(256))
        self._words = words = array("i", [0] * _WORDS)
        words[_FIRST], words[_UPSIDE_DOWN], words[_STEP] = FRAME_BYTES, int(upside_down), step
        self._described_upside_down = int(upside_down)
        self.calibrate(10000, 0, 0)

    def flip(self, flipped: int) -> None:
        """1 if it is the other way up than it was said to be."""
        self._words[_UPSIDE_DOWN] = self._described_upside_down ^ flipped

    def calibrate(self, gain_per_10k: int, offset_mm: int, aim_mdeg: int) -> None:
        self._words[_GAIN] = (gain_per_10k * 16384 + 5000) // 10000
        self._words[_OFFSET] = offset_mm
        self._words[_AIM] = (aim_mdeg * 64 + 500) // 1000 % _TURN

    def decode(self, count: int) -> int:
        """Returns the end of the words in `samples`."""
        return _decode(self._bytes, FRAME_BYTES + count, self._words, self._crcs, self.samples)

    def held_bytes(self) -> int:
        """That came after the last whole frame."""
        return FRAME_BYTES - self._words[_FIRST]

    def skipped_bytes(self) -> int:
        """That were part of no frame, since power-on."""
        return self._words[_SKIPPED]

    def frames(self) -> int:
        """Since power-on."""
        return self._words[_FRAMES]

    def deg_s(self) -> int:
        """How fast the head turns, by the last frame."""
        return self._words[_DEG_S]


def _crc(byte: int) -> int:
    for _ in range(8):
        byte = (byte << 1 ^ _POLYNOMIAL * (byte >> 7)) & 255
    return byte


@micropython.viper
def _decode(data: ptr8, end: int, words: ptr32, crcs: ptr8, samples: ptr16) -> int:
    """Writes the samples of each sound frame, and keeps the bytes that are too few to judge."""
    pad = int(PAD)
    offset = words[_OFFSET] << pad >> pad
    at = words[_FIRST]
    out = 0
    while at + FRAME_BYTES <= end:
        crc = 1
        if data[at] == _HEADER and data[at + 1] == _FORMAT:
            crc = 0  # which it is again after a sound frame's last byte
            for i in range(at, at + FRAME_BYTES):
                crc = crcs[crc ^ data[i]]
        first = data[at + _FIRST_ANGLE_AT + 1] << 8 | data[at + _FIRST_ANGLE_AT]
        last = data[at + _LAST_ANGLE_AT + 1] << 8 | data[at + _LAST_ANGLE_AT]
        span = last - first if last >= first else last - first + _RAW_TURN
        # One damaged frame in 256 passes its CRC.
        if crc != 0 or first > _RAW_TURN or span < 0 or span > _RAW_TURN // 8:
            words[_SKIPPED] = words[_SKIPPED] + 1 & 0xFFFFFF
            at += 1
            continue
        words[_FRAMES] = words[_FRAMES] + 1 & 0xFFFFFF
        words[_DEG_S] = data[at + _SPEED_AT + 1] << 8 | data[at + _SPEED_AT]
        for k in range(_SAMPLES):
            raw = first + (span * k * _AN_ELEVENTH + 32768 >> 16)
            if raw >= _RAW_TURN:
                raw -= _RAW_TURN
            if raw + _RAW_TURN // 2 < words[_BEFORE]:
                words[_HELD_FLAG] = NEW_TURN
            words[_BEFORE] = raw
            mm = data[at + _SAMPLES_AT + 3 * k + 1] << 8 | data[at + _SAMPLES_AT + 3 * k]
            if words[_HELD_MM] == 0 or (mm != 0 and mm + _STANDS_OUT_MM < words[_HELD_MM]):
                words[_HELD_ANGLE] = raw
                words[_HELD_MM] = mm
            words[_FILLED] = words[_FILLED] + words[_STEP]
            if words[_FILLED] < _SLOT:
                continue
            angle = words[_HELD_ANGLE] * _RAW_TO_ANGLE + 32768 >> 16
            angle = words[_AIM] + (angle if words[_UPSIDE_DOWN] else _TURN - angle)
            samples[out] = (angle - _TURN if angle >= _TURN else angle) | words[_HELD_FLAG]
            mm = (words[_HELD_MM] * words[_GAIN] + 8192 >> 14) + offset
            samples[out + 1] = mm if words[_HELD_MM] != 0 and mm > 0 and mm < 65536 else 0
            out += 2
            words[_FILLED] = words[_FILLED] - _SLOT
            words[_HELD_MM] = 0
            words[_HELD_FLAG] = 0
        at += FRAME_BYTES
    words[_FIRST] = FRAME_BYTES - (end - at)
    while at < end:
        data[FRAME_BYTES - (end - at)] = data[at]
        at += 1
    return out
