"""A planner that also routes through a doorway which the grid's cells blur shut."""

from filters.native import const
from nav.map import felt
from nav.map.grid import BLOCKED, CELL_MM, SWEPT, TRIED
from nav.plan.astar import BESIDE
from nav.plan.inflation import LidarPlanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

NEEDS = "differential or large_map", "lidar"

_GAP_MM = const(16)  # between the body's side and anything, on a route
_BLUR_MM = const(40)  # by which cells, and noise, may narrow each side of a gap
_UNSWEPT_MM = const(25)  # round a thing that was felt
_ROOM_CELLS = const(30)  # less floor than this behind a gap is not worth a try that may fail
_PLENTY_CELLS = const(270)  # a robot that can reach so many is not shut in
_SLICE_CELLS = const(90)  # of a search, in a tick


class DoorwayPlanner(LidarPlanner):
    """Whether such a gap is wide enough is left to the pilot, which sees it from close by."""

    def reset(self) -> None:
        self.clearance_mm = self._half_width_mm + _GAP_MM
        self._hopeful = self.shut_in = self._ruled_out = False

    def survey(self, guard: "Any") -> "Generator[None, None, None]":
        self._guard, self._hopeful = guard, False
        return super().survey(guard)

    def route(
        self, x_mm: int, y_mm: int, goal_x_mm: int, goal_y_mm: int
    ) -> "Generator[None, None, bool]":
        self._ends = x_mm, y_mm, goal_x_mm, goal_y_mm
        found = yield from super().route(x_mm, y_mm, goal_x_mm, goal_y_mm)
        if not (found or self._hopeful) and self._reached_cells() >= _ROOM_CELLS:
            self._hopeful = True
            yield from super().survey(self._guard)
            found = yield from super().route(x_mm, y_mm, goal_x_mm, goal_y_mm)
        self.shut_in = False
        return found

    def write_off(self) -> "Generator[None, None, None]":
        """After a `route` that failed: give up what it reached, and see if the robot is shut in."""
        x_mm, y_mm, goal_x_mm, goal_y_mm = self._ends
        cut_off_cells = self._reached_cells()
        yield from super().write_off()
        for near in range(9):  # of 3 by 3 cells
            x, y = x_mm + (near // 3 - 1) * CELL_MM, y_mm + (near % 3 - 1) * CELL_MM
            if self.is_open(x, y):
                break
        for _ in self.find(goal_x_mm, goal_y_mm, x, y, BESIDE, _SLICE_CELLS):
            if self._reached_cells() > _PLENTY_CELLS:
                break
            yield
        self.shut_in = self._reached_cells() < min(cut_off_cells, _PLENTY_CELLS)
        self._ruled_out = not self.shut_in

    def has_ruled_out(self) -> bool:
        """Has some floor proved to be cut off, since this was last asked?"""
        ruled_out, self._ruled_out = self._ruled_out, False
        return ruled_out

    def is_wanted(self, x_mm: int, y_mm: int) -> bool:
        """Nor is floor that was given up before the robot ever got there."""
        given_up = self._grid.at(x_mm, y_mm) & (TRIED | SWEPT) == TRIED
        return not given_up and super().is_wanted(x_mm, y_mm)

    def _reached_cells(self) -> int:
        """By the last search."""
        return self._open[-1]

    def _reach_mm(self, _guard: "Any") -> int:
        return self._half_width_mm - _BLUR_MM if self._hopeful else self.clearance_mm

    def _inflate_felt(self, guard: "Any") -> None:
        for discs in guard.felt, getattr(guard, "cliffs", guard.felt):
            table = discs.table
            for row in range(0, discs.end, felt.ROW):
                x_mm, y_mm, radius_mm = table[row], table[row + 1], table[row + 2]
                self._grid.mark(x_mm, y_mm, radius_mm + self._reach_mm(guard), BLOCKED)
                self._grid.mark(x_mm, y_mm, radius_mm + _UNSWEPT_MM, TRIED)
