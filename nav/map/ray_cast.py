"""Measures the room between the walls of an occupancy grid, by casting rays over it."""

from control.fixed import atan2, cos, hypot, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import Grid

_STEP_MM = const(16)  # of a ray

# Centring a point.
_ROOMY_MM = const(330)  # one that is this far from every wall is left where it is
_WINDOW_BACK_MM = const(288)  # the cells that are searched for a wall, on each axis
_WINDOW_ON_MM = const(320)
_MOST_GAP_MM = const(390)  # no step takes it farther from a wall
_FIRST_STEP_MM = const(88)
_LAST_STEP_MM = const(12)
_SHRINK_16THS = const(9)
_TYPICAL_MM = const(200)  # one step of Heron's square root from here is near enough
_COORDINATE_BITS = const(15)  # the kernel returns y above x

_TRIG_BITS = const(14)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_MM = const(64)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_SEEN = const(0x00F0)
_OCCUPIED = const(0x1000)


class RayCaster:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.x_mm = self.y_mm = 0  # what `step` and `centre` give

    def run(self, x_mm: int, y_mm: int, mdeg: int, most_mm: int, wary: bool = False) -> int:
        """How far a ray runs before it meets a wall. If `wary`, unseen floor counts as one."""
        grid = self._grid
        return _cast(grid.cells, grid.tiles, x_mm, y_mm, cos(mdeg), sin(mdeg), most_mm, int(wary))

    def is_clear(self, x0_mm: int, y0_mm: int, x1_mm: int, y1_mm: int) -> bool:
        dx, dy = x1_mm - x0_mm, y1_mm - y0_mm
        way_mm = hypot(dx, dy)
        return self.run(x0_mm, y0_mm, atan2(dy, dx), way_mm) == way_mm

    def step(self, x_mm: int, y_mm: int, mdeg: int, way_mm: int) -> None:
        """Find the point so far from this one, in that direction."""
        self.x_mm = x_mm + (way_mm * cos(mdeg) >> _TRIG_BITS)
        self.y_mm = y_mm + (way_mm * sin(mdeg) >> _TRIG_BITS)

    def centre(self, x_mm: int, y_mm: int) -> None:
        """Ease a point away from walls and unseen floor: in a narrow corridor, to its middle."""
        place = _centre(self._grid.cells, self._grid.tiles, x_mm, y_mm)
        self.x_mm, self.y_mm = place & (1 << _COORDINATE_BITS) - 1, place >> _COORDINATE_BITS


@micropython.viper
def _cast(
    cells: ptr16, tiles: ptr8, x0: int, y0: int, cos: int, sin: int, most: int, wary: int
) -> int:
    """The mm to the first cell on a ray that is occupied, or unseen if `wary`; or else `most`.

    It moves x and y in turn, so as not to slip between two cells that meet at a corner.
    """
    x = x0
    y = y0
    along = 0
    while along < most:
        if along & _STEP_MM:
            x = x0 + (along * cos >> _TRIG_BITS)
        else:
            y = y0 + (along * sin >> _TRIG_BITS)
        tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        if cells[at] & _OCCUPIED != 0 or (wary != 0 and cells[at] & _SEEN == 0):
            return along
        along += _STEP_MM
    return most


@micropython.viper
def _centre(cells: ptr16, tiles: ptr8, x0: int, y0: int) -> int:
    """Move a point towards the medial axis, in steps that shrink, each away from the nearest wall.

    Returns its y above its x.
    """
    step = _FIRST_STEP_MM
    while step > _LAST_STEP_MM:
        least = _ROOMY_MM * _ROOMY_MM
        away_x = 0
        away_y = 0
        y = y0 - _WINDOW_BACK_MM & -_CELL_MM | _CELL_MM // 2
        while y < y0 + _WINDOW_ON_MM:
            x = x0 - _WINDOW_BACK_MM & -_CELL_MM | _CELL_MM // 2
            while x < x0 + _WINDOW_ON_MM:
                tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
                at = y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
                cell = cells[tile << _INDEX_BITS | at]
                if cell & _OCCUPIED != 0 or cell & _SEEN == 0:
                    square = (x0 - x) * (x0 - x) + (y0 - y) * (y0 - y)
                    if square < least:
                        least = square
                        away_x = x0 - x
                        away_y = y0 - y
                x += _CELL_MM
            y += _CELL_MM
        if (away_x | away_y) == 0:
            break
        gap = _TYPICAL_MM // 2 + least // (2 * _TYPICAL_MM)
        way = step if step < _MOST_GAP_MM - gap else _MOST_GAP_MM - gap
        x0 += away_x * way // gap
        y0 += away_y * way // gap
        step = step * _SHRINK_16THS >> 4
    return y0 << _COORDINATE_BITS | x0
