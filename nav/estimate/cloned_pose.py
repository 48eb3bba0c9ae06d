"""Moves the things round the robot along with a correction of its pose, as far as they should.

They were placed from that pose, so they share whatever error it had by then, and none that it
has gained since. The filter tells the two apart by stochastic cloning: it keeps a copy of the
position from a little way back, and a correction moves that copy by the shared part alone.
"""

from filters.native import const
from nav.estimate.ekf import JACOBIAN_ONE
from nav.estimate.pose import CLONE, FINE, FINE_BITS, Pose, X

_RENEW_MM = const(600)  # from the clone to the robot, along both axes
_LEAST_DRAG_MM = const(5)  # less is noise


class ClonedPose:
    def __init__(self, pose: Pose) -> None:
        self._pose = pose
        self.x_mm = self.y_mm = 0  # where the things near the robot take the clone to be
        self.drag_x_mm = self.drag_y_mm = 0

    def drop(self) -> None:
        """Drop a new clone here: a copy of the position, wholly correlated with it."""
        pose, ekf = self._pose, self._pose.ekf
        for axis in range(2):
            ekf.restart(CLONE + axis, ekf.state[X + axis], FINE)
            ekf.columns[0], ekf.jacobian[0] = X + axis, JACOBIAN_ONE
            ekf.predict_covariance(CLONE + axis, 1)
        self.x_mm, self.y_mm = pose.x_mm, pose.y_mm

    def has_dragged(self) -> bool:
        """If so, the things near the robot must move by `drag_x_mm` and `drag_y_mm`."""
        pose, state = self._pose, self._pose.ekf.state
        self.drag_x_mm = x_mm = (state[CLONE] + FINE // 2 >> FINE_BITS) - self.x_mm
        self.drag_y_mm = y_mm = (state[CLONE + 1] + FINE // 2 >> FINE_BITS) - self.y_mm
        if abs(x_mm) + abs(y_mm) > _LEAST_DRAG_MM:
            self.x_mm += x_mm
            self.y_mm += y_mm
            return True
        if abs(pose.x_mm - self.x_mm) + abs(pose.y_mm - self.y_mm) > _RENEW_MM:
            self.drop()
        return False
