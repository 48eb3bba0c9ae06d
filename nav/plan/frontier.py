"""Finds frontiers, where the known floor ends: open cells that lie beside unknown ones."""

from array import array

from filters.native import const, micropython, ptr8, ptr16, ptr32
from nav.map.grid import Grid

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_TILES_A_TICK = const(16)
_SIDES = const(4)

# The words of the best frontier so far.
_SQUARE = const(0)  # of its distance; mm²
_X = const(1)  # 0 if there is none
_Y = const(2)
_FARTHEST = const((1 << 30) - 1)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_MM = const(64)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_COLUMN_BITS = const(3)
_INDEX_BITS = const(6)
_TILE_CELLS = const(64)
_SLOTS = const(4096)
_WEST = const(4096)
_SOUTH = const(4097)
_SEEN = const(0x00F0)
_BLOCKED = const(0x0800)
_OCCUPIED = const(0x1000)
_NO_GO = const(0x2000)
_TRIED = const(0x4000)


def nearest(grid: Grid, x_mm: int, y_mm: int) -> "Generator[None, None, tuple[int, int] | None]":
    """Of the frontiers that are not TRIED. The planner's inflation must be fresh."""
    best = array("i", (_FARTHEST, 0, 0))
    slot = _search(grid.cells, grid.tiles, 0, x_mm, y_mm, best)
    while slot:
        yield
        slot = _search(grid.cells, grid.tiles, slot, x_mm, y_mm, best)
    return (best[_X], best[_Y]) if best[_X] else None


def is_frontier(grid: Grid, x_mm: int, y_mm: int) -> bool:
    for dx, dy in ((_CELL_MM, 0), (-_CELL_MM, 0), (0, _CELL_MM), (0, -_CELL_MM)):
        if not grid.at(x_mm + dx, y_mm + dy) & (_SEEN | _OCCUPIED):
            return True
    return False


@micropython.viper
def _search(cells: ptr16, tiles: ptr8, slot: int, x0: int, y0: int, best: ptr32) -> int:
    """Put in `best` any frontier that is nearer to (x0, y0), in a few tiles from `slot` on.

    Returns the slot to go on from, or 0 after the last.
    """
    work = 0
    while slot < _SLOTS and work < _TILES_A_TICK:
        first = tiles[slot] << _INDEX_BITS
        if first:
            work += 1
            column = (slot - tiles[_WEST] & _SLOT_COLUMN) + tiles[_WEST]
            row = ((slot >> _SLOT_BITS) - tiles[_SOUTH] & _SLOT_COLUMN) + tiles[_SOUTH]
            for index in range(_TILE_CELLS):
                cell = cells[first + index]
                if cell & (_SEEN | _OCCUPIED) == 0 or cell & (_BLOCKED | _NO_GO | _TRIED) != 0:
                    continue
                x1 = column << _TILE_BITS | (index & _CELL_COLUMN) << _CELL_BITS
                y1 = row << _TILE_BITS | index >> _COLUMN_BITS << _CELL_BITS
                x1 += _CELL_MM // 2
                y1 += _CELL_MM // 2
                square = (x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)
                side = _SIDES if square < best[_SQUARE] else 0
                while side:
                    side -= 1
                    step = _CELL_MM if side & 1 else -_CELL_MM
                    x = x1 if side & 2 else x1 + step
                    y = y1 + step if side & 2 else y1
                    tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
                    at = y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
                    if cells[tile << _INDEX_BITS | at] & (_SEEN | _OCCUPIED) == 0:
                        best[_SQUARE] = square
                        best[_X] = x1
                        best[_Y] = y1
        slot += 1
    return slot & _SLOTS - 1
