"""Reads the `trace` lines that firmware/link/record.py writes. docs/logs.md has the format."""

import re
import string
from collections.abc import Iterator
from typing import NamedTuple

VERSION = 2
PREFIX = "trace d="
LINE_NUMBERS = 4096
NO_NEWS, NOTHING = -1, 0

CHASSIS_KEYS = (
    *("length_mm", "width_mm", "lever_mm", "sonar_x_mm", "turret_right_mdeg", "turret_left_mdeg"),
    *("strafe_permille", "turn_permille", "lag_ms"),
    *("is_round", "centre_x_mm", "holonomic", "track_um", "bumpers"),
)
_KEYS_IN_VERSION_1 = 9
RANGER_KEYS = ("x_mm", "y_mm", "aim_mdeg", "on_turret", "near_mm", "far_mm")

_DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "-_"
_VALUES = {digit: value for value, digit in enumerate(_DIGITS)}
_MARKS = {".": "step", "!": "hold", "~": "halt", ">": "drive"}
_LINE = re.compile(r"trace d=([\w-]{2})(.+)([\w-]{2})", re.ASCII)
_WHOLE = re.compile(r"-?[0-9]{1,10}")

Event = tuple[int | str, ...]  # a name, and then its arguments


class Tick(NamedTuple):
    """`digest` is of the tick before. The last range, and its age, are the sonar's."""

    ranges_mm: list[int]
    ages_ms: list[int]
    dt_ms: int
    heading_mdeg: int
    turn_mdps: int
    turret_mdeg: int
    top_mm_s: int
    digest: int
    sonar_index: int = 0  # which sonar that was
    carried: int = 0  # 1 while the robot is off the floor


class Damaged(Exception):
    """The line was changed on its way."""


def begins_trace(text: str) -> bool:
    return text.startswith(PREFIX + "AA(begin,")


class Decoder:
    """Takes the lines of a trace in order. Those after a lost one can still be read."""

    def __init__(self) -> None:
        self.chassis: dict[str, int] = {}
        self.rangers: list[dict[str, int]] = []  # infrared
        self.sonars: list[dict[str, int]] = []
        self._is_version_1 = False

    def read(self, text: str) -> tuple[int, list[Event | Tick]]:
        """The line's number, and what it holds. Raises Damaged."""
        line = _LINE.fullmatch(text)
        if not line or sum(text[:-2].encode()) % 4096 != _twelve_bits(line[3]):
            raise Damaged
        try:
            return _twelve_bits(line[1]), list(self._items(line[2]))
        except (KeyError, IndexError, ValueError) as error:
            raise Damaged from error

    def _items(self, data: str) -> Iterator[Event | Tick]:
        at = 0
        sent: dict[int, int] = {}
        while at < len(data):
            if data[at] in _MARKS:
                yield (_MARKS[data[at]],)
                at += 1
            elif data[at] == "(":
                end = data.index(")", at)
                yield self._event(data[at + 1 : end].split(","))
                at = end + 1
            else:
                tick, at = self._tick(data, at, sent)
                yield tick

    def _event(self, words: list[str]) -> Event:
        if words[0] == "chassis":
            self._is_version_1 = len(words[1:]) == _KEYS_IN_VERSION_1
            keys = CHASSIS_KEYS[: _KEYS_IN_VERSION_1 if self._is_version_1 else None]
            self.chassis = dict(zip(keys, map(int, words[1:]), strict=True))
            self.rangers, self.sonars = [], []
            if self._is_version_1:  # which knew one sonar, facing ahead
                mount = (self.chassis["sonar_x_mm"], 0, 0, 0, 20, 4000)
                self.sonars.append(dict(zip(RANGER_KEYS, mount)))
        elif words[0] in ("ranger", "sonar"):
            mounts = self.rangers if words[0] == "ranger" else self.sonars
            mounts.append(dict(zip(RANGER_KEYS, map(int, words[1:]), strict=True)))
        elif words[0] == "begin":  # a build's name may be all digits
            return tuple(words)
        return tuple(int(word) if _WHOLE.fullmatch(word) else word for word in words)

    def _tick(self, data: str, at: int, sent: dict[int, int]) -> tuple[Tick, int]:
        if not self.chassis:
            raise ValueError("the start of the trace is missing")
        ranges = len(self.rangers) + 1
        values = []
        mask = 0
        for field in range(2 * ranges + (6 if self._is_version_1 else 8)):
            if field % 6 == 0:
                mask = _VALUES[data[at]]
                at += 1
            present = mask >> field % 6 & 1
            if present:
                change, at = _signed(data, at)
                sent[field] = sent.get(field, 0) + change
            values.append(NO_NEWS if field < ranges and not present else sent.get(field, 0))
        return Tick(values[:ranges], values[ranges : 2 * ranges], *values[2 * ranges :]), at


def _twelve_bits(digits: str) -> int:
    return _VALUES[digits[0]] << 6 | _VALUES[digits[1]]


def _signed(data: str, at: int) -> tuple[int, int]:
    folded = 0
    for place in range(7):
        digit = _VALUES[data[at + place]]
        folded |= (digit & 31) << 5 * place
        if digit < 32:
            return (~(folded >> 1) if folded & 1 else folded >> 1), at + place + 1
    raise ValueError("the number is too long")
