"""Moves the grid's floor along with the pose tree, when that has been bent.

Each tile takes its cells from where its node's motion has brought them, to the nearest quarter of
a cell. That is done along x and then along y, a line at a time, so it needs no second grid.
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.map import pose_tree
from nav.map.grid import SOUTH, WEST, Grid
from nav.map.pose_tree import PoseTree

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

NEEDS = "large_map"

_CELLS_A_TICK = const(500)
_LINE_WORK = const(10)  # in cells, for its slots
_LINE_CELLS = const(512)
_STILL = const(128)  # a shift is a byte: this, and so many quarters
_SIDE = const(64)  # slots

# A node's row: see nav/map/pose_tree.py.
_NODE_X = const(0)
_NODE_Y = const(1)
_NODE_SHIFT_X = const(2)
_NODE_SHIFT_Y = const(3)
_NODE_SIN = const(6)
_NODE_TILES = const(7)
_NODE_ROW = const(10)
_TRIG_BITS = const(14)

# The grid's layout and layers: see nav/map/grid.py.
_QUARTER_BITS = const(5)
_HALF_QUARTER_MM = const(16)
_TILE_BITS = const(9)
_HALF_TILE_MM = const(256)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)
_CELL_COLUMN = const(0o7)
_COLUMN_BITS = const(3)
_INDEX_BITS = const(6)
_TILE_CELLS = const(64)
_SEEN = const(0x00F0)
_OCCUPIED = const(0x1000)
_PLANNERS = const(0x0F00)  # ROUTE and BLOCKED stay put, as a route may be in use
_MARKS = const(0xE000)  # NO_GO, TRIED and LAPPED
_LOW_X = const(0x55)  # of SEEN and SWEPT, the quarters on a cell's low side
_LOW_Y = const(0x33)


class GridWarp:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._shifts = bytearray(2 * len(grid.cells) // _TILE_CELLS)  # along x and y, for each tile
        self._line = array("H", range(_LINE_CELLS))

    def measure(self, tree: PoseTree) -> "Iterator[None]":
        """Note how far each tile is to move. No tile may be given out until `move` has ended."""
        tiles = self._grid.tiles
        for row in range(_SIDE):
            y_mm = ((row - tiles[SOUTH]) % _SIDE + tiles[SOUTH] << _TILE_BITS) + _HALF_TILE_MM
            last = tree.end - pose_tree.ROW
            if _measure(tiles, row, tiles[WEST], y_mm, tree.table, last, self._shifts):
                yield

    def move(self) -> "Iterator[None]":
        grid, work = self._grid, 0
        for axis in range(2):
            for line in range(_LINE_CELLS):
                work += _move_line(grid.cells, grid.tiles, self._shifts, self._line, axis, line)
                if work > _CELLS_A_TICK:
                    work = 0
                    yield


@micropython.viper
def _measure(
    tiles: ptr8, row: int, west: int, y: int, nodes: ptr32, last: int, shifts: ptr8
) -> int:
    """Fill `shifts` for the tiles of a row of slots, whose middles are at `y`. Returns how many.

    A tile moves with the newest of the `nodes` that is older than it.
    """
    pad = int(PAD)
    count = 0
    for column in range(west, west + _SIDE):
        tile = tiles[row << _SLOT_BITS | column & _SLOT_COLUMN]
        if tile:
            count += 1
            node = last
            while nodes[node + _NODE_TILES] > tile:
                node -= _NODE_ROW
            sin = nodes[node + _NODE_SIN] << pad >> pad
            dx = (column << _TILE_BITS) + _HALF_TILE_MM - nodes[node + _NODE_X]
            dy = y - nodes[node + _NODE_Y]
            x_shift = (nodes[node + _NODE_SHIFT_X] << pad >> pad) - (dy * sin >> _TRIG_BITS)
            y_shift = (nodes[node + _NODE_SHIFT_Y] << pad >> pad) + (dx * sin >> _TRIG_BITS)
            shifts[2 * tile] = _STILL + (x_shift + _HALF_QUARTER_MM >> _QUARTER_BITS) & 0xFF
            shifts[2 * tile + 1] = _STILL + (y_shift + _HALF_QUARTER_MM >> _QUARTER_BITS) & 0xFF
    return count


@micropython.viper
def _move_line(cells: ptr16, tiles: ptr8, shifts: ptr8, copy: ptr16, axis: int, line: int) -> int:
    """Shift a row of cells along x, or with `axis` 1 a column along y. Returns the work done."""
    slot_step = _SIDE if axis else 1
    cell_step = 1 << _COLUMN_BITS if axis else 1
    first_slot = (line >> _COLUMN_BITS) * (1 if axis else _SIDE)
    first_cell = (line & _CELL_COLUMN) * (1 if axis else 1 << _COLUMN_BITS)
    low = _LOW_Y if axis else _LOW_X
    work = _LINE_WORK
    moves = False
    for along in range(_SIDE):
        tile = tiles[first_slot + along * slot_step]
        if tile != 0 and shifts[2 * tile + axis] != _STILL:
            moves = True
    if not moves:
        return work
    for at in range(_LINE_CELLS):
        tile = tiles[first_slot + (at >> _COLUMN_BITS) * slot_step]
        copy[at] = cells[tile << _INDEX_BITS | first_cell + (at & _CELL_COLUMN) * cell_step]
    work += _LINE_CELLS >> 2
    for along in range(_SIDE):
        tile = tiles[first_slot + along * slot_step]
        shift = shifts[2 * tile + axis] - _STILL if tile else 0
        for cell in range(1 << _COLUMN_BITS if shift else 0):
            quarter = 2 * ((along << _COLUMN_BITS) + cell) - shift
            moved = copy[quarter >> 1 & _LINE_CELLS - 1]
            if shift & 1:  # the high side of one cell, and the low side of the next
                following = copy[(quarter >> 1) + 1 & _LINE_CELLS - 1]
                tail = moved >> axis + 1 & low
                head = following & low
                solid = moved if tail & _SEEN != low & _SEEN else 0
                solid |= following if head & _SEEN != low & _SEEN else 0
                moved = moved & _MARKS | solid & _OCCUPIED | tail | head << axis + 1
            at = tile << _INDEX_BITS | first_cell + cell * cell_step
            cells[at] = cells[at] & _PLANNERS | (moved | _PLANNERS) ^ _PLANNERS
            work += 1
    return work
