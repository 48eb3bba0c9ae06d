"""The pose of a robot with two wheels and a lidar."""

from control.chassis import Chassis
from control.signals import Senses
from filters.native import const
from nav.estimate.pose import HEADING, Pose
from nav.estimate.wheel_odometry import WheelOdometry
from nav.estimate.wheel_pose import WheelPose

NEEDS = "differential", "lidar"

_TURN_SLIP_DIVISOR = const(6)  # a rug takes so much of a turn, and only a gyro would know
_MOST_SLIP_MDEG = const(4000)
_MDEG_PER_TWO_RADIANS = const(114_592)


class DifferentialPose(WheelPose):
    """To the filter, two wheels are four that never strafe, and whose speeds are measured.

    `odometry` is never corrected, so what is near the robot stays put in its frame.
    """

    def __init__(self, chassis: Chassis, landmark_states: int = 0) -> None:
        self._rims_mm_s = [0, 0, 0, 0]
        super().__init__(chassis, landmark_states)

    def reset(self) -> None:
        super().reset()
        self.odometry = WheelOdometry()

    def predict(self, senses: Senses, _asked_mm_s: "list[int]") -> None:
        rims, dt_ms = self._rims_mm_s, senses.dt_ms
        self.odometry.update(senses)
        forward_mm_s = (senses.forward_um + (dt_ms >> 1)) // dt_ms
        turn_mdps = senses.turn_mdps
        swing_mm_s = abs(turn_mdps) * (self._chassis.track_um // 1000) // _MDEG_PER_TWO_RADIANS
        if turn_mdps < 0:
            swing_mm_s = -swing_mm_s
        rims[0] = rims[2] = forward_mm_s - swing_mm_s
        rims[1] = rims[3] = forward_mm_s + swing_mm_s
        self.lag_ms = dt_ms + 1 >> 1  # with this, the wheel model takes them as they are
        Pose.predict(self, senses, rims)

    def _correct_by_gyro(self, slip: int) -> None:
        """The rims' difference came from the heading, so it tells nothing new."""
        if not self._chassis.gyro and self.ekf.state_variance(HEADING) < _MOST_SLIP_MDEG**2:
            slip_mdeg = min(abs(self._window_mdeg) // _TURN_SLIP_DIVISOR, _MOST_SLIP_MDEG)
            self.ekf.add_noise(HEADING, slip_mdeg * slip_mdeg)
