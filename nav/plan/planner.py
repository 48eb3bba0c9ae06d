"""Finds routes over the grid. Long work yields after each slice."""

from control.fixed import hypot
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import BLOCKED, EDGE, NO_GO, ROUTE, SEEN, TRIED
from nav.plan.astar import Search

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.zones import Zones
    from nav.rangers.mapper import Mapper
    from nav.safety.velocity_filter import Guard

_MOST_OPEN = const(256)
_SEARCH_SLICE = const(90)  # cells a tick
_CLEAR_SLICE = const(7000)
_WALL_SLICE_MM = const(4000)


class Planner(Search):
    def __init__(self, mapper: "Mapper", half_width_mm: int) -> None:
        super().__init__(mapper.grid, _MOST_OPEN)
        self._mapper = mapper
        self._half_width_mm = half_width_mm
        self._zones: Zones | None = None
        self.shut_in = False  # a route failed although its goal had plenty of floor round it

    def survey(self, guard: "Guard") -> "Generator[None, None, None]":
        """Mark where the robot's centre cannot go, and the floor that it can never reach."""
        from nav.map import objects
        from nav.map import obstacle_points as dots  # here, as a robot with a lidar has neither
        from nav.map.walls import FIRST, LAST, NORMAL_X, NORMAL_Y, ROW, place

        grid, wall_gap_mm, object_gap_mm = self._grid, guard.wall_gap_mm, guard.object_gap_mm
        self._zones = guard.zones
        object_gap_mm += self._mapper.roughness_mm - guard.daring_mm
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
        known = self._mapper
        for things, stride in (
            (known.objects, objects.ROW),
            (known.dots, dots.ROW),
            (known.outline, 2),
        ):
            table, row = things.table, 0
            while row < things.end:
                # The doubt about an object is for the side that faces the robot now.
                if stride != objects.ROW:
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

    def is_wanted(self, x_mm: int, y_mm: int) -> bool:
        """Is the point open, and not ruled out by a zone?"""
        return self.is_open(x_mm, y_mm) and not (self._zones and self._zones.trespass(x_mm, y_mm))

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
        """Search from the goal to the robot. If that gets there, `advance` follows it back."""
        for near in (4, 0, 1, 2, 3, 5, 6, 7, 8):  # the goal's own cell first
            x, y = goal_x_mm + near // 3 * 64 - 64, goal_y_mm + near % 3 * 64 - 64
            if self.is_open(x, y):
                break
        if (yield from self.find(x_mm, y_mm, x, y, 99, _SEARCH_SLICE)):
            return True
        self.shut_in = self._open[-1] * 4 > self._grid.swept_quarters() // 3 + 100
        return False

    def write_off(self) -> "Generator[None, None, None]":
        """After a `route` that failed: all that it reached is not worth trying for."""
        for first in range(0, self._grid.cells_used(), _CLEAR_SLICE):
            _write_off(self._grid.cells, first, min(first + _CLEAR_SLICE, self._grid.cells_used()))
            yield

    def advance(self, x_mm: int, y_mm: int) -> bool:
        """Move the point to make for on, as far as the robot can see. True at the goal."""
        for _ in range(2):
            x, y, way = self.x_mm, self.y_mm, self.way
            if not self.step():
                return True
            way_mm = abs(x - x_mm) + abs(y - y_mm)
            if way_mm > 900 or (
                way_mm > 90 and not self.in_sight(x_mm, y_mm, self.x_mm, self.y_mm)
            ):
                self.x_mm, self.y_mm, self.way = x, y, way
                break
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
def _write_off(cells: ptr16, first: int, end: int) -> object:
    route = int(ROUTE)
    tried = int(TRIED)
    for at in range(first, end):
        if cells[at] & route:
            cells[at] |= tried
