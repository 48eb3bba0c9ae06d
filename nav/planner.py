"""Finds routes over the grid. Long work yields after each slice."""

from array import array

from control.fixed import hypot
from filters.native import const, micropython, ptr8, ptr16, ptr32
from nav import dots, objects
from nav.grid import BLOCKED, EDGE, NO_GO, ROUTE, SEEN, TRIED
from nav.mapper import Mapper
from nav.walls import FIRST, LAST, NORMAL_X, NORMAL_Y, ROW, place

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.guard import Guard

_CELL_MM = const(64)
_QUEUE = const(256)  # cells on the wave's front; a power of two
_WAVE_SLICE = const(300)  # cells a tick
_CLEAR_SLICE = const(7000)
_WALL_SLICE_MM = const(4000)
_GOAL = const(5)  # in a cell's ROUTE; 1 to 4 are steps


class Planner:
    def __init__(self, mapper: Mapper, half_width_mm: int) -> None:
        self._mapper = mapper
        self._grid = mapper.grid
        self._half_width_mm = half_width_mm
        self._queue = array("i", range(_QUEUE + 2))  # then its head and tail
        self.shut_in = False  # a route failed although its goal had plenty of floor round it
        self.x_mm = self.y_mm = 0  # the point on the route to make for

    def survey(self, guard: "Guard") -> "Generator[None, None, None]":
        """Mark where the robot's centre cannot go, and the floor that it can never reach."""
        grid, wall_gap_mm, object_gap_mm = self._grid, guard.wall_gap_mm, guard.object_gap_mm
        wall_gap_mm += 2 * self._mapper.roughness_mm
        object_gap_mm += self._mapper.roughness_mm
        yield from self.clear(BLOCKED | EDGE)
        work_mm = 0
        for walls in (self._mapper.walls, guard.zones):
            row = 0
            while walls and row < walls.end:
                x_mm, y_mm = place(walls.table, row, walls.table[row + FIRST], 0)
                length_mm = walls.table[row + LAST] - walls.table[row + FIRST]
                cos, sin = -walls.table[row + NORMAL_Y], walls.table[row + NORMAL_X]
                reach_mm = self._half_width_mm + wall_gap_mm + 2
                grid.mark_line(x_mm, y_mm, cos, sin, length_mm, reach_mm, BLOCKED)
                grid.mark_line(x_mm, y_mm, cos, sin, length_mm, wall_gap_mm + 36, EDGE)
                row += ROW
                work_mm += length_mm + 200
                if work_mm > _WALL_SLICE_MM:
                    work_mm = 0
                    yield
        reach_mm = self._half_width_mm + object_gap_mm + 3
        for things, stride in ((self._mapper.objects, objects.ROW), (self._mapper.dots, dots.ROW)):
            table, row = things.table, 0
            while row < things.end:
                # The doubt about an object is for the side that faces the robot now.
                if stride == dots.ROW:
                    grid.mark(table[row], table[row + 1], reach_mm, BLOCKED)
                elif table[row + 2]:
                    radius_mm = table[row + objects.RADIUS]
                    grid.mark(table[row], table[row + 1], radius_mm + reach_mm, BLOCKED)
                    grid.mark(table[row], table[row + 1], radius_mm + 25, TRIED)
                row += stride
                work_mm += 160
                if work_mm > _WALL_SLICE_MM:
                    work_mm = 0
                    yield

    def clear(self, bits: int) -> "Generator[None, None, None]":
        for first in range(0, self._grid.cells_used(), _CLEAR_SLICE):
            if first:
                yield
            self._grid.clear(bits, first, _CLEAR_SLICE)

    def is_open(self, x_mm: int, y_mm: int) -> bool:
        cell = self._grid.at(x_mm, y_mm)
        return cell & SEEN != 0 and not cell & (BLOCKED | NO_GO)

    def in_sight(self, x0_mm: int, y0_mm: int, x1_mm: int, y1_mm: int) -> bool:
        """Is the straight way open? The robot may be tight to a wall, so it starts a cell out."""
        dx, dy = x1_mm - x0_mm, y1_mm - y0_mm
        steps = hypot(dx, dy) // 30 + 1
        grid = self._grid
        return bool(
            _in_sight(
                grid.cells, grid.tiles, x0_mm, y0_mm, (dx << 8) // steps, (dy << 8) // steps, steps
            )
        )

    def route(
        self, x_mm: int, y_mm: int, goal_x_mm: int, goal_y_mm: int
    ) -> "Generator[None, None, bool]":
        """Spread a wave from the goal to the robot. If it gets there, `advance` follows it back."""
        grid, queue = self._grid, self._queue
        yield from self.clear(ROUTE)
        queue[_QUEUE] = queue[_QUEUE + 1] = 0
        for reach_mm in (0, _CELL_MM):
            for dx in (-reach_mm, 0, reach_mm):
                for dy in (-reach_mm, 0, reach_mm):
                    x, y = goal_x_mm + dx & -_CELL_MM | 32, goal_y_mm + dy & -_CELL_MM | 32
                    if not queue[_QUEUE + 1] and self.is_open(x, y):
                        grid.mark(x, y, 1, _GOAL << 8)
                        queue[0], queue[_QUEUE + 1] = y << 15 | x, 1
        while queue[_QUEUE] != queue[_QUEUE + 1]:
            found = _spread(grid.cells, grid.tiles, queue, x_mm, y_mm)
            if found:
                self.x_mm, self.y_mm = found & 0x7FFF, found >> 15
                return True
            yield
        self.shut_in = queue[_QUEUE] * 4 > grid.swept_quarters() // 3 + 100
        return False

    def write_off(self) -> "Generator[None, None, None]":
        """After a `route` that failed: all that its wave reached is not worth trying for."""
        for first in range(0, self._grid.cells_used(), _CLEAR_SLICE):
            _write_off(self._grid.cells, first, min(first + _CLEAR_SLICE, self._grid.cells_used()))
            yield

    def advance(self, x_mm: int, y_mm: int) -> bool:
        """Move the point to make for on, as far as the robot can see. True at the goal."""
        for _ in range(2):
            step = self._grid.at(self.x_mm, self.y_mm) >> 8 & 7
            if step in (0, _GOAL):
                return True
            next_x = self.x_mm + (_CELL_MM if step == 1 else -_CELL_MM if step == 2 else 0)
            next_y = self.y_mm + (_CELL_MM if step == 3 else -_CELL_MM if step == 4 else 0)
            way_mm = abs(self.x_mm - x_mm) + abs(self.y_mm - y_mm)
            if way_mm > 900 or (way_mm > 90 and not self.in_sight(x_mm, y_mm, next_x, next_y)):
                break
            self.x_mm, self.y_mm = next_x, next_y
        return False


@micropython.viper
def _in_sight(cells: ptr16, tiles: ptr8, x0: int, y0: int, dx: int, dy: int, steps: int) -> int:
    seen = int(SEEN)
    closed = int(BLOCKED) | int(NO_GO)
    for step in range(2, steps - 1):
        x = x0 + (step * dx >> 8)
        y = y0 + (step * dy >> 8)
        cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
        if cell & closed != 0 or cell & seen == 0:
            return 0
    return 1


@micropython.viper
def _spread(cells: ptr16, tiles: ptr8, queue: ptr32, goal_x: int, goal_y: int) -> int:
    """A slice of a breadth-first search. Returns the first cell that is beside the goal, or 0."""
    seen = int(SEEN)
    closed = int(BLOCKED) | int(NO_GO) | int(ROUTE)
    head = queue[_QUEUE]
    tail = queue[_QUEUE + 1]
    stop = head + _WAVE_SLICE
    while head != tail and head != stop:
        place = queue[head & _QUEUE - 1]
        head += 1
        dx = (place & 0x7FFF) - goal_x
        dy = (place >> 15) - goal_y
        if dx * dx + dy * dy < 110 * 110:
            return place
        for step in range(1, 5):
            # The neighbour from which this step leads back here.
            near = place + ((64 - (step & 1) * 128) << (15 if step > 2 else 0))
            at = tiles[near >> 18 & 4032 | near >> 9 & 63] << 6 | near >> 18 & 56 | near >> 6 & 7
            if cells[at] & closed == 0 and cells[at] & seen != 0 and tail - head < _QUEUE:
                cells[at] |= step << 8
                queue[tail & _QUEUE - 1] = near
                tail += 1
    queue[_QUEUE] = head
    queue[_QUEUE + 1] = tail
    return 0


@micropython.viper
def _write_off(cells: ptr16, first: int, end: int) -> object:
    route = int(ROUTE)
    tried = int(TRIED)
    for at in range(first, end):
        if cells[at] & route:
            cells[at] |= tried
