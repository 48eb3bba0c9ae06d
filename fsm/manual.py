"""Short jobs for serial commands. Each behaves as a mission does, and keeps the map."""

from control import moves
from control.fixed import atan2
from fsm.machine import MissionFault
from fsm.rover import Rover
from fsm.travel import Helm, Progress, travel
from nav.estimate.pose import START_MM
from nav.map.grid import NO_GO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from fsm.machine import Mission

_BLOCKED_TICKS = 100
_ENTER_TICKS = 90 * 50


def move(rover: Rover, mm: int) -> "Mission":
    return _obey(rover, "MOVE", moves.forward, mm)


def strafe(rover: Rover, mm: int) -> "Mission":
    return _obey(rover, "STRAFE", moves.strafe, mm)


def turn(rover: Rover, mdeg: int) -> "Mission":
    return _obey(rover, "TURN", moves.rotate, mdeg)


def scan(rover: Rover) -> "Mission":
    """Turn once round, mapping what is in sight."""
    return _obey(rover, "SCAN", moves.rotate, 360000)


def home(rover: Rover) -> "Mission":
    """Go back to where the run started, facing as it did then."""
    rover.state = "GO_HOME"
    pilot = rover.pilot
    for _ in range(2):
        yield from rover.survey()
        if (yield from travel(rover, START_MM, START_MM, pilot.heading_mdeg, 30)):
            yield from moves.align(pilot, START_MM, START_MM, 0)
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
    helm = Helm(rover, atan2(y_mm - pilot.y_mm, x_mm - pilot.x_mm))
    inside_ticks = 0
    for _ in range(_ENTER_TICKS):
        inside_ticks += rover.zones.trespass(pilot.x_mm, pilot.y_mm) is None
        if inside_ticks > 35:
            return None
        helm.steer(
            x_mm, y_mm, 300 if abs(helm.heading_mdeg - pilot.heading_mdeg) < 40000 else 0, 999
        )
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
