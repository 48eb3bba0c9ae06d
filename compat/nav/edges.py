"""Finds where to start a perimeter pass in a room that has no straight wall to go by."""

from control.fixed import QUARTER_TURN_MDEG, cos, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import BLOCKED, EDGE, LAPPED, NO_GO, SEEN, SWEPT, TRIED, Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

NEEDS = "no lidar"

_SLICE = const(3)  # tiles a tick

# `_nearest` packs its answer into one number, of which the least is the best.
_WAY_SHIFT = const(6)  # below this, the cell in its tile; then quarter turns to the thing
_DISTANCE_SHIFT = const(8)  # then the squared distance,
_COARSE_BITS = const(10)  # less this many bits
_NONE = const(1 << 29)

# Viper needs nav/map/grid.py's constants as literals.
_CELL_MM = const(64)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_TILE_CELLS = const(64)
_SLOTS_A_ROW = const(64)
_FIRST_ROW = const(8)  # and column; no tile is given out beyond these
_END_ROW = const(57)


def nearest_edge(
    grid: Grid, x_mm: int, y_mm: int
) -> "Generator[None, None, tuple[int, int, int, int] | None]":
    """The nearest unswept cell beside a thing, and the direction of that thing."""
    best, least, work = None, _NONE, 0
    for row in range(_FIRST_ROW * _SLOTS_A_ROW, _END_ROW * _SLOTS_A_ROW, _SLOTS_A_ROW):
        for slot in range(row + _FIRST_ROW, row + _END_ROW):
            if grid.tiles[slot]:
                found = _nearest(grid.cells, grid.tiles, slot, x_mm, y_mm)
                if found < least:
                    best, least = slot, found
                work += 1
                if not work % _SLICE:
                    yield
    if best is None:
        return None
    way_mdeg = (least >> _WAY_SHIFT & 3) * QUARTER_TURN_MDEG
    return (
        (best & _SLOT_COLUMN) << _TILE_BITS | (least & _CELL_COLUMN) << _CELL_BITS | _CELL_MM // 2,
        (best & _SLOT_ROW | least & _CELL_ROW) << _ROW_SHIFT | _CELL_MM // 2,
        cos(way_mdeg),
        sin(way_mdeg),
    )


@micropython.viper
def _nearest(cells: ptr16, tiles: ptr8, slot: int, x0: int, y0: int) -> int:
    """Of one tile's cells that are seen, untouched and beside a blocked one, the nearest."""
    spent = int(BLOCKED) | int(NO_GO) | int(EDGE) | int(TRIED) | int(LAPPED) | int(SWEPT)
    blocked = int(BLOCKED)
    seen = int(SEEN)
    least = _NONE
    for at in range(_TILE_CELLS):
        cell = cells[tiles[slot] << _INDEX_BITS | at]
        if cell & spent != 0 or cell & seen != seen:
            continue
        x = (slot & _SLOT_COLUMN) << _TILE_BITS | (at & _CELL_COLUMN) << _CELL_BITS
        y = (slot & _SLOT_ROW | at & _CELL_ROW) << _ROW_SHIFT
        for way in range(4):
            x1 = x if way & 1 else x + (1 - way) * _CELL_MM
            y1 = y + (2 - way) * _CELL_MM if way & 1 else y
            tile = tiles[y1 >> _ROW_SHIFT & _SLOT_ROW | x1 >> _TILE_BITS & _SLOT_COLUMN]
            beside = y1 >> _ROW_SHIFT & _CELL_ROW | x1 >> _CELL_BITS & _CELL_COLUMN
            if cells[tile << _INDEX_BITS | beside] & spent == blocked:
                distance = (x - x0) * (x - x0) + (y - y0) * (y - y0) >> _COARSE_BITS
                score = distance << _DISTANCE_SHIFT | way << _WAY_SHIFT | at
                if score < least:
                    least = score
    return least
