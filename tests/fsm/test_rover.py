"""A rover gets the parts that its chassis calls for, and no others."""

import json
import subprocess
import sys

import pytest

from control.chassis import Chassis, Ranger
from fsm.rover import Rover
from nav.estimate.pose import START_MM
from trundle.image.build import ROBOT_ROOT

SIZES = {"length_mm": 230, "width_mm": 210, "lever_mm": 170}
ROUND = {"holonomic": False, "is_round": True}
IR, SONAR, LIDAR = (55, 0, 0, False, 60, 800), (0, 0, 0, True, 20, 2000), (0, 0, 0, 0, 150, 6000)
KINDS = {
    "rangers": {"rangers": [IR]},
    "lidar": {"rangers": [], "lidar": LIDAR},
    "sonar": {"rangers": [], "sonars": [SONAR], **ROUND},
    "touch": {"rangers": [], "bumpers": True, **ROUND},
}
MAPPERS = {
    "rangers": "nav.rangers.mapper",
    "lidar": "nav.lidar.mapper",
    "sonar": "nav.map.sonar_mapper",
    "touch": "nav.map.touch_mapper",
}
LIST_MODULES = """
import json, sys
from control.chassis import Chassis, Ranger
from fsm.rover import Rover
Rover(eval(sys.argv[1]))
print(json.dumps(list(sys.modules)))
"""


def source_of(kind):
    keys = {name: repr(value) for name, value in (SIZES | KINDS[kind]).items()}
    for name in {"rangers", "sonars", "lidar"} & keys.keys():
        keys[name] = keys[name].replace("(", "Ranger(")
    return "Chassis(" + ", ".join(f"{name}={value}" for name, value in keys.items()) + ")"


def make(kind):
    return Rover(eval(source_of(kind), {"Chassis": Chassis, "Ranger": Ranger}))


def push_ahead(rover, ticks):
    """The farthest that the pose gets from the start."""
    rover.senses.top_mm_s = 280
    for tick in range(ticks):
        rover.senses.heading_mdeg = 1000 * (tick // 4 % 2)  # or it would seem stalled
        rover.estimate()
        rover.drive(200, 0, 0)
    return rover.map.pose.x_mm - START_MM


@pytest.mark.parametrize("kind", KINDS)
def test_a_robot_never_loads_the_parts_of_another(kind):
    command = sys.executable, "-c", LIST_MODULES, source_of(kind)
    loaded = set(json.loads(subprocess.check_output(command, cwd=ROBOT_ROOT)))
    assert loaded & set(MAPPERS.values()) == {MAPPERS[kind]}
    pilots = {"nav.drive.holonomic", "nav.drive.differential"}
    base = "holonomic" if KINDS[kind].get("holonomic", True) else "differential"
    assert loaded & pilots == {f"nav.drive.{base}"}


@pytest.mark.parametrize("kind", KINDS)
def test_every_rover_starts_at_the_origin_takes_its_gains_and_reports_a_map(kind):
    rover = make(kind)
    rover.reset({"turn_pid": "1000,0,0"})
    assert (rover.pose.x_mm, rover.pose.y_mm, rover.pose.heading_mdeg) == (0, 0, 0)
    assert rover.pilot.turn_toward(10_000) == 10_000
    lines = [line for line in rover.map_lines() if line]
    assert lines[0] == "map version=1" and lines[-1].startswith("mapped coverage_permille=0")


@pytest.mark.parametrize("kind", ["rangers", "lidar"])
def test_on_a_stored_map_the_velocity_filter_keeps_it_off_what_is_near(kind):
    rover = make(kind)
    rover.use_stored_map()
    for left_mm in range(-150, 150, 20):
        rover.map.add(START_MM + 300, START_MM + left_mm)
    assert 140 < push_ahead(rover, 150) < 300 - SIZES["length_mm"] // 2 - 5
    rover.map.forget()
    assert push_ahead(rover, 100) > 400 and rover.trouble is None


@pytest.mark.parametrize("kind", ["rangers", "lidar"])
def test_the_mapper_and_the_zones_come_back_after_a_stored_map(kind):
    rover = make(kind)
    mapper, grid, zones = type(rover.map), rover.map.grid, rover.zones
    rover.use_stored_map()
    assert (rover.planner, rover.pilot.guard.zones) == (None, None)
    rover.reset({})
    assert (type(rover.map), rover.map.grid, rover.pilot.guard.zones) == (mapper, grid, zones)
    assert rover.planner and not rover.estimator
