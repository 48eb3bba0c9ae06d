"""Redraws a map of straight walls as a grid, on which `goto` can obey the zones."""

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, TURN_MDEG, atan2
from firmware.standby import stored_map

TYPE_CHECKING = False
if TYPE_CHECKING:
    Tiles = dict[tuple[int, int], bytearray]  # a snapshot's letters, by column and row

NEEDS = "large_map"

_TILE_BITS = 9
_CELL_BITS = 6
_QUARTER_BITS = 5
_HALF_CELL_MM = 32
_FLOOR_BYTES = 8  # at the end of a tile of that map
_STRIKE_MM = 20  # along a wall, so that no quarter of a cell is passed over
_STRIKES_A_POINT = 5
_FACINGS = 256
_UNSEEN, _FLOOR, _SOLID = b"apA"


def redraw(path: str) -> "tuple[list[tuple[int, int, bytes]], list[tuple[int, int, int]]]":
    """The tiles and the points that nav/lidar/sent_map.py takes."""
    tiles: Tiles = {}
    points = []
    with open(path, "rb") as file:
        count, tile_count, shift_x, shift_y, _ = stored_map.read_header(file)
        walls = list(stored_map.read_walls(file, count))
        for _ in range(tile_count):
            _add_floor(tiles, file.read(stored_map.TILE_BYTES), shift_x, shift_y)
    for x0, y0, cos, sin, length_mm in walls:
        facing = (atan2(sin, cos) + QUARTER_TURN_MDEG) * _FACINGS // TURN_MDEG % _FACINGS
        for step, mm in enumerate(range(0, length_mm, _STRIKE_MM)):
            x, y = x0 - shift_x + (mm * cos >> TRIG_BITS), y0 - shift_y + (mm * sin >> TRIG_BITS)
            letters, at = _cell(tiles, x, y)
            quarter = y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1
            letters[at] = _SOLID + (letters[at] - _SOLID & 0xF & ~(1 << quarter))
            if step % _STRIKES_A_POINT == 1:
                points.append((x, y, facing))
    return [(column, row, bytes(tiles[column, row])) for column, row in tiles], points


def _add_floor(tiles: "Tiles", tile: bytes, shift_x: int, shift_y: int) -> None:
    row, column = divmod(tile[0] | tile[1] << 8, 64)
    x0 = (column << _TILE_BITS) + _HALF_CELL_MM - shift_x
    y0 = (row << _TILE_BITS) + _HALF_CELL_MM - shift_y
    for line, bits in enumerate(tile[-_FLOOR_BYTES:]):
        for bit in range(8):
            if bits >> bit & 1:
                letters, at = _cell(tiles, x0 + (bit << _CELL_BITS), y0 + (line << _CELL_BITS))
                letters[at] = _FLOOR


def _cell(tiles: "Tiles", x_mm: int, y_mm: int) -> "tuple[bytearray, int]":
    key = x_mm >> _TILE_BITS, y_mm >> _TILE_BITS
    if key not in tiles:
        tiles[key] = bytearray([_UNSEEN] * 64)
    return tiles[key], (y_mm >> _CELL_BITS & 7) * 8 + (x_mm >> _CELL_BITS & 7)
