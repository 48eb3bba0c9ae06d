"""The planner for an occupancy grid: it inflates the obstacles that the grid itself holds."""

from filters.native import const
from nav.map.grid import BLOCKED
from nav.plan.planner import Planner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from nav.map.occupancy import Occupancy
    from nav.safety.velocity_filter import VelocityFilter

NEEDS = "lidar"

_GAP_MM = const(30)  # between the body's side and anything, on a route


class LidarPlanner(Planner):
    _grid: "Occupancy"
    _mapper: "Any"

    def __init__(self, mapper: "Any", half_width_mm: int) -> None:
        super().__init__(mapper, half_width_mm)
        self.reset()

    def reset(self) -> None:
        """Take back any clearance that a mission has set."""
        self.clearance_mm = self._half_width_mm + _GAP_MM  # from the robot's centre to anything

    def survey(self, guard: "VelocityFilter") -> "Generator[None, None, None]":
        """Inflation: mark where the robot's centre cannot go."""
        grid = self._grid
        self._zones = zones = guard.zones
        reach_mm = self._reach_mm(guard) + self._mapper.dots.berth_mm
        yield from self.clear(BLOCKED)
        self._inflate_felt(guard)
        slot = grid.block(0, reach_mm)
        while slot:
            yield
            slot = grid.block(slot, reach_mm)
        if zones:
            from nav.map.walls import LAST, NORMAL_X, NORMAL_Y, ROW, place

            for row in range(0, zones.end, ROW):
                half_mm = zones.table[row + LAST]
                x_mm, y_mm = place(zones.table, row, -half_mm, 0)
                c, s = -zones.table[row + NORMAL_Y], zones.table[row + NORMAL_X]
                grid.mark_line(x_mm, y_mm, c, s, 2 * half_mm, self.clearance_mm, BLOCKED)
                yield

    def _reach_mm(self, guard: "VelocityFilter") -> int:
        return self.clearance_mm - guard.daring_mm
