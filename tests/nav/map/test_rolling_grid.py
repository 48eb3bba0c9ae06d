"""Lending and forgetting the grid's tiles."""

from nav.map.occupancy import Occupancy
from nav.map.rolling_grid import borrow, make_room
from tests.nav.steps import finish


def test_the_grid_forgets_the_far_end_of_a_long_way_and_keeps_the_rest():
    grid = Occupancy()
    grid.see(8000, 9000, 16384, 0, 6000)
    used = grid.cells_used()
    table = borrow(grid, len(grid.cells) - used)
    table[0] = 12345
    grid.see(8000, 20000, 16384, 0, 600)
    assert (grid.is_full(), grid.cells_used(), table[0]) == (True, used, 12345)
    finish(make_room(grid, 2, 14000, 9000))
    assert grid.cells_used() == used - 128
    assert [x for x in range(8050, 14000, 50) if not grid.at(x, 9000)] == list(
        range(8050, 8704, 50)
    )
