"""Where the known floor ends."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import ONE
from nav.estimate.pose import START_MM as O
from nav.map.grid import BLOCKED, OCCUPIED, SEEN, TRIED, Grid
from nav.plan import frontier
from tests.nav.steps import finish

offsets = st.integers(-600, 600)
CENTRES = range(O - 1120, O + 1120, 64)


def seen_square():
    grid = Grid()
    for y in range(-700, 700, 16):
        grid.see(O - 700, O + y, ONE, 0, 1400)
    return grid


@settings(max_examples=20)
@given(offsets, offsets, offsets, offsets)
def test_the_nearest_untried_frontier_is_found(x, y, tried_x, tried_y):
    grid, here = seen_square(), (O + x, O + y)
    grid.mark(O + tried_x, O + tried_y, 600, TRIED)
    cells = [(x, y) for x in CENTRES for y in CENTRES if grid.at(x, y) & SEEN]
    wanted = [c for c in cells if frontier.is_frontier(grid, *c) and not grid.at(*c) & TRIED]
    found = finish(frontier.nearest(grid, *here))
    assert found in wanted and math.dist(found, here) == min(math.dist(c, here) for c in wanted)


def test_a_room_that_is_walled_all_round_has_none():
    grid = seen_square()
    for x, y, cos, sin in ((-1, -1, 1, 0), (-1, -1, 0, 1), (1, 1, -1, 0), (1, 1, 0, -1)):
        grid.mark_line(O + 700 * x, O + 700 * y, cos * ONE, sin * ONE, 1400, 64, OCCUPIED | BLOCKED)
    assert finish(frontier.nearest(grid, O, O)) is None
