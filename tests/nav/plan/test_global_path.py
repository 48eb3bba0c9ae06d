"""The stored map and the path, against shapely."""

import itertools

import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from nav.plan.global_path import GlobalPath
from tests.nav.map.stored import load
from trundle.sim.chance import stream
from trundle.sim.worlds.arena import draw_goal, shortest_mm
from trundle.sim.worlds.rooms import make_room


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(0, 9999))
def test_a_path_is_short_and_keeps_clear_of_every_wall(seed):
    room, rng = make_room("arena", seed), stream(seed, "ends")
    chart, start = load(room), draw_goal(room, (0, 0), rng)
    goal, (dx, dy) = draw_goal(room, start, rng), chart.shift
    path = GlobalPath(chart)
    list(path.plan((start[0] + dx, start[1] + dy), (goal[0] + dx, goal[1] + dy), 175))
    points = [(x - dx, y - dy) for x, y in path.points]
    assert (points[0], points[-1]) == (start, goal)
    for line in map(shapely.LineString, itertools.pairwise(points)):
        assert room.floor.contains(line)
        assert room.floor.boundary.distance(line) > 135
    assert shapely.LineString(points).length < 1.1 * shortest_mm(room, start, goal, 175)
