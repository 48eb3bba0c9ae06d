"""Reads a text log, so that every complaint can name its line."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from trundle.errors import BadInput
from trundle.moves import keep_released_names
from trundle.slam.poses import Floats
from trundle.text import decode, naming, open_bytes, stream_lines

MOST_BYTES = 200_000_000
MOST_SECONDS = 48 * 3600
MOST_BEAMS = 2048
MOST_RANGES = 50_000_000  # in all, which take 400 MB
LONGEST_MOVE_M = 10.0  # from one line to the next
_SCAN_OVERHEAD = 150  # the memory that a scan takes besides, counted in ranges
_HEAD_BYTES = 1 << 18
_LONGEST_LINE = 1 << 20
_LARGEST = 1e16  # microseconds since 1970 fit
_LATE_S = 5.0  # loggers do write lines a little out of order
_LONGEST_PAUSE_S = 3 * 3600


class Budget:
    """Counts the scans that a reader keeps."""

    def __init__(self, path: Path | None = None) -> None:
        self._name, self._spent = path or "it", 0

    def spend(self, ranges: int) -> None:
        self._spent += ranges + _SCAN_OVERHEAD
        if self._spent > MOST_RANGES:
            raise BadInput(
                f"{self._name} has more scans than fit in memory, which is about "
                f"{MOST_RANGES // 10**6} million ranges; cut it into shorter logs"
            )


class Places(NamedTuple):
    """Where each row of an array came from."""

    path: Path
    numbers: "list[int] | NDArray[np.int32]"  # of lines

    def damaged(self, row: int | np.integer, why: str) -> BadInput:
        return Line(self.path, int(self.numbers[row]), []).damaged(why)


class Line(NamedTuple):
    path: Path
    number: int
    words: list[str]

    def damaged(self, why: str) -> BadInput:
        return BadInput(f"{self.path}, line {self.number}: {why}; mend or delete that line")

    def expect(self, least: int, most: float, what: str) -> None:
        if not least <= len(self.words) <= most:
            raise self.damaged(f"{len(self.words)} fields where {what} has {least}")

    def value(self, at: int, limit: float = _LARGEST) -> float:
        word = self.words[at]
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if math.isnan(value):
            hint = " with a decimal point" if re.fullmatch(r"-?\d+,\d+", word) else ""
            raise self.damaged(f"field {at + 1} is {word[:20]!r}, not a number{hint}")
        if abs(value) > limit:
            raise self.damaged(f"field {at + 1} is {word[:20]}, which is beyond {limit:g}")
        return value

    def values(self, *places: int) -> list[float]:
        return [self.value(at) for at in places]

    def count(self, at: int, least: int = 2) -> int:
        """A field that says how many beams follow."""
        self.expect(at + 1, math.inf, "the shortest such line")
        value = self.value(at, MOST_BEAMS)
        if value < least or not value.is_integer():
            raise self.damaged(f"field {at + 1} is {value:g}, not a count of beams")
        return int(value)

    def ranges(self, start: int, count: int) -> Floats:
        """Some drivers write `inf` or `nan` for no return, and these become 0."""
        try:
            ranges = np.array(self.words[start : start + count], float)
        except ValueError:
            ranges = np.array(self.values(*range(start, start + count)))
        return np.where(np.isfinite(ranges), ranges, 0.0)


def read_head(path: Path) -> str:
    with naming(path), open_bytes(path, MOST_BYTES) as file:
        return decode(file.read(_HEAD_BYTES))


def split_lines(path: Path, text: str | Iterable[str]) -> Iterator[Line]:
    """Without comments and empty lines."""
    for number, line in enumerate(text.split("\n") if isinstance(text, str) else text, 1):
        if words := line.partition("#")[0].replace("\ufeff", "").split():
            yield Line(path, number, words)


def read_lines(path: Path) -> Iterator[Line]:
    """As a stream; plain or gzipped."""
    with naming(path), open_bytes(path, MOST_BYTES) as file:
        yield from split_lines(path, stream_lines(file, _LONGEST_LINE))


def _places(lines: Places | Sequence[Line]) -> Places:
    if isinstance(lines, Places):
        return lines
    return Places(lines[0].path, [line.number for line in lines])


def steady_clock(lines: Places | Sequence[Line], seconds: Floats) -> Floats:
    """The same times, never falling."""
    places = _places(lines)
    if (leaps := np.flatnonzero(abs(np.diff(seconds)) > _LONGEST_PAUSE_S)).size:
        stray = leaps[0] + np.argmax(abs(seconds[leaps[0] :][:2] - np.median(seconds)))
        raise places.damaged(stray, "its time is far from the others")
    if np.ptp(seconds) > MOST_SECONDS:
        limit = f"{MOST_SECONDS // 3600} hours"
        raise BadInput(f"{places.path} lasts over {limit}; cut it into shorter logs")
    steady = np.maximum.accumulate(seconds)
    if (late := np.flatnonzero(steady - seconds > _LATE_S)).size:
        at = late[0]
        raise places.damaged(
            at,
            f"its time is {steady[at] - seconds[at]:.1f} s before that of "
            f"line {places.numbers[np.argmax(seconds[:at])]}",
        )
    return steady


def check_moves(
    lines: Places | Sequence[Line], places_m: Floats, most_m: float = LONGEST_MOVE_M
) -> None:
    places = _places(lines)
    jumps = np.abs(np.diff(places_m, axis=0)).max(axis=1, initial=0)
    if (wild := np.flatnonzero(jumps > most_m)).size:
        at = wild[0]
        why = f"the odometry jumps {jumps[at]:.3g} m from line {places.numbers[at]}"
        raise places.damaged(at + 1, why)


keep_released_names(globals())
