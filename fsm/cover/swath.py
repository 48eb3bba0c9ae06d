"""Drives a swath, sliding round what stands on it."""

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, atan2, wrap
from control.limits import SOURCE, TOWARD_X, TOWARD_Y, WALL
from filters.native import const
from fsm import look
from fsm.local_planner import LocalPlanner, nearest_multiple
from fsm.progress import Progress
from fsm.rover import Rover
from fsm.travel import travel
from nav.map.grid import TRIED
from nav.plan.lanes import Lanes, Swath

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_START_MM = const(22)  # this near to a swath's start is on it
_TURNED_MDEG = const(60000)  # off its heading on arrival: it has had to turn and look
_GIVEN_UP_MM = const(300)  # of a swath whose start cannot be reached
_PAST_ENDS_MM = const(60)

_AIM_MM = const(55)  # ahead on the line; short, so that the robot closes in behind a post
_EXTEND_MM = const(150)  # from its end, a swath is lengthened over floor that has come into view
_END_MM = const(6)
_ASIDE_MM = const(130)  # more than the body's width off the line, the robot has gone astray
_BACKWARD_MM = const(80)
_STUCK_TICKS = const(90)
_NEAR_END_MM = const(60)
_STUCK_NEAR_END_TICKS = const(30)
_ACROSS = const(180)  # a wall within 45° of square to the swath; 256 is square


def clean(
    rover: Rover, lanes: Lanes, swath: Swath, turn_mdeg: int
) -> "Generator[None, None, bool]":
    """Go to a swath and drive it, with the body a multiple of `turn_mdeg` off its direction.

    True if it got there.
    """
    if not rover.chassis.holonomic:
        from fsm.cover import plough

        return (yield from plough.clean(rover, lanes, swath))  # type: ignore[arg-type]
    pilot = rover.pilot
    heading_mdeg = atan2(swath.sin, swath.cos)
    heading_mdeg += nearest_multiple(wrap(pilot.heading_mdeg - heading_mdeg), turn_mdeg)
    arrived = yield from travel(rover, swath.x_mm, swath.y_mm, heading_mdeg, _START_MM)
    if arrived:
        off_mdeg = wrap(pilot.heading_mdeg - heading_mdeg)
        if abs(off_mdeg) > _TURNED_MDEG:
            heading_mdeg += nearest_multiple(off_mdeg, QUARTER_TURN_MDEG)
        done_mm = yield from _drive(rover, lanes, swath, heading_mdeg)
    else:
        done_mm = min(swath.length_mm, _GIVEN_UP_MM)
    # Whatever is left here would be left again.
    x_mm, y_mm = swath.x_at(-_PAST_ENDS_MM), swath.y_at(-_PAST_ENDS_MM)
    length_mm, half_mm = done_mm + 2 * _PAST_ENDS_MM, rover.chassis.width_mm // 2
    rover.map.grid.mark_line(x_mm, y_mm, swath.cos, swath.sin, length_mm, half_mm, TRIED)
    return arrived


def _drive(
    rover: Rover, lanes: Lanes, swath: Swath, heading_mdeg: int
) -> "Generator[None, None, int]":
    """Pursue a point a little ahead on the line. Returns how far along the swath it got."""
    pilot = rover.pilot
    local, progress = LocalPlanner(rover, heading_mdeg), Progress(rover)
    done_mm = 0
    while True:
        dx, dy = pilot.x_mm - swath.x_mm, pilot.y_mm - swath.y_mm
        along_mm = dx * swath.cos + dy * swath.sin >> TRIG_BITS
        aside_mm = abs(dy * swath.cos - dx * swath.sin >> TRIG_BITS)
        if look.is_due(rover):
            yield from look.look(rover)
            done_mm = min(done_mm, along_mm - _BACKWARD_MM)  # it has backed off
            continue
        done_mm = max(done_mm, along_mm)
        left_mm = swath.length_mm - along_mm
        if left_mm < _EXTEND_MM and not rover.ticks & 7:
            lanes.extend(swath)
        astray = aside_mm > rover.chassis.width_mm + _ASIDE_MM or along_mm < done_mm - _BACKWARD_MM
        patience_ticks = _STUCK_TICKS if left_mm > _NEAR_END_MM else _STUCK_NEAR_END_TICKS
        if left_mm < _END_MM or astray or progress.idle_ticks() > patience_ticks:
            return done_mm
        aim_mm = along_mm + _AIM_MM
        row = local.steer(swath.x_at(aim_mm), swath.y_at(aim_mm), pilot.cruise_mm_s, left_mm)
        if row >= 0 and _is_wall_across(rover, row, swath):
            return done_mm
        yield


def _is_wall_across(rover: Rover, row: int, swath: Swath) -> bool:
    pilot, table = rover.pilot, rover.pilot.limits.table
    ahead = swath.cos * pilot.cos + swath.sin * pilot.sin >> TRIG_BITS
    left = swath.sin * pilot.cos - swath.cos * pilot.sin >> TRIG_BITS
    squareness = table[row + TOWARD_X] * ahead + table[row + TOWARD_Y] * left >> TRIG_BITS
    return table[row + SOURCE] == WALL and squareness > _ACROSS
