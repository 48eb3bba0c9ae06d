"""The pilot of a Roomba. It has no cliff sensor behind, so it reverses only over its own track."""

from array import array

from control.fixed import TRIG_BITS
from filters.native import const
from nav.drive.steering import SteeredPilot
from nav.map.felt import FeltThings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from control.signals import Demands

NEEDS = "create", "lidar"

_MOST_DROPS = const(128)  # discs: about 12 m of edge
_TRACK_POINTS = const(32)
_SPACING_MM = const(20)
# The side sensors pass 23 mm outside the wheels, so all within that of the track is floor.
_ASIDE_MM = const(20)
_BRAKING_MS = const(150)


class RoombaPilot(SteeredPilot):
    heed_unseen = True  # False while a person, who can see the floor, is at the controls

    def __init__(self, chassis: "Chassis", mapper: "Any", demands: "Demands") -> None:
        self._track = array("i", range(2 * _TRACK_POINTS))  # x and y by odometry, in a ring
        self._mapper = mapper
        super().__init__(chassis, mapper, demands)
        self.guard.cliffs = FeltThings(_MOST_DROPS)

    def reset(self) -> None:
        super().reset()
        self.forget_track()
        self._mapper.dock = None  # see nav/map/dock.py

    def forget_track(self) -> None:
        self._laid = 0

    def lay_track(self) -> None:
        """Call it on each tick in which the cliff sensors all see floor."""
        here, track, at = self._pose.odometry, self._track, 2 * ((self._laid - 1) % _TRACK_POINTS)
        moved_mm = abs(here.x_mm - track[at]) + abs(here.y_mm - track[at + 1])
        if not self._laid or moved_mm >= _SPACING_MM and self.speed_mm_s > 0:
            at = 2 * (self._laid % _TRACK_POINTS)
            track[at], track[at + 1] = here.x_mm, here.y_mm
            self._laid += 1

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        super().drive(forward_mm_s, left_mm_s, turn_mdps)
        wheels = self.wheel_mm_s
        forward_mm_s = wheels[0] + wheels[1] >> 1
        if forward_mm_s < 0 and self.heed_unseen and not self._is_track_behind(forward_mm_s):
            wheels[0] -= forward_mm_s
            wheels[1] = -wheels[0]

    def _is_track_behind(self, forward_mm_s: int) -> bool:
        """Of where it would come to rest; or as far again, as it may have overshot its track."""
        here, track = self._pose.odometry, self._track
        way_mm = forward_mm_s * _BRAKING_MS // 1000 - _ASIDE_MM
        for at in range(0, 2 * min(self._laid, _TRACK_POINTS), 2):
            dx, dy = track[at] - here.x_mm, track[at + 1] - here.y_mm
            behind_mm = way_mm - (dx * self.cos + dy * self.sin >> TRIG_BITS)
            aside_mm = dy * self.cos - dx * self.sin >> TRIG_BITS
            if -_ASIDE_MM <= behind_mm <= -way_mm and abs(aside_mm) <= _ASIDE_MM:
                return True
        return False
