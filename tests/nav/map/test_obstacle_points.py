"""Obstacle points, and the lines that they make."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.fixed import cos, sin
from nav.estimate.pose import START_MM as O
from nav.map.obstacle_points import ObstaclePoints
from tests.nav.map.points import ring

headings = st.integers(0, 359999)


def listed(dots):
    return [tuple(dots.table[at : at + 3]) for at in range(0, dots.end, 3)]


@pytest.mark.parametrize("order", [1, -1])
def test_a_sharp_dot_beats_a_vague_one_whichever_comes_first(order):
    dots = ObstaclePoints()
    for dot in [(O, O, 3), (O + 15, O, 20)][::order]:
        dots.add(*dot)
    assert listed(dots) == [(O, O, 3)]


def test_a_slow_beam_does_not_rub_out_its_own_trail():
    dots = ObstaclePoints()
    for along in range(0, 200, 4):
        dots.add(O + along, O, 3)
    assert len(listed(dots)) > 14


@given(headings)
def test_a_row_of_dots_makes_a_wall(heading):
    dots, c, s = ObstaclePoints(), cos(heading), sin(heading)
    for along in range(-200, 201, 25):
        dots.add(O + (along * c >> 14), O + (along * s >> 14), 5)
    normal_x, normal_y = dots.find_line(O, O)
    assert abs(normal_x * c + normal_y * s >> 14) < 300
    assert dots.span[1] - dots.span[0] == pytest.approx(400, abs=50)


def test_two_posts_side_by_side_make_no_wall():
    dots = ObstaclePoints()
    for x in (O, O + 100):
        ring(dots, x, O, 50, range(0, 360, 15), 12)
    assert not any(dots.find_line(x, y) for x, y, _ in listed(dots))
