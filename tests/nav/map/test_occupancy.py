"""What a lidar's turns put on the grid, and take off it."""

import math
import random
from array import array

import pytest
import shapely

from control.fixed import ONE
from nav.estimate.pose import START_MM as O
from nav.lidar.scan import Scan
from nav.map.grid import OCCUPIED
from nav.map.occupancy import Occupancy
from trundle.sim.worlds.room import Post, Room

WALLS = shapely.box(-600, -600, 1800, 600)
BLIND_MM = 150


def turn(grid, rng, posts, eye_x_mm=0, lost=0.0):
    """One turn, over the 40° about the x axis. A share of its samples is `lost`."""
    room, scan = Room("", WALLS, posts), Scan(60)
    for mdeg in range(rng.randrange(1150) - 20_000, 20_000, 1150):
        range_mm = room.ray(eye_x_mm, 0, math.radians(mdeg / 1000), 6000)
        if range_mm > BLIND_MM and rng.random() >= lost:
            scan.add(mdeg, round(range_mm))
    placing = array("i", (ONE, 0, O + eye_x_mm, O, O + eye_x_mm, O))
    grid.trace(scan, placing, 3 * rng.randrange(3), 60)
    grid.strike(scan, placing)


def grid_with(leg, rng):
    grid = Occupancy()
    grid.blind_mm = BLIND_MM
    for _ in range(6):
        turn(grid, rng, [leg])
    assert holds(grid, leg)
    return grid


def holds(grid, leg):
    return bool(grid.at(O + round(leg.x) - 10, O + round(leg.y)) & OCCUPIED)


@pytest.mark.parametrize("x_mm", [530, 980, 1300])
def test_a_thin_leg_stays_though_a_third_of_the_samples_are_lost(x_mm):
    rng, leg = random.Random(x_mm), Post(x_mm, 16, 12.5)
    grid, turns = grid_with(leg, rng), 0
    for _ in range(200):
        turn(grid, rng, [leg], lost=0.33)
        turns += holds(grid, leg)
    assert turns >= 196


def test_a_leg_stays_while_it_is_too_near_to_answer():
    rng, leg = random.Random(0), Post(530, 16, 12.5)
    grid = grid_with(leg, rng)
    for _ in range(40):
        turn(grid, rng, [leg], eye_x_mm=400)
    assert holds(grid, leg)


def test_what_has_gone_is_erased_within_three_seconds():
    rng, foot = random.Random(0), Post(530, 16, 12.5)
    grid = grid_with(foot, rng)
    for _ in range(18):
        turn(grid, rng, [])
    assert not holds(grid, foot) and grid.is_seen(O + 520, O + 16)
