"""Junctions and door candidates, on grids filled by noisy scans of drawn mazes."""

import math
import random

import pytest

from nav.map import topological_graph as graph
from nav.map.grid import EDGE
from nav.map.topological_graph import STATE, STRIKING
from tests.nav.map.survey import Survey
from tests.nav.steps import finish


@pytest.mark.parametrize("seed", range(12))
def test_an_alcove_and_the_corridors_two_ends_may_be_doors_and_nothing_else_is(seed):
    rng = random.Random(seed)
    half, length = rng.choice((250, 400, 750)), (500, 800, 1100, 1500)[seed % 4]
    depth = rng.choice((250, 300, 350))
    boxes = [(-1600, -half, 1600, half), (-length / 2, 0, length / 2, half + depth)]
    survey = Survey(seed, boxes, [(-900, 0), (0, 0), (900, 0)])
    found = {survey.junctions.facing_mdeg(row) // 1000: row for row in survey.candidates}
    assert len(survey.candidates) == 3
    ahead, alcove, behind = (found[degrees] for degrees in sorted(found))
    for row, middle in ((ahead, (1600, 0)), (alcove, (0, half + depth)), (behind, (-1600, 0))):
        assert math.dist(survey.junctions.wall(row), survey.at(*middle)) < 100
        assert bool(survey.graph.table[row + STATE] & STRIKING) == (row != alcove)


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
        assert finish(survey.junctions.is_junction(*survey.at(0, 0))) == expected


@pytest.mark.parametrize("seed", range(4))
def test_a_door_candidate_that_a_late_wall_splits_becomes_two(seed):
    survey = Survey(seed, [(-3000, -520, 1000, 520)])
    for x in range(200, 1000, 20):
        survey.grid.mark(*survey.at(x, 0), 46, EDGE, 0)
    end = survey.graph.end
    for y in (-280, 280, -280):
        survey.junctions.note_candidate(*survey.at(750, y), 0, 0)
    assert survey.graph.end == end + 2 * graph.ROW
