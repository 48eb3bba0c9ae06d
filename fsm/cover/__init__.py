"""Maps an unknown room and vacuums all of it: a pass along the walls, lanes, then what is left.

An outing is one pass, lane or patch. Each ends in REVIEW, which decides whether to go on.
"""

from filters.native import const
from fsm import machine
from fsm.cover.filling import Filling
from fsm.cover.outings import Outings
from fsm.cover.retreat import Trail
from fsm.look import look_round
from fsm.rover import Rover
from nav.map.grid import NO_GO, TRIED

_STEERED = const(0)  # the build sets it: see fsm/steered_base.py
if not _STEERED:
    from fsm.cover.perimeter import Perimeter
    from fsm.cover.wall_search import WallSearch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from fsm.machine import Mission, Steps

NEEDS = "mecanum and imu or lidar", "ir or lidar"

# Each state: what it runs, and the state that follows each of its outcomes.
TRANSITIONS: "dict[str, tuple[Callable[[Cover], Steps], dict[str, str]]]" = {
    "INITIAL_MAP": (lambda cover: cover.initial_map(), {"mapped": "REVIEW"}),
    "REVIEW": (
        lambda cover: cover.outings.review(),
        {
            "going_on": "FIND_WALL",
            "daring": "REVIEW",
            "finished": "FINISHED",
            "home": "GO_HOME",
            "trapped": "BACK_OUT",
            "outside": "ENTER_AREA",
        },
    ),
    "FIND_WALL": (
        lambda cover: cover.search.find_wall(),
        {"wall": "FOLLOW_WALL", "unreachable": "REVIEW", "none": "SWEEP_LANE"},
    ),
    "FOLLOW_WALL": (
        lambda cover: cover.perimeter.follow_wall(),
        {
            "object": "AVOID_OBJECT",
            "corner": "TURN_CORNER",
            "closed": "REVIEW",
            "stuck": "REVIEW",
        },
    ),
    "AVOID_OBJECT": (
        lambda cover: cover.perimeter.avoid_object(),
        {
            "wall": "FOLLOW_WALL",
            "corner": "TURN_CORNER",
            "rough": "FOLLOW_EDGE",
            "closed": "REVIEW",
            "stuck": "REVIEW",
        },
    ),
    "TURN_CORNER": (
        lambda cover: cover.perimeter.turn_corner(),
        {
            "wall": "FOLLOW_WALL",
            "object": "AVOID_OBJECT",
            "closed": "REVIEW",
            "stuck": "REVIEW",
        },
    ),
    "FOLLOW_EDGE": (
        lambda cover: cover.perimeter.follow_edge(),
        {"object": "AVOID_OBJECT", "closed": "REVIEW", "stuck": "REVIEW"},
    ),
    "SWEEP_LANE": (lambda cover: cover.filling.sweep_lane(), {"swept": "REVIEW", "none": "MOP_UP"}),
    "MOP_UP": (
        lambda cover: cover.filling.mop_up(),
        {"swept": "REVIEW", "daring": "REVIEW", "finished": "FINISHED", "home": "GO_HOME"},
    ),
    "BACK_OUT": (lambda cover: cover.back_out(), {"out": "REVIEW"}),
    "ENTER_AREA": (lambda cover: cover.enter_area(), {"inside": "REVIEW"}),
    "GO_HOME": (lambda cover: cover.go_home(), {"home": "FINISHED"}),
}

_TRAIL_TICKS = const(4)
_REST_TICKS = const(150)
_RETREAT_MM = const(300)  # and as much again for each barren outing
_BOXED_IN_TRIES = const(2)
_TRAP_MARGIN_MM = const(14)  # round the turning circle


class Cover:
    """What the states work with."""

    def __init__(self, rover: Rover) -> None:
        self.rover = rover
        self.outings: Outings = Outings(rover)
        self.perimeter: Any
        self.search: Any
        if not _STEERED and rover.chassis.holonomic:
            self.perimeter = Perimeter(rover)
            self.search = WallSearch(rover, self.perimeter)
        else:
            from fsm.cover.edge_pass import EdgePass

            self.perimeter = self.search = EdgePass(rover, lambda: self.filling)  # type: ignore[arg-type]
        self.filling: Filling = Filling(rover, self.perimeter, self.outings)
        self.trail = Trail(rover)
        if rover.pilot.guard.zones or rover.options.get("return_home"):
            __import__("fsm.manual")  # only if needed, as heap is scarce; and now, as it is slow

    def run(self) -> "Mission":
        rover = self.rover
        rover.demands.fan = True
        for _ in machine.run(rover, self, TRANSITIONS, "INITIAL_MAP"):
            if not rover.ticks % _TRAIL_TICKS:
                self.trail.lay()
            yield
            # Where no wall holds the heading, the gyro must: it is zeroed anew at rest.
            if not rover.ticks % _REST_TICKS and rover.map.pose.is_gyro_stale():
                rover.rest()
                for _ in range(_REST_TICKS - 1):
                    yield
        rover.halt()
        grid = rover.map.grid
        unreached_cm2 = grid.seen_quarters() * (1000 - rover.coverage_permille) // 98
        full = " map=full" if grid.is_full() else ""
        return "unreached_cm2=%d touches=%d%s" % (unreached_cm2, rover.pilot.touches, full)

    def initial_map(self) -> "Steps":
        yield from look_round(self.rover.pilot)
        return "mapped"

    def back_out(self) -> "Steps":
        rover = self.rover
        pilot = rover.pilot
        rover.map.objects.drop_suspects()
        if self.outings.barren > _BOXED_IN_TRIES:  # where it felt things was only ever a guess
            pilot.guard.felt.keep(0)
        x_mm, y_mm, way_mm = pilot.x_mm, pilot.y_mm, _RETREAT_MM * (1 + self.outings.barren)
        yield from self.trail.retreat(way_mm)
        if abs(pilot.x_mm - x_mm) + abs(pilot.y_mm - y_mm) < _RETREAT_MM:
            yield from self.perimeter.escape(way_mm)
        # These were judged from inside the trap.
        yield from rover.planner.clear(TRIED | NO_GO)
        rover.map.grid.mark(x_mm, y_mm, pilot.radius_mm + _TRAP_MARGIN_MM, TRIED)
        return "out"

    def enter_area(self) -> "Steps":
        from fsm.manual import enter_area

        yield from enter_area(self.rover)
        return "inside"

    def go_home(self) -> "Steps":
        from fsm.manual import home

        self.rover.demands.fan = False
        yield from home(self.rover)
        return "home"


def mission(rover: Rover) -> "Mission":
    return Cover(rover).run()  # made now, with the wheels off, and not in the first tick
