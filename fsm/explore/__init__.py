"""Maps an unknown place: makes for the nearest frontier, until none can be reached."""

from control.fixed import HALF_TURN_MDEG, atan2, wrap
from filters.native import const
from fsm import machine
from fsm.travel import travel
from nav.map.grid import NO_GO, TRIED
from nav.plan import frontier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fsm.machine import Mission, Steps
    from fsm.rover_types import LidarRover

_GAP_MM = const(26)  # kept from everything, unless the settings ask for more
_LOOK_TURNS = const(9)
_ARRIVED_MM = const(120)
_SPARE_MM = const(9)  # more, for a route
_TRIED_MM = const(100)  # round a frontier that it has been to
_CHECK_TICKS = const(8)  # between looks at whether the goal is still a frontier
_QUARTER_MM2 = const(1024)  # of a cell
_TENTH_M2_MM2 = const(100_000)


class Explore:
    """The states, and what they share."""

    def __init__(self, rover: "LidarRover") -> None:
        self.rover = rover
        self.goal = 0, 0
        self.checked = False  # the frontiers that were given up on have had a second try

    def look(self) -> "Steps":
        """Stand for a few turns of the lidar, so that its dropouts fill in."""
        rover = self.rover
        rover.rest()
        until = rover.map.turns + _LOOK_TURNS
        while rover.map.turns < until:
            yield
        return "looked"

    def choose(self) -> "Steps":
        rover = self.rover
        pilot = rover.pilot
        yield from rover.survey()
        # From a little way ahead, so that the robot keeps going the same way.
        x_mm = pilot.x_mm + rover.map.pose.x_speed
        y_mm = pilot.y_mm + rover.map.pose.y_speed
        goal = yield from frontier.nearest(rover.map.grid, x_mm, y_mm)
        if goal:
            self.goal = goal
            return "found"
        if not self.checked:
            self.checked = True
            yield from rover.planner.clear(TRIED | NO_GO)
            return "unsure"
        return "home" if rover.options.get("return_home") else "none"

    def approach(self) -> "Steps":
        """Drive toward the frontier for as long as it is one."""
        rover = self.rover
        pilot, grid = rover.pilot, rover.map.grid
        x_mm, y_mm = self.goal
        off_mdeg = wrap(atan2(y_mm - pilot.y_mm, x_mm - pilot.x_mm) - pilot.heading_mdeg)
        if pilot.view.can_see(HALF_TURN_MDEG):
            off_mdeg = wrap(2 * off_mdeg) // 2  # backwards is as good
        for _ in travel(rover, x_mm, y_mm, pilot.heading_mdeg + off_mdeg, _ARRIVED_MM):
            yield
            if rover.ticks % _CHECK_TICKS == 0 and not frontier.is_frontier(grid, x_mm, y_mm):
                return "seen"
        grid.mark(x_mm, y_mm, _TRIED_MM, TRIED)
        return "ended"

    def go_home(self) -> "Steps":
        from fsm.manual import home  # only now, as heap is scarce

        yield from home(self.rover)
        return "home"


TRANSITIONS = {
    "LOOK": (Explore.look, {"looked": "CHOOSE"}),
    "CHOOSE": (
        Explore.choose,
        {"found": "APPROACH", "unsure": "LOOK", "none": "FINISHED", "home": "GO_HOME"},
    ),
    "APPROACH": (Explore.approach, {"seen": "CHOOSE", "ended": "CHOOSE"}),
    "GO_HOME": (Explore.go_home, {"home": "FINISHED"}),
}


NEEDS = "lidar"


def mission(rover: "LidarRover") -> "Mission":
    guard = rover.pilot.guard
    guard.object_gap_mm = max(guard.object_gap_mm, _GAP_MM)
    rover.planner.clearance_mm = rover.chassis.width_mm // 2 + guard.object_gap_mm + _SPARE_MM
    yield from machine.run(rover, Explore(rover), TRANSITIONS, "LOOK")
    rover.halt()
    grid = rover.map.grid
    return "floor_m2=%d.%d%s" % (
        divmod(grid.seen_quarters() * _QUARTER_MM2 // _TENTH_M2_MM2, 10)
        + (" map=full" * grid.is_full(),)
    )
