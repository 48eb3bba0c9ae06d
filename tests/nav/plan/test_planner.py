"""Routes over a map that is laid out by hand, for bodies of any width."""

import itertools
import math

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from control.fixed import ONE
from fsm.rover import Rover
from nav.estimate.pose import START_MM as O
from nav.map.grid import TRIED
from tests.chassis import chassis, ranger
from tests.nav.steps import finish

WALL_X = 600
HALF_CELL_DIAGONAL_MM = 46


def rover_on_open_floor(width_mm=210):
    rover = Rover(chassis(ranger(0), ranger(90), length_mm=width_mm, width_mm=width_mm))
    for y in range(-1000, 1000, 16):
        rover.map.grid.see(O - 600, O + y, ONE, 0, 2400)
    return rover


def add_wall(rover, first_y, last_y):
    rover.map.walls.add(O + WALL_X, O + (first_y + last_y) // 2, -ONE, 0, (last_y - first_y) // 2)
    return shapely.LineString([(WALL_X, first_y), (WALL_X, last_y)])


def route(rover, x=1400, y=0):
    """The cells from the start to this goal, or None."""
    planner = rover.planner
    finish(rover.survey())
    if not finish(planner.route(O, O, O + x, O + y)):
        return None
    cells = [(planner.x_mm - O, planner.y_mm - O)]
    while planner.step():
        cells.append((planner.x_mm - O, planner.y_mm - O))
    return cells


@settings(max_examples=20)
@given(st.integers(160, 350), st.integers(-400, 400))
def test_a_route_finds_the_doorway_and_keeps_the_body_off_its_posts(width_mm, middle):
    rover, half = rover_on_open_floor(width_mm), width_mm // 2 + 60
    walls = add_wall(rover, -1200, middle - half), add_wall(rover, middle + half, 1200)
    cells = route(rover)
    assert math.dist(cells[0], (0, 0)) < 140 and math.dist(cells[-1], (1400, 0)) < 46
    assert all(math.dist(a, b) < 91 for a, b in itertools.pairwise(cells))
    assert min(wall.distance(shapely.MultiPoint(cells)) for wall in walls) > width_mm / 2


@settings(max_examples=20)
@given(st.integers(160, 350), st.integers(-400, 400))
def test_a_doorway_no_wider_than_the_body_is_shut(width_mm, middle):
    rover = rover_on_open_floor(width_mm)
    add_wall(rover, -1200, middle - width_mm // 2)
    add_wall(rover, middle + width_mm // 2, 1200)
    assert route(rover) is None


def test_a_goal_that_cannot_be_reached_is_written_off_with_all_the_floor_round_it():
    rover = rover_on_open_floor()
    add_wall(rover, -1200, 1200)
    assert route(rover) is None and rover.planner.shut_in
    finish(rover.planner.write_off())
    tried = [bool(rover.map.grid.at(O + x, O + 500) & TRIED) for x in (0, 1000, 1600)]
    assert tried == [False, True, True]


@pytest.mark.parametrize("table", ["dots", "point_map"])
def test_a_route_goes_round_a_point_whether_it_is_fresh_or_put_away(table):
    rover = rover_on_open_floor()
    straight = route(rover)
    getattr(rover.map, table).add(O + 700, O + 32, *[5] * (table == "dots"))
    nearest = [min(math.dist(c, (700, 32)) for c in cells) for cells in (straight, route(rover))]
    assert nearest[0] < HALF_CELL_DIAGONAL_MM and 105 < nearest[1] < 200


def test_a_route_keeps_out_of_a_zone_and_its_floor_is_not_wanted():
    rover = rover_on_open_floor()
    rover.zones.keep_out(400, -400, 1000, 400)
    assert shapely.box(400, -400, 1000, 400).distance(shapely.MultiPoint(route(rover))) > 105
    assert rover.planner.is_open(O + 700, O) and not rover.planner.is_wanted(O + 700, O)


def test_unseen_floor_is_no_goal():
    assert route(rover_on_open_floor(), 0, 1500) is None


def test_the_look_ahead_point_stays_in_sight_until_the_goal():
    rover = rover_on_open_floor()
    wall, planner = add_wall(rover, -1200, 400), rover.planner
    finish(rover.survey())
    assert finish(planner.route(O, O, O + 1400, O))
    path = [(O, O)]
    while not planner.advance(*path[-1]):
        way = complex(planner.x_mm, planner.y_mm) - complex(*path[-1])
        step = complex(*path[-1]) + way * 20 / max(20, abs(way))
        path.append((round(step.real), round(step.imag)))
        assert len(path) < 200
    line = shapely.LineString([(x - O, y - O) for x, y in (*path, (planner.x_mm, planner.y_mm))])
    assert wall.distance(line) > 105 - HALF_CELL_DIAGONAL_MM and line.length < 1900
