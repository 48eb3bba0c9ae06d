"""Asks for a door: stops, sounds the buzzer, and watches the wall."""

from control import moves
from control.fixed import atan2, hypot, wrap
from filters.native import const
from nav.grid import EDGE, SEEN
from nav.places import OPEN, OPENED, POCKET, SHUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from fsm.lidar_rover import Rover
    from fsm.maze_guide import Guide

_REST_TICKS = const(40)  # for the wheels to stop
_BUZZ_TICKS = const(20)
_WAIT_MS = const(8000)  # after the buzzer: under 10 s with all the rest
_PROOF = const(9)
_EARSHOT_MM = const(1150)  # a door this near hears the buzzer, with some to spare
_SAME_PLACE_MM = const(300)


class Doors:
    def __init__(self, rover: "Rover", guide: "Guide") -> None:
        self._rover, self._guide = rover, guide
        self.asked = 0
        self._x_mm = self._y_mm = 0  # of the last asking

    def ask(self, row: int) -> "Iterator[None]":
        """At the pocket in this row. Any other in earshot has then been asked too."""
        rover, guide, places = self._rover, self._guide, self._guide.places
        pilot = rover.pilot
        off_mdeg = wrap(guide.shapes.facing_mdeg(row) - pilot.heading_mdeg)
        if not pilot.gaze.can_see(min(abs(off_mdeg) + 45000, 180000)):
            yield from moves.rotate(pilot, off_mdeg)
        rover.rest()
        limit_ms = 0
        if hypot(pilot.x_mm - self._x_mm, pilot.y_mm - self._y_mm) > _SAME_PLACE_MM:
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

    def _next_in_earshot(self) -> int:
        guide, row = self._guide, -1
        while (row := guide.places.near(row, self._x_mm, self._y_mm, _EARSHOT_MM)) >= 0:
            if guide.places.kind(row) == POCKET and guide.in_sight(row):
                x_mm, y_mm = guide.shapes.wall(row)
                if hypot(x_mm - self._x_mm, y_mm - self._y_mm) < _EARSHOT_MM:
                    break
        return row

    def _watch(self, row: int, limit_ms: int) -> "Iterator[None]":
        """Until the lidar sees past a pocket's wall at both ends and between, or time is up."""
        rover, mapper, sight = self._rover, self._rover.map, self._guide.sight
        places, shapes = self._guide.places, self._guide.shapes
        x_mm, y_mm = shapes.wall(row)
        across_mdeg, half_mm = shapes.facing_mdeg(row) + 90000, shapes.width_mm(row) >> 1
        proof, turns = [0, 0, 0], mapper.turns
        places.set_kind(row, SHUT)
        while min(proof) < _PROOF:
            while mapper.turns == turns:
                yield
                limit_ms -= rover.senses.dt_ms
            turns = mapper.turns
            for part in range(3):
                sight.step(x_mm, y_mm, across_mdeg, (part - 1) * max(half_mm - 150, 60))
                dx, dy = sight.x_mm - mapper.pose.x_mm, sight.y_mm - mapper.pose.y_mm
                range_mm = mapper.range_mm(atan2(dy, dx))
                # No return is weak proof: it may be a dropout.
                proof[part] += 3 if range_mm else 1
                if 0 < range_mm < hypot(dx, dy) + 100:
                    proof[part] = 0
                    if limit_ms <= 0:
                        return
        places.set_kind(row, OPENED)
        places.add(x_mm, y_mm, OPEN, row)
        # Rays alone would leave the door's two ends on the grid.
        for aside_mm in range(40 - half_mm, half_mm, 60):
            sight.step(x_mm, y_mm, across_mdeg, aside_mm)
            mapper.grid.mark(sight.x_mm, sight.y_mm, 110, SEEN, EDGE)
            yield
