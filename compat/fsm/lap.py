"""The released names of fsm/cover/perimeter.py."""

from fsm.cover.perimeter import *  # noqa: F403
from fsm.cover.perimeter import CORNER, THING, WALL, Perimeter

CRUMB_ASIDE_MM = 60


class Lap(Perimeter):
    def begin(self, toward_x: int, toward_y: int) -> None:
        super().begin(toward_x, toward_y)
        self._found, self._steps = WALL, self.follow_wall()

    def step(self) -> str:
        """Drive for one tick, and say what is being followed."""
        try:
            next(self._steps)
        except StopIteration as end:
            self._found = end.value
            states = {WALL: self.follow_wall, THING: self.avoid_object, CORNER: self.turn_corner}
            self._steps = states.get(self._found, self.follow_edge)()
        return self._found
