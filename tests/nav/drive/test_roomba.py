"""A Roomba's pilot reverses only over its own track."""

import math

import pytest

from control.chassis import Chassis, Ranger
from fsm.rover import Rover


@pytest.fixture
def rover():
    lidar = Ranger(0, 0, 0, False, 20, 8000)
    body = {"length_mm": 349, "width_mm": 349, "lever_mm": 118, "is_round": True}
    rover = Rover(Chassis(**body, rangers=[], lidar=lidar, holonomic=False, bumpers=True))
    rover.map.turns = 1  # or it would wait for its lidar
    senses = rover.senses
    senses.touch = senses.lidar_end = senses.forward_um = senses.travel_um = 0
    return rover


def drive(rover, forward_mm_s, turn_mdps, ticks):
    """On wheels that do just as they are asked. Returns the millimetres driven."""
    senses, wheels, um = rover.senses, rover.demands.wheel_mm_s, 0
    for _ in range(ticks):
        rover.estimate()
        rover.pilot.drive(forward_mm_s, 0, turn_mdps)
        senses.forward_um = senses.travel_um = 10 * (wheels[0] + wheels[1])
        senses.turn_mdps = (wheels[1] - wheels[0]) * rover.pilot.mdeg_per_mm // 2
        senses.heading_mdeg += senses.turn_mdps // 50
        um += senses.forward_um
    return um // 1000


def test_it_backs_to_where_it_began_and_no_further(rover):
    assert drive(rover, -150, 0, 50) == 0
    ahead_mm = drive(rover, 200, 0, 75)
    assert ahead_mm > 250 and -ahead_mm <= drive(rover, -150, 0, 200) < 60 - ahead_mm


def test_near_a_drop_it_slows_and_makes_no_tight_arc_toward_it(rover):
    pose = rover.map.pose
    rover.pilot.guard.cliffs.add(pose.x_mm, pose.y_mm + 400, 70)
    way_mm = drive(rover, 400, 90_000, 40)
    assert 120 < way_mm <= 160 and way_mm / math.radians(rover.senses.heading_mdeg / 1000) > 400


def test_after_a_turn_what_is_behind_it_is_unknown(rover):
    drive(rover, 200, 0, 75)
    drive(rover, 0, 90_000, 50)
    assert drive(rover, -150, 0, 50) == 0
