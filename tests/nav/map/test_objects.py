"""Circles fitted to exact points."""

from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nav.estimate.pose import START_MM as O
from nav.map import objects
from nav.map.grid import Grid
from nav.map.obstacle_points import ObstaclePoints
from tests.nav.map.points import ring


def fitted(radius, degrees, robot):
    dots = ObstaclePoints()
    things = objects.Objects(dots, Grid())
    ring(dots, O, O, radius, degrees)
    things.notice(SimpleNamespace(end_x_mm=O - radius, end_y_mm=O, cos=16384, sin=0))
    for _ in range(12):
        things.tend(*robot, True)
    assert things.end == objects.ROW
    return things.table


@given(st.integers(25, 80))
def test_half_a_post_confirms_it_and_places_it(radius):
    x, y, _, found, confirmed = fitted(radius, range(90, 271, 15), (O - 300, O))[:5]
    assert confirmed and (x - O, y - O, found) == pytest.approx((0, 0, radius), abs=4)


def test_two_hits_raise_only_a_suspicion():
    assert not fitted(50, (170, 195), (O - 300, O))[objects.CONFIRMED]


def test_the_unseen_side_of_a_post_gets_a_wider_berth():
    near, far = (fitted(50, range(120, 241, 15), (O + way, O))[2] for way in (-300, 300))
    assert 50 < near < 60 and far > near + 10


def test_rays_that_cut_through_a_circle_shrink_it_to_the_leg_that_is_there():
    dots = ObstaclePoints()
    things = objects.Objects(dots, Grid())
    ring(dots, O, O, 13, (130, 180, 230))
    things.notice(SimpleNamespace(end_x_mm=O - 13, end_y_mm=O, cos=16384, sin=0))
    assert things.table[objects.RADIUS] > 40
    for aside in (25, -25) * 8:
        passing = SimpleNamespace(x_mm=O - 300, y_mm=O + aside, cos=16384, sin=0, side_noise_mm=2)
        things.see_past(passing, 600)
        things.tend(O - 300, O, True)
    assert things.end and things.table[objects.RADIUS] < 36
