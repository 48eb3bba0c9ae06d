"""The global planner: inflates the map's obstacles onto the grid, and finds routes with A*.

Long work yields after each slice.
"""

from control.fixed import hypot
from filters.native import const, micropython, ptr8, ptr16
from nav.map import felt
from nav.map.grid import BLOCKED, CELL_MM, EDGE, TRIED
from nav.plan.astar import BESIDE, AStar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.zones import Zones
    from nav.rangers.mapper import Mapper
    from nav.safety.velocity_filter import VelocityFilter

NEEDS = "mecanum or lidar"

_MOST_OPEN = const(256)
_SEARCH_SLICE = const(90)  # cells a tick
_CLEAR_SLICE = const(7000)  # cells a tick
_INFLATION_SLICE_MM = const(4000)  # of wall a tick
_WALL_WORK_MM = const(200)  # the length that costs as much as a wall's two ends
_DISC_WORK_MM = const(160)

# Inflation, beyond half the body's width and the safety filter's gap.
_WALL_SLACK_MM = const(2)
_OBJECT_SLACK_MM = const(3)
_UNSWEPT_WALL_MM = const(36)  # beyond the gap: a cell whose centre is this near is never all swept
_UNSWEPT_OBJECT_MM = const(25)

# Following a route.
_SIGHT_STEP_MM = const(30)
_SIGHT_BITS = const(8)  # of fraction, in a step
_SKIPPED_STEPS = const(2)
_CELLS_A_TICK = const(2)
_MOST_AHEAD_MM = const(900)  # along both axes
_SURELY_OPEN_MM = const(90)  # the next cell needs no line of sight

# A goal has plenty of floor round it when the search reaches this much of the area swept, and more.
_PLENTY_DIVISOR = const(3)
_PLENTY_QUARTERS = const(100)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_SEEN = const(0x00F0)
_ROUTE = const(0x0700)
_BLOCKED = const(0x0800)
_NO_GO = const(0x2000)
_TRIED = const(0x4000)


class Planner(AStar):
    def __init__(self, mapper: "Mapper", half_width_mm: int) -> None:
        super().__init__(mapper.grid, _MOST_OPEN)
        self._mapper = mapper
        self._half_width_mm = half_width_mm
        self._zones: Zones | None = None
        self.shut_in = False  # a route failed although its goal had plenty of floor round it

    def survey(self, guard: "VelocityFilter") -> "Generator[None, None, None]":
        """Inflation: mark where the robot's centre cannot go, and the floor that it can't sweep."""
        # Here, as a robot with a lidar has none of them.
        from nav.map import objects, obstacle_points, point_map
        from nav.map.walls import FIRST, LAST, NORMAL_X, NORMAL_Y, ROW, place

        grid, wall_gap_mm = self._grid, guard.wall_gap_mm + guard.skirting_mm
        self._zones = guard.zones
        object_gap_mm = guard.object_gap_mm - guard.daring_mm
        yield from self.clear(BLOCKED | EDGE)
        self._inflate_felt(guard)
        work_mm = 0
        for walls in (self._mapper.walls, guard.zones):
            row = 0
            while walls and row < walls.end:
                x_mm, y_mm = place(walls.table, row, walls.table[row + FIRST], 0)
                length_mm = walls.table[row + LAST] - walls.table[row + FIRST]
                cos, sin = -walls.table[row + NORMAL_Y], walls.table[row + NORMAL_X]
                reach_mm = self._half_width_mm + wall_gap_mm + _WALL_SLACK_MM
                grid.mark_line(x_mm, y_mm, cos, sin, length_mm, reach_mm, BLOCKED)
                grid.mark_line(
                    x_mm, y_mm, cos, sin, length_mm, wall_gap_mm + _UNSWEPT_WALL_MM, EDGE
                )
                row += ROW
                work_mm += length_mm + _WALL_WORK_MM
                if work_mm > _INFLATION_SLICE_MM:
                    work_mm = 0
                    yield
        reach_mm = self._half_width_mm + object_gap_mm + _OBJECT_SLACK_MM
        known = self._mapper
        for things, stride in (
            (known.objects, objects.ROW),
            (known.dots, obstacle_points.ROW),
            (known.point_map, point_map.ROW),
        ):
            table, row = things.table, 0
            while row < things.end:
                if things is not known.objects:
                    grid.mark(table[row], table[row + 1], reach_mm, BLOCKED)
                elif table[row + objects.KEEP_OUT]:
                    # Without its margin, which is for the side that faces the robot now.
                    radius_mm = table[row + objects.RADIUS]
                    grid.mark(table[row], table[row + 1], radius_mm + reach_mm, BLOCKED)
                    grid.mark(table[row], table[row + 1], radius_mm + _UNSWEPT_OBJECT_MM, TRIED)
                row += stride
                work_mm += _DISC_WORK_MM
                if work_mm > _INFLATION_SLICE_MM:
                    work_mm = 0
                    yield

    def _inflate_felt(self, guard: "VelocityFilter") -> None:
        table = guard.felt.table
        for row in range(0, guard.felt.end, felt.ROW):
            x_mm, y_mm, radius_mm = table[row], table[row + 1], table[row + 2]
            self._grid.mark(x_mm, y_mm, radius_mm + self._half_width_mm, BLOCKED)
            self._grid.mark(x_mm, y_mm, radius_mm + _UNSWEPT_OBJECT_MM, TRIED)

    def is_wanted(self, x_mm: int, y_mm: int) -> bool:
        """Is the point open, and not ruled out by a zone?"""
        return self.is_open(x_mm, y_mm) and not (self._zones and self._zones.trespass(x_mm, y_mm))

    def in_sight(self, x0_mm: int, y0_mm: int, x1_mm: int, y1_mm: int) -> bool:
        """Is the straight way open? The robot may be tight to a wall, so it starts a cell out."""
        dx, dy = x1_mm - x0_mm, y1_mm - y0_mm
        steps = hypot(dx, dy) // _SIGHT_STEP_MM + 1
        dx, dy = (dx << _SIGHT_BITS) // steps, (dy << _SIGHT_BITS) // steps
        return bool(_in_sight(self._grid.cells, self._grid.tiles, x0_mm, y0_mm, dx, dy, steps))

    def route(
        self, x_mm: int, y_mm: int, goal_x_mm: int, goal_y_mm: int
    ) -> "Generator[None, None, bool]":
        """Search from the goal to the robot. If that gets there, `advance` follows it back."""
        for near in (4, 0, 1, 2, 3, 5, 6, 7, 8):  # of 3 by 3 cells, the goal's own first
            x, y = goal_x_mm + (near // 3 - 1) * CELL_MM, goal_y_mm + (near % 3 - 1) * CELL_MM
            if self.is_open(x, y):
                break
        if (yield from self.find(x_mm, y_mm, x, y, BESIDE, _SEARCH_SLICE)):
            return True
        plenty = self._grid.swept_quarters() // _PLENTY_DIVISOR + _PLENTY_QUARTERS
        self.shut_in = 4 * self._open[-1] > plenty  # the quarters of the cells that it reached
        return False

    def write_off(self) -> "Generator[None, None, None]":
        """After a `route` that failed: all that it reached is not worth trying for."""
        for first in range(0, self._grid.cells_used(), _CLEAR_SLICE):
            _write_off(self._grid.cells, first, min(first + _CLEAR_SLICE, self._grid.cells_used()))
            yield

    def advance(self, x_mm: int, y_mm: int) -> bool:
        """Move the look-ahead point on, as far as the robot can see. True at the goal."""
        for _ in range(_CELLS_A_TICK):
            x, y, way = self.x_mm, self.y_mm, self.way
            if not self.step():
                return True
            way_mm = abs(x - x_mm) + abs(y - y_mm)
            if way_mm > _MOST_AHEAD_MM or (
                way_mm > _SURELY_OPEN_MM and not self.in_sight(x_mm, y_mm, self.x_mm, self.y_mm)
            ):
                self.x_mm, self.y_mm, self.way = x, y, way
                break
        return False


@micropython.viper
def _in_sight(cells: ptr16, tiles: ptr8, x0: int, y0: int, dx: int, dy: int, steps: int) -> int:
    """1 if the cells under a line are all open, its ends aside. (dx, dy) is one of its steps."""
    for step in range(_SKIPPED_STEPS, steps - 1):
        x = x0 + (step * dx >> _SIGHT_BITS)
        y = y0 + (step * dy >> _SIGHT_BITS)
        tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        if cells[at] & (_BLOCKED | _NO_GO) != 0 or cells[at] & _SEEN == 0:
            return 0
    return 1


@micropython.viper
def _write_off(cells: ptr16, first: int, end: int) -> object:
    """Mark as TRIED each cell from `first` up to `end` that the last search reached."""
    for at in range(first, end):
        if cells[at] & _ROUTE:
            cells[at] |= _TRIED
