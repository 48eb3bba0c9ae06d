"""The passes along edges of a two-wheeled robot: round the walls, and round each thing.

The edge is kept on the left. The pilot steers as close to it as the outline allows, so corners,
posts and ragged walls need no states of their own.
"""

from control.fixed import TRIG_BITS, clamp, hypot
from filters.native import const
from fsm.cover.visited_marks import VisitedMarks
from fsm.pursuit import travel
from nav.map.grid import LAPPED
from nav.plan import unswept_edges

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from fsm.cover.filling import Filling
    from fsm.machine import Steps
    from fsm.rover_types import SteeredRover

NEEDS = "differential", "lidar"

_LEFT = const(1)
_LOOK_TURNS = const(10)  # of the lidar, before the map shows the edges
_NEAR_MM = const(70)  # to a pass's start
_NEARBY_WIDTHS = const(2)  # while lanes are left, only an edge this near is gone to
_ANYWHERE_MM = const(30000)
_TRIED_MM = const(100)  # round the start's part of the edge is not tried again
_UNREACHABLE_MM = const(250)
_QUARTERS_A_M2 = const(977)
_SMALL_ROOM_M2 = const(2)
_MOST_SPARE_MM = const(5)

_BARREN_WIDTHS = const(4)  # of driving that sweeps nothing, after which a pass ends
_LEAST_QUARTERS = const(3)
_STIRRED_MM = const(60)
_STUCK_TICKS = const(400)  # long enough for two manoeuvres
_LOST_TICKS = const(150)  # with no edge in reach


class EdgePass:
    def __init__(self, rover: "SteeredRover", filling: "Callable[[], Filling]") -> None:
        """`filling` gives what lays the lanes, which is made later."""
        self._filling = filling
        self._rover, self._pilot = rover, rover.pilot
        self._marks = VisitedMarks(rover)
        self._thing = [0, 0, 0]  # the part of the edge that is being followed: x, y and radius
        self._passes = self._barren_mm = 0

    def stand_mm(self) -> int:
        """How far the robot's centre runs from a wall."""
        return self._rover.chassis.width_mm // 2 + self._pilot.guard.gap_mm

    def find_wall(self) -> "Steps":
        """Go to an edge with unswept floor along it: one near by, until the lanes are done."""
        rover, pilot, filling = self._rover, self._pilot, self._filling()
        worth_mm = filling.worth_mm() if filling.mopping else 0
        grid, width_mm = rover.map.grid, rover.chassis.width_mm
        if rover.map.turns < _LOOK_TURNS:
            rover.rest()
            while rover.map.turns < _LOOK_TURNS:
                yield
            yield from rover.survey()
        # In a larger room the strip along the walls is a smaller share, and may be wider.
        floor_m2 = grid.seen_quarters() // _QUARTERS_A_M2
        pilot.guard.spare_mm = clamp(floor_m2 - _SMALL_ROOM_M2, 0, _MOST_SPARE_MM)
        reach_mm = _ANYWHERE_MM if worth_mm or not self._passes else _NEARBY_WIDTHS * width_mm
        start = yield from unswept_edges.richest(
            grid,
            pilot.x_mm,
            pilot.y_mm,
            reach_mm,
            rover.planner.clearance_mm,
            worth_mm or width_mm // 8,
        )
        if start is None:
            return "none"
        x_mm, y_mm, self._thing[0], self._thing[1] = start
        self._thing[2] = 0
        wanted = rover.planner.is_wanted(x_mm, y_mm)
        arrived = wanted and (yield from travel(rover, x_mm, y_mm, _NEAR_MM))
        grid.mark(start[2], start[3], _TRIED_MM // 2 if arrived else _UNREACHABLE_MM, LAPPED)
        if not arrived:
            return "unreachable"
        self._passes += 1
        self._barren_mm = width_mm * (1 if worth_mm else _BARREN_WIDTHS)
        return "wall"

    def follow_wall(self) -> "Steps":
        """Until the pass meets its own trail or another's, or sweeps nothing more."""
        pilot, grid, marks, thing = self._pilot, self._rover.map.grid, self._marks, self._thing
        x_mm, y_mm, swept_quarters = pilot.x_mm, pilot.y_mm, grid.swept_quarters()
        barren_mm = still_ticks = lost_ticks = 0
        marks.begin()
        closed = False
        while still_ticks < _STUCK_TICKS and lost_ticks < _LOST_TICKS:
            if pilot.skirt(thing, _LEFT, pilot.cruise_mm_s):
                lost_ticks = 0
                if not pilot.is_busy():
                    closed = marks.lay(-pilot.sin, pilot.cos) or closed
            elif not pilot.is_busy():
                lost_ticks += 1
            yield
            still_ticks += 1
            way_mm = hypot(pilot.x_mm - x_mm, pilot.y_mm - y_mm)
            if way_mm > _STIRRED_MM and not pilot.is_busy():
                x_mm, y_mm, still_ticks = pilot.x_mm, pilot.y_mm, 0
                barren_mm += way_mm
                if grid.swept_quarters() >= swept_quarters + _LEAST_QUARTERS:
                    swept_quarters, barren_mm, closed = grid.swept_quarters(), 0, False
                elif closed or barren_mm > self._barren_mm:
                    break
        marks.end()
        return "stuck" if still_ticks else "closed"

    def escape(self, way_mm: int) -> "Generator[None, None, None]":
        """Follow whatever is ahead this far, even over an old trail."""
        pilot, thing = self._pilot, self._thing
        thing[0] = pilot.x_mm + (pilot.radius_mm * pilot.cos >> TRIG_BITS)
        thing[1] = pilot.y_mm + (pilot.radius_mm * pilot.sin >> TRIG_BITS)
        x_mm, y_mm = pilot.x_mm, pilot.y_mm
        for _ in range(_STUCK_TICKS):
            if hypot(pilot.x_mm - x_mm, pilot.y_mm - y_mm) > way_mm:
                return
            pilot.skirt(thing, _LEFT, pilot.cruise_mm_s)
            yield
