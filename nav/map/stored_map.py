"""A map that was known before the run: straight walls, and for each cell the nearest of them.

It lives in the grid's layers NEAREST_WALL and FLOOR, so the planner takes it as seen, and any
distance is one look-up and exact. Walls have the floor on their left.
"""

from array import array

from control.fixed import isqrt
from filters.native import const, micropython, ptr8, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.grid import Grid

# A wall's row starts with the x of its start, in mm.
WALL_Y = const(1)
WALL_COS = const(2)  # of its direction, plus WALL_BIAS, as kernels load 16 bits unsigned
WALL_SIN = const(3)
WALL_LENGTH = const(4)
WALL_ROW = const(5)
WALL_BIAS = const(16384)
_FIRST_WALL = const(16)  # added to a wall's number in a cell, so that some bit of SEEN is set

_MOST_THINGS = const(24)
_THING_MM = const(45)  # the radius given to whatever is not on the map
_THINGS_END = const(2 * _MOST_THINGS)

_TILES_A_TICK = const(6)  # to inflate
_TILES_A_TICK_WITH_THINGS = const(3)

# Checking a straight way.
_LEAST_STEP_MM = const(40)
_DRAW_OFF = const(5)  # from an end that is too near, it must gain 1 mm of gap in so many
_SLACK_MM = const(12)

_TRIG_BITS = const(14)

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
_BLOCKED = const(0x0800)
_NEAREST_WALL = const(0x00FF)
_FLOOR = const(0x8000)


class StoredMap:
    """Its coordinates are the map's own plus `shift`, which keeps them positive."""

    def __init__(
        self, grid: "Grid", walls: "array[int]", shift: "tuple[int, int]", rough_mm: int
    ) -> None:
        self.grid, self.walls, self.shift = grid, walls, shift
        self.length_mm = sum(walls[row + WALL_LENGTH] for row in range(0, len(walls), WALL_ROW))
        self.rough_mm = rough_mm  # how far the true walls may be from these
        self.things = array("H", range(_THINGS_END + 1))  # x, y, ..., and last their end
        self.things[-1] = 0
        self.clearance_mm = 0  # that the BLOCKED cells stand for; 0 if they are out of date
        self._slots = array("H")

    def add_tile(self, slot: int, data: bytes) -> None:
        """`data` has a wall's number for each cell, then a bit for each that is floor."""
        self._slots.append(slot)
        self.grid.tiles[slot] = tile = len(self._slots)
        self.grid.use_tiles(tile + 1)
        _unpack(self.grid.cells, tile << _INDEX_BITS, data)

    def gap_mm(self, x_mm: int, y_mm: int) -> int:
        """From this point to the nearest wall or thing. 0 off the floor."""
        return _gap(self.grid.cells, self.grid.tiles, self.walls, self.things, x_mm, y_mm)

    def is_clear(self, x0_mm: int, y0_mm: int, x1_mm: int, y1_mm: int, need_mm: int) -> bool:
        """Does the straight way keep its distance? From an end that is nearer, it must draw off."""
        grid, walls = self.grid, self.walls
        return _is_clear(
            grid.cells, grid.tiles, walls, self.things, x0_mm, y0_mm, x1_mm, y1_mm, need_mm
        )

    def add_thing(self, x_mm: int, y_mm: int) -> None:
        things, end = self.things, self.things[-1]
        if end < _THINGS_END:
            things[end], things[end + 1], things[-1] = x_mm, y_mm, end + 2
            self.grid.mark(x_mm, y_mm, self.clearance_mm + _THING_MM, _BLOCKED)

    def forget_things(self) -> None:
        if self.things[-1]:
            self.things[-1] = self.clearance_mm = 0

    def block(self, clearance_mm: int) -> "Generator[None, None, None]":
        """Inflation: mark as BLOCKED each cell that is nearer than this to anything."""
        if clearance_mm != self.clearance_mm:
            grid = self.grid
            for index, slot in enumerate(self._slots):
                _block(grid.cells, grid.tiles, self.walls, self.things, slot, clearance_mm)
                tiles = _TILES_A_TICK_WITH_THINGS if self.things[-1] else _TILES_A_TICK
                if index % tiles == _TILES_A_TICK_WITH_THINGS - 1:
                    yield
            self.clearance_mm = clearance_mm


@micropython.viper
def _unpack(cells: ptr16, first: int, data: ptr8) -> object:
    """Fill the tile whose cells start at `first`, from the `data` that `add_tile` describes."""
    for at in range(_TILE_CELLS):
        is_floor = data[_TILE_CELLS + (at >> _COLUMN_BITS)] >> (at & _CELL_COLUMN) & 1
        cells[first + at] = data[at] + _FIRST_WALL + is_floor * _FLOOR


@micropython.viper
def _gap(cells: ptr16, tiles: ptr8, walls: ptr16, things: ptr16, x: int, y: int) -> int:
    """The mm from a point to its cell's row of `walls`, or to a nearer one of `things`."""
    tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
    at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
    cell = cells[at]
    if cell & _FLOOR == 0:
        return 0
    row = ((cell & _NEAREST_WALL) - _FIRST_WALL) * WALL_ROW
    dx = x - walls[row]
    dy = y - walls[row + WALL_Y]
    cos = walls[row + WALL_COS] - WALL_BIAS
    sin = walls[row + WALL_SIN] - WALL_BIAS
    gap = dy * cos - dx * sin >> _TRIG_BITS
    along = dx * cos + dy * sin >> _TRIG_BITS
    if along > 0:
        along = along - walls[row + WALL_LENGTH] if along > walls[row + WALL_LENGTH] else 0
    if along:
        gap = int(isqrt(gap * gap + along * along))
    for at in range(0, things[_THINGS_END], 2):
        dx = x - things[at]
        dy = y - things[at + 1]
        along = dx * dx + dy * dy
        if along < (gap + _THING_MM) * (gap + _THING_MM):
            gap = int(isqrt(along)) - _THING_MM
    return gap if gap > 0 else 0


@micropython.viper
def _block(  # type: ignore[no-untyped-def]
    grid_cells, grid_tiles, walls, things, slot: int, clearance: int
) -> object:
    """Set or clear BLOCKED in each cell of one slot. The buffers are those that `_gap` takes."""
    cells = ptr16(grid_cells)
    first = int(grid_tiles[slot]) << _INDEX_BITS
    for at in range(_TILE_CELLS):
        x = (slot & _SLOT_COLUMN) << _TILE_BITS | (at & _CELL_COLUMN) << _CELL_BITS | _CELL_MM // 2
        y = slot >> _SLOT_BITS << _TILE_BITS | at >> _COLUMN_BITS << _CELL_BITS | _CELL_MM // 2
        gap = int(_gap(grid_cells, grid_tiles, walls, things, x, y))
        cells[first + at] = (cells[first + at] | _BLOCKED) ^ (0 if gap < clearance else _BLOCKED)


@micropython.viper
def _is_clear(  # type: ignore[no-untyped-def]
    cells, tiles, walls, things, x0: int, y0: int, x1: int, y1: int, need: int
) -> bool:
    """Walk the line in steps as long as its gap allows. The buffers are those that `_gap` takes."""
    way = int(isqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)))
    first = int(_gap(cells, tiles, walls, things, x0, y0))
    last = int(_gap(cells, tiles, walls, things, x1, y1))
    along = 0
    while along < way:
        x = x0 + (x1 - x0) * along // way
        y = y0 + (y1 - y0) * along // way
        gap = int(_gap(cells, tiles, walls, things, x, y))
        if gap < need:
            if gap == 0 or (
                gap + _SLACK_MM < first + along // _DRAW_OFF
                and gap + _SLACK_MM < last + (way - along) // _DRAW_OFF
            ):
                return False
        spare = gap - need - _LEAST_STEP_MM
        along += spare if spare > _LEAST_STEP_MM else _LEAST_STEP_MM
    return True
