"""Zones from one run to the next, on `pico`."""

import math

import shapely

from trundle.sim.worlds.room import Room

START = 500, 600, 0
ROOM = Room("box", shapely.box(0, 0, 2000, 1200))


def finish(robot, command, seconds=20):
    assert robot.ask(command).startswith("ok")
    return robot.end(seconds)


def warnings(robot):
    return [robot.pairs(line)["name"] for line in robot.lines() if line.startswith("warning")]


def test_a_keep_out_stays_on_its_floor_when_a_new_map_begins(switch_on):
    robot = switch_on(ROOM, start=START)
    robot.ask("keepout 600 -600 1000 0")
    for command in ("scan", "strafe 200", "turn 130"):
        finish(robot, command)
    robot.ask("start")
    robot.advance(8)
    robot.ask("stop")
    assert finish(robot, "start", 120).startswith("done")
    zone = shapely.box(1100, 0, 1500, 600)
    nearest_mm = min(zone.distance(shapely.Point(x, y)) for x, y, _ in robot.body.trail[::3])
    assert 105 - 40 < nearest_mm < 105 + 60  # half of the body's width, give or take
    assert warnings(robot) == ["zones_not_saved"]


def test_it_warns_when_it_no_longer_knows_where_its_zones_lie(switch_on):
    robot = switch_on(ROOM, start=START)
    robot.ask("keepout 600 -600 1000 0")
    finish(robot, "pulse 150 150 150 150 200")
    robot.ask("start")
    assert warnings(robot) == ["zones_not_saved", "zones_adrift"]


def test_an_area_does_not_block_the_way_home_on_which_nothing_is_swept(switch_on):
    robot = switch_on(ROOM, start=START)
    robot.ask("area 600 -400 1400 400")
    robot.ask("start")
    robot.wait_for("state name=FOLLOW_WALL", 40)
    robot.advance(4)
    swept = float(robot.pairs(finish(robot, "stop"))["coverage"])
    assert robot.world.pose[0] > START[0] + 600
    ending = finish(robot, "home", 40)
    assert ending.startswith("done") and math.dist(robot.world.pose[:2], START[:2]) < 80
    assert 0 < float(robot.pairs(ending)["coverage"]) <= swept
