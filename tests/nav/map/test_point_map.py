"""Points that are put away, recalled and recognised."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.estimate.pose import START_MM as O
from nav.estimate.pose import Pose
from nav.map.obstacle_points import ObstaclePoints
from nav.map.point_map import PointMap
from tests.nav.rangers.rays import CHASSIS, ray


def recalled(points):
    dots = ObstaclePoints()
    outline = PointMap(dots)
    for x, y in points:
        outline.add(O + x, O + y)
    for _ in range(2 * len(points)):
        outline.recall(O, O)
    return outline, dots


def test_only_the_near_points_of_an_outline_come_back_as_dots():
    outline, dots = recalled([(400, 0), (410, 10), (0, -500), (2000, 0)])
    assert outline.end == 3 * 2  # the second is too near the first to be kept
    places = {(dots.table[at] - O, dots.table[at + 1] - O) for at in range(0, dots.end, 3)}
    assert places == {(400, 0), (0, -500)}


@given(st.integers(-150, 150))
@settings(max_examples=20)
def test_hits_on_a_recalled_outline_draw_the_pose_to_the_truth(true_mm):
    outline, _ = recalled([(450, y) for y in range(-200, 201, 50)])
    pose = Pose(CHASSIS, 0)
    for _ in range(250):
        outline.recognise(ray(pose.x_mm, pose.y_mm, 0, 450 - true_mm))
        pose.doubt(10)  # as slip would
        outline.settle(pose)
    assert (pose.x_mm - O, pose.y_mm - O) == pytest.approx((true_mm, 0), abs=2)
