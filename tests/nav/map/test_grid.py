"""The grid, fed exact geometry."""

import functools
import operator
from array import array

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import cos, sin
from nav.estimate.pose import START_MM as O
from nav.map.grid import BLOCKED, EDGE, LAPPED, NO_GO, ROUTE, SEEN, SWEPT, TRIED, Grid, window_cells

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


def test_the_layers_share_out_a_cell():
    layers = (SWEPT, SEEN, ROUTE, BLOCKED, EDGE, NO_GO, TRIED, LAPPED)
    assert sum(layers) == functools.reduce(operator.or_, layers) == 0xFFFF


@given(offsets, offsets, st.integers(110, 250), headings)
def test_unseen_floor_is_listed_all_round_a_body_of_any_size(x, y, radius_mm, heading):
    GRID.reset()
    window = window_cells(radius_mm)
    discs = array("H", range(3 * (2 * window + 1) ** 2))
    assert GRID.list_unknown(O + x, O + y, discs, window) == len(discs)
    beside = [O + at + ((radius_mm + 25) * way(heading) >> 14) for at, way in ((x, cos), (y, sin))]
    assert tuple(mm // 64 * 64 + 32 for mm in beside) in zip(discs[::3], discs[1::3])
