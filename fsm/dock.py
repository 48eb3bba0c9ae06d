"""Takes a Roomba off its dock, and back onto it."""

from control.fixed import TURN_MDEG, wrap
from control.moves import rotate
from control.touch import BOTH_BEAMS, DOCKED, NEAR_DOCK
from filters.native import const
from fsm.machine import MissionFault
from fsm.travel import travel
from nav.map.grid import NO_GO

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterator
    from typing import Any

    Job = Callable[[Any], Iterator[object]]

NEEDS = "create", "lidar"

_UNDOCK_UM = const(250_000)
_UNDOCK_MM_S = const(150)
_UNDOCK_TICKS = const(200)
_TRIES = const(3)
_NEAR_MM = const(70)  # to the place before the dock
_LOOK_MDPS = const(60_000)
_LOOK_TICKS = const(400)
_DOCKING_TICKS = const(60 * 50)
_ASTRAY_TICKS = const(10 * 50)  # with no beam in sight, its own program only wanders
_SEATED_TICKS = const(25)


def off_dock_first(job: "Job") -> "Job":
    """The same job, after backing off the dock if the robot is on it."""
    return lambda rover: _undock(rover, job(rover))


def _undock(rover: "Any", steps: "Any") -> "Generator[None, None, Any]":
    senses, pilot = rover.senses, rover.pilot
    if senses.touch & DOCKED:
        rover.state, backed_um = "UNDOCK", 0
        for _ in range(_UNDOCK_TICKS):
            rover.drive(-_UNDOCK_MM_S, 0, 0)  # the way that it came, perhaps before power-on
            yield
            backed_um -= senses.travel_um
            if backed_um > _UNDOCK_UM:
                break
        rover.rest()
        pilot.forget_track()
        if senses.touch & DOCKED:
            raise MissionFault("stuck_on_dock", "it cannot back off; clear the floor behind it")
    return (yield from steps)


def go_to_dock(rover: "Any") -> "Generator[None, None, bool]":
    """True once it is on the contacts. False if no dock is known, or none is where it was."""
    met = False
    for _ in range(_TRIES):
        if rover.senses.touch & DOCKED:
            return True
        if not rover.map.dock:
            return False
        rover.state = "GO_HOME"
        x_mm, y_mm, heading_mdeg = rover.map.dock
        yield from rover.survey()
        if (yield from travel(rover, x_mm, y_mm, heading_mdeg, _NEAR_MM)):
            yield from rotate(rover.pilot, wrap(heading_mdeg - rover.pilot.heading_mdeg))
            if not (yield from _look_for_beams(rover)):
                break
        else:
            yield from rover.planner.clear(NO_GO)
        if _sees_dock(rover):
            met = True
            yield from _let_it_dock(rover)
    if met and not rover.senses.touch & DOCKED:
        raise MissionFault("not_docked", "it did not get onto its dock; clear the floor before it")
    return met


def _sees_dock(rover: "Any") -> bool:
    return bool(rover.senses.touch & (BOTH_BEAMS | NEAR_DOCK | DOCKED))


def _look_for_beams(rover: "Any") -> "Generator[None, None, bool]":
    """Its eye is on its nose, so a turn on the spot may bring that into them."""
    pilot = rover.pilot
    last_mdeg = pilot.heading_mdeg + TURN_MDEG
    for _ in range(_LOOK_TICKS):
        if rover.senses.touch & BOTH_BEAMS or pilot.heading_mdeg > last_mdeg:
            break
        pilot.drive(0, 0, _LOOK_MDPS)
        yield
    rover.rest()
    return _sees_dock(rover)


def _let_it_dock(rover: "Any") -> "Generator[None, None, None]":
    rover.state = "DOCK"
    rover.halt()
    rover.demands.dock = rover.pilot.docking = True
    seated_ticks = astray_ticks = 0
    for _ in range(_DOCKING_TICKS):
        yield
        seated_ticks = seated_ticks + 1 if rover.senses.touch & DOCKED else 0
        astray_ticks = 0 if _sees_dock(rover) else astray_ticks + 1
        if seated_ticks > _SEATED_TICKS or astray_ticks > _ASTRAY_TICKS:
            break
    rover.demands.dock = rover.pilot.docking = False
