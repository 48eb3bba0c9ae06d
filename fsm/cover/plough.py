"""Drives a swath on two wheels, and turns from one lane into the next without stopping.

The end of a lane is left to the pilot as an errand, so the next is chosen on the move.
"""

from control.fixed import HALF_TURN_MDEG, ONE, TRIG_BITS, atan2, cos, wrap
from filters.native import const
from fsm.pursuit import travel
from nav.map.grid import TRIED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fsm.rover_types import SteeredRover
    from nav.plan.lanes import Lanes, Swath

NEEDS = "differential", "lidar"

_START_MM = const(40)  # this near to a swath's start is on it
_GIVEN_UP_MM = const(300)  # of a swath whose start cannot be reached
_PAST_ENDS_MM = const(60)

_AIM_MM = const(100)  # ahead on the line; short, so that the robot closes in behind a post
_ERRAND_MM = const(250)  # time enough to choose the next swath,
_CELLS_A_MM = const(40)  # with more on a large map
_ERRAND_DIVISOR = const(3)  # of a swath's length, at most: the next must be chosen from its far end
_ROUND_EIGHTHS = const(1)  # of its width, that a round body goes on for the corners that it lacks
_ASIDE_MM = const(60)  # more than the body's width off the line, the robot has gone astray
_BACKWARD_MM = const(150)
_NEARER_MM = const(15)
_STUCK_TICKS = const(200)
_BUSY_TICKS = const(4)  # of a manoeuvre count as one
_ACROSS_MDEG = const(55_000)  # a swerve this wide, near the end, is of a wall across the way
_FACING_MDEG = const(30_000)

_OPPOSITE_MDEG = const(150_000)
_TURN_MDPS = const(115_000)
_LEAD_MDEG = const(20_000)  # the way so much further round must be free
_TURNING_TICKS = const(200)
_MDEG_A_RADIAN = const(57296)


def clean(
    rover: "SteeredRover", lanes: "Lanes", swath: "Swath", _turn_mdeg: int = 0
) -> "Generator[None, None, bool]":
    """As `fsm.cover.swath.clean`, but the body can only face the way that it goes."""
    pilot = rover.pilot
    while pilot.errand:
        yield
    line = _Line(rover, swath)
    arrived = (yield from line.turn_into()) or (
        yield from travel(rover, swath.x_mm, swath.y_mm, _START_MM)
    )
    done_mm = min(swath.length_mm, _GIVEN_UP_MM)
    if arrived:
        spare_mm = _ERRAND_MM + rover.map.grid.cells_used() // _CELLS_A_MM
        spare_mm = min(spare_mm, swath.length_mm // _ERRAND_DIVISOR)
        for _ in line.drive(spare_mm):
            if line.left_mm() < spare_mm + _ERRAND_MM and not rover.ticks & 7:
                lanes.extend(swath)
            yield
        done_mm = line.done_mm
        if 0 < line.left_mm() <= spare_mm:
            done_mm, pilot.errand = swath.length_mm, line.drive(0)
    # Whatever is left here would be left again.
    x_mm, y_mm = swath.x_at(-_PAST_ENDS_MM), swath.y_at(-_PAST_ENDS_MM)
    length_mm, half_mm = done_mm + 2 * _PAST_ENDS_MM, rover.chassis.width_mm // 2
    rover.map.grid.mark_line(x_mm, y_mm, swath.cos, swath.sin, length_mm, half_mm, TRIED)
    return arrived


class _Line:
    """The robot's place and progress on a swath."""

    def __init__(self, rover: "SteeredRover", swath: "Swath") -> None:
        self._rover, self._pilot, self._swath = rover, rover.pilot, swath
        self._heading_mdeg = atan2(swath.sin, swath.cos)
        chassis = rover.chassis
        self._width_mm = chassis.width_mm
        # A swath is for the middle of a rectangle; the axle must go this much farther.
        self._past_mm = chassis.is_round * chassis.width_mm * _ROUND_EIGHTHS // 8
        self._past_mm -= chassis.centre_x_mm
        self.done_mm = 0

    def left_mm(self) -> int:
        return self._swath.length_mm + self._past_mm - self._along_mm()

    def turn_into(self) -> "Generator[None, None, bool]":
        """By a half circle, from the end of the lane beside it. False if the robot is not there."""
        pilot, swath, width_mm = self._pilot, self._swath, self._width_mm
        aside_mm = self._aside_mm()
        beside = width_mm < 3 * abs(aside_mm) < 4 * width_mm and abs(self._along_mm()) < width_mm
        if not beside or abs(self._off_mdeg()) < _OPPOSITE_MDEG:
            return False
        if not self._rover.planner.in_sight(pilot.x_mm, pilot.y_mm, swath.x_mm, swath.y_mm):
            return False
        way = 1 if aside_mm > 0 else -1
        for _ in range(_TURNING_TICKS):
            off_mdeg = abs(self._off_mdeg())
            if off_mdeg < _FACING_MDEG or not pilot.is_free(way * _LEAD_MDEG):
                break
            if off_mdeg > _OPPOSITE_MDEG and self._along_mm() > -self._past_mm:
                pilot.steer(self._heading_mdeg + HALF_TURN_MDEG, pilot.cruise_mm_s)
            else:  # on the circle that touches the line
                radius_mm = max(1, way * self._aside_mm() * ONE // (ONE - cos(off_mdeg)))
                mm_s = min(pilot.cruise_mm_s, _TURN_MDPS * radius_mm // _MDEG_A_RADIAN)
                pilot.drive(mm_s, 0, way * min(_TURN_MDPS, mm_s * _MDEG_A_RADIAN // radius_mm + 1))
            yield
        pilot.reset_pids()
        return True

    def drive(self, spare_mm: int) -> "Iterator[None]":
        """Pursue a point a little ahead on the line, until `spare_mm` short of the end."""
        rover, pilot, swath = self._rover, self._pilot, self._swath
        best_mm, idle_ticks = self._along_mm(), 0
        pilot.swerve_mdeg = 0
        while idle_ticks < _STUCK_TICKS:
            along_mm, left_mm = self._along_mm(), self.left_mm()
            self.done_mm = max(self.done_mm, along_mm)
            if left_mm <= spare_mm and (abs(self._off_mdeg()) < _FACING_MDEG or left_mm < -_AIM_MM):
                return
            if left_mm < self._width_mm // 2 and abs(pilot.swerve_mdeg) > _ACROSS_MDEG:
                return
            if along_mm > best_mm + _NEARER_MM:
                best_mm, idle_ticks = along_mm, 0
            elif not pilot.is_busy():
                idle_ticks += 1
                astray = abs(self._aside_mm()) > self._width_mm + _ASIDE_MM
                if astray or along_mm < best_mm - _BACKWARD_MM:
                    return
            elif not rover.ticks % _BUSY_TICKS:
                idle_ticks += 1
            along_mm += _AIM_MM
            pilot.pursue(swath.x_at(along_mm), swath.y_at(along_mm), pilot.cruise_mm_s, 0, False)
            yield

    def _along_mm(self) -> int:
        pilot, swath = self._pilot, self._swath
        dx, dy = pilot.x_mm - swath.x_mm, pilot.y_mm - swath.y_mm
        return dx * swath.cos + dy * swath.sin >> TRIG_BITS

    def _aside_mm(self) -> int:
        """To the left of the line."""
        pilot, swath = self._pilot, self._swath
        dx, dy = pilot.x_mm - swath.x_mm, pilot.y_mm - swath.y_mm
        return dy * swath.cos - dx * swath.sin >> TRIG_BITS

    def _off_mdeg(self) -> int:
        return wrap(self._heading_mdeg - self._pilot.heading_mdeg)
