"""How far a robot can go straight on, by the last thing that it saw in its way."""

from control.fixed import TRIG_BITS, isqrt
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.vehicle import Vehicle
    from nav.estimate.wheel_odometry import WheelOdometry

OPEN_MM = const(9999)  # the room, with nothing known to be in the way
GAP_MM = const(8)  # kept round the turning circle
_MEMORY_MS = const(600)  # a turret or a lidar has looked that way again by then


class Headway:
    """Points are in the frame of `pose`."""

    def __init__(self, pose: "Vehicle | WheelOdometry", radius_mm: int) -> None:
        self._pose, self._radius_mm = pose, radius_mm + GAP_MM
        self.room_mm = OPEN_MM
        self._x_mm = self._y_mm = self._memory_ms = 0

    def update(self, dt_ms: int) -> None:
        """The pose has moved on."""
        self._memory_ms = max(0, self._memory_ms - dt_ms)
        self.room_mm = self._room_mm(self._x_mm, self._y_mm) if self._memory_ms else OPEN_MM

    def notice(self, x_mm: int, y_mm: int) -> None:
        """Something is at this point."""
        room_mm = self._room_mm(x_mm, y_mm)
        if room_mm <= self.room_mm and room_mm < OPEN_MM:
            self._x_mm, self._y_mm, self._memory_ms, self.room_mm = x_mm, y_mm, _MEMORY_MS, room_mm

    def _room_mm(self, x_mm: int, y_mm: int) -> int:
        pose = self._pose
        dx, dy = x_mm - pose.x_mm, y_mm - pose.y_mm
        ahead_mm = dx * pose.cos + dy * pose.sin >> TRIG_BITS
        left_mm = dy * pose.cos - dx * pose.sin >> TRIG_BITS
        reach_mm2 = self._radius_mm * self._radius_mm - left_mm * left_mm
        return ahead_mm - isqrt(reach_mm2) if ahead_mm > 0 and reach_mm2 > 0 else OPEN_MM
