"""Getting from here to there, round whatever is in the way."""

from control.fixed import atan2, hypot, wrap
from filters.native import const
from fsm.progress import Progress as Progress
from fsm.rover import Rover
from nav.map.grid import NO_GO

_STEERED = const(0)  # the build sets it: see fsm/steered_base.py
if not _STEERED:
    from fsm import look
    from fsm.local_planner import LocalPlanner

    Helm = LocalPlanner  # its name in the first release

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

FAR_MM = const(999)  # as the way still to go: no end is near

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_ROUTES = const(4)  # tried before a goal is given up
_STUCK_TICKS = const(70)
_NEARER_MM = const(15)  # counts as progress
_ASTRAY_MM = const(50)  # the route knows the way round things, so a longer slide is not followed
_NEAR_ENOUGH_MM = const(90)  # to a goal that something stands by
_SETTLING_TICKS = const(30)
_SHUT_AHEAD_MM = const(80)  # where a route that was found shut is closed,
_SHUT_MM = const(75)  # and how widely


def travel(
    rover: Rover, x_mm: int, y_mm: int, heading_mdeg: int, near_mm: int
) -> "Generator[None, None, bool]":
    """Get within `near_mm` of a point, turning to a heading on the way. True if it did.

    The planner's survey must be fresh.
    """
    if _STEERED or not rover.chassis.holonomic:
        from fsm import pursuit

        return (yield from pursuit.travel(rover, x_mm, y_mm, near_mm))  # type: ignore[arg-type]
    pilot, planner = rover.pilot, rover.planner
    local = LocalPlanner(rover, heading_mdeg)
    for attempt in range(_ROUTES):
        direct = not attempt and planner.in_sight(pilot.x_mm, pilot.y_mm, x_mm, y_mm)
        if not direct:
            rover.rest()
            if not (yield from planner.route(pilot.x_mm, pilot.y_mm, x_mm, y_mm)):
                yield from planner.write_off()
                return False
        if (yield from _follow_route(rover, local, x_mm, y_mm, near_mm, direct)):
            return True
        local.hand = 0
        yield from rover.survey()
    return False


def _follow_route(
    rover: Rover,
    local: "LocalPlanner",
    x_mm: int,
    y_mm: int,
    near_mm: int,
    arriving: bool,
) -> "Generator[None, None, bool]":
    """False if a new route is needed. A way that proves shut is marked so on the grid."""
    pilot, planner = rover.pilot, rover.planner
    straightened = False
    aim_x = aim_y = least_mm = idle_ticks = shut_x = shut_y = 0
    while idle_ticks < _STUCK_TICKS:
        if look.is_due(rover):
            yield from look.look(rover)
        arriving = arriving or planner.advance(pilot.x_mm, pilot.y_mm)
        next_x, next_y = x_mm if arriving else planner.x_mm, y_mm if arriving else planner.y_mm
        dx, dy = next_x - pilot.x_mm, next_y - pilot.y_mm
        way_mm = hypot(dx, dy) or 1
        held_up = idle_ticks > _SETTLING_TICKS or local.hand
        if arriving and (way_mm <= near_mm or (way_mm < _NEAR_ENOUGH_MM and held_up)):
            return True
        if next_x != aim_x or next_y != aim_y or way_mm < least_mm - _NEARER_MM:
            aim_x, aim_y, least_mm, idle_ticks = next_x, next_y, way_mm, 0
            shut_x = pilot.x_mm + dx * _SHUT_AHEAD_MM // way_mm
            shut_y = pilot.y_mm + dy * _SHUT_AHEAD_MM // way_mm
        elif local.is_facing() or not rover.ticks & 3:  # a turn is given longer
            idle_ticks += 1
        if idle_ticks == _STUCK_TICKS // 2 and not straightened:
            if _LARGE:
                from fsm.doorway import thread

                if (yield from thread(rover, atan2(dy, dx))):
                    local.heading_mdeg = pilot.heading_mdeg
                    return False
            # The body is narrowest when it goes straight ahead, or straight back.
            straightened = True
            idle_ticks = local.hand = 0
            local.heading_mdeg += wrap(2 * wrap(atan2(dy, dx) - local.heading_mdeg)) // 2
        speed_mm_s = 0 if way_mm > least_mm + _ASTRAY_MM else pilot.cruise_mm_s
        local.steer(aim_x, aim_y, speed_mm_s, way_mm if arriving else FAR_MM)
        yield
    rover.map.grid.mark(shut_x, shut_y, _SHUT_MM, NO_GO)
    return False
