"""The graph of places and the shapes, on grids filled by noisy scans of drawn mazes."""

import math
import random
from array import array
from types import SimpleNamespace

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra
from shapely import affinity

from fsm.maze.doors import Doors
from nav.estimate.pose import START_MM
from nav.lidar.scan import Scan
from nav.map import topological_graph as graph
from nav.map.graph_builder import GraphBuilder
from nav.map.grid import BLOCKED, EDGE, SEEN
from nav.map.junctions import Junctions
from nav.map.occupancy import Occupancy
from nav.map.ray_cast import RayCaster
from nav.map.rolling_grid import borrow, make_room
from nav.map.topological_graph import COST, DOOR_CANDIDATE, OPEN, STATE, STRIKING, TopologicalGraph
from trundle.sim.worlds.room import Room

GRID = Occupancy()


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


class Survey:
    """Of a floor made of boxes, turned and shifted at random on the grid. It starts at 0, 0."""

    def __init__(self, seed, boxes, eyes=((0, 0),)):
        rng = random.Random(seed)
        self._degrees, self._shift = rng.uniform(-45, 45), (rng.uniform(0, 64), rng.uniform(0, 64))
        room = Room("", self._lay(shapely.union_all([shapely.box(*box) for box in boxes])))
        self.grid = Occupancy()
        self.places = TopologicalGraph(self.grid)
        self.sight = sight = RayCaster(self.grid)
        self.shapes = Junctions(self.places, sight)
        self.shapes.axis_mdeg = round(1000 * self._degrees + rng.uniform(-700, 700))
        for x, y in [self.at(*eye) for eye in eyes] * 2:
            scan, placing = Scan(400), array("i", (16384, 0, x, y, x, y))
            for mdeg in range(rng.randrange(1100), 360000, 1100):
                range_mm = room.ray(x, y, math.radians(mdeg / 1000), 6000)
                scan.add(mdeg, round(range_mm + rng.gauss(0, 7)))
            self.grid.trace(scan, placing, 3 * rng.randrange(2), 400)
            self.grid.strike(scan, placing)
        slot = 0
        while slot := self.grid.block(slot, 145):
            pass
        self.scout = GraphBuilder(self.grid, self.places, sight, self.shapes)
        self.places.add(*self.at(0, 0), OPEN, -1)
        row = 0
        while row < self.places.end:
            if self.places.kind(row) < DOOR_CANDIDATE:
                finish(self.scout.probe(row, True, False))
            row += graph.ROW
        self.rows = range(0, self.places.end, graph.ROW)
        self.pockets = [row for row in self.rows if self.places.kind(row) == DOOR_CANDIDATE]

    def at(self, x, y):
        return tuple(map(round, self._lay(shapely.Point(x, y)).coords[0]))

    def _lay(self, shape):
        turned = affinity.rotate(shape, self._degrees, (0, 0))
        return affinity.translate(turned, *(START_MM + mm for mm in self._shift))


@pytest.mark.parametrize("seed", range(12))
def test_an_alcove_and_the_corridors_two_ends_may_be_doors_and_nothing_else_is(seed):
    rng = random.Random(seed)
    half, length = rng.choice((250, 400, 750)), (500, 800, 1100, 1500)[seed % 4]
    depth = rng.choice((250, 300, 350))
    boxes = [(-1600, -half, 1600, half), (-length / 2, 0, length / 2, half + depth)]
    survey = Survey(seed, boxes, [(-900, 0), (0, 0), (900, 0)])
    found = {survey.shapes.facing_mdeg(row) // 1000: row for row in survey.pockets}
    assert len(survey.pockets) == 3
    ahead, alcove, behind = (found[degrees] for degrees in sorted(found))
    for row, middle in ((ahead, (1600, 0)), (alcove, (0, half + depth)), (behind, (-1600, 0))):
        assert math.dist(survey.shapes.wall(row), survey.at(*middle)) < 100
        assert bool(survey.places.table[row + STATE] & STRIKING) == (row != alcove)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("half", [250, 700])
def test_a_fork_is_a_junction_and_a_bend_is_not(seed, half):
    west, east = (-2000, -half, half, half), (0, -half, 2000, half)
    north = -half, 0, half, 2000
    for boxes, expected in (
        ([west, east, north], True),
        ([west, north], False),
        ([west, east], False),
    ):
        survey = Survey(seed, boxes)
        assert finish(survey.shapes.is_junction(*survey.at(0, 0))) == expected


@pytest.mark.parametrize("seed", range(4))
def test_places_stay_open_only_where_floor_is_unseen_and_never_cross_a_wall(seed):
    # A U-turn round a thin wall, seen from one arm only.
    boxes = [(-600, -250, 1500, 250), (1000, 0, 1500, 770), (-600, 270, 1500, 770)]
    survey = Survey(seed, boxes, [(0, 0), (600, 0)])
    table = survey.places.table
    still_open = [row for row in survey.rows if survey.places.kind(row) == OPEN]
    assert still_open
    for row in still_open:
        assert math.dist(table[row : row + 2], survey.at(1250, 400)) < 800
    assert survey.places.near(-1, *survey.at(0, 520), 400) < 0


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
            assert places.table[row + COST] * 16 == pytest.approx(mm, rel=0.08, abs=200)
            assert places.back(row, 0) == 0


def test_a_full_table_says_so():
    places = TopologicalGraph(Occupancy())
    while places.add(9000, 9000, OPEN, places.end - graph.ROW) >= 0:
        assert not places.full
    assert places.full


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


@pytest.mark.parametrize("seed", range(4))
def test_from_a_place_that_cannot_see_round_a_bend_it_presses_on_but_not_for_ever(seed):
    survey = Survey(seed, [(-900, -250, 750, 250), (250, 0, 750, 2000)], [(-300, 0)])
    places, table = survey.places, survey.places.table
    places.end = 0
    row = places.add(*survey.at(300, 0), OPEN, -1)
    for _ in range(3):
        survey.scout.press_on(row)
    assert places.end == 2 * graph.ROW
    assert math.dist(table[graph.ROW : graph.ROW + 2], survey.at(500, 300)) < 250


@pytest.mark.parametrize("seed", range(4))
def test_a_pocket_that_a_late_wall_splits_becomes_two(seed):
    survey = Survey(seed, [(-3000, -520, 1000, 520)])
    for x in range(200, 1000, 20):
        survey.grid.mark(*survey.at(x, 0), 46, EDGE, 0)
    end = survey.places.end
    for y in (-280, 280, -280):
        survey.shapes.note_candidate(*survey.at(750, y), 0, 0)
    assert survey.places.end == end + 2 * graph.ROW


class Asker:
    """A robot that stands where it is put, among walls that never open."""

    def __init__(self, survey):
        self._survey, self.heading_mdeg, self.turns, self.dt_ms = survey, 0, 0, 100
        self.pilot = self.map = self.pose = self.demands = self.senses = self
        self.gaze = SimpleNamespace(can_see=lambda mdeg: True)
        self.rest, self.range_mm = lambda: None, lambda mdeg: 1
        survey.horizon = SimpleNamespace(erase=lambda mm: None)
        self.doors = Doors(self, survey)

    def ask(self, stand, wall):
        survey = self._survey
        self.x_mm, self.y_mm = survey.at(*stand)
        row = min(survey.pockets, key=lambda r: math.dist(survey.shapes.wall(r), survey.at(*wall)))
        for _ in self.doors.ask(row):
            self.turns += 1
        return self.doors.asked


@pytest.mark.parametrize("seed", range(3))
def test_a_near_pocket_gets_a_buzz_of_its_own_only_if_a_wall_hid_it_from_the_last(seed):
    boxes = [(-300, -520, 2500, 520), (-650, 15, -300, 520), (-650, -520, -300, -15)]
    survey = Survey(seed, boxes, [(0, 260), (0, -260), (0, 0)])
    asker = Asker(survey)
    assert asker.ask((-200, 200), (-650, 260)) == 1
    assert asker.ask((-200, -200), (-650, -260)) == 2
    assert asker.ask((-250, -260), (-650, -260)) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("opens", [False, True])
def test_a_review_finds_a_door_that_opened_unwatched_and_otherwise_nothing(seed, opens):
    survey = Survey(seed, [(-600, -300, 600, 300)])
    places, end = survey.places, survey.places.end
    assert places.of_kind(-1, 1 << OPEN) < 0
    if opens:
        survey.grid.mark(*survey.at(0, 300), 280, SEEN, EDGE | BLOCKED)
    survey.scout.review(0)
    for _ in range(4):
        finish(survey.scout.update(*survey.at(0, 0), -1))
    assert (places.end > end) == opens
