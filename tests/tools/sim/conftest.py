from pathlib import Path

import pytest
import shapely

from trundle.sim.interpreter import laptop_image
from trundle.sim.unit import Unit
from trundle.sim.world import World
from trundle.sim.worlds.room import Room


@pytest.fixture(scope="session")
def probe_root():
    return Path(__file__).parent / "probe"


@pytest.fixture(scope="session")
def probe_image(probe_root):
    return laptop_image("probe", probe_root)


@pytest.fixture
def perfect_world():
    """Makes a world of 4 by 3 m, with a robot that has no errors but those given."""

    def make(start=(2000, 1500, 0), posts=(), wiring=None, **errors):
        room = Room("box", shapely.box(0, 0, 4000, 3000), posts)
        return World(room, 0, start=start, unit=Unit(**errors), wiring=wiring)

    return make
