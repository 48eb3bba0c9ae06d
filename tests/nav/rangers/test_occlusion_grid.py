"""What keeps the robot off the unseen floor beside things."""

import math
from array import array
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.estimate.pose import START_MM as O
from nav.estimate.pose import Pose
from nav.rangers.occlusion_grid import OcclusionGrid
from nav.rangers.wall_landmarks import WallLandmarks
from tests.nav.rangers.rays import CHASSIS, ray

offsets = st.integers(-3000, 3000)


def shaded(x, y):
    """A robot that faces along x, with a dot 60 mm off its left side."""
    shadows = OcclusionGrid(115)
    shadows.reset(x, y, 60)
    shadows.tend(x, y, array("H", (x, y + 165, 5)), 3)
    return shadows


def spots(shadows, x, y, walls=None):
    discs, body = array("H", range(49 * 3)), array("i", (x, y, 16384, 0, 115, 105))
    end = shadows.list_near(body, walls or WallLandmarks(Pose(CHASSIS, 2)), discs)
    return [(discs[at] - x, discs[at + 1] - y) for at in range(0, end, 3)]


def look_left(shadows, x, y, side_noise_mm):
    for along in range(-160, 160, 8):
        shadows.see(ray(x + along, y, 90000, 400, side_noise_mm), 390, 0)


@settings(max_examples=30)
@given(offsets, offsets)
def test_unseen_floor_beside_a_dot_is_a_thing_until_rays_cross_it(x, y):
    x, y = O + x, O + y
    shadows = shaded(x, y)
    found = spots(shadows, x, y)
    assert found and all(math.dist(spot, (0, 165)) < 145 and spot[1] >= 105 for spot in found)
    look_left(shadows, x, y, 2)
    assert not spots(shadows, x, y)


def test_a_blurred_ray_clears_no_shadow():
    shadows = shaded(O, O)
    look_left(shadows, O, O, 30)
    assert spots(shadows, O, O)


def test_what_lies_behind_a_wall_is_no_shadow():
    walls = WallLandmarks(Pose(CHASSIS, 2))
    walls.add(O, O + 110, 0, -16384, 500)
    assert not spots(shaded(O, O), O, O, walls)


@pytest.mark.parametrize(
    ("cell", "widened"),
    [((-160, 0), True), ((160, -160), True), ((160, 0), False), ((0, 165), False)],
    ids=["behind", "on the right", "in view ahead", "beside a known dot"],
)
def test_an_unseen_cell_that_no_ranger_watches_may_hide_a_whole_post(cell, widened):
    discs = array("H", (O + cell[0], O + cell[1], 1))
    view = SimpleNamespace(wall_side=1, pans=True)
    shaded(O, O).widen_unwatched(array("i", (O, O, 16384, 0, 115, 105)), discs, 3, view)
    assert (discs[2] > 20) == widened
