"""The marks that a perimeter pass leaves on the grid. It is over when it meets them.

They lie to the side that it follows, so that going in and out of a dead end leaves two trails.
"""

from array import array

from control.fixed import TRIG_BITS
from filters.native import const
from fsm.rover import Rover
from nav.map.grid import LAPPED

SPACING_MM = const(50)
_INSIDE_MM = const(45)  # the body's side
_RADIUS_MM = const(55)
_HELD = const(10)  # each is laid this many late, well behind the robot
_LEAST = const(3)  # a pass may start on an old trail


class VisitedMarks:
    def __init__(self, rover: Rover) -> None:
        self._rover = rover
        self._held = array("H", range(2 * _HELD))
        self.aside_mm = rover.chassis.width_mm // 2 - _INSIDE_MM  # from the robot's centre
        self.begin()

    def begin(self) -> None:
        self._x_mm, self._y_mm = self._rover.pilot.x_mm, self._rover.pilot.y_mm
        self.count = 0

    def lay(self, toward_x: int, toward_y: int) -> bool:
        """What is being followed lies in this direction. True if the trail has met an old one."""
        rover, held = self._rover, self._held
        x_mm, y_mm, grid = rover.pilot.x_mm, rover.pilot.y_mm, rover.map.grid
        if abs(x_mm - self._x_mm) + abs(y_mm - self._y_mm) < SPACING_MM:
            return False
        self._x_mm, self._y_mm = x_mm, y_mm
        at = self.count % _HELD * 2
        if self.count >= _HELD:
            grid.mark(held[at], held[at + 1], _RADIUS_MM, LAPPED)
        held[at] = x_mm + (toward_x * self.aside_mm >> TRIG_BITS)
        held[at + 1] = y_mm + (toward_y * self.aside_mm >> TRIG_BITS)
        self.count += 1
        return self.count > _LEAST and grid.at(held[at], held[at + 1]) & LAPPED != 0

    def end(self) -> None:
        """Lay those that were held back."""
        for at in range(0, 2 * min(self.count, _HELD), 2):
            self._rover.map.grid.mark(self._held[at], self._held[at + 1], _RADIUS_MM, LAPPED)
