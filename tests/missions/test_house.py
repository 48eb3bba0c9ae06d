"""`cover` on a hand-built robot in a real house. Touches are in test_touch.py."""

import functools

import shapely

from trundle.sim.house.furnishings import Furnishings, Side
from trundle.sim.interpreter import laptop_image
from trundle.sim.run import Plan, simulate
from trundle.sim.session import open_session
from trundle.sim.stages.cover import finishes_well
from trundle.sim.transcript import pairs
from trundle.sim.worlds.room import Post, Room

image = functools.cache(lambda: laptop_image("pico"))


def last_line(room, start, furnishings=None):
    with open_session(room, 1, image=image(), start=start) as robot:
        if furnishings:
            robot.world.body.furnish(furnishings)
        robot.wait_for("ready")
        robot.ask("start")
        return robot.wait_for(("done", "fault"), 240).text, robot.world.body


def test_with_every_flaw_it_finishes_well_and_knows_how_well():
    for seed in (1, 2):
        result = simulate(Plan(image=image(), house=("all",)), seed).result
        assert finishes_well(result) and result["longest_push"] <= 2.5
        assert abs(result["claimed"] - result["coverage"]) < 0.1


def test_no_floor_is_claimed_behind_a_dark_wall():
    room = Room("dark", shapely.box(0, 0, 1500, 1000))
    dark = Side(*max(room.edges, key=lambda edge: edge[4]))
    line, body = last_line(room, (750, 500, 0), Furnishings(dark=dark))
    assert line.startswith("done") and not body.contacts
    assert int(pairs(line)["unreached_cm2"]) < 2000


def test_a_robot_fenced_into_a_small_part_of_the_room_does_not_say_done():
    fence = [Post(620, y, 25) for y in range(110, 1000, 195)]
    line, _ = last_line(Room("fenced", shapely.box(0, 0, 1700, 1000), fence), (280, 500, 0))
    assert line.startswith("fault name=trapped")
