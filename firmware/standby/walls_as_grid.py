"""Redraws a map of straight walls on the grid, on which `goto` can obey the zones."""

from control.fixed import ONE, QUARTER_TURN_MDEG, TRIG_BITS, TURN_MDEG, atan2
from firmware.standby import stored_map
from nav.estimate.pose import START_MM
from nav.lidar import sent_map
from nav.map.grid import CELL_MM, OCCUPIED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, BinaryIO

    from nav.map.grid import Grid

NEEDS = "large_map"

_TILE_MM = 512
_TILE_CELLS = 8  # each way
_SLOTS = 64  # each way
_QUARTER_MM = 32
_FARTHEST_MM = 12_000  # from the origin, which the grid's window holds without moving
_STRIKE_MM = 20  # along a wall, so that no quarter of a cell is passed over
_STRIKES_A_POINT = 5
_FACINGS = 256


def draw(mapper: "Any", path: str) -> None:
    """The mapper has just been reset. Raises ValueError if the map does not fit."""
    mapper.grid.reset()
    with open(path, "rb") as file:
        walls, tiles, shift_x, shift_y, _ = stored_map.read_header(file)
        walls_at = file.tell()
        file.seek(walls_at + walls * stored_map.WALL_BYTES)
        for _ in range(tiles):
            _draw_floor(mapper.grid, file.read(stored_map.TILE_BYTES), shift_x, shift_y)
        file.seek(walls_at)
        sent_map.adopt(mapper, _draw_walls(mapper.grid, file, walls, shift_x, shift_y))


def _draw_floor(grid: "Grid", tile: bytes, shift_x: int, shift_y: int) -> None:
    """The tile ends with a byte of floor bits for each of its rows."""
    row, column = divmod(tile[0] | tile[1] << 8, _SLOTS)
    x0, y0 = column * _TILE_MM - shift_x, row * _TILE_MM - shift_y
    if max(abs(x0), abs(y0)) > _FARTHEST_MM:
        raise ValueError("with zones, it must lie within 12 m of its origin")
    for line, bits in enumerate(tile[-_TILE_CELLS:]):
        for cell in range(_TILE_CELLS):
            for aside_mm in (0, _QUARTER_MM) if bits >> cell & 1 else ():
                x, y = x0 + cell * CELL_MM, y0 + line * CELL_MM + aside_mm
                grid.see(START_MM + x, START_MM + y, ONE, 0, CELL_MM)


def _draw_walls(
    grid: "Grid", file: "BinaryIO", count: int, shift_x: int, shift_y: int
) -> "Iterator[tuple[int, int, int]]":
    """Yields the points along them, as it makes their cells solid."""
    for x0, y0, cos, sin, length_mm in stored_map.read_walls(file, count):
        facing = (atan2(sin, cos) + QUARTER_TURN_MDEG) * _FACINGS // TURN_MDEG % _FACINGS
        for step, mm in enumerate(range(0, length_mm, _STRIKE_MM)):
            x, y = x0 - shift_x + (mm * cos >> TRIG_BITS), y0 - shift_y + (mm * sin >> TRIG_BITS)
            if step % _STRIKES_A_POINT == 1:
                yield x, y, facing
            x, y = x + START_MM, y + START_MM
            grid.see(x, y, 0, 0, 0)  # which only gives the place a tile
            grid.unsee(x, y)
            grid.mark(x & -CELL_MM | _QUARTER_MM, y & -CELL_MM | _QUARTER_MM, 1, OCCUPIED)
