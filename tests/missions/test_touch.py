"""Touches, in whole runs of `cover` in a small room that is built by hand."""

import functools
import math

import pytest
import shapely

from trundle.bench.failsafes import LONGEST_PUSH_S
from trundle.sim.contact import CONTACTS
from trundle.sim.house.furnishings import Furnishings
from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs
from trundle.sim.worlds.room import Post, Room

image = functools.cache(lambda: laptop_image("pico"))
ROOM = Room("room", shapely.box(0, 0, 1600, 1100), [])
SHOE = Post(900, 200, 50)  # in the lane along a wall


def cover(furnishings, start="start", contact="scrape"):
    """The body after a run that ended with `done`, and the touches that it told of."""
    with open_session(ROOM, 1, image=image(), start=(400, 550, 0), contact=CONTACTS[contact]) as s:
        s.world.body.furnish(furnishings)
        s.wait_for("ready")
        assert s.ask(start).startswith("ok")
        ending = s.wait_for(("done", "fault"), 150).text
    assert ending.startswith("done")
    assert s.world.body.longest_push_us <= LONGEST_PUSH_S * 1e6
    return s.world.body, int(pairs(ending)["touches"])


def has_passed(body, x_mm, y_mm):
    return min(math.dist(pose[:2], (x_mm, y_mm)) for pose in body.trail) < 120


TWISTED = pytest.mark.xfail(reason="a shoe that twists the body is touched 6 times, and 4 may be")


@pytest.mark.parametrize("contact", [pytest.param("twist", marks=TWISTED), "soft"])
def test_a_shoe_is_touched_and_then_kept_clear_of_and_passed(contact):
    body, touches = cover(Furnishings(low=(SHOE,)), contact=contact)
    assert body.contacts and 1 <= touches <= 4
    assert all(has_passed(body, x, y) for x in (150, 1450) for y in (150, 950))


@pytest.mark.xfail(reason="the first scrape lasts 2.7 s before it is felt, and 2.5 s is allowed")
def test_skirting_is_learnt_from_the_first_walls_that_it_touches():
    body, touches = cover(Furnishings(skirting_mm=25))
    assert 1 <= touches <= 3 and 1 <= len(body.contacts) <= 4


def test_the_setting_spares_it_that_touch():
    body, touches = cover(Furnishings(skirting_mm=25), "start skirting_mm=25")
    assert not touches and not body.contacts
