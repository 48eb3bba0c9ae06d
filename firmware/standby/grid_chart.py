"""A map for `goto` that was sent as a grid, not as walls. docs/home.md has the format."""

import struct

from firmware.problem import Problem
from fsm.reports import lines
from nav.lidar import sent_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import Any, BinaryIO

NEEDS = "large_map"

MOST_BYTES = 70_000
_MAGIC = b"TRC\x02"
_HEADER = "<4sHH"  # the magic, the points and the tiles
_HEADER_BYTES = 8
_TILE_BYTES = 66
_POINT_BYTES = 6
_TILE_MM = 512
_FARTHEST_TILES = 39  # from the origin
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
        for column, row, letters in _tiles(file, tiles):
            if max(abs(column), abs(row)) > _FARTHEST_TILES or not letters.isalpha():
                raise Problem("chart_damaged", "the map has an impossible tile", _SEND)


def describe(path: str, show: bool) -> "Generator[str | None, None, str]":
    """Returns its counts; with `show`, after a snapshot."""
    with open(path, "rb") as file:
        tiles = _counts(file)[1]
        if show:
            yield lines.BEGIN
            for column, row, letters in _tiles(file, tiles):
                place = column * _TILE_MM, row * _TILE_MM
                yield "tile x_mm=%d y_mm=%d cells=" % place + letters.decode()
            yield lines.end(0)
    return f"walls=0 tiles={tiles}"


def load(firmware: "Any", path: str, options: "dict[str, Any]") -> None:
    """In place of the map in memory. The robot's place is unknown."""
    run, rover = firmware.run, firmware.rover
    firmware.telemetry.snapshot, run.has_map = None, False
    rover.reset(options)
    with open(path, "rb") as file:
        points, tiles = _counts(file)
        rows = (struct.unpack("<3h", file.read(_POINT_BYTES)) for _ in range(points))
        try:
            sent_map.draw(rover.map, _tiles(file, tiles), rows)
        except ValueError as error:
            rover.reset(options)
            raise Problem("chart_damaged", f"the map does not fit: {error}", _SEND)
    run.has_map = run.displaced = True


def _counts(file: "BinaryIO") -> "tuple[int, ...]":
    return struct.unpack(_HEADER, file.read(_HEADER_BYTES))[1:]


def _tiles(file: "BinaryIO", count: int) -> "Iterator[Any]":
    for _ in range(count):
        yield struct.unpack("<bb64s", file.read(_TILE_BYTES))
