"""Judges each outing by the floor that it swept, and says whether another is worth making."""

from filters.native import const
from fsm.machine import MissionFault
from fsm.rover import Rover
from nav.map.grid import NO_GO, TRIED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.machine import Steps

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_LEAST_QUARTERS = const(3)  # of a cell; an outing that sweeps fewer is barren
_BARREN_TRIES = const(10)  # in a row, before the robot gives up
_WORTH_TICKS = const(15)  # of an outing, that each quarter swept pays for
_WASTED_TICKS = const(1500)  # more than were paid for: mopping up is then given up
_HOPELESS_TICKS = const(7500)  # and then the whole run
_STIRRED_MM = const(120)
_STILL_TRIES = const(2)  # barren outings in a row that hardly move it, before it is trapped
_RETREATS = const(12)  # in one run, and one more for each m² swept
_QUARTERS_A_M2 = const(1000)
_TRAPPED_PERMILLE = const(500)
_FULL_PERMILLE = const(870)  # of the floor seen; with less swept, some is likely fenced off
_FRINGE_PERMILLE = const(6)  # less, for each mm of the walls' roughness
_DARING_MM = const(36)  # about half a cell, by which the grid may narrow each side of a gap


class Outings:
    def __init__(self, rover: Rover) -> None:
        self._rover = rover
        self.barren = 0  # in a row
        self.gained_quarters = 0  # by the last
        self._paid_until = rover.ticks
        self._swept_quarters = self._still = self._retreats = self._x_mm = self._y_mm = 0

    def review(self) -> "Steps":
        rover = self._rover
        pilot = rover.pilot
        yield from rover.survey()
        self.gained_quarters = rover.map.grid.swept_quarters() - self._swept_quarters
        self._swept_quarters += self.gained_quarters
        self.barren = self.barren + 1 if self.gained_quarters < _LEAST_QUARTERS else 0
        if not rover.chassis.holonomic and rover.planner.has_ruled_out():  # type: ignore[attr-defined]
            self.barren = max(0, self.barren - 1)  # a home has many nooks that no way leads to
        self._paid_until = min(rover.ticks, self._paid_until + _WORTH_TICKS * self.gained_quarters)
        if self.barren > _BARREN_TRIES or rover.ticks > self._paid_until + _HOPELESS_TICKS:
            if (yield from self.dare()):
                return "daring"
            return self.finish()
        if self._is_trapped():
            self._retreats += 1
            return "trapped"
        zones = pilot.guard.zones
        return "outside" if zones and zones.trespass(pilot.x_mm, pilot.y_mm) else "going_on"

    def is_wasteful(self) -> bool:
        """Have the last outings taken far longer than their floor was worth?"""
        return self._rover.ticks > self._paid_until + _WASTED_TICKS

    def finish(self) -> str:
        """With most of the floor unswept, and no zone to account for that, the run has failed."""
        rover = self._rover
        shut_in = rover.coverage_permille < _TRAPPED_PERMILLE
        if _LARGE and rover.map.is_loaded:  # type: ignore[attr-defined]
            shut_in = shut_in and self._swept_quarters < _QUARTERS_A_M2  # or else a door is shut
        if shut_in and not rover.pilot.guard.zones:
            raise MissionFault("trapped", "the robot finds no way out; carry it clear")
        return "home" if self._rover.options.get("return_home") else "finished"

    def dare(self) -> "Generator[None, None, bool]":
        """If much is left, start once more, with routes through gaps that the grid blurs shut."""
        rover = self._rover
        guard = rover.pilot.guard
        full_permille = _FULL_PERMILLE - _FRINGE_PERMILLE * rover.map.roughness_mm
        if guard.daring_mm or rover.coverage_permille > full_permille:
            return False
        guard.daring_mm = _DARING_MM
        self.barren = self._retreats = self._still = 0
        self._paid_until = rover.ticks
        yield from rover.planner.clear(TRIED | NO_GO)
        return True

    def _is_trapped(self) -> bool:
        """Has an outing failed with the robot hardly stirring?"""
        pilot, planner = self._rover.pilot, self._rover.planner
        still = abs(pilot.x_mm - self._x_mm) + abs(pilot.y_mm - self._y_mm) < _STIRRED_MM
        self._x_mm, self._y_mm = pilot.x_mm, pilot.y_mm
        self._still = self._still + 1 if still and self.barren else 0
        shut_in, planner.shut_in = planner.shut_in, False
        may_retreat = self._retreats < _RETREATS + self._swept_quarters // _QUARTERS_A_M2
        # Two wheels back out of a nook by themselves.
        stuck = self._still > _STILL_TRIES and self._rover.chassis.holonomic
        return (shut_in or stuck) and may_retreat
