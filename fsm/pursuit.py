"""Getting from here to there on two wheels. The pilot itself steers round what is in the way."""

from control.fixed import hypot
from filters.native import const
from nav.map.grid import NO_GO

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
    """False if the way proves shut, which is then marked on the grid."""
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
    rover.map.grid.mark(shut_x, shut_y, _SHUT_MM, NO_GO)
    return False
