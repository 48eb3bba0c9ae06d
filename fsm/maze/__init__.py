"""Gets out of an unknown maze, asking at whatever may be a door. See docs/maze.md."""

from control import moves
from control.fixed import hypot, wrap
from filters.native import const
from fsm import machine
from fsm.machine import MissionFault
from fsm.maze.doors import Doors
from fsm.maze.exploration import Guide
from nav.map.topological_graph import DOOR_CANDIDATE, PASSED, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.machine import Mission, Steps
    from fsm.rover_types import LidarRover

_GAP_MM = const(40)  # kept from everything, unless the settings ask for more
_CLEARANCE_MM = const(145)  # of a route, which is then moved to the corridor's middle
_LOOK_TICKS = const(45)

_CLOSE_MM = const(650)
_THERE_MM = const(150)
_NEARLY_OUT_MDEG = const(150000)  # of open horizon
_OUT_MDEG = const(186000)
_STUCK_TICKS = const(5 * 50)
_GIVE_UP_TICKS = const(28 * 50)


class Escape:
    """The states, and what they share."""

    def __init__(self, rover: "LidarRover") -> None:
        self.rover = rover
        self.guide = Guide(rover)
        self.doors = Doors(rover, self.guide)
        self._rechecked = False
        self._missed = -1  # the target at the last look
        self._x_mm = self._y_mm = self._stirred = 0  # where and when the robot last got anywhere
        self._hall_x_mm = self._hall_y_mm = 0  # an open space that was not the outside

    def look(self) -> "Steps":
        """Let the lidar's dropouts fill in, and turn if it cannot see behind."""
        rover, guide = self.rover, self.guide
        if not rover.pilot.view.can_see(180000):
            yield from moves.rotate(rover.pilot, 380000 - 2 * rover.map.view_mdeg)
        rover.rest()
        for _ in range(_LOOK_TICKS):
            yield
        row = guide.target
        # A place is not given up for one hitch on the way there.
        if row >= 0 and (row == self._missed or guide.way_mm(row) < _CLOSE_MM):
            yield from rover.survey()
            yield from guide.scout.probe(row, True, True)
            if guide.way_mm(row) < _THERE_MM + 100:  # it has coasted
                guide.scout.press_on(row)
        self._missed = row
        return "looked"

    def explore(self) -> "Steps":
        rover, guide = self.rover, self.guide
        guide.target, began = -1, rover.ticks
        guide.track.forget()
        for _ in guide.think():
            guide.track.drive(guide.shapes.axis_mdeg)
            if not rover.ticks & 3 and (outcome := self._news(began)):
                return outcome
            yield
        return "exhausted"

    def ask(self) -> "Steps":
        yield from self.doors.ask(self.guide.target)
        return "asked"

    def leave(self) -> "Steps":
        """Make for the open horizon. Outside, it is more than half the circle."""
        pilot, horizon, sight = self.rover.pilot, self.guide.horizon, self.guide.sight
        out_ticks = 0
        for _ in range(6 * 50):
            sight.step(pilot.x_mm, pilot.y_mm, horizon.outward_mdeg, 200)
            off_mdeg = wrap(horizon.outward_mdeg - pilot.heading_mdeg)
            pilot.hold(sight.x_mm, sight.y_mm, pilot.heading_mdeg + (off_mdeg >> 2))
            out_ticks = out_ticks + 1 if horizon.open_mdeg >= _OUT_MDEG else 0
            if out_ticks > 60:
                return "out"
            if horizon.open_mdeg < _NEARLY_OUT_MDEG // 2:
                break
            yield
        self._hall_x_mm, self._hall_y_mm = pilot.x_mm, pilot.y_mm
        return "inside"

    def recheck(self) -> "Steps":
        """Before giving up, go over it all once more: a door may have opened late."""
        if self.guide.places.full:
            raise MissionFault("maze_too_large", "the maze has more places than memory holds")
        if self._rechecked:
            what = "the goal" if self.guide.goal_radius_mm else "a way out"
            why = f"no corridor leads to {what}, and {self.doors.asked} doors were tried"
            raise MissionFault("no_way_out", why)
        self._rechecked = True
        for row in range(0, self.guide.places.end, ROW):
            self.guide.places.reopen(row)
            if not row & 127:
                yield
        return "reopened"

    def _news(self, began: int) -> "str | None":
        """What ends the exploring, if anything does."""
        rover, guide = self.rover, self.guide
        x_mm, y_mm, row = rover.pilot.x_mm, rover.pilot.y_mm, guide.target
        if guide.goal_radius_mm:
            if hypot(x_mm - guide.goal_x_mm, y_mm - guide.goal_y_mm) < guide.goal_radius_mm:
                return "goal"
        elif guide.horizon.open_mdeg >= min(_NEARLY_OUT_MDEG, rover.map.view_mdeg - 6000):
            if abs(x_mm - self._hall_x_mm) + abs(y_mm - self._hall_y_mm) > 1500:
                return "open"
        if abs(x_mm - self._x_mm) + abs(y_mm - self._y_mm) > 120:
            self._x_mm, self._y_mm, self._stirred = x_mm, y_mm, rover.ticks
        elif rover.ticks - self._stirred > _GIVE_UP_TICKS:
            raise MissionFault("stuck", "no way that the robot tries is clear")
        if row < 0:
            return None
        kind, way_mm = guide.places.kind(row), guide.way_mm(row)
        stuck = rover.ticks - max(began, self._stirred) > _STUCK_TICKS
        if kind == DOOR_CANDIDATE and self.doors.is_near(row, stuck):
            return "door"
        return "blind" if stuck or (kind == PASSED and way_mm < _THERE_MM) else None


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


NEEDS = "mecanum", "imu", "lidar"


def mission(rover: "LidarRover") -> "Mission":
    """What lasts is made now, before the run is given the bottom of the heap."""
    guard = rover.pilot.guard
    guard.object_gap_mm = max(guard.object_gap_mm, _GAP_MM)
    rover.planner.clearance_mm = _CLEARANCE_MM + guard.object_gap_mm - _GAP_MM
    escape = Escape(rover)
    rover.extra_lines = escape.guide.places.lines
    return _run(rover, escape)


def _run(rover: "LidarRover", escape: Escape) -> "Mission":
    for _ in machine.run(rover, escape, TRANSITIONS, "LOOK"):
        escape.guide.update()
        yield
    rover.halt()
    return f"doors_asked={escape.doors.asked}"
