"""The guess at how far a maze's goal is."""

from hypothesis import given, settings
from hypothesis import strategies as st

from nav.estimate.pose import START_MM
from nav.map.occupancy import Occupancy
from nav.map.topological_graph import KNOWN, OPEN, TopologicalGraph
from nav.plan.flood_fill import FloodFill

GOAL_X_MM, GOAL_Y_MM = START_MM + 3000, START_MM


def settled(known, ticks):
    """`known` holds the places that are finished, from the goal."""
    places = TopologicalGraph(Occupancy())
    places.add(START_MM, START_MM, OPEN, -1)
    for x_mm, y_mm in known:
        places.add(GOAL_X_MM + x_mm, GOAL_Y_MM + y_mm, KNOWN, 0)
    flood = FloodFill(places, GOAL_X_MM, GOAL_Y_MM)
    for _ in range(ticks):
        flood.update()
    return lambda x_mm, y_mm: flood.way_mm(GOAL_X_MM + x_mm, GOAL_Y_MM + y_mm)


@settings(max_examples=15)
@given(st.integers(-9000, 9000), st.integers(-9000, 9000))
def test_over_unexplored_floor_it_is_the_way_along_the_axes(x_mm, y_mm):
    assert abs(settled((), 16)(x_mm, y_mm) - abs(x_mm) - abs(y_mm)) <= 3 * 256


def test_a_way_that_explored_floor_shuts_off_is_dearer_than_a_longer_one():
    way_mm = settled([(-1000, y_mm) for y_mm in range(-3000, 3001, 500)], 200)
    assert way_mm(-2000, 0) > way_mm(3000, 0) + 1500
