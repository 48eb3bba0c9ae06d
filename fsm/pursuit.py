"""Getting from here to there on two wheels. The pilot itself steers round what is in the way."""

from control.fixed import TRIG_BITS, hypot
from filters.native import const
from nav.map.grid import NO_GO
from nav.plan import gate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover_types import SteeredRover

NEEDS = "differential", "lidar"

_ROUTES = const(3)  # tried before a goal is given up
_STUCK_TICKS = const(130)  # time enough to turn right round
_BUSY_TICKS = const(4)  # of a manoeuvre count as one
_NEARER_MM = const(15)  # counts as progress
_ASTRAY_MM = const(120)  # the route knows the way round things, so a longer detour is not followed
_NEAR_ENOUGH_MM = const(60)  # to a goal that something stands by, on top of the nose's overhang
_HELD_OFF_MDEG = const(50_000)
_SHUT_MM = const(75)  # how widely a route that was found shut is closed

# Lining up with a tight gap.
_SLACK_MM = const(4)  # by which noise may narrow it
_RUN_UP_MM = const(110)
_THREADING_MM_S = const(160)
_THREADING_TICKS = const(300)


def travel(
    rover: "SteeredRover", x_mm: int, y_mm: int, near_mm: int
) -> "Generator[None, None, bool]":
    """As `fsm.travel.travel`."""
    pilot, planner = rover.pilot, rover.planner
    while pilot.errand:
        yield
    for attempt in range(_ROUTES):
        direct = not attempt and planner.in_sight(pilot.x_mm, pilot.y_mm, x_mm, y_mm)
        if not direct:
            rover.rest()
            if not (yield from planner.route(pilot.x_mm, pilot.y_mm, x_mm, y_mm)):
                yield from planner.write_off()
                return False
        if (yield from _follow_route(rover, x_mm, y_mm, near_mm, direct)):
            return True
        yield from rover.survey()
    return False


def enter(rover: "SteeredRover", x_mm: int, y_mm: int, ticks: int) -> "Generator[None, None, bool]":
    """Get the whole body into the area to be cleaned, which has this middle. True if it did."""
    pilot, zones = rover.pilot, rover.zones
    outside_x, outside_y = pilot.x_mm, pilot.y_mm
    zones.close_area(False)
    yield from rover.survey()
    route = travel(rover, x_mm, y_mm, _NEAR_ENOUGH_MM)
    for _ in range(ticks):
        if next(route, True):  # no way is known, so it feels for one
            pilot.pursue(x_mm, y_mm, pilot.cruise_mm_s, 0)
        yield
        zones.close_area(True)  # only to ask where the robot is
        if zones.trespass(pilot.x_mm, pilot.y_mm):
            outside_x, outside_y = pilot.x_mm, pilot.y_mm
        elif hypot(pilot.x_mm - outside_x, pilot.y_mm - outside_y) > pilot.radius_mm + _NEARER_MM:
            return True
        zones.close_area(False)
    zones.close_area(True)
    return False


def _follow_route(
    rover: "SteeredRover", x_mm: int, y_mm: int, near_mm: int, arriving: bool
) -> "Generator[None, None, bool]":
    """False if the way has to be planned anew. Where it proves shut is marked on the grid."""
    pilot, planner = rover.pilot, rover.planner
    enough_mm = near_mm + _NEAR_ENOUGH_MM + pilot.radius_mm - rover.chassis.width_mm // 2
    aim_x = aim_y = least_mm = idle_ticks = shut_x = shut_y = 0
    pilot.swerve_mdeg = 0
    touches = pilot.touches
    while idle_ticks < _STUCK_TICKS:
        arriving = arriving or planner.advance(pilot.x_mm, pilot.y_mm)
        next_x, next_y = x_mm if arriving else planner.x_mm, y_mm if arriving else planner.y_mm
        dx, dy = next_x - pilot.x_mm, next_y - pilot.y_mm
        way_mm = hypot(dx, dy) or 1
        held_off = abs(pilot.swerve_mdeg) > _HELD_OFF_MDEG
        if arriving and way_mm <= (enough_mm if held_off else near_mm):
            return True
        if next_x != aim_x or next_y != aim_y or way_mm < least_mm - _NEARER_MM:
            aim_x, aim_y, least_mm, idle_ticks = next_x, next_y, way_mm, 0
            shut_x = pilot.x_mm + dx * _SHUT_MM // way_mm
            shut_y = pilot.y_mm + dy * _SHUT_MM // way_mm
        elif not pilot.is_busy():
            idle_ticks += _STUCK_TICKS if way_mm > least_mm + _ASTRAY_MM and held_off else 1
        elif not rover.ticks % _BUSY_TICKS:
            idle_ticks += 1
        if pilot.touches != touches and not pilot.backing_ticks:
            return False  # the next survey has what it felt
        pilot.pursue(aim_x, aim_y, pilot.cruise_mm_s, 0)
        yield
    if not (yield from _thread_gap(rover, shut_x, shut_y, aim_x, aim_y)):
        rover.map.grid.mark(shut_x, shut_y, _SHUT_MM, NO_GO)
    return False


def _thread_gap(
    rover: "SteeredRover", x_mm: int, y_mm: int, aim_x: int, aim_y: int
) -> "Generator[None, None, bool]":
    """Stand square before the gap by this point, and drive through. True if it got through."""
    pilot, guard, width_mm = rover.pilot, rover.pilot.guard, rover.chassis.width_mm
    rover.rest()
    while pilot.is_busy():
        yield
    pilot.survey()
    x0, y0, c, s = pilot.x_mm, pilot.y_mm, pilot.cos, pilot.sin
    dx, dy = _turned(x_mm - x0, y_mm - y0, c, -s)
    least_mm = width_mm + 2 * guard.tight_gap_mm - _SLACK_MM
    found = yield from gate.find(guard.table, guard.seen_end, dx, dy, least_mm)
    if not found:
        return False
    (dx, dy), (c, s) = _turned(found[0], found[1], c, s), _turned(found[2], found[3], c, s)
    x0, y0 = x0 + dx, y0 + dy
    if _turned(aim_x - x0, aim_y - y0, c, -s)[0] < -_SHUT_MM:  # the route does not lead through it
        return False
    before_mm = pilot.radius_mm + _RUN_UP_MM
    x_mm, y_mm = x0 - (before_mm * c >> TRIG_BITS), y0 - (before_mm * s >> TRIG_BITS)
    for _ in range(_THREADING_TICKS):
        if hypot(x_mm - pilot.x_mm, y_mm - pilot.y_mm) < _NEARER_MM:
            break
        pilot.pursue(x_mm, y_mm, pilot.cruise_mm_s, 0)
        yield
    for _ in range(_THREADING_TICKS):
        dx, dy = pilot.x_mm - x0, pilot.y_mm - y0
        along_mm = dx * c + dy * s >> TRIG_BITS
        if along_mm > width_mm // 2:
            return True
        along_mm += _RUN_UP_MM
        x_mm, y_mm = x0 + (along_mm * c >> TRIG_BITS), y0 + (along_mm * s >> TRIG_BITS)
        pilot.pursue(x_mm, y_mm, _THREADING_MM_S, 0)
        yield
    return False


def _turned(x: int, y: int, cos: int, sin: int) -> "tuple[int, int]":
    return x * cos - y * sin >> TRIG_BITS, x * sin + y * cos >> TRIG_BITS
