"""A carrier on Mecanum wheels. Its corners sweep a circle, so it slides clear before it turns."""

from control import moves
from control.chassis import Chassis
from control.fixed import hypot, sin
from control.mecanum import Mecanum
from filters.native import const
from nav.drive.base import Carrier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

# Beyond the turning circle.
_CRAMPED_MM = const(16)
_ROOMY_MM = const(32)
_FAR_MM = const(400)


class Slider(Carrier):
    swing = 64

    def __init__(self, rover: "Any") -> None:
        super().__init__(rover)
        self._pose = rover.map.pose
        self.x_mm, self.y_mm = self._pose.x_mm, self._pose.y_mm
        self._mecanum = Mecanum(rover.chassis)
        self._near_x = self._near_y = 0  # the nearest thing that has been seen; x is 0 for none

    @staticmethod
    def radius_of(chassis: Chassis) -> int:
        return hypot(chassis.length_mm, chassis.width_mm) // 2 + 1

    def reckon(self) -> None:
        """Follow the wheels and the gyro through this tick."""
        pose, senses = self._pose, self._senses
        self.x_mm = pose.x_mm + (pose.x_speed * pose.lag_ms >> 10)
        self.y_mm = pose.y_mm + (pose.y_speed * pose.lag_ms >> 10)
        self.heading_mdeg = heading = pose.heading_mdeg + (pose.turn_mdps * pose.lag_ms >> 10)
        self.cos, self.sin = sin(heading + 90000), sin(heading)
        self.top_mm_s = senses.top_mm_s * self._speed_percent // 100
        if self._near_x and self._gap_mm(self._near_x, self._near_y) > _FAR_MM:
            self._near_x = 0

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        wheels = self._demands.wheel_mm_s
        self._mecanum.wheels(forward_mm_s, left_mm_s, turn_mdps, self.top_mm_s, wheels)

    def true_pose(self) -> "tuple[int, int, int]":
        return self._pose.x_mm, self._pose.y_mm, self._pose.heading_mdeg

    def feel(self, x_mm: int, y_mm: int) -> None:
        """Something is at this point."""
        if not self._near_x or self._gap_mm(x_mm, y_mm) < self._gap_mm(self._near_x, self._near_y):
            self._near_x, self._near_y = x_mm, y_mm

    def is_cramped(self) -> bool:
        return self._near_x != 0 and self._gap_mm(self._near_x, self._near_y) < _CRAMPED_MM

    def make_room(self) -> "Generator[None, None, None]":
        """Slide straight away from what is too near, and then forget it."""
        if self.is_cramped():
            dx, dy = self.x_mm - self._near_x, self.y_mm - self._near_y
            mm, wanted_mm = hypot(dx, dy) or 1, self.radius_mm + _ROOMY_MM
            x_mm, y_mm = self._near_x + dx * wanted_mm // mm, self._near_y + dy * wanted_mm // mm
            yield from moves.align(self, x_mm, y_mm, self.heading_mdeg)
        self._near_x = 0

    def _gap_mm(self, x_mm: int, y_mm: int) -> int:
        return hypot(x_mm - self.x_mm, y_mm - self.y_mm) - self.radius_mm
