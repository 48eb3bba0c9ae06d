"""The next metre of a route, moved to the middle of its corridors, and how to drive it."""

from array import array

from control.fixed import HALF_TURN_MDEG, atan2, hypot, wrap
from filters.native import const
from nav.map.ray_cast import RayCaster
from nav.plan.planner import Planner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.drive.holonomic import Pilot

_MOST_POINTS = const(9)
_MOST_STEPS = const(50)  # of a route, in cells
_AIM_MM = const(210)  # the robot makes for the first point that is this far off
_UNWATCHED_MM = const(90)  # so short a way is driven even if it is out of view
_SIDEWAYS_MDEG = const(62000)  # with a cut view, it turns for a way further round than this


class LocalPath:
    """One is laid while the last is driven, so the robot does not stop to think."""

    def __init__(self, pilot: "Pilot", planner: Planner, rays: RayCaster) -> None:
        self._pilot, self._planner, self._rays = pilot, planner, rays
        self._points = array("H", range(2 * _MOST_POINTS))
        self._laying = array("H", self._points)
        self.forget()

    def forget(self) -> None:
        self._at = self._end = 0
        self._heading_mdeg = self._pilot.heading_mdeg

    def lay(self, x_mm: int, y_mm: int) -> "Generator[None, None, bool]":
        """Toward a point nearby. False if there is no route, or only a roundabout one."""
        planner, rays, points = self._planner, self._rays, self._laying
        rays.centre(x_mm, y_mm)
        x_mm, y_mm = rays.x_mm, rays.y_mm
        yield
        if not (yield from planner.route(self._pilot.x_mm, self._pilot.y_mm, x_mm, y_mm)):
            return False
        end = 0
        for _ in range(_MOST_STEPS // 2):
            arrived = not (planner.step() and planner.step())
            if end < len(points):
                rays.centre(planner.x_mm, planner.y_mm)
                points[end], points[end + 1] = rays.x_mm, rays.y_mm
                end += 2
                yield
            if arrived:
                break
        else:
            return False
        self._points, self._laying = points, self._points
        self._at, self._end = 0, end
        # The robot has moved on meanwhile.
        while self._at + 2 < end and self._way_mm(self._at + 2) < self._way_mm(self._at):
            self._at += 2
        return True

    def drive(self, axis_mdeg: int) -> None:
        """One tick. The body stays square to the walls, and turns only to see where it goes."""
        pilot, points = self._pilot, self._points
        x_mm, y_mm, speed_mm_s = pilot.x_mm, pilot.y_mm, 0
        if self._end:
            if self._at + 2 < self._end and self._way_mm(self._at) < _AIM_MM:
                self._at += 2
            x_mm, y_mm, speed_mm_s = points[self._at], points[self._at + 1], pilot.cruise_mm_s
            if not pilot.view.can_see(HALF_TURN_MDEG) and self._way_mm(self._at) > _UNWATCHED_MM:
                way_mdeg = atan2(y_mm - pilot.y_mm, x_mm - pilot.x_mm)
                if abs(wrap(way_mdeg - self._heading_mdeg)) > _SIDEWAYS_MDEG:
                    self._heading_mdeg = way_mdeg
                if not pilot.view.can_see(wrap(way_mdeg - pilot.heading_mdeg)):
                    speed_mm_s = 0
        self._heading_mdeg -= wrap(4 * (self._heading_mdeg - axis_mdeg)) >> 2  # the nearest square
        heading_mdeg = pilot.heading_mdeg + wrap(self._heading_mdeg - pilot.heading_mdeg)
        pilot.pursue(x_mm, y_mm, speed_mm_s, heading_mdeg)

    def _way_mm(self, at: int) -> int:
        return hypot(self._points[at] - self._pilot.x_mm, self._points[at + 1] - self._pilot.y_mm)
