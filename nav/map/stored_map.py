"""A map that was known before the run: straight walls, and for each cell the nearest of them.

It lives in the grid. A cell's low byte is its wall's number plus 16, so the planner takes it as
seen, and any distance is one look-up and exact. Walls have the floor on their left.
"""

from array import array

from control.fixed import isqrt
from filters.native import const, micropython, ptr8, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.grid import Grid

WALL_ROW = const(5)  # x and y of its start, its direction's cosine and sine + 16384, its length
_FLOOR = const(0x8000)  # in a cell whose centre is on the floor
_BLOCKED = const(0x0800)

_MOST_THINGS = const(24)
_THING_MM = const(45)  # the radius given to whatever is not on the map


class Chart:
    """Its coordinates are the map's own plus `shift`, which keeps them positive."""

    def __init__(
        self, grid: "Grid", walls: "array[int]", shift: "tuple[int, int]", rough_mm: int
    ) -> None:
        self.grid, self.walls, self.shift = grid, walls, shift
        self.length_mm = sum(walls[row + 4] for row in range(0, len(walls), WALL_ROW))
        self.rough_mm = rough_mm  # how far the true walls may be from these
        self.things = array("H", range(2 * _MOST_THINGS + 1))  # x, y, ..., and last their end
        self.things[-1] = 0
        self.clearance_mm = 0  # that the BLOCKED cells stand for; 0 if they are out of date
        self._slots = array("H")

    def add_tile(self, slot: int, data: bytes) -> None:
        """`data` has a wall's number for each cell, then a bit for each that is floor."""
        self._slots.append(slot)
        self.grid.tiles[slot] = tile = len(self._slots)
        self.grid.use_tiles(tile + 1)
        _unpack(self.grid.cells, tile << 6, data)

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
        if end < 2 * _MOST_THINGS:
            things[end], things[end + 1], things[-1] = x_mm, y_mm, end + 2
            self.grid.mark(x_mm, y_mm, self.clearance_mm + _THING_MM, _BLOCKED)

    def forget_things(self) -> None:
        if self.things[-1]:
            self.things[-1] = self.clearance_mm = 0

    def block(self, clearance_mm: int) -> "Generator[None, None, None]":
        """Close to the planner each cell that is nearer than this to anything."""
        if clearance_mm != self.clearance_mm:
            grid = self.grid
            for index, slot in enumerate(self._slots):
                _block(grid.cells, grid.tiles, self.walls, self.things, slot, clearance_mm)
                if index % (3 if self.things[-1] else 6) == 2:
                    yield
            self.clearance_mm = clearance_mm


@micropython.viper
def _unpack(cells: ptr16, first: int, data: ptr8) -> object:
    for at in range(64):
        cells[first + at] = data[at] + 16 + (data[64 + (at >> 3)] >> (at & 7) & 1) * _FLOOR


@micropython.viper
def _gap(cells: ptr16, tiles: ptr8, walls: ptr16, things: ptr16, x: int, y: int) -> int:
    cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
    if cell & _FLOOR == 0:
        return 0
    row = ((cell & 255) - 16) * WALL_ROW
    dx = x - walls[row]
    dy = y - walls[row + 1]
    cos = walls[row + 2] - 16384
    sin = walls[row + 3] - 16384
    gap = dy * cos - dx * sin >> 14
    along = dx * cos + dy * sin >> 14
    if along > 0:
        along = along - walls[row + 4] if along > walls[row + 4] else 0
    if along:
        gap = int(isqrt(gap * gap + along * along))
    for at in range(0, things[2 * _MOST_THINGS], 2):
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
    cells = ptr16(grid_cells)
    first = int(grid_tiles[slot]) << 6
    for at in range(64):
        x = (slot & 63) << 9 | (at & 7) << 6 | 32
        y = slot >> 6 << 9 | at >> 3 << 6 | 32
        gap = int(_gap(grid_cells, grid_tiles, walls, things, x, y))
        cells[first + at] = cells[first + at] & 0xF7FF | (_BLOCKED if gap < clearance else 0)


@micropython.viper
def _is_clear(  # type: ignore[no-untyped-def]
    cells, tiles, walls, things, x0: int, y0: int, x1: int, y1: int, need: int
) -> bool:
    way = int(isqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0)))
    first = int(_gap(cells, tiles, walls, things, x0, y0))
    last = int(_gap(cells, tiles, walls, things, x1, y1))
    along = 0
    while along < way:
        x = x0 + (x1 - x0) * along // way
        y = y0 + (y1 - y0) * along // way
        gap = int(_gap(cells, tiles, walls, things, x, y))
        if gap < need:
            if gap == 0 or (gap + 12 < first + along // 5 and gap + 12 < last + (way - along) // 5):
                return False
        along += gap - need - 40 if gap > need + 80 else 40
    return True
