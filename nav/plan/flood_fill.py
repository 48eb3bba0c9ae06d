"""How far a maze's goal is from anywhere, at best: a micromouse's flood fill, on coarse cells.

Floor that is already explored does not lead to the goal, so it is dear to cross. A way that it
hems in is then left for last. The fill is never begun afresh: it settles a few rows a tick.
"""

from control.fixed import clamp
from filters.native import const, micropython, ptr8
from nav.estimate.pose import START_MM
from nav.map.topological_graph import KNOWN, ROW, TopologicalGraph, Y

_SIDE = const(48)  # cells, with the goal in the middle
_LEAST_CELL_MM = const(256)
_BEHIND_START_MM = const(1200)  # the cells are large enough to reach this far beyond the start
_PLACES_A_TICK = const(3)
_ROWS_A_TICK = const(6)
_EXPLORED_MM = const(340)  # round a place: half way to the next corridor, and a little more
_DEAR = const(8)  # the cost of an explored cell, where any other costs 1

# A cell.
_STEPS = const(0x7F)  # its cost to the goal
_EXPLORED = const(0x80)


class FloodFill:
    def __init__(self, places: TopologicalGraph, goal_x_mm: int, goal_y_mm: int) -> None:
        self._places = places
        way_mm = max(abs(goal_x_mm - START_MM), abs(goal_y_mm - START_MM))
        self._cell_mm = cell_mm = max(_LEAST_CELL_MM, (way_mm + _BEHIND_START_MM) // (_SIDE // 2))
        self._x_mm = goal_x_mm - cell_mm * (_SIDE + 1) // 2  # of the first cell's corner
        self._y_mm = goal_y_mm - cell_mm * (_SIDE + 1) // 2
        self._cells = bytearray(_SIDE * _SIDE)
        for at in range(_SIDE * _SIDE):
            self._cells[at] = abs(at % _SIDE - _SIDE // 2) + abs(at // _SIDE - _SIDE // 2)
        self._row = self._settled = 0

    def update(self) -> None:
        """Call it on each tick."""
        places, table = self._places, self._places.table
        for _ in range(_PLACES_A_TICK):
            self._row = row = (self._row + ROW) % places.end
            if places.kind(row) >= KNOWN:
                x_mm, y_mm = table[row] - self._x_mm, table[row + Y] - self._y_mm
                _paint(self._cells, x_mm, y_mm, self._cell_mm)
        # To and fro, so that news travels fast both ways.
        done = self._settled % (_SIDE * _SIDE)
        if self._settled == done:
            _settle(self._cells, done, 1)
        else:
            _settle(self._cells, _SIDE * _SIDE - 1 - done, -1)
        self._settled = (self._settled + _ROWS_A_TICK * _SIDE) % (2 * _SIDE * _SIDE)

    def way_mm(self, x_mm: int, y_mm: int) -> int:
        """From the best cell round a point, since a place always has explored floor beside it."""
        x, y = (x_mm - self._x_mm) // self._cell_mm, (y_mm - self._y_mm) // self._cell_mm
        column, row = clamp(x, 1, _SIDE - 2), clamp(y, 1, _SIDE - 2)
        steps = _least_round(self._cells, row * _SIDE + column)
        return (steps + abs(x - column) + abs(y - row)) * self._cell_mm


@micropython.viper
def _paint(cells: ptr8, x0: int, y0: int, size: int) -> object:
    """Mark as explored the cells round a point, given in mm from their corner. `size` is in mm."""
    for row in range(y0 // size - 1, y0 // size + 2):
        dy = row * size + (size >> 1) - y0
        for column in range(x0 // size - 1, x0 // size + 2):
            dx = column * size + (size >> 1) - x0
            inside = row >= 0 and row < _SIDE and column >= 0 and column < _SIDE
            if inside and dx * dx + dy * dy < _EXPLORED_MM * _EXPLORED_MM:
                cells[row * _SIDE + column] |= _EXPLORED


@micropython.viper
def _settle(cells: ptr8, at: int, step: int) -> object:
    """Value iteration on a few whole rows of `cells`, from `at`, forwards or back by `step`.

    Each cell but the goal becomes its own cost, plus that of its best neighbour.
    """
    for _row in range(_ROWS_A_TICK):
        for column in range(_SIDE):
            least = _STEPS
            if column > 0:
                least = cells[at - step] & _STEPS
            if column < _SIDE - 1 and cells[at + step] & _STEPS < least:
                least = cells[at + step] & _STEPS
            if at >= _SIDE and cells[at - _SIDE] & _STEPS < least:
                least = cells[at - _SIDE] & _STEPS
            if at < _SIDE * (_SIDE - 1) and cells[at + _SIDE] & _STEPS < least:
                least = cells[at + _SIDE] & _STEPS
            explored = cells[at] & _EXPLORED
            least += _DEAR if explored else 1
            if at != (_SIDE + 1) * (_SIDE >> 1):
                cells[at] = explored | (least if least < _STEPS else _STEPS)
            at += step


@micropython.viper
def _least_round(cells: ptr8, middle: int) -> int:
    """The least cost in the 3 by 3 cells about the index `middle`."""
    least = _STEPS
    for first in range(middle - _SIDE - 1, middle + _SIDE, _SIDE):
        for at in range(first, first + 3):
            if cells[at] & _STEPS < least:
                least = cells[at] & _STEPS
    return least
