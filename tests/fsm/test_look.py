import math

import pytest
import shapely

from fsm import look
from nav.estimate.pose import START_MM as O
from tests.chassis import chassis, pico, ranger
from tests.nav.flatland import Flatland

FAR_WALLS = shapely.box(-3000, -3000, 750, 3000).boundary  # the one ahead is within reach


def held_by_unseen_floor(robot):
    land = Flatland(robot)
    for aside in range(-600, 600, 16):
        land.map.grid.see(O - 600, O + aside, 16384, 0, 900)
    for _ in range(70):
        land.pilot.drive(200, 0, 0)
        land.tick()
    assert land.pilot.blind_ticks > 10
    return land


def test_a_turret_that_can_pan_there_needs_no_turn_of_the_body():
    assert not look.is_due(held_by_unseen_floor(pico()).rover)


@pytest.mark.parametrize("aim_deg", [0, 90, -135])
def test_a_fixed_ranger_is_turned_to_the_floor_ahead_and_the_body_is_turned_back(aim_deg):
    land = held_by_unseen_floor(chassis(ranger(aim_deg)))
    assert look.is_due(land.rover)
    land.outline = FAR_WALLS
    land.run(look.look(land.rover))
    assert land.map.grid.is_seen(O + 500, O)
    assert abs(math.degrees(land.pose[2])) < 15


def test_a_look_that_showed_nothing_is_not_repeated_from_there():
    land = held_by_unseen_floor(chassis(ranger(0)))
    assert look.is_due(land.rover)
    land.run(look.look(land.rover))
    for _ in range(50):
        land.pilot.drive(200, 0, 0)
        land.tick()
    assert land.pilot.blind_ticks > 10 and not look.is_due(land.rover)
