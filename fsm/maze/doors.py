"""Asks for a door: stops, sounds the buzzer, and watches the wall."""

from control import moves
from control.fixed import atan2, cos, hypot, sin, wrap
from filters.native import const
from nav.map.grid import EDGE, SEEN
from nav.map.topological_graph import DOOR_CANDIDATE, OPEN, OPENED, SHUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fsm.maze.exploration import Guide
    from fsm.rover_types import LidarRover

_REST_TICKS = const(40)  # for the wheels to stop
_BUZZ_TICKS = const(20)
_WAIT_MS = const(8000)  # after the buzzer: under 10 s with all the rest
_PROOF = const(9)
_EARSHOT_MM = const(1150)  # a door this near hears the buzzer, with some to spare
_ASK_MM = const(1000)  # from the wall; the robot then coasts nearer
_ARRIVED_MM = const(150)
_SAME_PLACE_MM = const(450)


class Doors:
    def __init__(self, rover: "LidarRover", guide: "Guide") -> None:
        self._rover, self._guide = rover, guide
        self.asked = 0
        self._x_mm = self._y_mm = 0  # of the last asking

    def is_near(self, row: int, stuck: bool) -> bool:
        """Is it time to stop and ask at this pocket?"""
        if self._guide.way_mm(row) < _ARRIVED_MM:
            return True
        pilot = self._rover.pilot
        if stuck:
            return self._faces(pilot.x_mm, pilot.y_mm, row, _EARSHOT_MM)
        return self._has_moved() and self._faces(pilot.x_mm, pilot.y_mm, row, _ASK_MM)

    def ask(self, row: int) -> "Iterator[None]":
        """At the pocket in this row. Any other in earshot has then been asked too."""
        rover, guide, places = self._rover, self._guide, self._guide.places
        pilot = rover.pilot
        off_mdeg = wrap(guide.shapes.facing_mdeg(row) - pilot.heading_mdeg)
        if not pilot.view.can_see(min(abs(off_mdeg) + 45000, 180000)):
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
        while places.kind(row) == SHUT and (other := self._next_in_earshot()) >= 0:
            yield from self._watch(other, 0)
        # A door that was not watched may have heard, or the pocket may be two side by side.
        guide.scout.review(row)

    def _next_in_earshot(self) -> int:
        places, pilot, row = self._guide.places, self._rover.pilot, -1
        while (row := places.near(row, self._x_mm, self._y_mm, _EARSHOT_MM)) >= 0:
            if places.kind(row) == DOOR_CANDIDATE and self._has_heard(row):
                if self._faces(pilot.x_mm, pilot.y_mm, row, _EARSHOT_MM):
                    break
        return row

    def _has_heard(self, row: int) -> bool:
        """Did the last buzz reach this pocket?"""
        return self._faces(self._x_mm, self._y_mm, row, _EARSHOT_MM)

    def _has_moved(self) -> bool:
        pilot = self._rover.pilot
        return hypot(pilot.x_mm - self._x_mm, pilot.y_mm - self._y_mm) > _SAME_PLACE_MM

    def _faces(self, x0_mm: int, y0_mm: int, row: int, reach_mm: int) -> bool:
        """Is a point straight before a pocket's wall, and so near to its middle?

        From one side, the pocket's corner could keep the sound from it.
        """
        guide = self._guide
        x_mm, y_mm = guide.shapes.wall(row)
        dx, dy, mdeg = x_mm - x0_mm, y_mm - y0_mm, guide.shapes.facing_mdeg(row)
        aside_mm = dy * cos(mdeg) - dx * sin(mdeg) >> 14
        if hypot(dx, dy) > reach_mm or 2 * abs(aside_mm) > guide.shapes.width_mm(row):
            return False
        guide.sight.step(x_mm, y_mm, mdeg, -130)
        return guide.sight.is_clear(x0_mm, y0_mm, guide.sight.x_mm, guide.sight.y_mm)

    def _watch(self, row: int, limit_ms: int) -> "Iterator[None]":
        """Until the lidar sees past a pocket's wall at both ends and between, or time is up.

        By then a door has finished moving, so its middle decides: an end may be hidden.
        """
        rover, mapper, sight = self._rover, self._rover.map, self._guide.sight
        places, shapes = self._guide.places, self._guide.shapes
        x_mm, y_mm = shapes.wall(row)
        across_mdeg, half_mm = shapes.facing_mdeg(row) + 90000, shapes.width_mm(row) >> 1
        proof, turns = [0, 0, 0], mapper.turns
        places.set_kind(row, SHUT)
        while (min(proof) if limit_ms > 0 else proof[1]) < _PROOF:
            while mapper.turns == turns:
                self._guide.horizon.erase(_EARSHOT_MM + 300)
                yield
                limit_ms -= rover.senses.dt_ms
            turns = mapper.turns
            for part in range(3):
                sight.step(x_mm, y_mm, across_mdeg, (part - 1) * max(half_mm - 150, 60))
                dx, dy = sight.x_mm - mapper.lidar_x_mm(), sight.y_mm - mapper.lidar_y_mm()
                range_mm = mapper.range_mm(atan2(dy, dx))
                # No return is weak proof: it may be a dropout.
                proof[part] += 3 if range_mm else 1
                if 0 < range_mm < hypot(dx, dy) + 100:
                    proof[part] = 0
                    if limit_ms <= 0 and part == 1:
                        return
        places.set_kind(row, OPENED)
        self._guide.threshold = places.add(x_mm, y_mm, OPEN, row)
        other = -1
        while (other := places.near(other, x_mm, y_mm, _SAME_PLACE_MM + 100)) >= 0:
            if places.kind(other) == DOOR_CANDIDATE:
                x, y = shapes.wall(other)
                if hypot(x - x_mm, y - y_mm) < 250:  # the same door, from its other side
                    places.set_kind(other, OPENED)
        # Rays alone would leave the door's two ends on the grid.
        for aside_mm in range(40 - half_mm, half_mm, 60):
            sight.step(x_mm, y_mm, across_mdeg, aside_mm)
            mapper.grid.mark(sight.x_mm, sight.y_mm, 110, SEEN, EDGE)
            yield
