"""Gets out of an unknown maze, asking at whatever may be a door. See docs/maze.md."""

from filters.native import const
from fsm import machine
from fsm.maze.states import Escape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.machine import Mission
    from fsm.rover_types import LidarRover

NEEDS = "lidar"

TRANSITIONS = {
    "LOOK": (Escape.look, {"looked": "EXPLORE"}),
    "EXPLORE": (
        Escape.explore,
        {
            "blind": "LOOK",
            "door": "ASK",
            "open": "LEAVE",
            "goal": "FINISHED",
            "exhausted": "RECHECK",
        },
    ),
    "ASK": (Escape.ask, {"asked": "EXPLORE"}),
    "LEAVE": (Escape.leave, {"out": "FINISHED", "inside": "EXPLORE"}),
    "RECHECK": (Escape.recheck, {"reopened": "EXPLORE"}),
}

_GAP_MM = const(40)  # kept from everything, unless the settings ask for more
_MOST_CLEARANCE_MM = const(180)  # with more, cells could blur a corridor of 0.5 m shut
_CENTRING_MM = const(10)  # a route may pass so much nearer: it is moved to the corridor's middle


def mission(rover: "LidarRover") -> "Mission":
    """What lasts is made now, before the run is given the bottom of the heap."""
    guard, chassis = rover.pilot.guard, rover.chassis
    guard.object_gap_mm = max(guard.object_gap_mm, _GAP_MM)
    half_mm = max(chassis.length_mm, chassis.width_mm) // 2  # it slides along corridors either way
    clearance_mm = half_mm + guard.object_gap_mm - _CENTRING_MM
    rover.planner.clearance_mm = min(clearance_mm, max(_MOST_CLEARANCE_MM, half_mm))
    escape = Escape(rover)
    rover.extra_lines = escape.explorer.graph.lines
    return _run(rover, escape)


def _run(rover: "LidarRover", escape: Escape) -> "Mission":
    for _ in machine.run(rover, escape, TRANSITIONS, "LOOK"):
        escape.explorer.update()
        yield
    rover.halt()
    return f"doors_asked={escape.doors.asked}"
