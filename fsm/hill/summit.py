"""Finds the middle of a hill's top: the middle of one line across it, then of the next."""

from control.fixed import HALF_TURN_MDEG, QUARTER_TURN_MDEG, TRIG_BITS, cos, sin
from control.touch import BUMPS, CLIFFS, CLIFFS_AHEAD
from filters.native import const
from fsm.hill.guarded_moves import advance, back_off, face, go_to
from fsm.hill.search import LEVEL_MG, TILT_MG

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover_types import TouchRover

LANDING = const(-1)
SLOPE_MM_S = const(200)
EDGE_MM_S = const(160)  # it stops with its caster still on the top
_FARTHEST_MM = const(1200)  # from a line's origin
_SMALL_MM = const(500)
_CENTRED_MM = const(250)
_MOST_LINES = const(5)
_SECOND_SLOPE_MM = const(250)  # the corner of a top can feel like a rise for less than this
_OFF_RAMP_MM = const(150)
_INSET_MM = const(20)  # of the cliff sensors, from the rim
# From the robot's centre to an edge ahead, at the moment that it knows of it.
_TO_FALL_MM = const(30)
_TO_CREST_MM = const(-30)


def find_middle(rover: "TouchRover", up_mdeg: int, veered: bool) -> "Generator[None, None, int]":
    """It has just come over the crest. Gives the number of lines that led to a drop.

    That is LANDING if this is one, and the robot is on the next slope.
    """
    turns_mdeg, done, drops, skirted = [0, QUARTER_TURN_MDEG], 0, 0, False
    while done < min(len(turns_mdeg), _MOST_LINES):
        line = _Line(rover, up_mdeg + turns_mdeg[done])
        if done:
            yield from line.cross(-1)
        else:
            line.ends_mm[0] = _TO_CREST_MM
        if not line.rises:
            yield from line.cross(1)
        if line.rises:
            return LANDING
        drops += line.drops
        yield from line.go_to_middle()
        # A climb that veers, with a slope to the side, has followed a ridge, askew to the edges.
        if done == 1 and veered and line.slopes and sum(map(abs, line.ends_mm)) > _SMALL_MM:
            turns_mdeg += [3 * QUARTER_TURN_MDEG // 2, 5 * QUARTER_TURN_MDEG // 2]
        done += 1
        # The line before this one may have run along an edge, and have been cut short.
        if done == len(turns_mdeg) and (skirted or abs(line.middle_mm()) > _CENTRED_MM):
            turns_mdeg.append(turns_mdeg[-1] + QUARTER_TURN_MDEG)
        skirted = done == 1 and line.skirts
    return drops


class _Line:
    """Going down a ridge feels level, so a slope's edge is found again on the way back up."""

    def __init__(self, rover: "TouchRover", mdeg: int) -> None:
        self.ends_mm = [0, 0]  # behind the origin, and ahead of it
        self.slopes = self.rises = False  # an end with nothing in the way; up beyond the origin
        self.drops = False  # an end with a cliff, or a slope down
        self.skirts = False  # it ran along an edge of the top
        self._rover, self._mdeg = rover, mdeg
        self._x_mm, self._y_mm = rover.pilot.x_mm, rover.pilot.y_mm
        self._cos, self._sin = cos(mdeg), sin(mdeg)

    def middle_mm(self) -> int:
        return self.ends_mm[0] + self.ends_mm[1] >> 1

    def cross(self, way: int) -> "Generator[None, None, None]":
        """To the end ahead (1) or behind (-1)."""
        mdeg, level_mm = self._heading_mdeg(way), 0

        def aim() -> "int | None":
            nonlocal level_mm
            out_mm, rise_mg = self._out_mm(way), self._rise_mg(way)
            if out_mm < 0:
                return mdeg
            if abs(self._rover.map.pose.slope.along_mg(-self._sin, self._cos)) > LEVEL_MG:
                self.skirts = True
            self.ends_mm[way > 0] = way * (out_mm + _TO_FALL_MM)
            if rise_mg < TILT_MG:
                level_mm = out_mm
            self.rises = out_mm - level_mm > _SECOND_SLOPE_MM
            return None if self.rises or rise_mg < -LEVEL_MG or out_mm > _FARTHEST_MM else mdeg

        yield from face(self._rover, mdeg)
        touch = yield from advance(self._rover, aim, EDGE_MM_S)
        if touch & BUMPS:  # a crest can jolt it as a wall does, but not twice
            touch = yield from advance(self._rover, aim, EDGE_MM_S)
        if touch & CLIFFS or self._rise_mg(way) < -LEVEL_MG:
            self.drops = True
        if touch:
            self.ends_mm[way > 0] += way * (self._rover.chassis.radius_mm - _INSET_MM - _TO_FALL_MM)
            self.skirts = self.skirts or not touch & CLIFFS_AHEAD
        else:
            self.slopes = True
            if not self.rises:  # a ramp may be too narrow to turn on
                yield from back_off(self._rover, _OFF_RAMP_MM)

    def go_to_middle(self) -> "Generator[None, None, None]":
        """From the end ahead."""
        mdeg = self._heading_mdeg(-1)

        def aim() -> "int | None":
            return mdeg if self._out_mm(-1) < -self.middle_mm() else None

        if aim() is not None:
            yield from face(self._rover, mdeg)
            yield from advance(self._rover, aim, SLOPE_MM_S)
        else:  # it has backed past the middle of a small top
            x_mm = self._x_mm + (self.middle_mm() * self._cos >> TRIG_BITS)
            y_mm = self._y_mm + (self.middle_mm() * self._sin >> TRIG_BITS)
            yield from go_to(self._rover, x_mm, y_mm, EDGE_MM_S)
        self._rover.rest()

    def _heading_mdeg(self, way: int) -> int:
        return self._mdeg + (HALF_TURN_MDEG if way < 0 else 0)

    def _rise_mg(self, way: int) -> int:
        return way * self._rover.map.pose.slope.along_mg(self._cos, self._sin)

    def _out_mm(self, way: int) -> int:
        """How far past the origin it is. While it climbs toward that, the end behind it follows."""
        dx, dy = self._rover.pilot.x_mm - self._x_mm, self._rover.pilot.y_mm - self._y_mm
        out_mm = way * (dx * self._cos + dy * self._sin >> TRIG_BITS)
        if out_mm < 0 and self._rise_mg(way) > LEVEL_MG:
            self.ends_mm[way < 0] = way * (out_mm + _TO_CREST_MM)
        return out_mm
