"""The pose of a robot with a lidar."""

from nav.estimate.pose import FINE_BITS, TURRET_DELAY, Pose


class LidarPose(Pose):
    """Without the states of the turret and the rangers."""

    fine_bits = FINE_BITS

    def reset(self) -> None:
        super().reset()
        self.ekf.size = self.first_landmark = TURRET_DELAY
