"""The pose of a robot with a lidar."""

from filters.native import const
from nav.estimate.pose import FINE, FINE_BITS, HEADING, TURRET_DELAY, Pose, X, Y

_SLIP_PERCENT = const(8)  # the standard deviation of a step between two scans, over its length
# With no gyro: of the turn that the rims' travel would make, if all of it went into turning.
_ROLLERS_VEER_MDEG_A_RADIAN = const(2300)  # 4 %
_TYRES_VEER_MDEG_A_RADIAN = const(900)
_MOST_VEER_MDEG = const(4000)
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

    def _grow_covariance(self) -> None:
        chassis = self._chassis
        if not chassis.gyro and self.ekf.state_variance(HEADING) < _MOST_VEER_MDEG**2:
            veer = _ROLLERS_VEER_MDEG_A_RADIAN if chassis.holonomic else _TYRES_VEER_MDEG_A_RADIAN
            mdeg = self.rim_mm_s * self._window_ms // 1000 * veer // chassis.lever_mm
            self.ekf.add_noise(HEADING, min(mdeg, _MOST_VEER_MDEG) ** 2)
        super()._grow_covariance()

    def put_back(self, x_mm: int, y_mm: int, deviation_mm: int) -> None:
        """Scans show a halt a turn or two late, so the place is vaguer than on rangers."""
        super().put_back(x_mm, y_mm, _LATE_DEVIATIONS * deviation_mm)
