"""How far a correction drags the things near the robot."""

import pytest

from nav.estimate.cloned_pose import ClonedPose
from nav.estimate.ekf import JACOBIAN_ONE
from nav.estimate.pose import FINE, Pose, X
from nav.estimate.pose import START_MM as O
from tests.nav.rangers.rays import CHASSIS


def measure_x(pose, error_mm):
    ekf = pose.ekf
    ekf.columns[0], ekf.jacobian[0] = X, JACOBIAN_ONE
    ekf.correct(1, error_mm * FINE, ekf.variance(1) + FINE**2)
    pose.refresh()


@pytest.mark.parametrize(("before_mm", "since_mm", "drag_mm"), [(40, 0, 30), (40, 40, 15)])
def test_near_things_share_the_error_that_the_pose_had_before(before_mm, since_mm, drag_mm):
    pose = Pose(CHASSIS, 0)
    clone = ClonedPose(pose)
    pose.doubt(before_mm)
    clone.drop()
    pose.doubt(since_mm)
    measure_x(pose, 30)
    assert clone.has_dragged()
    assert (clone.drag_x_mm, clone.drag_y_mm) == pytest.approx((drag_mm, 0), abs=1)
    assert not clone.has_dragged()


def test_near_things_share_none_of_the_drift_since():
    pose = Pose(CHASSIS, 0)
    clone = ClonedPose(pose)
    clone.drop()
    pose.doubt(40)
    measure_x(pose, 30)
    assert pose.x_mm - O == 30 and not clone.has_dragged()
