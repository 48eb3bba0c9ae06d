"""Keeps `mapper.dock`: the pose from which a Roomba can find its dock by itself, or None.

The best is straight behind where it has sat on the contacts. Failing that, it is the mean of the
places where it saw the beams best, which is well inside them.
"""

from control.fixed import TRIG_BITS
from control.touch import BOTH_BEAMS, DOCKED, NEAR_DOCK
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from nav.map.felt import FeltThings

NEEDS = "create", "lidar"

APPROACH_MM = const(350)  # behind its seat
_DOCK_MM = const(70)  # the radius that is kept clear of
_SEATED = const(4)  # the best rank of a sighting
_NOTED_TICKS = const(16)  # between updates, each of which makes garbage
_MOST_SIGHTINGS = const(4096)


class DockFinder:
    def __init__(self, chassis: "Chassis", mapper: "Any", lasting: "FeltThings") -> None:
        self._mapper, self._lasting, self._nose_mm = mapper, lasting, chassis.radius_mm
        self._noted: tuple[int, int, int] | None = None
        self._rank = self._count = self._x_sum = self._y_sum = 0

    def watch(self, touch: int) -> None:
        """Call it on each tick."""
        mapper = self._mapper
        if mapper.dock is not self._noted:  # a new map, or a remembered one: the dock may be moved
            self._noted, self._rank = mapper.dock, 0
        if not touch & (DOCKED | NEAR_DOCK | BOTH_BEAMS) or getattr(mapper, "lost", False):
            return
        rank = _SEATED if touch & DOCKED else 2 * bool(touch & BOTH_BEAMS) + bool(touch & NEAR_DOCK)
        pose = mapper.pose
        if rank > self._rank:
            self._rank, self._count, self._x_sum, self._y_sum = rank, 0, 0, 0
            if rank == _SEATED:
                self._note(*_ahead(pose, -APPROACH_MM))
                self._lasting.add(*_ahead(pose, self._nose_mm + _DOCK_MM), _DOCK_MM)
        if rank == self._rank < _SEATED and self._count < _MOST_SIGHTINGS:
            self._count += 1
            self._x_sum += pose.x_mm
            self._y_sum += pose.y_mm
            if self._count % _NOTED_TICKS == 1:
                self._note(self._x_sum // self._count, self._y_sum // self._count)

    def _note(self, x_mm: int, y_mm: int) -> None:
        self._noted = self._mapper.dock = x_mm, y_mm, self._mapper.pose.heading_mdeg


def _ahead(pose: "Any", mm: int) -> "tuple[int, int]":
    return pose.x_mm + (mm * pose.cos >> TRIG_BITS), pose.y_mm + (mm * pose.sin >> TRIG_BITS)
