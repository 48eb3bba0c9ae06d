"""The poses of robots whose wheels are measured, or stand in for a gyro."""

from control.signals import Senses
from filters.native import const
from nav.estimate.lidar_pose import LidarPose
from nav.estimate.pose import HEADING, Pose

NEEDS = "drivetrain or differential and lidar"

# With no gyro: of the turn that the rims' travel would make, if all of it went into turning.
_ROLLERS_VEER_MDEG_A_RADIAN = const(2300)  # 4 %
_TYRES_VEER_MDEG_A_RADIAN = const(900)
_MOST_VEER_MDEG = const(4000)


class MeasuredPose(Pose):
    """Of a Mecanum robot with encoders and rangers."""

    def predict(self, senses: Senses, _asked_mm_s: "list[int]") -> None:
        _predict_measured(self, senses)


class WheelPose(LidarPose):
    """Of a robot with a lidar, which may have encoders, and may lack a gyro."""

    def predict(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        if self._chassis.encoders and self._chassis.holonomic:
            _predict_measured(self, senses)
        else:
            super().predict(senses, wheel_mm_s)

    def _grow_covariance(self) -> None:
        chassis = self._chassis
        if not chassis.gyro and self.ekf.state_variance(HEADING) < _MOST_VEER_MDEG**2:
            veer = _ROLLERS_VEER_MDEG_A_RADIAN if chassis.holonomic else _TYRES_VEER_MDEG_A_RADIAN
            mdeg = self.rim_mm_s * self._window_ms // 1000 * veer // chassis.lever_mm
            self.ekf.add_noise(HEADING, min(mdeg, _MOST_VEER_MDEG) ** 2)
        super()._grow_covariance()


def _predict_measured(pose: Pose, senses: Senses) -> None:
    lag_ms = pose.lag_ms  # the pilot's, to which the wheels' PIDs hold them
    pose.lag_ms = senses.dt_ms + 1 >> 1  # with this, the wheel model takes speeds as they are
    Pose.predict(pose, senses, senses.rims_mm_s)
    pose.lag_ms = lag_ms
