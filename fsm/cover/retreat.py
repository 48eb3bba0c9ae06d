"""Backs out of a trap the way that the robot came in.

A gap that was just wide enough can look shut later, as the map of its sides grows stale.
"""

from array import array

from filters.native import const
from fsm.progress import Progress

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover import Rover

_TRAIL = const(48)
_SPACING_MM = const(70)
_PASSED_MM = const(45)
_STUCK_TICKS = const(150)


class Trail:
    """The last few metres of the robot's path."""

    def __init__(self, rover: "Rover") -> None:
        self._rover = rover
        self._poses = array("i", range(3 * _TRAIL))
        self._laid = self._left = 0
        self._retreating = False

    def lay(self) -> None:
        """Call this every few ticks."""
        pose, poses, at = self._rover.map.pose, self._poses, self._laid % _TRAIL * 3
        moved_mm = abs(pose.x_mm - poses[at]) + abs(pose.y_mm - poses[at + 1])
        if not self._retreating and (moved_mm > _SPACING_MM or not self._left):
            self._laid += 1
            self._left = min(_TRAIL, self._left + 1)
            at = self._laid % _TRAIL * 3
            poses[at], poses[at + 1], poses[at + 2] = pose.x_mm, pose.y_mm, pose.heading_mdeg

    def retreat(self, way_mm: int) -> "Generator[None, None, None]":
        pilot, poses = self._rover.pilot, self._poses
        progress = Progress(self._rover)
        self._retreating = pilot.squeezing = True
        while self._left > 1 and way_mm > 0 and progress.idle_ticks() < _STUCK_TICKS:
            at = self._laid % _TRAIL * 3
            if abs(pilot.x_mm - poses[at]) + abs(pilot.y_mm - poses[at + 1]) < _PASSED_MM:
                self._laid -= 1
                self._left -= 1
                way_mm -= _SPACING_MM
            pilot.hold(poses[at], poses[at + 1], poses[at + 2])
            yield
        self._retreating = pilot.squeezing = False
