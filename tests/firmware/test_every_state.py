"""Faults in each state of the real `cover` mission.

Each case must first drive to its state, so a plain run tries a few faults in each, and all faults
between them. TRUNDLE_THOROUGH=1 tries every fault in every state.
"""

import os

import pytest
import shapely

from fsm.cover import TRANSITIONS
from trundle.sim.worlds.room import Post, Room

ROOM = Room("small", shapely.box(0, 0, 1500, 1100), [Post(900, 130, 50), Post(1000, 700, 45)])
_TEETH = [shapely.box(x, y, x + 50, y + 45) for x in range(0, 1500, 110) for y in (0, 1055)]
RAGGED = Room("ragged", ROOM.outline.difference(shapely.union_all(_TEETH)))
FAULTS = [
    *("stop", "ctrl_c", "exception", "memory_error", "hang", "i2c_dead", "sda_stuck"),
    *("ir0_dead", "ir1_dead", "ir2_dead", "ir3_dead", "sonar_dead", "sonar_stuck_high"),
    *("battery_flat", "stall"),
]
# This room traps nothing, so for BACK_OUT the mission is told that a corner was a trap.
TRAPPED = """
from fsm import cover
state, follows = cover.TRANSITIONS["TURN_CORNER"]
cover.TRANSITIONS["TURN_CORNER"] = state, dict.fromkeys(follows, "BACK_OUT")
yield from cover.mission(rover)
"""
CASES = [
    (state, fault)
    for row, state in enumerate(TRANSITIONS)
    for column, fault in enumerate(FAULTS)
    if os.environ.get("TRUNDLE_THOROUGH") or column % len(TRANSITIONS) == row
]


@pytest.mark.parametrize(("state", "fault"), CASES)
def test_a_fault_stops_the_robot(switch_on, state, fault):
    room = RAGGED if state == "FOLLOW_EDGE" else ROOM
    robot = switch_on(room, start=(450, 550, 0.3), mission=TRAPPED)
    if state == "ENTER_AREA":
        assert robot.ask("area 300 -700 1000 300").startswith("ok")
    mission = "bounce" if state == "BACK_OUT" else "cover"
    assert robot.ask(f"start {mission} return_home=1").startswith("ok")
    robot.wait_for("state name=" + state, 150, "uart")
    robot.check_stops(fault)


@pytest.mark.parametrize("fault", ["i2c_flaky", "flood", "host_deaf"])
def test_the_mission_completes_through_a_nuisance(switch_on, fault):
    robot = switch_on(ROOM, start=(450, 550, 0.3))
    robot.go("start")
    robot.inject(fault)
    assert robot.end(150, "uart").startswith("done")
    assert not robot.body.contacts


def test_a_robot_carried_elsewhere_knows_that_it_is_lost(switch_on):
    robot = switch_on(ROOM, start=(450, 550, 0.3))
    robot.go("start")
    robot.wait_for("state name=TURN_CORNER", 60)
    robot.body.place((500, 600, robot.world.pose[2]))
    assert robot.end(2).startswith("fault name=pose_lost")
    assert robot.ask("home").startswith("error name=no_map") and not robot.body.contacts


@pytest.mark.parametrize("command", ["start", "move 200"])
def test_a_start_30_mm_from_a_wall_touches_nothing(switch_on, command):
    robot = switch_on(ROOM, start=(1500 - 115 - 30, 400, 0))
    assert robot.ask(command).startswith("ok")
    robot.advance(12)
    assert not robot.body.contacts
