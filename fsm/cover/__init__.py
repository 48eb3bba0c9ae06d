"""Maps an unknown room and vacuums all of it: a lap along the walls, lanes, then what is left."""

from control import moves
from control.fixed import atan2, hypot, wrap
from filters.native import const
from fsm import machine
from fsm.cover.perimeter import CLOSED, CORNER, CRUMB_ASIDE_MM, STUCK, THING, WALL, Lap
from fsm.cover.retreat import Trail
from fsm.cover.swath import sweep
from fsm.rover import Rover
from fsm.travel import travel
from nav.map.grid import NO_GO, TRIED
from nav.map.walls import NORMAL_X, NORMAL_Y
from nav.plan.boundary import nearest_edge
from nav.plan.lanes import Lanes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.machine import Mission, Steps

_SPIN_MDEG = const(215000)  # the rangers face three ways, so this shows them the whole room
_SHIFT_TICKS = const(1400)  # between rests, in a rough room
_REST_TICKS = const(150)
_GOOD_LAP_QUARTERS = const(250)
_RETREATS = const(12)  # in one run, and one more for each m² swept
_FULL_PERMILLE = const(870)  # of the floor seen; with less swept, some is likely fenced off
_DARING_MM = const(36)  # about half a cell, by which the grid may narrow each side of a gap
_BARREN_TRIES = const(10)  # outings in a row that sweep nothing, before the robot gives up


class Cover:
    """The states, and what they share."""

    def __init__(self, rover: Rover) -> None:
        self.rover = rover
        self.lap = Lap(rover)
        self.lanes = Lanes(rover.map, rover.planner, rover.chassis.width_mm)
        self.laps = self.strokes = self.barren = self.swept = 0
        self.trail = Trail(rover)
        self.mopping = self.lapping = False
        self.gained = self.poor_laps = 0
        if rover.pilot.guard.zones or rover.options.get("return_home"):
            __import__("fsm.manual")  # only if needed, as heap is scarce; and now, as it is slow
        self.retreats = self.still = self.x_mm = self.y_mm = 0

    def run(self) -> "Mission":
        rover = self.rover
        rover.demands.fan = True
        rest_at = 0
        for _ in machine.run(rover, self, TRANSITIONS, "INITIAL_MAP"):
            if not rover.ticks & 3:
                self.trail.lay()
            yield
            # Rough walls cannot hold the heading, so the gyro must: it is re-zeroed at rest.
            # Not during a nudge, though, which would put off the finding of a stall.
            if rover.map.roughness_mm and rover.ticks > rest_at and not rover.pilot.nudge_mdps:
                rover.rest()
                for _ in range(_REST_TICKS):
                    yield
                rest_at = rover.ticks + _SHIFT_TICKS
        rover.halt()
        return "map=full" if rover.map.grid.is_full() else None

    def initial_map(self) -> "Steps":
        pilot = self.rover.pilot
        pilot.turret_mdeg = self.rover.chassis.turret_right_mdeg
        pilot.heed_unseen = False  # the user has left it room to turn
        goal_mdeg = pilot.heading_mdeg - _SPIN_MDEG
        yield from moves.rotate(pilot, -2 * _SPIN_MDEG, lambda: pilot.heading_mdeg < goal_mdeg)
        pilot.turret_mdeg = None
        pilot.heed_unseen = True
        return "mapped"

    def enter_area(self) -> "Steps":
        from fsm.manual import enter_area

        yield from enter_area(self.rover)
        return "inside"

    def find_wall(self) -> "Steps":
        """Go to the nearest wall that has not been driven along."""
        rover = self.rover
        pilot, walls = rover.pilot, rover.map.walls
        yield from rover.survey()
        if self._is_barren():
            if (yield from self._dare()):
                return "unreachable"
            if self.still and rover.coverage_permille < 500:
                raise machine.MissionFault("trapped", "the robot finds no way out; carry it clear")
            return "barren"
        if self._is_trapped():
            return "trapped"
        zones = pilot.guard.zones
        if zones and zones.trespass(pilot.x_mm, pilot.y_mm):
            return "outside"
        if rover.map.roughness_mm:
            return (yield from self._find_edge())
        row, along_mm = yield from self.lap.nearest_unlapped(not self.laps)
        if row < 0:
            if self.laps:
                return "none"
            self.lap.begin(pilot.cos, pilot.sin)  # no wall in sight: drive until there is one
        else:
            toward_x, toward_y = -walls.table[row + NORMAL_X], -walls.table[row + NORMAL_Y]
            heading_mdeg = atan2(-toward_x, toward_y)
            stand_mm = self.lap.stand_mm()
            crumb = walls.place(row, along_mm, stand_mm - CRUMB_ASIDE_MM)
            x_mm, y_mm = walls.place(row, along_mm, stand_mm + 45)
            far = hypot(x_mm - pilot.x_mm, y_mm - pilot.y_mm) > 700
            arrived = yield from travel(
                rover, x_mm, y_mm, pilot.heading_mdeg if far else heading_mdeg, 60
            )
            if arrived:
                yield from moves.align(
                    pilot,
                    x_mm,
                    y_mm,
                    heading_mdeg,
                    lambda: abs(wrap(heading_mdeg - pilot.heading_mdeg)) < 25000,
                )
            rover.map.grid.mark(crumb[0], crumb[1], 60 if arrived else 200, TRIED)
            if not arrived:
                return "unreachable"
            self.lap.begin(toward_x, toward_y)
        self.laps += 1
        return "found"

    def _find_edge(self) -> "Steps":
        rover = self.rover
        pilot = rover.pilot
        if self.lapping and self.gained < _GOOD_LAP_QUARTERS:
            self.poor_laps += 1
        self.lapping = False
        if self.poor_laps > 2:
            return "none"  # what looks like an edge is often a nook that the robot cannot enter
        edge = yield from nearest_edge(rover.map.grid, pilot.x_mm, pilot.y_mm)
        if edge is None:
            return "none"
        x_mm, y_mm, toward_x, toward_y = edge
        self.lapping = True
        heading_mdeg = atan2(y_mm - pilot.y_mm, x_mm - pilot.x_mm)
        arrived = yield from travel(rover, x_mm, y_mm, heading_mdeg, 100)
        rover.map.grid.mark(x_mm, y_mm, 100 if arrived else 200, TRIED)
        if not arrived:
            return "unreachable"
        self.lap.begin(toward_x, toward_y)
        self.laps += 1
        return "found"

    def follow_wall(self) -> "Steps":
        return self._lap_while(WALL)

    def avoid_object(self) -> "Steps":
        return self._lap_while(THING)

    def turn_corner(self) -> "Steps":
        return self._lap_while(CORNER)

    def sweep_lane(self) -> "Steps":
        rover, lanes = self.rover, self.lanes
        pilot = rover.pilot
        if not self.strokes or lanes.roughness_mm != rover.map.roughness_mm:
            yield from lanes.lay_out(rover.chassis.width_mm // 2 + self.lap.stand_mm())
        stroke = None
        if rover.options.get("pattern") == "spiral":
            stroke = yield from lanes.next_ring(pilot.x_mm, pilot.y_mm, self.strokes)
        elif not self.mopping:
            stroke = yield from lanes.next_lane(pilot.x_mm, pilot.y_mm, not self.strokes)
        if stroke is None:
            return "none"
        self.strokes += 1
        if (yield from sweep(rover, lanes, stroke, 180000)) and rover.map.roughness_mm:
            self.barren = -1  # the map may be wrong to call that floor swept
        return "swept"

    def mop_up(self) -> "Steps":
        rover = self.rover
        if not self.mopping:
            self.mopping = True
            if not rover.map.roughness_mm:
                yield from rover.planner.clear(TRIED)
        stroke = yield from self.lanes.next_patch(rover.pilot.x_mm, rover.pilot.y_mm)
        if stroke is None:
            if (yield from self._dare()):
                return "swept"
            return "home" if rover.options.get("return_home") else "none"
        yield from sweep(rover, self.lanes, stroke, 90000 if stroke.length_mm < 1200 else 180000)
        return "swept"

    def back_out(self) -> "Steps":
        rover = self.rover
        self.retreats += 1
        rover.map.objects.drop_suspects()
        x_mm, y_mm = rover.pilot.x_mm, rover.pilot.y_mm
        way_mm, rough = 300 + 300 * self.barren, rover.map.roughness_mm
        if not (rough and (yield from self.lap.escape(2 * way_mm))):
            yield from self.trail.retreat(way_mm)
        # These were judged from inside the trap.
        yield from rover.planner.clear(NO_GO if rough else TRIED | NO_GO)
        rover.map.grid.mark(x_mm, y_mm, 170, TRIED)
        return "out"

    def go_home(self) -> "Steps":
        from fsm.manual import home

        self.rover.demands.fan = False
        yield from home(self.rover)
        return "home"

    def _dare(self) -> "Generator[None, None, bool]":
        """If much is left, start once more, with routes through gaps that the grid blurs shut."""
        rover = self.rover
        guard = rover.pilot.guard
        if guard.daring_mm or rover.map.roughness_mm or rover.coverage_permille > _FULL_PERMILLE:
            return False
        guard.daring_mm = _DARING_MM
        self.barren = self.retreats = self.still = 0
        yield from rover.planner.clear(TRIED | NO_GO)
        return True

    def _lap_while(self, going_on: str) -> "Steps":
        while True:
            found = self.lap.step()
            yield
            if found != going_on:
                return found

    def _is_barren(self) -> bool:
        swept = self.rover.map.grid.swept_quarters()
        self.barren = self.barren + 1 if swept < self.swept + 3 else 0
        self.gained, self.swept = swept - self.swept, swept
        return self.barren > _BARREN_TRIES

    def _is_trapped(self) -> bool:
        """Has an outing failed with the robot hardly stirring?"""
        pilot = self.rover.pilot
        still = abs(pilot.x_mm - self.x_mm) + abs(pilot.y_mm - self.y_mm) < 120
        self.x_mm, self.y_mm = pilot.x_mm, pilot.y_mm
        shut_in = self.rover.planner.shut_in
        self.rover.planner.shut_in = False
        self.still = self.still + 1 if still and self.barren else 0
        return (shut_in or self.still > 2) and self.retreats < _RETREATS + self.swept // 1000


_LAPPING = {
    WALL: "FOLLOW_WALL",
    THING: "AVOID_OBJECT",
    CORNER: "TURN_CORNER",
    CLOSED: "FIND_WALL",
    STUCK: "FIND_WALL",
}
TRANSITIONS = {
    "INITIAL_MAP": (Cover.initial_map, {"mapped": "FIND_WALL"}),
    "FIND_WALL": (
        Cover.find_wall,
        {
            "found": "FOLLOW_WALL",
            "unreachable": "FIND_WALL",
            "none": "SWEEP_LANE",
            "barren": "FINISHED",
            "trapped": "BACK_OUT",
            "outside": "ENTER_AREA",
        },
    ),
    "BACK_OUT": (Cover.back_out, {"out": "FIND_WALL"}),
    "ENTER_AREA": (Cover.enter_area, {"inside": "FIND_WALL"}),
    "FOLLOW_WALL": (Cover.follow_wall, _LAPPING),
    "AVOID_OBJECT": (Cover.avoid_object, _LAPPING),
    "TURN_CORNER": (Cover.turn_corner, _LAPPING),
    "SWEEP_LANE": (Cover.sweep_lane, {"swept": "FIND_WALL", "none": "MOP_UP"}),
    "MOP_UP": (Cover.mop_up, {"swept": "FIND_WALL", "none": "FINISHED", "home": "GO_HOME"}),
    "GO_HOME": (Cover.go_home, {"home": "FINISHED"}),
}


NEEDS = "mecanum", "imu", "ir or sonar or lidar"


def mission(rover: Rover) -> "Mission":
    return Cover(rover).run()  # made now, with the wheels off, and not in the first tick
