"""Whole runs of the firmware, in mazes small enough to be quick."""

import math

import pytest
import shapely

from trundle.errors import BadInput
from trundle.sim.run import Plan, drive, simulate
from trundle.sim.session import open_session
from trundle.sim.stages.maze import STAGE, longest_still_s
from trundle.sim.transcript import Transcript, pairs
from trundle.sim.worlds.maze.layout import Door, Layout, outside
from trundle.sim.worlds.maze.room import Maze
from trundle.sim.worlds.rooms import choose_world

ISLAND = """\
o---o---o---o
|           |
o   o---o   o
|   | S     |
o   o---o   o
|           |
o---o---o---o
"""


def run(world, *settings, seed=0):
    plan = Plan("maze", world, settings=("snapshot_s=0", *settings), timeout_s=120)
    with open_session(world, seed, image=plan.built_image()) as session:
        record = drive(session, plan)
    assert not record.world.body.contacts
    return record, STAGE.score(record, Transcript(record.lines)).keys


def drawn(tmp_path, text):
    (tmp_path / "maze.txt").write_text(text)
    return choose_world(str(tmp_path / "maze.txt"))


def test_it_asks_once_at_each_place_and_leaves_by_the_alcove_into_empty_space():
    # The alcove is out of earshot of both ends, so it has to be asked for itself.
    floor = shapely.box(0, 0, 4400, 600) | shapely.box(2000, 0, 2500, 930)
    walls = (shapely.box(-30, -30, 4430, 630) | shapely.box(1970, 0, 2530, 930)) - floor
    door = Door((1990, 900, 2510, 930), 4.0)
    layout = Layout(walls, (400, 300, math.pi), outside(walls, 9000), 9000, [door])
    record, keys = run(Maze("alcove", layout), "lidar_view_deg=114")
    assert record.ending.startswith("done")
    assert keys["escaped"]
    states = Transcript(record.lines).states
    asks = [(now.t_us, then.t_us) for now, then in zip(states, states[1:]) if now.text == "ASK"]
    spots = [record.world.body.pose_at(end_us)[:2] for _, end_us in asks]
    assert all(math.dist(a, b) > 300 for a, b in zip(spots, spots[1:]))
    kinds = [pairs(line.text)["kind"] for line in record.lines if line.text.startswith("place")]
    assert kinds.count("door_open") == 1


def test_with_no_way_out_it_says_so_and_does_not_circle_the_island(tmp_path):
    record, keys = run(drawn(tmp_path, ISLAND))
    assert pairs(record.ending)["name"] == "no_way_out"
    assert not keys["escaped"]
    assert keys["doors_asked"] == 1
    assert 8 < keys["longest_still"] < 15
    assert keys["distance"] < 12


def test_it_stops_in_a_goal_cell(tmp_path):
    record, keys = run(drawn(tmp_path, ISLAND.replace("|   | S", "| G | S")))
    assert record.ending.startswith("done")
    assert keys["escaped"]
    assert keys["distance"] < 1.5 * keys["shortest"]


def test_it_takes_the_first_of_two_side_exits_without_stopping():
    record, keys = run("corridor", seed=1)
    assert record.ending.startswith("done")
    assert keys["escaped"]
    out_us = next(s.t_us for s in Transcript(record.lines).states if s.text == "LEAVE")
    inside = record.world.body.poses_between(record.start_us + 6_000_000, out_us)
    assert longest_still_s(inside) < 1


def test_a_narrow_corridor_that_is_slow_to_come_into_sight_still_counts_as_the_first():
    _, keys = run("corridor", seed=300023)
    assert keys["escaped"]


def test_a_room_is_refused():
    with pytest.raises(BadInput, match="course is no maze"):
        simulate(Plan("maze", "course"), 0)


def test_turning_on_the_spot_is_standing_still():
    path = [(5 * tick, 0, 0) for tick in range(100)] + [(500, 0, tick / 50) for tick in range(500)]
    assert longest_still_s(path) == pytest.approx(10, abs=0.25)
