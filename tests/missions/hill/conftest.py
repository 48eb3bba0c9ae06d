import contextlib
import functools
import math

import pytest
import shapely

from trundle.sim.devices.create.sensors import draw_model
from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session
from trundle.sim.worlds.hill.shapes import Hill
from trundle.sim.worlds.hill.terrain import HillRoom
from trundle.sim.worlds.room import Post

image_of = functools.cache(laptop_image)


@pytest.fixture(scope="session")
def create_image():
    return image_of("pico_create")


@pytest.fixture(scope="session")
def seed_of():
    """The first seed that draws this model."""
    return lambda *model: next(s for s in range(999) if draw_model(s)[: len(model)] == model)


@pytest.fixture(scope="session")
def ramp_room():
    """The ramp rises along +x from x = 1200 mm, between y = 500 and 1500 mm."""

    def make(start=(800, 1000, 0), degrees=12, posts=()):
        run = 160 / math.tan(math.radians(degrees))
        hill = Hill(1200 + run + 300, 1000, math.pi, 300, 500, 160, (run, 0, 0, 0))
        room = HillRoom(shapely.box(0, 0, 3400, 2000), posts, hill, Post(0, 0, 1), 0)
        room.start = start
        return room

    return make


@pytest.fixture
def switch_on(create_image):
    with contextlib.ExitStack() as stack:

        def make(room, seed):
            session = stack.enter_context(open_session(room, seed, image=create_image))
            session.wait_for("ready", 3)
            return session

        yield make
