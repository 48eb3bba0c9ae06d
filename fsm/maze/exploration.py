"""The exploration planner of `maze`: what is known, where to go, and how. It runs on the move."""

from control.fixed import TRIG_BITS, atan2, cos, hypot, sin, wrap
from control.signals import TICK_MS
from filters.native import const
from nav.estimate.pose import START_MM
from nav.lidar import landmarks
from nav.lidar.features import SEGMENT
from nav.lidar.horizon import Horizon
from nav.map.graph_builder import GraphBuilder
from nav.map.grid import EDGE, SEEN
from nav.map.junctions import Junctions
from nav.map.ray_cast import RayCaster
from nav.map.rolling_grid import make_room
from nav.map.topological_graph import (
    COST,
    COST_MM,
    DOOR_CANDIDATE,
    KNOWN,
    OPEN,
    PASSED,
    STATE,
    STRIKING,
    TopologicalGraph,
)
from nav.plan.local_path import LocalPath

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from fsm.rover_types import LidarRover
    from nav.plan.flood_fill import FloodFill

_LARGE = const(0)  # see nav/map/grid.py
_SPARE_TILES = const(12)  # of the grid, for what comes into sight
_PATIENCE_TICKS = const(20 * 50)
_FIRST_SIGHT_TICKS = const(8 * 50)
_LEG_MM = const(1500)  # the planner routes this far along the graph
_MOST_DOUBTS = const(3)  # rounds in a row with no target
_PLACES_A_TICK = const(8)
_AT_PLACE_MM = const(200)
_LOCATED_MM = const(800)  # with no place so near, the robot makes one
_JUNCTION_MM = const(560)  # between two that are marked
_FORGOTTEN_MM = const(900)  # round a place to which no route leads
_RESEEING_TICKS = const(50)
_AXIS_WALL_MM = const(400)  # a shorter wall does not give the maze's direction
_BASELINE_MM = const(2000)
_LEFT_CORRIDOR_MM = const(2500)  # so far to one side, the first corridor is behind it

# What a target's distance is weighed against, in mm.
_KEEP_ON_MM = const(1000)  # for being within so much of the last one
_PASSED_MM = const(1200)  # against one that has had a close look already
_BEHIND_MM = const(4000)  # against all that was known before a door opened
_SECOND_DOOR_MM = const(1500)  # against asking again
_NOT_YET_MM = const(30000)
_ENDLESS_MM = const(1 << 29)


class ExplorationPlanner:
    def __init__(self, rover: "LidarRover") -> None:
        grid, options = rover.map.grid, rover.options
        self._rover = rover
        self.graph = TopologicalGraph(grid)
        self.rays = RayCaster(grid)
        self.junctions = Junctions(self.graph, self.rays)
        self.builder = GraphBuilder(grid, self.graph, self.rays, self.junctions)
        self.horizon = Horizon(rover.map, self.rays, int(options["open_mm"]))
        self.path = LocalPath(rover.pilot, rover.planner, self.rays)
        self.goal_x_mm = START_MM + int(options["goal_ahead_mm"])
        self.goal_y_mm = START_MM + int(options["goal_left_mm"])
        self.goal_radius_mm = int(options["goal_radius_mm"])  # 0: there is no goal
        self.target = -1  # the row of the place to go to
        self.threshold = -1  # that of the place in the last door to open
        self._kinds = 1 << OPEN | 1 << PASSED | int(options["doors"]) << DOOR_CANDIDATE
        self._here = self.graph.add(START_MM, START_MM, OPEN, -1)
        if _LARGE:  # the graph would not move with a map that is mended
            rover.map.rigid = True  # type: ignore[attr-defined]
        self._last = self._here  # the target before
        self._doubted = -1  # the last place to which no route led
        self._changes = self._due = 0
        self._first_corridor = not self.goal_radius_mm
        self._flood: FloodFill | None = None
        if self.goal_radius_mm:
            self._seek_goal(self.goal_x_mm, self.goal_y_mm, self.goal_radius_mm >> 1)

    def update(self) -> None:
        """Call it on each tick."""
        self.horizon.update()
        if self._flood:
            self._flood.update()

    def think(self) -> "Iterator[None]":
        """Ends when there is nowhere left to go."""
        rover, pilot, table = self._rover, self._rover.pilot, self.graph.table
        grid, doubts = rover.map.grid, 0
        while doubts < _MOST_DOUBTS:
            yield from make_room(grid, _SPARE_TILES, pilot.x_mm, pilot.y_mm)
            yield from self.horizon.fill()
            yield from rover.planner.survey(pilot.guard)
            self._find_axis()
            yield from self.builder.update(pilot.x_mm, pilot.y_mm, self.target)
            self._locate()
            yield from self._note_junction()
            yield from self.graph.spread(self._here)
            self.target = yield from self._choose()
            if self.target < 0:
                doubts += 1
                self.path.forget()
                if doubts == 1:  # the robot may only have been placed on a part that is cut off
                    self._add_here()
                continue
            if self.target != self._here:
                doubts = 0
            self._last = self.target
            row = self.graph.back(self.target, _LEG_MM // COST_MM)
            if not (yield from self.path.lay(table[row], table[row + 1])):
                yield from self._detour(row)
            self._keep_time()

    def way_mm(self, row: int) -> int:
        table, pilot = self.graph.table, self._rover.pilot
        return hypot(table[row] - pilot.x_mm, table[row + 1] - pilot.y_mm)

    def in_sight(self, row: int) -> bool:
        table, pilot = self.graph.table, self._rover.pilot
        return self.rays.is_clear(pilot.x_mm, pilot.y_mm, table[row], table[row + 1])

    def _seek_goal(self, x_mm: int, y_mm: int, aside_mm: int) -> None:
        from nav.plan import flood_fill  # here, as other runs have better uses for the heap

        self._flood = flood_fill.FloodFill(self.graph, x_mm, y_mm)
        # Something may stand on the goal itself, as a post does in a contest.
        steps = (0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)
        self.builder.wanted = tuple((x_mm + x * aside_mm, y_mm + y * aside_mm) for x, y in steps)

    def _keep_time(self) -> None:
        """Give a target up if nothing has been learnt for longer than the way there can take."""
        graph, ticks = self.graph, self._rover.ticks
        if graph.changes != self._changes:
            self._changes = graph.changes
            way_mm = graph.table[self.target + COST] * COST_MM
            self._due = ticks + _PATIENCE_TICKS + 5 * self._ticks_for(way_mm) // 2
        elif ticks > self._due:
            graph.set_kind(self.target, KNOWN)

    def _ticks_for(self, mm: int) -> int:
        """To drive so far at top speed."""
        return mm * (1000 // TICK_MS) // max(1, self._rover.pilot.top_mm_s)

    def _detour(self, row: int) -> "Iterator[None]":
        """No route leads to this place. Go as far toward it as one does, and find out why."""
        graph, table, rover = self.graph, self.graph.table, self._rover
        before = row
        while before != self._here:
            row, before = before, graph.back(before, table[before + COST] - 1)
            if (yield from self.path.lay(table[before], table[before + 1])):
                if (
                    self.way_mm(before) > _AT_PLACE_MM
                ):  # from afar, the way may just be out of sight
                    return
                break
        self.path.forget()
        if self._doubted == row:
            graph.cut(row, before)
            return
        # Walls mapped on an earlier visit may have drifted into the corridor: see them afresh.
        self._doubted = row
        rover.map.grid.mark(table[row], table[row + 1], _FORGOTTEN_MM, 0, EDGE | SEEN)
        for _ in range(_RESEEING_TICKS):
            yield

    def _find_axis(self) -> None:
        """From the longest wall in the filter."""
        known, longest_mm, junctions = self._rover.map.slam, _AXIS_WALL_MM, self.junctions
        if _LARGE:
            mdeg = self._rover.map.straight_walls.direction(longest_mm)  # type: ignore[attr-defined]
            if mdeg is not None:
                junctions.axis_mdeg += wrap(4 * (mdeg - junctions.axis_mdeg)) >> 2
            return
        table, best = known.table, -1
        for row in range(0, known.end, landmarks.ROW):
            length_mm = table[row + landmarks.LAST] - table[row + landmarks.FIRST]
            if length_mm > longest_mm and table[row + landmarks.KIND] == SEGMENT:
                longest_mm, best = length_mm, row
        if best >= 0:
            x0, y0 = known.place(best, 0)
            x1, y1 = known.place(best, _BASELINE_MM)
            junctions.axis_mdeg += wrap(4 * (atan2(y1 - y0, x1 - x0) - junctions.axis_mdeg)) >> 2

    def _locate(self) -> None:
        graph, pilot, row, least_mm = self.graph, self._rover.pilot, -1, _LOCATED_MM
        while (row := graph.near(row, pilot.x_mm, pilot.y_mm, least_mm)) >= 0:
            if graph.kind(row) <= KNOWN and graph.is_reachable(row) and self.in_sight(row):
                self._here, least_mm = row, self.way_mm(row)
        if least_mm == _LOCATED_MM:
            self._add_here()

    def _add_here(self) -> None:
        """A new place where the robot stands. The builder will link it to all that it leads to."""
        pilot = self._rover.pilot
        if (row := self.graph.add(pilot.x_mm, pilot.y_mm, OPEN, self._here)) >= 0:
            self._here = row

    def _note_junction(self) -> "Iterator[None]":
        graph, table, pilot = self.graph, self.graph.table, self._rover.pilot
        x_mm, y_mm, row = pilot.x_mm, pilot.y_mm, -1
        while (row := graph.near(row, x_mm, y_mm, _JUNCTION_MM)) >= 0:
            if table[row + STATE] & STRIKING and graph.kind(row) <= KNOWN:
                return
        if (yield from self.junctions.is_junction(x_mm, y_mm)):
            if hypot(table[self._here] - x_mm, table[self._here + 1] - y_mm) < _AT_PLACE_MM:
                table[self._here + STATE] |= STRIKING
            else:
                graph.add(x_mm, y_mm, KNOWN | STRIKING, self._here)

    def _choose(self) -> "Generator[None, None, int]":
        graph, best, least_mm = self.graph, -1, _ENDLESS_MM
        row, reach_mm = -1, self.goal_radius_mm * 2 // 3
        while (row := graph.near(row, self.goal_x_mm, self.goal_y_mm, reach_mm)) >= 0:
            if graph.is_reachable(row) and graph.kind(row) <= KNOWN:
                return row
        row, count = graph.of_kind(-1, self._kinds), 0
        while row >= 0:
            cost_mm = self._weigh(row)
            if cost_mm < least_mm:
                best, least_mm = row, cost_mm
            row, count = graph.of_kind(row, self._kinds), count + 1
            if count % _PLACES_A_TICK == 0:
                yield
        pose = self._rover.pose
        lagging = self._rover.ticks > _PATIENCE_TICKS + 2 * self._ticks_for(pose.x_mm)
        # Down a narrow corridor the floor comes into sight slowly, and may seem to end.
        unsure = self._rover.ticks < _FIRST_SIGHT_TICKS or (
            best >= 0 and graph.kind(best) == PASSED
        )
        if (
            (least_mm >= _NOT_YET_MM and not unsure)
            or abs(pose.y_mm) > _LEFT_CORRIDOR_MM
            or lagging
        ):
            self._first_corridor = False
        return best

    def _weigh(self, row: int) -> int:
        table, kind = self.graph.table, self.graph.kind(row)
        x_mm, y_mm, cost_mm = table[row], table[row + 1], table[row + COST] * COST_MM
        if hypot(x_mm - table[self._last], y_mm - table[self._last + 1]) < _KEEP_ON_MM:
            cost_mm -= _KEEP_ON_MM
        if kind == PASSED:
            cost_mm += _PASSED_MM
        elif kind == DOOR_CANDIDATE and self.threshold >= 0:
            cost_mm += _SECOND_DOOR_MM
        if row < self.threshold:
            cost_mm += _BEHIND_MM
        if self._flood:
            cost_mm += self._flood.way_mm(x_mm, y_mm) * 3 >> 2
        elif self._first_corridor:
            # Go forward, and take the turnings in the order that they come.
            mdeg = self.junctions.axis_mdeg
            along_mm = (x_mm - START_MM) * cos(mdeg) + (y_mm - START_MM) * sin(mdeg) >> TRIG_BITS
            cost_mm += 3 * along_mm if along_mm > 0 and kind == OPEN else 2 * _NOT_YET_MM
        return cost_mm
