"""The grid, the dots, the objects and the zones, each fed exact geometry."""

import math
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import cos, sin
from nav.estimate.pose import START_MM as O
from nav.map import objects
from nav.map.grid import SEEN, TRIED, Grid
from nav.map.obstacle_points import ObstaclePoints
from nav.map.zones import Zones

headings = st.integers(0, 359999)
offsets = st.integers(-3000, 3000)
GRID = Grid()


def seen_square(grid, x, y, side):
    for aside in range(-side // 2, side // 2, 16):
        grid.see(x - side // 2, y + aside, 16384, 0, side)
    return grid


@given(offsets, offsets, headings, st.integers(200, 700))
def test_a_ray_clears_its_way_and_nothing_well_beyond(x, y, heading, range_mm):
    GRID.reset()
    c, s = cos(heading), sin(heading)
    GRID.see(O + x, O + y, c, s, range_mm)
    # A cell that the ray only clips may be missed, so ask only that most are marked.
    seen = [GRID.at(O + x + (d * c >> 14), O + y + (d * s >> 14)) & SEEN for d in range(900)]
    assert sum(map(bool, seen[25:range_mm])) > 0.85 * (range_mm - 25)
    assert not any(seen[range_mm + 92 :])


@settings(max_examples=30)
@given(offsets, offsets, headings)
def test_the_body_sweeps_its_own_area_once(x, y, heading):
    GRID.reset()
    seen_square(GRID, O + x, O + y, 500)
    for _ in range(2):
        GRID.sweep(O + x, O + y, cos(heading), sin(heading), 230, 210)
    assert GRID.swept_quarters() * 32**2 == pytest.approx(230 * 210, rel=0.2)


@pytest.mark.parametrize(("width", "depth"), [(6325, 6325), (10000, 4000)])
@pytest.mark.parametrize("heading", [0, 20000, 45000])
def test_forty_square_metres_fit_at_any_angle(width, depth, heading):
    grid, c, s = Grid(), cos(heading), sin(heading)
    for aside in range(0, depth, 60):
        grid.see(O - 1111 - (aside * s >> 14), O - 777 + (aside * c >> 14), c, s, width)
    assert not grid.is_full()


def test_a_full_grid_leaves_new_floor_unseen():
    grid = Grid()
    for aside in range(-5000, 5000, 400):
        grid.see(O - 5000, O + aside, 16384, 0, 10000)
    grid.mark(O, O + 4600, 100, TRIED)
    assert grid.is_full() and grid.at(O, O + 4600) == 0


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


def ring(dots, x, y, radius, degrees, noise_mm=3):
    for angle in degrees:
        radians = math.radians(angle)
        dots.add(
            round(x + radius * math.cos(radians)), round(y + radius * math.sin(radians)), noise_mm
        )


def test_two_posts_side_by_side_make_no_wall():
    dots = ObstaclePoints()
    for x in (O, O + 100):
        ring(dots, x, O, 50, range(0, 360, 15), 12)
    assert not any(dots.find_line(x, y) for x, y, _ in listed(dots))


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


def test_zones_say_who_trespasses():
    zones = Zones()
    zones.clean_only(1000, 1000, -1000, -1000)
    zones.keep_out(200, 200, 400, 400)
    kinds = [zones.trespass(O + at, O + at) for at in (0, 300, 1200)]
    assert kinds == [None, ("keep_out", O + 300, O + 300), ("area", O, O)]


@pytest.mark.parametrize(
    ("corners", "words"), [((0, 0, 10, 500), "at least 50"), ((0, 0, 13000, 500), "within 12000")]
)
def test_a_bad_zone_is_refused_and_changes_nothing(corners, words):
    zones = Zones()
    with pytest.raises(ValueError, match=words):
        zones.keep_out(*corners)
    assert (zones.rects, zones.end) == ([], 0)
