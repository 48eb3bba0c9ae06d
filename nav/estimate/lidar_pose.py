"""The pose of a robot with a lidar."""

from filters.native import const
from nav.estimate.pose import FINE, FINE_BITS, TURRET_DELAY, Pose, X, Y

_SLIP_PERCENT = const(8)  # the standard deviation of a step between two scans, over its length
_LATE_DEVIATIONS = const(2)


class LidarPose(Pose):
    """Without the states of the turret and the rangers."""

    fine_bits = FINE_BITS

    def reset(self) -> None:
        super().reset()
        self.ekf.size = self.first_landmark = TURRET_DELAY
        self._x_mm, self._y_mm = self.x_mm, self.y_mm  # at the last scan

    def allow_slip(self) -> None:
        """Before each scan. A lidar measures the way better than wheels on an unknown floor do."""
        way_mm = abs(self.x_mm - self._x_mm) + abs(self.y_mm - self._y_mm)
        self._x_mm, self._y_mm = self.x_mm, self.y_mm
        variance = (way_mm * FINE * _SLIP_PERCENT // 100) ** 2
        self.ekf.add_noise(X, variance)
        self.ekf.add_noise(Y, variance)

    def put_back(self, x_mm: int, y_mm: int, deviation_mm: int) -> None:
        """Scans show a halt a turn or two late, so the place is vaguer than on rangers."""
        super().put_back(x_mm, y_mm, _LATE_DEVIATIONS * deviation_mm)
