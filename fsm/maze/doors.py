"""Asks for a door: stops, sounds the buzzer, and watches the wall."""

from control import moves
from control.fixed import HALF_TURN_MDEG, QUARTER_TURN_MDEG, TRIG_BITS, atan2, cos, hypot, sin, wrap
from filters.native import const
from nav.map.grid import EDGE, SEEN
from nav.map.topological_graph import DOOR_CANDIDATE, OPEN, OPENED, SHUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fsm.maze.exploration import ExplorationPlanner
    from fsm.rover_types import LidarRover

_REST_TICKS = const(40)  # for the wheels to stop
_BUZZ_TICKS = const(20)
_WAIT_MS = const(8000)  # after the buzzer: under 10 s with all the rest
_PROOF = const(9)
_RETURN_PROOF = const(3)  # from each return that passes through
_EARSHOT_MM = const(1150)  # a door this near hears the buzzer, with some to spare
_ASK_MM = const(1000)  # from the wall; the robot then coasts nearer
_ARRIVED_MM = const(150)
_SAME_PLACE_MM = const(450)
_HALF_DOOR_MDEG = const(45_000)  # as it is seen from the place of asking
_BEFORE_WALL_MM = const(130)  # clear of the wall's own cells
_ERASED_MM = const(1450)  # within this, the grid forgets what the lidar no longer sees
_INSIDE_END_MM = const(150)  # an end is watched this far in
_BEYOND_MM = const(100)  # a return from so far behind the wall has passed through
_OTHER_SIDE_MM = const(550)  # from a door to the place before it, at most
_SAME_DOOR_MM = const(250)
_JAMB_MM = const(40)
_STRIDE_MM = const(60)
_CLEARED_MM = const(110)


class Doors:
    def __init__(self, rover: "LidarRover", explorer: "ExplorationPlanner") -> None:
        self._rover, self._explorer = rover, explorer
        self.asked = 0
        self._x_mm = self._y_mm = 0  # of the last asking

    def is_near(self, row: int, stuck: bool) -> bool:
        """Is it time to stop and ask at this door candidate?"""
        if self._explorer.way_mm(row) < _ARRIVED_MM:
            return True
        pilot = self._rover.pilot
        if stuck:
            return self._faces(pilot.x_mm, pilot.y_mm, row, _EARSHOT_MM)
        return self._has_moved() and self._faces(pilot.x_mm, pilot.y_mm, row, _ASK_MM)

    def ask(self, row: int) -> "Iterator[None]":
        """At the door candidate in this row. Any other in earshot has then been asked too."""
        rover, explorer, graph = self._rover, self._explorer, self._explorer.graph
        pilot = rover.pilot
        off_mdeg = wrap(explorer.junctions.facing_mdeg(row) - pilot.heading_mdeg)
        if not pilot.view.can_see(min(abs(off_mdeg) + _HALF_DOOR_MDEG, HALF_TURN_MDEG)):
            yield from moves.rotate(pilot, off_mdeg)
        rover.rest()
        limit_ms = 0
        if self._has_moved() or not self._has_heard(row):
            self._x_mm, self._y_mm = pilot.x_mm, pilot.y_mm
            for tick in range(_REST_TICKS + _BUZZ_TICKS):
                rover.demands.buzzer = tick >= _REST_TICKS
                yield
            rover.demands.buzzer = False
            self.asked += 1
            limit_ms = _WAIT_MS
        yield from self._watch(row, limit_ms)
        # After a short wait, a slower door may be yet to open.
        while graph.kind(row) == SHUT and (other := self._next_in_earshot()) >= 0:
            yield from self._watch(other, 0)
        # A door that was not watched may have heard, or there may be two side by side.
        explorer.builder.review(row)

    def _next_in_earshot(self) -> int:
        graph, pilot, row = self._explorer.graph, self._rover.pilot, -1
        while (row := graph.near(row, self._x_mm, self._y_mm, _EARSHOT_MM)) >= 0:
            if graph.kind(row) == DOOR_CANDIDATE and self._has_heard(row):
                if self._faces(pilot.x_mm, pilot.y_mm, row, _EARSHOT_MM):
                    break
        return row

    def _has_heard(self, row: int) -> bool:
        """Did the last buzz reach this door candidate?"""
        return self._faces(self._x_mm, self._y_mm, row, _EARSHOT_MM)

    def _has_moved(self) -> bool:
        pilot = self._rover.pilot
        return hypot(pilot.x_mm - self._x_mm, pilot.y_mm - self._y_mm) > _SAME_PLACE_MM

    def _faces(self, x0_mm: int, y0_mm: int, row: int, reach_mm: int) -> bool:
        """Is a point straight before a candidate's wall, and so near to its middle?

        From one side, a corner could keep the sound from it.
        """
        explorer = self._explorer
        x_mm, y_mm = explorer.junctions.wall(row)
        dx, dy, mdeg = x_mm - x0_mm, y_mm - y0_mm, explorer.junctions.facing_mdeg(row)
        aside_mm = dy * cos(mdeg) - dx * sin(mdeg) >> TRIG_BITS
        if hypot(dx, dy) > reach_mm or 2 * abs(aside_mm) > explorer.junctions.width_mm(row):
            return False
        explorer.rays.step(x_mm, y_mm, mdeg, -_BEFORE_WALL_MM)
        return explorer.rays.is_clear(x0_mm, y0_mm, explorer.rays.x_mm, explorer.rays.y_mm)

    def _watch(self, row: int, limit_ms: int) -> "Iterator[None]":
        """Until the lidar sees past the wall at both ends and between, or time is up.

        By then a door has finished moving, so its middle decides: an end may be hidden.
        """
        rover, mapper, rays = self._rover, self._rover.map, self._explorer.rays
        graph, junctions = self._explorer.graph, self._explorer.junctions
        x_mm, y_mm = junctions.wall(row)
        across_mdeg, half_mm = (
            junctions.facing_mdeg(row) + QUARTER_TURN_MDEG,
            junctions.width_mm(row) >> 1,
        )
        proof, turns = [0, 0, 0], mapper.turns
        graph.set_kind(row, SHUT)
        while (min(proof) if limit_ms > 0 else proof[1]) < _PROOF:
            while mapper.turns == turns:
                self._explorer.horizon.erase(_ERASED_MM)
                yield
                limit_ms -= rover.senses.dt_ms
            turns = mapper.turns
            for part in range(3):
                rays.step(
                    x_mm, y_mm, across_mdeg, (part - 1) * max(half_mm - _INSIDE_END_MM, _STRIDE_MM)
                )
                dx, dy = rays.x_mm - mapper.lidar_x_mm(), rays.y_mm - mapper.lidar_y_mm()
                range_mm = mapper.range_mm(atan2(dy, dx))
                # No return is weak proof: it may be a dropout.
                proof[part] += _RETURN_PROOF if range_mm else 1
                if 0 < range_mm < hypot(dx, dy) + _BEYOND_MM:
                    proof[part] = 0
                    if limit_ms <= 0 and part == 1:
                        return
        yield from self._open(row, across_mdeg, half_mm)

    def _open(self, row: int, across_mdeg: int, half_mm: int) -> "Iterator[None]":
        """Put an open door on the graph and the grid."""
        graph, junctions, rays = self._explorer.graph, self._explorer.junctions, self._explorer.rays
        x_mm, y_mm = junctions.wall(row)
        graph.set_kind(row, OPENED)
        self._explorer.threshold = graph.add(x_mm, y_mm, OPEN, row)
        other = -1
        while (other := graph.near(other, x_mm, y_mm, _OTHER_SIDE_MM)) >= 0:
            if graph.kind(other) == DOOR_CANDIDATE:
                x, y = junctions.wall(other)
                if hypot(x - x_mm, y - y_mm) < _SAME_DOOR_MM:  # the same door, from its other side
                    graph.set_kind(other, OPENED)
        # Rays alone would leave the door's two ends on the grid.
        for aside_mm in range(_JAMB_MM - half_mm, half_mm, _STRIDE_MM):
            rays.step(x_mm, y_mm, across_mdeg, aside_mm)
            self._rover.map.grid.mark(rays.x_mm, rays.y_mm, _CLEARED_MM, SEEN, EDGE)
            yield
