"""Finds where to start following an edge: an open cell with unswept floor between it and one."""

from array import array

from filters.native import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.grid import Grid

NEEDS = "differential", "lidar"

_TILES_A_TICK = const(12)
_SIDES = const(4)
_LEAST_QUARTERS = const(2)  # unswept, straight between the cell and the thing
_WINDOW_MM = const(128)  # to each side, in which the floor to be gained is counted
_START_MM = const(500)  # getting on to an edge and along it takes as long as driving this far
_QUARTER_MM2 = const(1024)
_BITS_SET = bytes((0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4))

# The words of a search, and of its best find so far.
_FROM_X = const(0)
_FROM_Y = const(1)
_REACH_MM = const(2)
_DEPTH_MM = const(3)  # of the inflation round a thing, at most
_WORTH_MM = const(4)  # mm² swept for each mm driven
_X = const(5)  # 0 if there is none
_Y = const(6)
_THING_X = const(7)
_THING_Y = const(8)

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
_SWEPT = const(0x000F)
_SEEN = const(0x00F0)
_SEEN_SHIFT = const(4)
_BLOCKED = const(0x0800)
_OCCUPIED = const(0x1000)
_NO_GO = const(0x2000)
_TRIED = const(0x4000)
_LAPPED = const(0x8000)


def richest(
    grid: "Grid", x_mm: int, y_mm: int, reach_mm: int, clearance_mm: int, worth_mm: int
) -> "Generator[None, None, tuple[int, int, int, int] | None]":
    """The start within `reach_mm` that gains most for the drive there, and a point of its edge.

    It must sweep `worth_mm` mm² for each mm driven. The inflation by `clearance_mm` must be fresh.
    """
    words = array("i", (x_mm, y_mm, reach_mm, clearance_mm + 2 * _CELL_MM, worth_mm, 0, 0, 0, 0))
    slot = _search(grid.cells, grid.tiles, 0, words)
    while slot:
        yield
        slot = _search(grid.cells, grid.tiles, slot, words)
    return (words[_X], words[_Y], words[_THING_X], words[_THING_Y]) if words[_X] else None


@micropython.viper
def _search(cells: ptr16, tiles: ptr8, slot: int, words: ptr32) -> int:
    """Put in `words` any better start, in a few tiles from `slot` on.

    Returns the slot to go on from, or 0 after the last.
    """
    bits_set = ptr8(_BITS_SET)
    work = 0
    while slot < _SLOTS and work < _TILES_A_TICK:
        first = tiles[slot] << _INDEX_BITS
        west = (slot - tiles[_WEST] & _SLOT_COLUMN) + tiles[_WEST] << _TILE_BITS
        south = ((slot >> _SLOT_BITS) - tiles[_SOUTH] & _SLOT_COLUMN) + tiles[_SOUTH] << _TILE_BITS
        slot += 1
        if first == 0:
            continue
        work += 1
        for index in range(_TILE_CELLS):
            cell = cells[first + index]
            if cell & _SEEN == 0 or cell & (_BLOCKED | _NO_GO) != 0:
                continue
            if cell & (_TRIED | _SWEPT) == _TRIED:  # no way was found to it
                continue
            x0 = west + ((index & _CELL_COLUMN) << _CELL_BITS) + _CELL_MM // 2
            y0 = south + (index >> _COLUMN_BITS << _CELL_BITS) + _CELL_MM // 2
            dx = x0 - words[_FROM_X] if x0 > words[_FROM_X] else words[_FROM_X] - x0
            dy = y0 - words[_FROM_Y] if y0 > words[_FROM_Y] else words[_FROM_Y] - y0
            way = dx + (dy >> 1) if dx > dy else dy + (dx >> 1)  # near enough to the hypotenuse
            for side in range(_SIDES if way < words[_REACH_MM] else 0):
                step = _CELL_MM if side & 1 else -_CELL_MM
                x = x0
                y = y0
                unswept = 0
                depth = 0
                cell = _BLOCKED
                while cell & (_BLOCKED | _OCCUPIED | _LAPPED) == _BLOCKED:
                    unswept += (
                        0 if cell & _TRIED else bits_set[cell >> _SEEN_SHIFT & ~cell & _SWEPT]
                    )
                    x += 0 if side & 2 else step
                    y += step if side & 2 else 0
                    at = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
                    at = at << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW
                    depth += _CELL_MM
                    cell = cells[at | x >> _CELL_BITS & _CELL_COLUMN]
                    if depth > words[_DEPTH_MM]:
                        cell = 0
                if cell & (_OCCUPIED | _LAPPED) != _OCCUPIED or unswept < _LEAST_QUARTERS:
                    continue
                worth = int(_unswept(cells, tiles, x + x0 >> 1, y + y0 >> 1)) * _QUARTER_MM2
                worth //= way + _START_MM
                if worth > words[_WORTH_MM]:
                    words[_WORTH_MM] = worth
                    words[_X] = x0
                    words[_Y] = y0
                    words[_THING_X] = x
                    words[_THING_Y] = y
    return slot & _SLOTS - 1


@micropython.viper
def _unswept(cells: ptr16, tiles: ptr8, x0: int, y0: int) -> int:
    """The quarters of floor round a point that are yet to be swept."""
    bits_set = ptr8(_BITS_SET)
    count = 0
    for y in range(y0 - _WINDOW_MM, y0 + _WINDOW_MM + 1, _CELL_MM):
        for x in range(x0 - _WINDOW_MM, x0 + _WINDOW_MM + 1, _CELL_MM):
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            if cells[at] & (_OCCUPIED | _TRIED) == 0:
                count += bits_set[cells[at] >> _SEEN_SHIFT & ~cells[at] & _SWEPT]
    return count
