"""The monitor of a robot with a lidar, which tells from its scans whether the body moves."""

from control.fixed import hypot
from control.signals import HELD, MOVING, NO_SIGN
from filters.native import const
from nav.estimate.pose import FINE_BITS, START_MM
from nav.safety.monitor import Monitor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from control.signals import Senses
    from nav.lidar.mapper import LidarMapper

NEEDS = "lidar"

_LARGE = const(0)  # see nav/map/grid.py
_STIRRED_MM = const(14)  # in a turn of the lidar; noise alone gives less
_LEAST_DRIVEN_MM = const(50)  # between two fixes, for them to tell anything
_MOST_FIXES = const(3)  # in which to drive that; a slower wheel may just not have started
_SCRAPED_MM = const(24)  # more than on rangers, as SLAM corrects the pose in steps
_HELD_PERCENT = const(40)  # a body that gets less of that way is held


class LidarMonitor(Monitor):
    _mapper: "Any"
    _scraped_mm = _SCRAPED_MM

    def _watch_motion(self, chassis: "Chassis") -> "ScanMotion":
        return ScanMotion(self._mapper)


class ScanMotion:
    """It is moving if the ranges shift, and held if SLAM takes back the way that the wheels drove.

    In a corridor neither shows. A fix is where the robot was, by SLAM, as a scan began.
    """

    def __init__(self, mapper: "LidarMapper") -> None:
        self._mapper = mapper
        self._updates = 0
        if _LARGE:
            self._mends = 0  # the times that the pose has been moved with its map
        self.x_mm = self.y_mm = START_MM  # the fix that later ones are held against
        self._driven_x_um = self._driven_y_um = 0  # since then, by the wheels
        self.reset()

    def reset(self) -> None:
        """The pose may have been moved, so the last fix and the one under way are of no use."""
        self._fixes = -2

    def check(self, senses: "Senses") -> int:
        mapper, dt_ms = self._mapper, senses.dt_ms
        self._driven_x_um += mapper.pose.x_speed * dt_ms
        self._driven_y_um += mapper.pose.y_speed * dt_ms
        if _LARGE:
            if mapper.mends != self._mends:  # type: ignore[attr-defined]
                self._mends = mapper.mends  # type: ignore[attr-defined]
                self.reset()
        if mapper.slam.updates != self._updates and self._take_fix():
            return HELD
        return MOVING if mapper.deskewer.shift_mm > _STIRRED_MM else NO_SIGN

    def _take_fix(self) -> bool:
        """True if the body is held."""
        pose, frame = self._mapper.pose, self._mapper.features.frame
        self._updates = self._mapper.slam.updates
        self._fixes += 1
        since_x_mm, since_y_mm = frame.x >> FINE_BITS, frame.y >> FINE_BITS
        driven_mm = hypot(
            self._driven_x_um // 1000 - since_x_mm, self._driven_y_um // 1000 - since_y_mm
        )
        telling = self._fixes > 0 and driven_mm > _LEAST_DRIVEN_MM
        if 0 < self._fixes < _MOST_FIXES and not telling:
            return False
        x_mm, y_mm = pose.x_mm - since_x_mm, pose.y_mm - since_y_mm
        moved_mm = hypot(x_mm - self.x_mm, y_mm - self.y_mm)
        self.x_mm, self.y_mm, self._fixes = x_mm, y_mm, min(self._fixes, 0)
        self._driven_x_um, self._driven_y_um = 1000 * since_x_mm, 1000 * since_y_mm
        return telling and 100 * moved_mm < _HELD_PERCENT * driven_mm
