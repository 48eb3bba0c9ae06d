"""Each state of the perimeter pass, on a map that is drawn for it."""

import math

import pytest

from fsm.cover.perimeter import CORNER, THING, WALL, Perimeter
from nav.estimate.pose import START_MM as O
from tests.chassis import chassis, ranger
from tests.nav.flatland import Flatland

either_side = pytest.mark.parametrize("side", [1, -1], ids=["left", "right"])


def beside_a_wall(side, **options):
    land = Flatland(chassis(ranger(0), ranger(90 * side)), **options)
    land.pilot.heed_unseen = False
    land.map.walls.add(O, O + 170 * side, 0, -16384 * side, 2500)
    perimeter = Perimeter(land.rover)
    perimeter.begin(0, 16384 * side)
    return land, perimeter


@either_side
def test_a_wall_is_followed_into_its_corner_and_the_corner_is_turned(side):
    land, perimeter = beside_a_wall(side)
    land.map.walls.add(O + 700, O, -16384, 0, 1500)
    assert land.run(perimeter.follow_wall()) == CORNER
    x, y, _ = land.pose
    assert x > 700 - 115 - 85 and y * side > 0
    assert land.run(perimeter.turn_corner()) == WALL
    assert math.degrees(land.pose[2]) == pytest.approx(-90 * side, abs=35)


@either_side
def test_a_thing_by_the_wall_is_slid_round_without_turning(side):
    land, perimeter = beside_a_wall(side)
    land.map.dots.add(O + 450, O + 90 * side, 3)
    assert land.run(perimeter.follow_wall()) == THING
    assert land.run(perimeter.avoid_object()) == WALL
    x, _, heading = land.pose
    assert x > 450 + 115 and abs(math.degrees(heading)) < 10


def test_with_no_forward_gain_the_pass_gets_nowhere():
    land, perimeter = beside_a_wall(1, forward_pid="0,0,0")
    assert land.run(perimeter.follow_wall()) == "stuck"
    assert abs(land.pose[0]) < 20
