"""Tells when the robot has stopped getting anywhere."""

from filters.native import const
from fsm.rover import Rover

_MOVED_MM = const(70)
_TURNED_MDEG = const(60000)


class Progress:
    def __init__(self, rover: Rover) -> None:
        self._rover = rover
        self.reset()

    def reset(self) -> None:
        pilot = self._rover.pilot
        self._x_mm, self._y_mm, self._heading_mdeg = pilot.x_mm, pilot.y_mm, pilot.heading_mdeg
        self._ticks = 0
        self._turned = False

    def idle_ticks(self) -> int:
        """Call this once in each tick that the robot tries to move."""
        pilot = self._rover.pilot
        if abs(pilot.x_mm - self._x_mm) + abs(pilot.y_mm - self._y_mm) > _MOVED_MM:
            self.reset()
        elif abs(pilot.heading_mdeg - self._heading_mdeg) > _TURNED_MDEG and not self._turned:
            self.reset()
            self._turned = True  # only once, or swinging to and fro would pass for progress
        self._ticks += 1
        return self._ticks
