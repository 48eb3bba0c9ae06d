"""Rays and clearances against shapely, and the named worlds."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx
from shapely import affinity

from trundle.sim.scores.ceiling import ceiling
from trundle.sim.world import World
from trundle.sim.worlds.room import Post, Room
from trundle.sim.worlds.rooms import WORLDS, make_room

CLUTTER = [
    affinity.rotate(shapely.box(x, y, x + 150, y + 40), x + y)
    for x, y in np.random.default_rng(0).uniform(0, 3000, (30, 2))
]
ROOMS = [
    make_room("furnished", 1),
    make_room("skew", 1),
    Room("many edges", shapely.box(0, 0, 3000, 3000).difference(shapely.union_all(CLUTTER))),
]
POSES = st.tuples(st.floats(50, 2900), st.floats(50, 2000), st.floats(-7, 7))


@given(st.sampled_from(ROOMS), POSES)
def test_gap_is_the_distance_from_the_body(room, pose):
    x, y, heading = pose
    assume(room.has_space(x, y, 1))
    body = affinity.rotate(
        shapely.box(x - 115, y - 105, x + 115, y + 105), heading, use_radians=True
    )
    assert room.gap(*pose) == approx(min(body.distance(room.floor.boundary), 100), abs=0.05)


@given(st.sampled_from(ROOMS), POSES)
def test_a_ray_stops_at_the_first_thing(room, pose):
    x, y, angle = pose
    assume(room.has_space(x, y, 1))
    mm = room.ray(x, y, angle, 9000)
    end, short = ((x + d * math.cos(angle), y + d * math.sin(angle)) for d in (mm, mm - 0.5))
    assert room.floor.boundary.distance(shapely.Point(end)) < 0.05
    assert room.floor.contains(shapely.LineString([(x, y), short]))


@pytest.mark.parametrize("name", WORLDS)
def test_every_start_has_space_to_turn(name):
    starts = set()
    for seed in range(10):
        world = World(make_room(name, seed), seed)
        assert world.room.floor.is_valid and world.room.has_space(*world.start[:2], 185.7)
        assert World(make_room(name, seed), seed).start == world.start
        starts.add(world.start)
    assert len(starts) == (1 if name == "empty" else 10)  # whose start is fixed


def test_sizes():
    assert make_room("hall", 0).outline.area == 10 * make_room("course", 0).outline.area == 24e6
    assert make_room("barn", 0).floor.area > 40e6
    posts = [make_room("course", seed).posts for seed in range(40)]
    assert {len(some) for some in posts} == {1, 2, 3, 4}
    assert all(40 <= post.radius <= 70 for some in posts for post in some)


def test_ceiling_by_hand():
    box = shapely.box(0, 0, 2000, 1200)
    assert ceiling(Room("", box), (500, 500, 0)) == approx(1960 * 1160 / 2.4e6, abs=2e-4)
    with_post = (1960 * 1160 - math.pi * 70**2) / (2.4e6 - math.pi * 50**2)
    room = Room("", box, [Post(1000, 600, 50)])
    assert ceiling(room, (500, 500, 0)) == approx(with_post, abs=4e-4)


@pytest.mark.parametrize(("name", "low", "high"), [("gap_wide", 0.93, 1), ("gap_narrow", 0.4, 0.5)])
def test_the_ceiling_counts_only_floor_that_can_be_reached(name, low, high):
    for seed in range(5):
        world = World(make_room(name, seed), seed)
        assert low < ceiling(world.room, world.start) < high


def test_median_ceiling_of_the_course():
    worlds = [World(make_room("course", seed), seed) for seed in range(40)]
    assert np.median([ceiling(w.room, w.start) for w in worlds]) == approx(0.93, abs=0.006)
