"""Measures the room between the walls on a lidar's grid, where EDGE marks what is occupied."""

from control.fixed import atan2, cos, hypot, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import EDGE, SEEN, Grid

_ROOMY_MM = const(330)  # a point this far from every wall is left where it is


class Sight:
    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self.x_mm = self.y_mm = 0  # what `step` and `centre` give

    def run(self, x_mm: int, y_mm: int, mdeg: int, most_mm: int, wary: bool = False) -> int:
        """How far it is to a wall. If `wary`, unseen floor counts as one."""
        grid = self._grid
        return _run(grid.cells, grid.tiles, x_mm, y_mm, cos(mdeg), sin(mdeg), most_mm, int(wary))

    def is_clear(self, x0_mm: int, y0_mm: int, x1_mm: int, y1_mm: int) -> bool:
        dx, dy = x1_mm - x0_mm, y1_mm - y0_mm
        way_mm = hypot(dx, dy)
        return self.run(x0_mm, y0_mm, atan2(dy, dx), way_mm) == way_mm

    def step(self, x_mm: int, y_mm: int, mdeg: int, way_mm: int) -> None:
        self.x_mm = x_mm + (way_mm * cos(mdeg) >> 14)
        self.y_mm = y_mm + (way_mm * sin(mdeg) >> 14)

    def centre(self, x_mm: int, y_mm: int) -> None:
        """Ease a point away from walls and unseen floor: in a narrow corridor, to its middle."""
        place = _centre(self._grid.cells, self._grid.tiles, x_mm, y_mm)
        self.x_mm, self.y_mm = place & 0x7FFF, place >> 15


@micropython.viper
def _run(
    cells: ptr16, tiles: ptr8, x0: int, y0: int, cos: int, sin: int, most: int, wary: int
) -> int:
    """Takes x and y in turn, so as not to slip between two cells that meet at a corner."""
    edge = int(EDGE)
    seen = int(SEEN)
    x = x0
    y = y0
    along = 0
    while along < most:
        if along & 16:
            x = x0 + (along * cos >> 14)
        else:
            y = y0 + (along * sin >> 14)
        cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
        if cell & edge != 0 or (cell & seen == 0 and wary != 0):
            return along
        along += 16
    return most


@micropython.viper
def _centre(cells: ptr16, tiles: ptr8, x0: int, y0: int) -> int:
    """Steps that shrink, each away from the wall that is nearest then."""
    edge = int(EDGE)
    seen = int(SEEN)
    step = 88
    while step > 12:
        least = _ROOMY_MM * _ROOMY_MM
        away_x = 0
        away_y = 0
        y = y0 - 288 & -64 | 32
        while y < y0 + 320:
            x = x0 - 288 & -64 | 32
            while x < x0 + 320:
                cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
                if cell & edge != 0 or cell & seen == 0:
                    square = (x0 - x) * (x0 - x) + (y0 - y) * (y0 - y)
                    if square < least:
                        least = square
                        away_x = x0 - x
                        away_y = y0 - y
                x += 64
            y += 64
        if (away_x | away_y) == 0:
            break
        gap = 100 + least // 400  # near enough to the root, from 100 to 330 mm
        x = step if step < 390 - gap else 390 - gap
        x0 += away_x * x // gap
        y0 += away_y * x // gap
        step = step * 9 >> 4
    return y0 << 15 | x0
