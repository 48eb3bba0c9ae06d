"""Trips over a grid that is known already, round whatever has moved: `goto`, and into an area."""

from control.fixed import atan2, hypot
from filters.native import const
from fsm.machine import MissionFault
from fsm.travel import travel
from nav.estimate.pose import START_MM
from nav.map.grid import NO_GO, TRIED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.machine import Mission
    from fsm.rover import Rover

NEEDS = "large_map"

_ARRIVED_MM = const(20)
_NEAR_MM = const(60)  # will do, where something stands by the goal
_TRIES = const(3)
_AREA_STEP_MM = const(256)
_AREA_REACH_MM = const(2048)  # from its middle, in which a way in is sought


def trip(rover: "Rover", x_mm: int, y_mm: int) -> "Mission":
    """An area limits only the cleaning, so a trip may leave it."""
    pilot, pose = rover.pilot, rover.pose
    if pilot.guard.zones:
        pilot.guard.zones.close_area(False)
    for _ in range(_TRIES):
        rover.state = "PLAN"
        yield from rover.survey()
        rover.state = "FOLLOW"
        heading_mdeg = pilot.heading_mdeg
        if not rover.chassis.holonomic:
            heading_mdeg = atan2(y_mm - pose.y_mm, x_mm - pose.x_mm)
        yield from travel(rover, x_mm + START_MM, y_mm + START_MM, heading_mdeg, _ARRIVED_MM)
        if hypot(x_mm - pose.x_mm, y_mm - pose.y_mm) < _NEAR_MM:
            rover.halt()
            rover.state = "ARRIVED"
            return f"x_mm={pose.x_mm} y_mm={pose.y_mm}"
        yield from rover.planner.clear(NO_GO | TRIED)  # a way that was shut may have opened
    why = "a shut door, a zone or a narrow gap bars every way to the goal; open one"
    raise MissionFault("goal_unreachable", why)


def travel_into_area(rover: "Rover", x_mm: int, y_mm: int) -> "Generator[None, None, bool]":
    """To known floor near the area's middle, which is given. False if no route leads there."""
    zones, planner, pilot = rover.zones, rover.planner, rover.pilot
    yield from rover.survey()  # with its fences, so that the goal is clear of them
    goals: list[tuple[int, int, int]] = []
    steps = range(-_AREA_REACH_MM, _AREA_REACH_MM + 1, _AREA_STEP_MM)
    for dx in steps:
        for dy in steps:
            if planner.is_wanted(x_mm + dx, y_mm + dy):
                goals.append((dx * dx + dy * dy, x_mm + dx, y_mm + dy))
            if not dy % (4 * _AREA_STEP_MM):
                yield
    arrived = False
    zones.close_area(False)
    for _, x_mm, y_mm in sorted(goals)[:_TRIES]:
        yield from rover.survey()
        if arrived := (yield from travel(rover, x_mm, y_mm, pilot.heading_mdeg, _NEAR_MM)):
            break
    zones.close_area(True)
    if goals:
        yield from planner.clear(NO_GO | TRIED)  # a route that failed wrote off the area's floor
    return arrived
