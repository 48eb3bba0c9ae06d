"""Lets the grid roll along with a robot that roams more floor than it holds.

These are no methods of the grid, as every robot must keep those on its heap.
"""

from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_HALF_TILE_MM = const(256)

# The grid's layout and layers: see nav/map/grid.py.
_TILE_BITS = const(9)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)
_INDEX_BITS = const(6)
_TILE_CELLS = const(64)
_SLOTS = const(4096)
_TILES_USED = const(0)
_TILES_MOST = const(3)


def borrow(grid: Grid, words: int) -> "Any":
    """Spare tiles as a table of 16-bit words, until the grid's next reset. Borrow them early."""
    grid._tally[_TILES_MOST] -= words + (_TILE_CELLS - 1) >> _INDEX_BITS
    first = grid._tally[_TILES_MOST] << _INDEX_BITS
    return memoryview(grid.cells)[first : first + words]


def kept(grid: Grid) -> "Any":
    """The cells that are not lent, for a kernel that writes to a borrowed table too."""
    return memoryview(grid.cells)[: grid._tally[_TILES_MOST] << _INDEX_BITS]


def make_room(grid: Grid, tiles: int, x_mm: int, y_mm: int) -> "Iterator[None]":
    """Forget the tiles farthest from a point, until so many are free. It spoils any route."""
    tally = grid._tally
    x, y = x_mm - _HALF_TILE_MM >> _TILE_BITS, y_mm - _HALF_TILE_MM >> _TILE_BITS
    for _ in range(tiles + tally[_TILES_USED] - tally[_TILES_MOST]):
        tally[_TILES_USED] -= 1
        _replace_farthest(grid.cells, grid.tiles, tally[_TILES_USED], x, y)
        yield


@micropython.viper
def _replace_farthest(cells: ptr16, tiles: ptr8, last: int, x0: int, y0: int) -> object:
    """Free the slot that is farthest from the one in column x0 and row y0.

    The `last` tile moves into its tile's place, so that those in use stay together.
    """
    most = -1
    farthest = 0
    last_slot = 0
    for slot in range(_SLOTS):
        if tiles[slot]:
            dx = (slot & _SLOT_COLUMN) - x0
            dy = (slot >> _SLOT_BITS) - y0
            if dx * dx + dy * dy > most:
                most = dx * dx + dy * dy
                farthest = slot
            if tiles[slot] == last:
                last_slot = slot
    tile = tiles[farthest]
    for at in range(_TILE_CELLS):
        cells[tile << _INDEX_BITS | at] = cells[last << _INDEX_BITS | at]
    tiles[last_slot] = tile
    tiles[farthest] = 0
