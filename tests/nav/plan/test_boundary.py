"""Where a perimeter pass starts."""

import pytest

from nav.estimate.pose import START_MM as O
from nav.map.grid import BLOCKED, TRIED, Grid
from nav.plan.boundary import nearest_edge
from tests.nav.steps import finish


def test_a_lap_starts_beside_the_nearest_thing_that_is_untried():
    grid = Grid()
    for aside in range(-1000, 1000, 16):
        grid.see(O - 1000, O + aside, 16384, 0, 2000)
    grid.mark_line(O + 400, O - 900, 0, 16384, 1800, 60, BLOCKED)
    grid.mark_line(O - 900, O - 700, 16384, 0, 1000, 60, BLOCKED)
    x, y, *toward = finish(nearest_edge(grid, O, O))
    assert (x - O, y - O) == pytest.approx((300, 0), abs=64) and toward == [16384, 0]
    grid.mark_line(O + 400, O - 900, 0, 16384, 1800, 200, TRIED)
    assert finish(nearest_edge(grid, O, O))[2:] == (0, -16384)
    grid.mark(O, O, 1500, TRIED)
    assert finish(nearest_edge(grid, O, O)) is None
