"""A Create's sensor packets, with the mistakes that real ones make."""

import math
from typing import NamedTuple

from trundle.sim.chance import stream
from trundle.sim.devices.create.body import CreateBody

MM_PER_COUNT = math.pi * 72 / 508.8
WIDE = {19, 20, 22, 23, *range(25, 32), 33, *range(39, 45), *range(46, 52), *range(54, 58)}
GROUPS = {0: range(7, 27), 1: range(7, 17), 2: range(17, 21), 3: range(21, 27), 4: range(27, 35)}
GROUPS |= {5: range(35, 43), 6: range(7, 43), 100: range(7, 59)}
MISSED_BUMPS = 0.1  # of contacts
FALSE_EVERY_S = 15.0  # on average, one of the switches below closes by itself for up to 0.15 s
FULL_V, _EMPTY_V = 16.4, 12.0
_CAPACITY_MAH = 2700
_FULL_CHARGE, _TRICKLE = 2, 3  # charging states
_FALSE = ((7, 1), (7, 2), (7, 4), (7, 8), (8, 1))  # packet and bit
_SWITCHES = frozenset(range(7, 13))
_BYTES = [bytes((value,)) for value in range(256)]


class Model(NamedTuple):
    number: int
    mode_offset: int = 0  # some report each mode one too high
    old_firmware: bool = False  # a Create 2 whose distance and angle are wrong

    @property
    def baud(self) -> int:
        return 57600 if self.number == 1 else 115200

    @property
    def track_mm(self) -> float:
        return 258.0 if self.number == 1 else 235.0


def draw_model(seed: int, number: int | None = None) -> Model:
    second, offset, old = (stream(seed, "create model").random(3) < (0.5, 0.3, 0.3)).tolist()
    second = second if number is None else number == 2
    return Model(2, int(offset), old) if second else Model(1)


class Sensors:
    def __init__(self, body: CreateBody, model: Model, seed: int) -> None:
        self.stuck_on: dict[int, int] = {}  # by packet: bits that are always set
        self.stuck_off: dict[int, int] = {}
        self.glitches = True
        self.charging = False
        self.bumper_held = False  # by a hand
        self.pressed_until_us = 0  # the play button
        self._body, self._model = body, model
        self._rng = stream(seed, "create glitches")
        self._first_counts = self._rng.integers(0, 65536, 2).tolist()
        self._read_mm = self._read_rad = 0.0
        self._false = (0, 0)
        self._false_from_us = self._false_until_us = self._contacts = 0
        self._missing = False

    def switches(self, now_us: int) -> dict[int, int]:
        """The packets of one bit each. Safe mode acts on these, right or wrong."""
        body, felt, rng = self._body, self._body.felt, self._rng
        if now_us >= self._false_until_us:
            self._false = _FALSE[rng.integers(len(_FALSE))]
            self._false_from_us = now_us + int(rng.exponential(FALSE_EVERY_S) * 1e6)
            self._false_until_us = self._false_from_us + int(rng.uniform(15e3, 150e3))
        if len(body.contacts) != self._contacts:
            self._contacts = len(body.contacts)
            self._missing = self.glitches and rng.random() < MISSED_BUMPS
        drops = felt.drops if self._model.number == 1 else felt.drops & 3
        values = {7: (0 if self._missing else felt.bumps) | drops << 2, 8: 0, 45: 0}
        values[9], values[10], values[11], values[12] = felt.cliffs
        values[7] |= 3 * self.bumper_held
        if felt.near is not None:
            degrees = math.degrees(felt.near)
            values[8] = -100 < degrees < -45  # it looks out on the right
            values[45] = 1 << int((75 - degrees) / 25) if abs(degrees) < 75 else 0
        if self.glitches and now_us >= self._false_from_us:
            values[self._false[0]] |= self._false[1]
        for packet, bits in self.stuck_on.items():
            values[packet] |= bits
        for packet, bits in self.stuck_off.items():
            values[packet] &= ~bits
        return values

    def read(self, packets: list[int], now_us: int, mode: int) -> list[bytes]:
        """The data of each packet or group."""
        values = self.switches(now_us)
        values[35] = mode + self._model.mode_offset
        return [
            _BYTES[values[packet]]
            if packet in _SWITCHES
            else b"".join([self._bytes(each, values, now_us) for each in GROUPS[packet]])
            if packet in GROUPS
            else self._bytes(packet, values, now_us)
            for packet in packets
        ]

    def _bytes(self, packet: int, known: dict[int, int], now_us: int) -> bytes:
        if not 7 <= packet <= (42 if self._model.number == 1 else 58):
            return b""
        value = known[packet] if packet in known else self._measure(packet, known, now_us)
        return (value & 0xFFFF).to_bytes(2, "big") if packet in WIDE else bytes((value & 255,))

    def _measure(self, packet: int, known: dict[int, int], now_us: int) -> int:
        body = self._body
        if packet == 14:
            return 0x18 * body.felt.strained
        if packet == 17:
            return self._beam_code()
        if packet == 21:
            return self.charging and (_TRICKLE if body.resting_v >= FULL_V else _FULL_CHARGE)
        if packet == 25:
            share = (body.resting_v - _EMPTY_V) / (FULL_V - _EMPTY_V)
            return int(_CAPACITY_MAH * max(0, min(share, 1)))
        if packet == 34:
            return 2 * body.docked
        if packet == 18:
            return int(now_us < self.pressed_until_us)
        if packet == 22:
            return int(body.battery_v * 1000)
        if packet in (43, 44):
            rolled_mm = body.rolled_mm(now_us)[packet - 43]
            return int(self._first_counts[packet - 43] + rolled_mm // MM_PER_COUNT)
        if packet in (19, 20):
            return max(-32768, min(self._since_last_read(packet, now_us), 32767))
        if 28 <= packet <= 31:
            return 0 if known[packet - 19] else 2600
        left, right = map(round, body.orders_mm_s)
        rest = {23: 1200 if self.charging else -1100 if body.powered else -180}
        rest |= {24: 25, 26: _CAPACITY_MAH}
        rest |= {27: 300 * known[8], 39: (left + right) // 2, 41: right, 42: left}
        return int(body.rolling_forward) if packet == 58 else rest.get(packet, 0)

    def _beam_code(self) -> int:
        """A Create 1 and its dock have codes of their own."""
        beams = self._body.beams()
        if self._model.number == 1:
            return 240 + beams + (beams & 1) if beams else 255
        return beams and 160 + beams

    def _since_last_read(self, packet: int, now_us: int) -> int:
        """Whole millimetres or degrees. The fraction is lost."""
        left, right = self._body.rolled_mm(now_us)
        old = self._model.old_firmware
        if packet == 19:
            before, self._read_mm = self._read_mm, (left + right) / 2
            return int((self._read_mm - before) * (-0.1 if old else 1))
        before, self._read_rad = self._read_rad, (right - left) / self._model.track_mm
        return int(math.degrees(self._read_rad - before) * (0.324056 if old else 1))
