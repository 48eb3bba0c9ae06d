"""Where walls end, and which readings may correct them."""

from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import cos, sin
from nav.estimate.pose import START_MM as O
from nav.estimate.pose import Pose
from nav.map import objects
from nav.map.grid import Grid
from nav.map.obstacle_points import ObstaclePoints
from nav.map.walls import FIRST, LAST
from nav.rangers.ray import Ray
from nav.rangers.wall_landmarks import WallLandmarks
from nav.rangers.wall_matching import WallMatcher

CHASSIS = SimpleNamespace(rangers=[None] * 4, lag_ms=120)


def tips(heading, turn, short_mm):
    """The near ends of two walls that stop short of a corner at the origin, after a mitre."""
    walls = WallLandmarks(Pose(CHASSIS, 4))
    rows = []
    for along, middle_mm in ((heading, -200 - short_mm), (heading + turn, 200 + short_mm)):
        c, s = cos(along), sin(along)
        rows.append(walls.add(O + (middle_mm * c >> 14), O + (middle_mm * s >> 14), s, -c, 200))
    walls.mitre(*rows)
    ends = [walls.place(row, walls.table[row + end]) for row, end in zip(rows, (LAST, FIRST))]
    return [abs(complex(x - O, y - O)) for x, y in ends]


@settings(max_examples=40)
@given(st.integers(0, 359999), st.integers(60000, 120000), st.integers(0, 80))
def test_walls_are_drawn_out_to_an_outside_corner(heading, turn, short_mm):
    assert max(tips(heading, turn, short_mm)) < 6


@pytest.mark.parametrize(
    ("turn", "short_mm"),
    [(90000, 200), (-90000, 50), (5000, 50)],
    ids=["a doorway apart", "an inside corner", "in line"],
)
def test_other_walls_stay_as_they_were(turn, short_mm):
    assert tips(0, turn, short_mm) == pytest.approx([short_mm] * 2, abs=2)


@pytest.mark.parametrize(("post_y_mm", "moved"), [(500, False), (1200, True)])
def test_an_echo_that_a_post_may_have_made_leaves_the_pose_alone(post_y_mm, moved):
    pose = Pose(CHASSIS, 2)
    walls, things = WallLandmarks(pose), objects.Objects(ObstaclePoints(), Grid())
    walls.add(O + 2000, O, -16384, 0, 1500)
    things.notice(SimpleNamespace(end_x_mm=O + 1850, end_y_mm=O + post_y_mm, cos=16384, sin=0))
    things.table[objects.CONFIRMED] = 1
    pose.doubt(30)
    matcher = WallMatcher(pose, walls, things, Ray())
    for _ in range(2):
        matcher.hear(O, O, 16384, 0, 1960)
    assert (pose.x_mm - O > 20) == moved
