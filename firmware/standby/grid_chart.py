"""A map for `goto` that was sent as a grid, not as walls. docs/home.md has the format."""

import struct

from firmware.problem import Problem
from fsm.reports import lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any, BinaryIO

NEEDS = "large_map"

MOST_BYTES = 70_000
_MAGIC = b"TRC\x02"
_HEADER = "<4sHH"  # the magic, the points and the tiles
_HEADER_BYTES = 8
_TILE = "<bb64s"  # its column, its row and its letters
_TILE_BYTES = 66
_POINT = "<3h"  # x, y and facing
_POINT_BYTES = 6
_TILE_MM = 512
_SEND = "on a laptop, run trundle map"


def is_grid(path: str) -> bool:
    with open(path, "rb") as file:
        return bool(file.read(len(_MAGIC)) == _MAGIC)


def check(path: str, size: int) -> None:
    """Raises Problem unless these bytes, less the checksum, are what the header states."""
    with open(path, "rb") as file:
        points, tiles = _counts(file)
    if size != _HEADER_BYTES + tiles * _TILE_BYTES + points * _POINT_BYTES:
        raise Problem("chart_damaged", "the map is not the size that it states", _SEND)


def describe(path: str, show: bool) -> "Generator[str | None, None, str]":
    """Returns its counts; with `show`, after a snapshot."""
    with open(path, "rb") as file:
        tiles = _counts(file)[1]
    if show:
        yield lines.BEGIN
        for column, row, letters in read(path)[0]:
            place = column * _TILE_MM, row * _TILE_MM
            if letters.isalpha():
                yield "tile x_mm=%d y_mm=%d cells=" % place + letters.decode()
        yield lines.end(0)
    return f"walls=0 tiles={tiles}"


def read(path: str) -> "tuple[Iterator[Any], Iterator[Any]]":
    """The tiles and the points that nav/lidar/sent_map.py takes, which are read as it does so."""
    with open(path, "rb") as file:
        points, tiles = _counts(file)
    points_at = _HEADER_BYTES + tiles * _TILE_BYTES
    return _rows(path, _HEADER_BYTES, _TILE, tiles), _rows(path, points_at, _POINT, points)


def _counts(file: "BinaryIO") -> "tuple[int, ...]":
    return struct.unpack(_HEADER, file.read(_HEADER_BYTES))[1:]


def _rows(path: str, start: int, form: str, count: int) -> "Iterator[Any]":
    with open(path, "rb") as file:
        file.seek(start)
        for _ in range(count):
            yield struct.unpack(form, file.read(struct.calcsize(form)))
