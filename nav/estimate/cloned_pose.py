"""Moves the things round the robot along with a correction of its pose, as far as they should.

They were placed from that pose, so they share whatever error it had by then, and none that it
has gained since. The filter tells the two apart, given a copy of the pose from a little way back.
"""

from filters.native import const
from nav.estimate.ekf import SLOPE_ONE
from nav.estimate.pose import ANCHOR, FINE, Pose, X

_STRIDE_MM = const(600)
_NOISE_MM = const(5)


class Anchor:
    def __init__(self, pose: Pose) -> None:
        self._pose = pose
        self.x_mm = self.y_mm = 0  # where the things near the robot take it to be
        self.drag_x_mm = self.drag_y_mm = 0

    def drop(self) -> None:
        pose, ekf = self._pose, self._pose.ekf
        for axis in range(2):
            ekf.restart(ANCHOR + axis, ekf.state[X + axis], FINE)
            ekf.terms[0], ekf.slopes[0] = X + axis, SLOPE_ONE
            ekf.spread(ANCHOR + axis, 1)
        self.x_mm, self.y_mm = pose.x_mm, pose.y_mm

    def has_dragged(self) -> bool:
        """If so, the things near the robot must move by `drag_x_mm` and `drag_y_mm`."""
        pose, state = self._pose, self._pose.ekf.state
        self.drag_x_mm = x_mm = (state[ANCHOR] + 32 >> 6) - self.x_mm
        self.drag_y_mm = y_mm = (state[ANCHOR + 1] + 32 >> 6) - self.y_mm
        if abs(x_mm) + abs(y_mm) > _NOISE_MM:
            self.x_mm += x_mm
            self.y_mm += y_mm
            return True
        if abs(pose.x_mm - self.x_mm) + abs(pose.y_mm - self.y_mm) > _STRIDE_MM:
            self.drop()
        return False
