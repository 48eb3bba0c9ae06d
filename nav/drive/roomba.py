"""The pilot of a Roomba, which keeps its wheels on floor that its cliff sensors have seen.

They are all at the front. So it reverses only over its own track. And in a tight arc the inner
wheel cuts inside their path, so it goes round the corner of a drop in a wide one.
"""

from array import array

from control.fixed import TRIG_BITS, clamp
from filters.native import const, micropython, ptr16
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
_WARY_MM = const(450)  # from the middle of a drop's disc
_WARY_MM_S = const(200)
_TIGHTEST_HALF_TRACKS = const(4)  # the radius of an arc whose inner wheel stays clear
_PIVOT_MM_S = const(60)  # asked for less, it turns on the spot
_DISC_ROW = const(3)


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
        self.barred = False  # by a cliff or the dock: the Roomba would refuse to go forward
        self._pivoting = False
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
        drops, pose, wheels = self.guard.cliffs, self._pose, self.wheel_mm_s
        row = _nearest(drops.table, drops.end, pose.x_mm, pose.y_mm) if drops.end else -1
        tight = False
        if row >= 0 and forward_mm_s >= 0:
            forward_mm_s = min(forward_mm_s, _WARY_MM_S)
            dx, dy = drops.table[row] - pose.x_mm, drops.table[row + 1] - pose.y_mm
            toward_it = (dy * pose.cos > dx * pose.sin) == (turn_mdps > 0)
            most_mdps = forward_mm_s * self.mdeg_per_mm // _TIGHTEST_HALF_TRACKS
            tight = toward_it and abs(turn_mdps) > most_mdps
        # A turn on the spot is seen through, as many small ones would add up to a tight arc.
        self._pivoting = tight and (self._pivoting or forward_mm_s < _PIVOT_MM_S)
        if self._pivoting:
            forward_mm_s = 0
        elif tight:
            turn_mdps = clamp(turn_mdps, -most_mdps, most_mdps)
        super().drive(forward_mm_s, left_mm_s, turn_mdps)
        forward_mm_s, turn_mm_s = wheels[0] + wheels[1] >> 1, wheels[1] - wheels[0] >> 1
        blind = forward_mm_s < 0 and self.heed_unseen and not self._is_track_behind(forward_mm_s)
        if blind or forward_mm_s > 0 and self.barred:
            wheels[0], wheels[1] = -turn_mm_s, turn_mm_s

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


@micropython.viper
def _nearest(discs: ptr16, end: int, x: int, y: int) -> int:
    """The row of the disc whose middle is nearest to this point; -1 if none is in `_WARY_MM`."""
    found = -1
    least = _WARY_MM * _WARY_MM
    for row in range(0, end, _DISC_ROW):
        dx = discs[row] - x
        dy = discs[row + 1] - y
        near = dx < _WARY_MM and dx > -_WARY_MM and dy < _WARY_MM and dy > -_WARY_MM
        if near and dx * dx + dy * dy < least:
            least = dx * dx + dy * dy
            found = row
    return found
