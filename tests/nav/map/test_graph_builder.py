"""Growing the graph, on grids filled by noisy scans of drawn mazes."""

import math

import pytest

from nav.map import topological_graph as graph
from nav.map.grid import BLOCKED, EDGE, SEEN
from nav.map.topological_graph import OPEN
from tests.nav.map.survey import Survey
from tests.nav.steps import finish


@pytest.mark.parametrize("seed", range(4))
def test_places_stay_open_only_where_floor_is_unseen_and_never_cross_a_wall(seed):
    # A U-turn round a thin wall, seen from one arm only.
    boxes = [(-600, -250, 1500, 250), (1000, 0, 1500, 770), (-600, 270, 1500, 770)]
    survey = Survey(seed, boxes, [(0, 0), (600, 0)])
    table = survey.graph.table
    still_open = [row for row in survey.rows if survey.graph.kind(row) == OPEN]
    assert still_open
    for row in still_open:
        assert math.dist(table[row : row + 2], survey.at(1250, 400)) < 800
    assert survey.graph.near(-1, *survey.at(0, 520), 400) < 0


@pytest.mark.parametrize("seed", range(4))
def test_from_a_place_that_cannot_see_round_a_bend_it_presses_on_but_not_for_ever(seed):
    survey = Survey(seed, [(-900, -250, 750, 250), (250, 0, 750, 2000)], [(-300, 0)])
    places, table = survey.graph, survey.graph.table
    places.end = 0
    row = places.add(*survey.at(300, 0), OPEN, -1)
    for _ in range(3):
        survey.builder.press_on(row)
    assert places.end == 2 * graph.ROW
    assert math.dist(table[graph.ROW : graph.ROW + 2], survey.at(500, 300)) < 250


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("opens", [False, True])
def test_a_review_finds_a_door_that_opened_unwatched_and_otherwise_nothing(seed, opens):
    survey = Survey(seed, [(-600, -300, 600, 300)])
    places, end = survey.graph, survey.graph.end
    assert places.of_kind(-1, 1 << OPEN) < 0
    if opens:
        survey.grid.mark(*survey.at(0, 300), 280, SEEN, EDGE | BLOCKED)
    survey.builder.review(0)
    for _ in range(4):
        finish(survey.builder.update(*survey.at(0, 0), -1))
    assert (places.end > end) == opens
