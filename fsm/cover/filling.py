"""Fills in the floor that the perimeter pass left: first in lanes, then patch by patch."""

from control.fixed import HALF_TURN_MDEG, QUARTER_TURN_MDEG, clamp
from filters.native import const
from fsm.cover.outings import Outings
from fsm.rover import Rover
from nav.map.grid import TRIED
from nav.plan.lanes import WORTH_MM, Lanes

_STEERED = const(0)  # the build sets it: see fsm/steered_base.py
if not _STEERED:
    from fsm.cover.swath import clean
else:
    from fsm.cover.plough import clean  # type: ignore[assignment]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.cover.perimeter import Perimeter
    from fsm.machine import Steps

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_SIDEWAYS_MM = const(1200)  # a shorter patch is not worth turning for, and may be strafed
_NEARLY_DONE_PERMILLE = const(880)
_QUARTERS_A_MM = const(135)  # of floor seen, for each mm² that a mm of driving must then sweep
_MOST_WORTH_MM = const(40)
_WIDTHS_A_MM = const(10)  # a flat's patch is worth a tenth of what a lane would sweep meanwhile


class Filling:
    def __init__(self, rover: Rover, perimeter: "Perimeter", outings: Outings) -> None:
        self._rover, self._perimeter, self._outings = rover, perimeter, outings
        kind = Lanes
        if _LARGE:
            from nav.plan.rooms import RoomLanes

            kind = RoomLanes
        self._lanes = kind(rover.map, rover.planner, rover.chassis)
        self._swaths = 0
        self.mopping = False  # the lanes have run out once, and are not gone back to

    def sweep_lane(self) -> "Steps":
        rover, lanes = self._rover, self._lanes
        x_mm, y_mm = rover.pilot.x_mm, rover.pilot.y_mm
        if not self._swaths:
            yield from lanes.lay_out(rover.chassis.width_mm // 2 + self._perimeter.stand_mm())
        swath = None
        if rover.options.get("pattern") == "spiral":
            swath = yield from lanes.next_ring(x_mm, y_mm, self._swaths)
        elif not self.mopping:
            swath = yield from lanes.next_lane(x_mm, y_mm, not self._swaths)
        if swath is None:
            return "none"
        self._swaths += 1
        yield from clean(rover, lanes, swath, HALF_TURN_MDEG)
        return "swept"

    def mop_up(self) -> "Steps":
        rover = self._rover
        if not self.mopping:
            self.mopping = True
            yield from rover.planner.clear(TRIED)
        swath = None
        if not self._outings.is_wasteful():
            swath = yield from self._lanes.next_patch(
                rover.pilot.x_mm, rover.pilot.y_mm, self.worth_mm()
            )
        if swath is None:
            if (yield from self._outings.dare()):
                return "daring"
            return self._outings.finish()
        turn_mdeg = QUARTER_TURN_MDEG if swath.length_mm < _SIDEWAYS_MM else HALF_TURN_MDEG
        yield from clean(rover, self._lanes, swath, turn_mdeg)
        return "swept"

    def worth_mm(self) -> int:
        """Once a room is nearly done, a patch is worth its share of the floor, not its area."""
        if not _LARGE and self._rover.coverage_permille < _NEARLY_DONE_PERMILLE:
            return WORTH_MM
        worth_mm = self._rover.map.grid.seen_quarters() // _QUARTERS_A_MM - WORTH_MM
        most_mm = self._rover.chassis.width_mm // _WIDTHS_A_MM if _LARGE else _MOST_WORTH_MM
        return clamp(worth_mm, WORTH_MM, most_mm)
