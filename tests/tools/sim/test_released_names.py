"""A program that was written for the simulator of one vacuum still runs."""

import importlib

import pytest

from trundle.compat.names import LOST
from trundle.moves import MOVES


@pytest.mark.parametrize("old", MOVES)
def test_a_moved_module_imports_under_its_old_name(old):
    assert importlib.import_module(old).__name__ != old


@pytest.mark.parametrize("name", LOST)
def test_a_module_gives_the_names_that_it_lost_and_no_others(name):
    module = importlib.import_module(name)
    assert {key: getattr(module, key) for key in LOST[name]} == LOST[name]
    assert not hasattr(module, "NEVER_THERE")


def test_the_worlds_of_the_other_robots():
    from trundle.sim.create import hills
    from trundle.sim.robots import world_for
    from trundle.sim.robots.pico_create import CreateWorld
    from trundle.sim.room import HALF_WIDTH_MM
    from trundle.sim.rooms import make_room

    from trundle.sim.unit import Wiring

    room = make_room("hill", 1)
    assert isinstance(room.hill, hills.Hill) and HALF_WIDTH_MM == 105
    assert CreateWorld(room, 1).create and world_for("lidar")(room, 1).lidar
    wiring = world_for("sonar")(room, 1, wiring=Wiring(fan_pin=3)).wiring
    assert (wiring.fan_pin, wiring.motor_pins) == (3, (2, 3))
