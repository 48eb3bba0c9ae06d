"""Short jobs for serial commands. Each behaves as a mission does, and keeps the map."""

from control import moves
from control.fixed import TURN_MDEG, atan2
from filters.native import const
from fsm.machine import MissionFault
from fsm.progress import Progress
from fsm.rover import Rover
from fsm.travel import FAR_MM, travel
from nav.estimate.pose import START_MM
from nav.map.grid import LARGE, NO_GO

_STEERED = const(0)  # the build sets it: see fsm/steered_base.py
if not _STEERED:
    from fsm import look
    from fsm.local_planner import LocalPlanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fsm.machine import Mission

_BLOCKED_TICKS = 100
_ENTER_TICKS = 90 * 50
_INSIDE_TICKS = 35  # so that the whole body is in
_FACING_MDEG = 40000
_HOME_MM = 30


def move(rover: Rover, mm: int) -> "Mission":
    return _obey(rover, "MOVE", moves.forward, mm)


def strafe(rover: Rover, mm: int) -> "Mission":
    return _obey(rover, "STRAFE", moves.strafe, mm)


def turn(rover: Rover, mdeg: int) -> "Mission":
    return _obey(rover, "TURN", moves.rotate, mdeg)


def scan(rover: Rover) -> "Mission":
    """Turn once round, mapping what is in sight."""
    return _obey(rover, "SCAN", moves.rotate, TURN_MDEG)


def home(rover: Rover) -> "Mission":
    """Go back to a Roomba's dock, or else to where the run started, facing as it did then."""
    rover.state = "GO_HOME"
    pilot = rover.pilot
    if pilot.guard.zones:
        pilot.guard.zones.close_area(False)
    if rover.chassis.bumpers:
        from fsm.dock import go_to_dock

        if (yield from go_to_dock(rover)):
            return None
    for _ in range(2):
        yield from rover.survey()
        if (yield from travel(rover, START_MM, START_MM, pilot.heading_mdeg, _HOME_MM)):
            yield from moves.align(pilot, START_MM, START_MM, 0)
            if rover.chassis.bumpers:  # it may have crossed the beams on its way
                yield from go_to_dock(rover)
            return None
        yield from rover.planner.clear(NO_GO)  # a gap given up on may be the way that it came
    raise MissionFault("no_way_home", "the way back to the start is blocked; clear it, or carry me")


def enter_area(rover: Rover) -> "Mission":
    """Make for the area that the user wants cleaned, over floor that may be unknown."""
    pilot = rover.pilot
    zone = rover.zones.trespass(pilot.x_mm, pilot.y_mm)
    if zone is None:
        return None
    kind, x_mm, y_mm = zone
    if kind == "keep_out":
        raise MissionFault("in_keep_out", "the robot is in a keep-out zone; move it, or the zone")
    if LARGE:
        from fsm.trip import travel_into_area

        if (yield from travel_into_area(rover, x_mm, y_mm)):
            return None
    if _STEERED or not rover.chassis.holonomic:
        from fsm.pursuit import enter

        if (yield from enter(rover, x_mm, y_mm, _ENTER_TICKS)):  # type: ignore[arg-type]
            return None
    else:
        local = LocalPlanner(rover, atan2(y_mm - pilot.y_mm, x_mm - pilot.x_mm))
        inside_ticks = 0
        for _ in range(_ENTER_TICKS):
            inside_ticks += rover.zones.trespass(pilot.x_mm, pilot.y_mm) is None
            if inside_ticks > _INSIDE_TICKS:
                return None
            if look.is_due(rover):
                yield from look.look(rover)
            facing = abs(local.heading_mdeg - pilot.heading_mdeg) < _FACING_MDEG
            local.steer(x_mm, y_mm, pilot.cruise_mm_s if facing else 0, FAR_MM)
            yield
    raise MissionFault("no_way_to_area", "the area cannot be reached; start the robot nearer to it")


def _obey(rover: Rover, name: str, start: "Callable[..., moves.Move]", amount: int) -> "Mission":
    rover.state = name
    pilot = rover.pilot
    pilot.heed_unseen = False  # the user can see what the robot cannot
    progress = Progress(rover)
    blocked = None if start is moves.rotate else lambda: progress.idle_ticks() > _BLOCKED_TICKS
    outcome = yield from start(pilot, amount, blocked)
    pilot.heed_unseen = True
    return "result=arrived" if outcome == moves.ARRIVED else "result=blocked"
