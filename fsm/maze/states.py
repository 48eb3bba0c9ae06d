"""The states of `maze`, and what they share."""

from control import moves
from control.fixed import HALF_TURN_MDEG, hypot, wrap
from control.signals import LATE_MS, TICK_MS
from filters.native import const
from fsm.machine import MissionFault
from fsm.maze.doors import Doors
from fsm.maze.exploration import ExplorationPlanner
from nav.estimate.pose import START_MM
from nav.map.grid import REACH_MM
from nav.map.topological_graph import DOOR_CANDIDATE, PASSED, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.machine import Steps
    from fsm.rover_types import LidarRover

_LOOK_TICKS = const(45)
_LOOK_MDEG = const(380_000)  # seen in all, with a turn if the view is cut
_NEWS_TICKS = const(4)
_ROWS_A_TICK = const(32)

_CLOSE_MM = const(650)
_THERE_MM = const(150)
_COAST_MM = const(100)
_STIRRED_MM = const(120)
_NEARLY_OUT_MDEG = const(150000)  # of open horizon
_OUT_MDEG = const(186000)
_VIEW_EDGE_MDEG = const(6000)
_OUT_MM = const(190)  # it drives on for this and its own radius, with the horizon so open
_LEAVING_MM = const(1700)  # the most that it drives to get there
_AIM_MM = const(200)
_HALL_MM = const(1500)  # so near to where it last failed to leave, it does not try again
_BRINK_MM = const(600)  # from the end of the map: so near, it is what bars the way
_STUCK_TICKS = const(5 * 50)
_GIVE_UP_TICKS = const(28 * 50)


class Escape:
    def __init__(self, rover: "LidarRover") -> None:
        self.rover = rover
        self.explorer = ExplorationPlanner(rover)
        self.doors = Doors(rover, self.explorer)
        self._rechecked = self._at_brink = False
        self._missed = -1  # the target at the last look
        self._x_mm = self._y_mm = self._stirred = 0  # where and when the robot last got anywhere
        self._hall_x_mm = self._hall_y_mm = 0  # an open space that was not the outside

    def look(self) -> "Steps":
        """Let the lidar's dropouts fill in, and turn if it cannot see behind."""
        rover, explorer = self.rover, self.explorer
        if not rover.pilot.view.can_see(HALF_TURN_MDEG):
            yield from moves.rotate(rover.pilot, _LOOK_MDEG - 2 * rover.map.view_mdeg)
        rover.rest()
        for _ in range(_LOOK_TICKS):
            yield
        row = explorer.target
        # A place is not given up for one hitch on the way there.
        if row >= 0 and (row == self._missed or explorer.way_mm(row) < _CLOSE_MM):
            yield from rover.survey()
            yield from explorer.builder.probe(row, True, True)
            if explorer.way_mm(row) < _THERE_MM + _COAST_MM:
                explorer.builder.press_on(row)
        self._missed = row
        return "looked"

    def explore(self) -> "Steps":
        rover, explorer = self.rover, self.explorer
        explorer.target, began = -1, rover.ticks
        explorer.path.forget()
        rover.pilot.reset_pids()
        thinking, put_off = explorer.think(), False
        while True:
            if rover.ticks % _NEWS_TICKS == 0 and (outcome := self._news(began)):
                return outcome
            put_off = not put_off and rover.senses.dt_ms > LATE_MS  # never twice in a row
            if not put_off:
                try:
                    next(thinking)
                except StopIteration:
                    return "exhausted"
            explorer.path.drive(explorer.junctions.axis_mdeg)
            yield

    def ask(self) -> "Steps":
        yield from self.doors.ask(self.explorer.target)
        return "asked"

    def leave(self) -> "Steps":
        """Make for the open horizon. Outside, it is more than half the circle."""
        pilot, horizon, rays = self.rover.pilot, self.explorer.horizon, self.explorer.rays
        x_mm, y_mm = pilot.x_mm, pilot.y_mm  # where it was last inside
        for _ in range(_LEAVING_MM * (1000 // TICK_MS) // max(1, pilot.top_mm_s)):
            rays.step(pilot.x_mm, pilot.y_mm, horizon.outward_mdeg, _AIM_MM)
            off_mdeg = wrap(horizon.outward_mdeg - pilot.heading_mdeg)
            heading_mdeg = pilot.heading_mdeg + off_mdeg // 4  # gently
            pilot.pursue(rays.x_mm, rays.y_mm, pilot.top_mm_s, heading_mdeg)
            if horizon.open_mdeg < _OUT_MDEG:
                x_mm, y_mm = pilot.x_mm, pilot.y_mm
            elif hypot(pilot.x_mm - x_mm, pilot.y_mm - y_mm) > pilot.radius_mm + _OUT_MM:
                return "out"
            if horizon.open_mdeg < _NEARLY_OUT_MDEG // 2:
                break
            yield
        self._hall_x_mm, self._hall_y_mm = pilot.x_mm, pilot.y_mm
        return "inside"

    def recheck(self) -> "Steps":
        """Before giving up, go over it all once more: a door may have opened late."""
        if self.explorer.graph.full:
            raise MissionFault("maze_too_large", "the maze has more places than memory holds")
        if self._rechecked:
            what = "the goal" if self.explorer.goal_radius_mm else "a way out"
            why = f"no corridor leads to {what}, and {self.doors.asked} doors were tried"
            raise self._failure("no_way_out", why)
        self._rechecked = True
        for row in range(0, self.explorer.graph.end, ROW):
            self.explorer.graph.reopen(row)
            if row % (_ROWS_A_TICK * ROW) == 0:
                yield
        return "reopened"

    def _failure(self, name: str, why: str) -> MissionFault:
        """Once the robot has been at the end of its map, that is the likelier cause."""
        if self._at_brink:
            why = f"the way leads over {REACH_MM // 1000} m from the start, where the map ends"
            name = "maze_too_large"
        return MissionFault(name, why)

    def _news(self, began: int) -> "str | None":
        """What ends the exploring, if anything does."""
        rover, explorer = self.rover, self.explorer
        x_mm, y_mm, row = rover.pilot.x_mm, rover.pilot.y_mm, explorer.target
        if explorer.goal_radius_mm:
            if (
                hypot(x_mm - explorer.goal_x_mm, y_mm - explorer.goal_y_mm)
                < explorer.goal_radius_mm
            ):
                return "goal"
        elif explorer.horizon.open_mdeg >= min(
            _NEARLY_OUT_MDEG, rover.map.view_mdeg - _VIEW_EDGE_MDEG
        ):
            if abs(x_mm - self._hall_x_mm) + abs(y_mm - self._hall_y_mm) > _HALL_MM:
                return "open"
        if abs(x_mm - self._x_mm) + abs(y_mm - self._y_mm) > _STIRRED_MM:
            self._x_mm, self._y_mm, self._stirred = x_mm, y_mm, rover.ticks
            if max(abs(x_mm - START_MM), abs(y_mm - START_MM)) > REACH_MM - _BRINK_MM:
                self._at_brink = True
        elif rover.ticks - self._stirred > _GIVE_UP_TICKS:
            raise self._failure("stuck", "no way that the robot tries is clear")
        if row < 0:
            return None
        kind, way_mm = explorer.graph.kind(row), explorer.way_mm(row)
        stuck = rover.ticks - max(began, self._stirred) > _STUCK_TICKS
        if kind == DOOR_CANDIDATE and self.doors.is_near(row, stuck):
            return "door"
        return "blind" if stuck or (kind == PASSED and way_mm < _THERE_MM) else None
