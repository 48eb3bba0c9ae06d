"""The graph of places, against Dijkstra's shortest ways."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from nav.map import topological_graph as graph
from nav.map.occupancy import Occupancy
from nav.map.topological_graph import COST, OPEN, TopologicalGraph
from tests.nav.steps import finish

GRID = Occupancy()


@given(st.data())
def test_costs_are_the_shortest_ways_and_lead_back_to_the_start(data):
    GRID.reset()
    places, spot = TopologicalGraph(GRID), st.integers(8000, 12000)
    points = data.draw(st.lists(st.tuples(spot, spot), min_size=2, max_size=12, unique=True))
    rows = [places.add(x, y, OPEN, -1) for x, y in points]
    index = st.integers(0, len(rows) - 1)
    lengths = [[0.0] * len(rows) for _ in rows]
    for a, b in data.draw(st.lists(st.tuples(index, index), max_size=20)):
        places.link(rows[a], rows[b])
        lengths[a][b] = math.dist(points[a], points[b])
    finish(places.spread(0))
    for row, mm in zip(rows, dijkstra(lengths, directed=False, indices=0)):
        assert (places.of_kind(row - 1, 1 << OPEN) == row) == math.isfinite(mm)
        if math.isfinite(mm):
            assert places.table[row + COST] * graph.COST_MM == pytest.approx(mm, rel=0.08, abs=200)
            assert places.back(row, 0) == 0


def test_a_full_table_says_so():
    places = TopologicalGraph(Occupancy())
    while places.add(9000, 9000, OPEN, places.end - graph.ROW) >= 0:
        assert not places.full
    assert places.full
