"""Reads a text log, so that every complaint can name its line."""

import gzip
import math
import re
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.slam.poses import Floats
from trundle.text import decode

MOST_BYTES = 200_000_000
MOST_SECONDS = 6 * 3600
MOST_BEAMS = 2048
LONGEST_MOVE_M = 10.0  # from one line to the next
_HEAD_BYTES = 1 << 18
_LARGEST = 1e16  # microseconds since 1970 fit
_LATE_S = 5.0  # loggers do write lines a little out of order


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


def read_text(path: Path, head_only: bool = False) -> str:
    """Plain or gzipped, whatever its name says."""
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    if not packed and path.stat().st_size > MOST_BYTES:
        raise _too_long(path)
    raw = bytearray()
    with gzip.open(path) if packed else path.open("rb") as file:
        try:
            while len(raw) <= (_HEAD_BYTES if head_only else MOST_BYTES):
                if not (piece := file.read1(1 << 16)):
                    break
                raw += piece
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            line = raw.count(b"\n") + 1
            raise BadInput(
                f"{path}, line {line}: the gzip data is cut short or damaged; copy the file again"
            ) from error
    if len(raw) > MOST_BYTES:
        raise _too_long(path)
    return decode(bytes(raw[:_HEAD_BYTES] if head_only else raw))


def _too_long(path: Path) -> BadInput:
    return BadInput(f"{path} holds over {MOST_BYTES // 10**6} MB; cut it into shorter logs")


def split_lines(path: Path, text: str) -> Iterator[Line]:
    """Without comments and empty lines."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := line.partition("#")[0].replace("\ufeff", "").split():
            yield Line(path, number, words)


def read_lines(path: Path) -> Iterator[Line]:
    return split_lines(path, read_text(path))


def read_table(path: Path, what: str, *limits: float) -> tuple[list[Line], Floats]:
    """A file of numbers only, with the greatest size that each column can have."""
    lines, rows = list(read_lines(path)), []
    if not lines:
        raise BadInput(f"{path} holds no data; copy the file again")
    for line in lines:
        line.expect(len(limits), len(limits), what)
        rows.append([line.value(at, limit) for at, limit in enumerate(limits)])
    return lines, np.array(rows)


def steady_clock(lines: Sequence[Line], seconds: Floats) -> Floats:
    """The same times, never falling."""
    steady = np.maximum.accumulate(seconds)
    if (strays := np.flatnonzero(abs(seconds - np.median(seconds)) > MOST_SECONDS / 2)).size:
        raise lines[strays[0]].damaged(
            f"its time is far from the others, and a log may last {MOST_SECONDS // 3600} hours"
        )
    if (late := np.flatnonzero(steady - seconds > _LATE_S)).size:
        at = late[0]
        raise lines[at].damaged(
            f"its time is {steady[at] - seconds[at]:.1f} s before that of "
            f"line {lines[int(np.argmax(seconds[:at]))].number}"
        )
    return steady


def check_moves(lines: Sequence[Line], places_m: Floats, most_m: float = LONGEST_MOVE_M) -> None:
    jumps = np.abs(np.diff(places_m, axis=0)).max(axis=1, initial=0)
    if (wild := np.flatnonzero(jumps > most_m)).size:
        at = wild[0]
        raise lines[at + 1].damaged(
            f"the odometry jumps {jumps[at]:.3g} m from line {lines[at].number}"
        )
