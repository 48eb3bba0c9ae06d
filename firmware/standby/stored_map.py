"""The map that `goto` uses: its file, and the command that receives it. See docs/goto.md.

A transfer goes to a draft, which is renamed only once its checksum holds.
"""

import os
import struct
from binascii import crc32, unhexlify

from firmware.problem import Problem
from firmware.standby.parts import PARTS
from firmware.standby.settings import whole

if "large_map" in PARTS:
    from firmware.standby import grid_chart, haste

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator
    from typing import BinaryIO

    from firmware.commands import Firmware

FILE = "chart.bin"
WALL_BYTES = 10
TILE_BYTES = 74
_DRAFT = "chart.new"
_MAGIC = b"TRC\x01"
_HEADER = "<4sHHiiH"  # magic, walls, tiles, shift in x and y, roughness
_HEADER_BYTES = 18
_MOST_WALLS = 240
_MOST_TILES = 195
_MOST_BYTES = _HEADER_BYTES + _MOST_WALLS * WALL_BYTES + _MOST_TILES * TILE_BYTES + 4
_FLUSH_BYTES = 1024  # each append to a file costs the flash a block
_READ_BYTES = 256
if "large_map" in PARTS:
    _MOST_BYTES, _FLUSH_BYTES, _READ_BYTES = grid_chart.MOST_BYTES, 4096, 2048
_SEND = "on a laptop, run trundle map"


class _Transfer:
    size = received = 0
    waiting = b""


def chart(firmware: "Firmware", words: "list[str]") -> "Generator[str | None, None, str]":
    """The command. Writing to flash stalls the chip, so the wheels must have come to rest."""
    while firmware.run.coast_ms > 0:
        yield None
    if "large_map" in PARTS:
        haste.make_haste(firmware)
    verb = words[0] if words else ""
    try:
        if verb == "begin" and len(words) == 2:
            return _begin(whole(words[1]))
        if verb == "data" and len(words) == 3:
            return _append(whole(words[1]), unhexlify(words[2]))
        if words == ["end"]:
            _finish()
        elif words not in ([], ["show"]):
            raise ValueError
    except ValueError:
        raise Problem("bad_argument", "chart cannot " + " ".join(words)[:30], "type help chart")
    except OSError as error:
        _Transfer.size = 0
        why = f"the new map could not be written ({error}); the old one is unchanged"
        raise Problem("save_failed", why, "free some space on the board, and send it again")
    checksum = verify(FILE)
    if "large_map" in PARTS and grid_chart.is_grid(FILE):
        return (yield from grid_chart.describe(FILE, verb == "show")) + " crc=%08x" % checksum
    with open(FILE, "rb") as file:
        walls, tiles, dx, dy, _ = read_header(file)
        if verb == "show":
            yield "map version=1"
            for x, y, cos, sin, mm in read_walls(file, walls):
                ends = x - dx, y - dy, x - dx + (cos * mm >> 14), y - dy + (sin * mm >> 14)
                yield "wall x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d" % ends
            yield "mapped coverage_permille=0"
    return "walls=%d tiles=%d crc=%08x" % (walls, tiles, checksum)


def verify(path: str) -> int:
    """The file's checksum. Raises Problem unless it is a whole map."""
    try:
        size, checksum = os.stat(path)[6], 0
        with open(path, "rb") as file:
            for at in range(0, size - 4, _READ_BYTES):
                checksum = crc32(file.read(min(_READ_BYTES, size - 4 - at)), checksum)
            if size < _HEADER_BYTES or struct.unpack("<I", file.read(4))[0] != checksum:
                raise Problem("chart_damaged", "the map fails its checksum", _SEND)
            if "large_map" in PARTS and grid_chart.is_grid(path):
                grid_chart.check(path, size - 4)
                return checksum
            file.seek(0)
            walls, tiles = read_header(file)[:2]
            if size != _HEADER_BYTES + walls * WALL_BYTES + tiles * TILE_BYTES + 4:
                raise Problem("chart_damaged", "the map is not the size that it states", _SEND)
            file.seek(_HEADER_BYTES + walls * WALL_BYTES)
            for _ in range(tiles):  # the kernels check no bounds
                tile = file.read(TILE_BYTES)
                if tile[1] > 15 or max(tile[2:66]) >= walls:
                    raise Problem("chart_damaged", "the map has an impossible tile", _SEND)
    except OSError:
        raise Problem("no_chart", "the robot has been sent no map", _SEND)
    return checksum


def read_header(file: "BinaryIO") -> "tuple[int, ...]":
    """The counts of walls and tiles, the shift in x and y, and the roughness."""
    header = struct.unpack(_HEADER, file.read(_HEADER_BYTES))
    if header[0] != _MAGIC or header[1] > _MOST_WALLS or header[2] > _MOST_TILES:
        raise Problem("chart_damaged", "the map is not in this firmware's format, version 1", _SEND)
    return header[1:]


def read_walls(file: "BinaryIO", count: int) -> "Iterator[tuple[int, int, int, int, int]]":
    for _ in range(count):
        x, y, cos, sin, mm = struct.unpack("<5H", file.read(WALL_BYTES))
        yield x, y, cos - 16384, sin - 16384, mm


def judge_goal(x_mm: int, y_mm: int, need_mm: int) -> None:
    """Raises Problem if the robot could not stand there."""
    least, sides = 1 << 28, 0
    with open(FILE, "rb") as file:
        count, _, shift_x, shift_y, _ = read_header(file)
        for x0, y0, cos, sin, mm in read_walls(file, count):
            dx, dy = x_mm + shift_x - x0, y_mm + shift_y - y0
            along, height = dx * cos + dy * sin >> 14, dy * cos - dx * sin >> 14
            least = min(least, height * height + (along - max(0, min(mm, along))) ** 2)
            sides |= (dx >= 0) | (dx <= 0) << 1 | (dy >= 0) << 2 | (dy <= 0) << 3
        x, y = x_mm + shift_x, y_mm + shift_y
        floor = False
        while tile := file.read(TILE_BYTES):
            if len(tile) == TILE_BYTES and tile[0] | tile[1] << 8 == y >> 9 << 6 | x >> 9:
                floor = tile[66 + (y >> 6 & 7)] >> (x >> 6 & 7) & 1 == 1
    remedy = f"choose open floor, {need_mm} mm or more from any wall"
    if sides != 15:
        raise Problem("goal_outside", "the goal is outside the map", remedy)
    if not floor:
        raise Problem("goal_in_wall", "the goal is inside a wall, or behind one", remedy)
    if least < need_mm * need_mm:
        raise Problem("goal_too_near", "the robot would not fit so near to a wall", remedy)


def _begin(size: int) -> str:
    if not _HEADER_BYTES < size <= _MOST_BYTES:
        raise Problem("bad_argument", f"a map has up to {_MOST_BYTES} bytes", _SEND)
    open(_DRAFT, "wb").close()
    _Transfer.size, _Transfer.received, _Transfer.waiting = size, 0, b""
    return "received=0"


def _append(offset: int, data: bytes) -> str:
    if offset != _Transfer.received or offset + len(data) > _Transfer.size:
        raise Problem("chart_broken_off", "that part is out of turn", "send the map again")
    _Transfer.received += len(data)
    _Transfer.waiting += data
    if len(_Transfer.waiting) >= _FLUSH_BYTES or _Transfer.received == _Transfer.size:
        with open(_DRAFT, "ab") as file:
            file.write(_Transfer.waiting)
        _Transfer.waiting = b""
    return f"received={_Transfer.received}"


def _finish() -> None:
    size, _Transfer.size = _Transfer.size, 0
    if not size or _Transfer.received != size:
        raise Problem("chart_broken_off", "the new map is not whole", "send the map again")
    verify(_DRAFT)
    getattr(os, "replace", os.rename)(_DRAFT, FILE)
