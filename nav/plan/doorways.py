"""A planner that also routes through a doorway which the grid's cells blur shut."""

from filters.native import const
from nav.map import felt
from nav.map.grid import BLOCKED
from nav.plan.inflation import LidarPlanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

NEEDS = "differential", "lidar"

_GAP_MM = const(16)  # between the body's side and anything, on a route
_BLUR_MM = const(40)  # by which cells, and noise, may narrow each side of a gap
_ROOM_CELLS = const(30)  # less floor than this behind a gap is not worth a try that may fail


class DoorwayPlanner(LidarPlanner):
    """Whether such a gap is wide enough is left to the pilot, which sees it from close by."""

    def reset(self) -> None:
        self.clearance_mm = self._half_width_mm + _GAP_MM

    def survey(self, guard: "Any") -> "Generator[None, None, None]":
        self._guard, self._zones = guard, guard.zones
        yield from super().survey(guard)

    def route(
        self, x_mm: int, y_mm: int, goal_x_mm: int, goal_y_mm: int
    ) -> "Generator[None, None, bool]":
        if (yield from super().route(x_mm, y_mm, goal_x_mm, goal_y_mm)):
            return True
        if self._open[-1] < _ROOM_CELLS:  # the count of those that the search reached
            return False
        guard, daring_mm = self._guard, self._guard.daring_mm
        guard.daring_mm = self.clearance_mm - self._half_width_mm + _BLUR_MM
        yield from super().survey(guard)
        guard.daring_mm = daring_mm
        return (yield from super().route(x_mm, y_mm, goal_x_mm, goal_y_mm))

    def _inflate_felt(self, guard: "Any") -> None:
        super()._inflate_felt(guard)
        table = guard.cliffs.table
        for row in range(0, guard.cliffs.end, felt.ROW):
            self._grid.mark(table[row], table[row + 1], table[row + 2] + self.clearance_mm, BLOCKED)
