"""Streams all that the logic is told, so that a laptop can run it again. See docs/logs.md."""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.link.console import Console
    from fsm.rover import Rover

_DIGITS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
_FIRST = const(10)  # past "trace d=" and the line's number
_FULL = const(170)  # bytes, past which a line is sent
_LONGEST_EVENT = const(100)
_FIELD_BYTES = const(8)  # in a line, at most
_OTHER_FIELDS = const(8)  # of a tick, after the ranges and their ages
_DIGESTS = const(509)  # a prime


class Recorder:
    """Lives as long as one map. standby/trace_header.py makes it."""

    def __init__(self, console: "Console", rover: "Rover") -> None:
        self._console, self._rover = console, rover
        fields = 2 * (len(rover.senses.ir_mm) + 1) + _OTHER_FIELDS
        self._values = array("i", [0] * (2 * fields))  # this tick's, then those last sent
        self._line = bytearray(
            b"trace d=" + bytes(_FULL + max(_FIELD_BYTES * fields, _LONGEST_EVENT))
        )
        self._view = memoryview(self._line)
        self._at = _FIRST
        self._number = 0

    def event(self, *words: "int | str") -> None:
        for byte in ("(" + ",".join(map(str, words)) + ")").encode():
            self._line[self._at] = byte
            self._at += 1
        if self._at > _FULL:
            self.flush()

    def mark(self, sign: str) -> None:
        at = self._at
        self._line[at] = ord(sign)
        self._at = at + 1
        if at >= _FULL:
            self.flush()

    def tick(self) -> None:
        """The outcome of the last tick, and the senses of this one."""
        senses, values = self._rover.senses, self._values
        ranges = lay_out(
            values,
            senses.ir_mm,
            senses.sonar_mm,
            senses.ir_age_ms,
            senses.sonar_age_ms,
            senses.dt_ms,
            senses.heading_mdeg,
            senses.turn_mdps,
            senses.turret_mdeg,
            senses.top_mm_s,
            digest(self._rover),
            senses.sonar_index,
            senses.carried,
        )
        self._at = pack(values, ranges, self._line, self._at)
        if self._at > _FULL:
            self.flush()

    def flush(self) -> None:
        if self._at == _FIRST:
            return
        self._console.tell_trace(self._view[: seal(self._line, self._at, self._number)])
        self._number = self._number + 1 & 4095
        self._at = _FIRST
        _clear(self._values, len(self._values))  # so that a line can be read without the one before


def digest(rover: "Rover") -> int:
    """Of the demands and the pose: a change in any of them is all but sure to change it."""
    demands, pose = rover.demands, rover.pose
    wheels = demands.wheel_mm_s
    total = 3 * wheels[0] + 17 * wheels[1] + 61 * wheels[2] + 149 * wheels[3]
    total += (211 if demands.fan else 0) + (307 if demands.buzzer else 0)
    total += 7 * demands.turret_mdeg + 29 * pose.x_mm + 97 * pose.y_mm + pose.heading_mdeg
    return total % _DIGESTS


@micropython.viper
def _clear(values: ptr32, count: int) -> object:
    """Sets the first `count` to 0."""
    for i in range(count):
        values[i] = 0


@micropython.viper
def lay_out(
    values: ptr32,
    ir_mm: object,
    sonar_mm: int,
    ir_age_ms: object,
    sonar_age_ms: int,
    dt_ms: int,
    heading_mdeg: int,
    turn_mdps: int,
    turret_mdeg: int,
    top_mm_s: int,
    outcome: int,
    sonar_index: int,
    carried: int,
) -> int:
    """Puts the fields in their order, and returns how many are ranges."""
    ranges = int(len(ir_mm)) + 1  # type: ignore[arg-type]
    for i in range(ranges - 1):
        values[i] = int(ir_mm[i])  # type: ignore[index]
        values[ranges + i] = int(ir_age_ms[i])  # type: ignore[index]
    values[ranges - 1] = sonar_mm
    i = 2 * ranges
    values[i - 1] = sonar_age_ms
    values[i] = dt_ms
    values[i + 1] = heading_mdeg
    values[i + 2] = turn_mdps
    values[i + 3] = turret_mdeg
    values[i + 4] = top_mm_s
    values[i + 5] = outcome
    values[i + 6] = sonar_index
    values[i + 7] = carried
    return ranges


@micropython.viper
def pack(values: object, ranges: int, line: object, at: int) -> int:
    """Writes the fields that have news, and returns where it stopped: at most 8 bytes a field on.

    One digit says which of the next six are there. Each is its change since it was last sent,
    with the sign in bit 0, five bits to a digit, low bits first. Values are within 2**29 of zero.
    """
    words = ptr32(values)
    out = ptr8(line)
    digits = ptr8(_DIGITS)
    pad = int(PAD)
    fields = 2 * ranges + _OTHER_FIELDS
    field = mask = mask_at = 0
    bit = 64
    while field < fields:
        if bit == 64:
            bit = 1
            mask = 0
            mask_at = at
            at += 1
        value = words[field] << pad >> pad
        change = value - (words[fields + field] << pad >> pad)
        if (value + 1 if field < ranges else change) != 0:  # a range with no news is -1
            mask |= bit
            words[fields + field] = value
            rest = change << 1 if change >= 0 else (0 - change << 1) - 1
            while rest > 31:
                out[at] = digits[32 | rest & 31]
                at += 1
                rest >>= 5
            out[at] = digits[rest]
            at += 1
        out[mask_at] = digits[mask]
        bit <<= 1
        field += 1
    return at


@micropython.viper
def seal(line: object, at: int, number: int) -> int:
    """Adds the line's number, its checksum and its end. Returns its length."""
    out = ptr8(line)
    digits = ptr8(_DIGITS)
    out[_FIRST - 2] = digits[number >> 6]
    out[_FIRST - 1] = digits[number & 63]
    total = 0
    for i in range(at):
        total += out[i]
    out[at] = digits[total >> 6 & 63]
    out[at + 1] = digits[total & 63]
    out[at + 2] = 13
    out[at + 3] = 10
    return at + 4
