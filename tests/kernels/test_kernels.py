"""Every viper kernel, on the calls that it gets in real runs.

The tests are not split by kernel, so that the runs are made once however many workers there are.
"""

import os
from pathlib import Path

from trundle.image.build import make_image
from trundle.sim.stages import stage_for

# World, seed, commands. A kernel that nothing reaches fails the test: add a run, or a drill.
RUNS = (("course", 3, ("start record=1", "home")), ("ragged", 1, ("start",)))
# What only a long run in a large room would reach, and a robot with no turret.
RECYCLE = """
from array import array

from nav.map.grid import Grid
from nav.map.rolling_grid import make_room

grid = Grid()
grid.see(5000, 28000, 11585, -11585, 30000)
grid.sweep(16000, 17000, 16384, 0, 230, 210)
assert grid.drop_swept(array("H", (16000, 17000, 1, 16400, 16600, 1)), 6) == 3
list(make_room(grid, 150, 28000, 5000))
"""
PUT_AWAY = """
from nav.map.obstacle_points import ObstaclePoints
from nav.map.point_map import PointMap

edges = PointMap(ObstaclePoints())
for x in range(16000, 19000, 30):
    edges.add(x, 17000)
edges.recall(16100, 17100)
assert edges.remove_farthest(16000, 17000)[0] > 18900
"""


def test_every_kernel_keeps_the_rules_and_agrees_everywhere(harness, kernels, tmp_path):
    log = None
    for number, (world, seed, commands) in enumerate(RUNS):

        def script(session, commands=commands):
            session.wait_for("ready")
            for command in commands:
                assert session.ask(command).startswith("ok")
                session.wait_for(("done", "fault"), 600)

        log = harness.record(tmp_path / str(number), script, world, seed, log)

    def go_to_a_goal(session):
        session.wait_for("ready")
        assert session.ask("goto " + " ".join(stage_for("goto").prepare(session))).startswith("ok")
        assert session.wait_for(("done", "fault"), 200).text.startswith("done")

    log = harness.record(tmp_path / "goto", go_to_a_goal, "arena", 4, log)

    log = harness.record(tmp_path / "lidar_goto", go_to_a_goal, "arena", 4, log, "pico_lidar")

    log = harness.record(tmp_path / "lidar", _explore_and_cover, "furnished", 2, log, "pico_lidar")
    log = harness.record(tmp_path / "maze", _begin_a_maze, "barn", 2, log, "pico_lidar")
    log = harness.record(tmp_path / "goal", _seek_a_mazes_goal, "course", 2, log, "pico_lidar")
    log = harness.record(tmp_path / "roomba", _begin_to_cover, "course", 2, log, "roomba")
    log = harness.record(tmp_path / "kit", _begin_to_cover, "course", 2, log, "kit")
    sources = make_image("pico_lidar", source=True).files
    log, traceback = harness.drill(tmp_path / "recycle", RECYCLE, sources, log)
    sources = make_image("pico", source=True).files
    log, other_traceback = harness.drill(tmp_path / "put_away", PUT_AWAY, sources, log)

    assert (dict(log.breaches), traceback + other_traceback) == ({}, "")
    _assert_same(harness.replay_on_laptop(tmp_path / "replay", log.calls), log.calls)
    if uf2 := os.environ.get("TRUNDLE_UF2"):
        for third in (1, 2, 3):  # the chip's flash holds the buffers of only so many calls
            few = {
                name: [calls[(len(calls) - 1) * third // 3]] for name, calls in log.calls.items()
            }
            _assert_same(harness.replay_on_chip(Path(uf2), few), few)
    assert kernels
    unreached = [name for name in kernels if name not in log.calls]
    assert not unreached, f"no run calls {unreached}"


def _explore_and_cover(session):
    session.wait_for("ready")
    assert session.ask("start explore record=1").startswith("ok")
    assert session.wait_for(("done", "fault"), 100).text.startswith("done")
    assert session.ask("start cover").startswith("ok")
    session.advance(7)


def _begin_to_cover(session):
    session.wait_for("ready")
    assert session.ask("start").startswith("ok")
    session.advance(9)


def _begin_a_maze(session):
    session.wait_for("ready")
    assert session.ask("start maze open_mm=5500").startswith("ok")
    session.advance(5)


def _seek_a_mazes_goal(session):
    session.wait_for("ready")
    assert session.ask("start maze goal_ahead_mm=4000 goal_radius_mm=300").startswith("ok")
    session.advance(4)


def _assert_same(verdicts, calls):
    differing = {name: v for name, each in verdicts.items() for v in each if v != "same"}
    assert differing == {}
    assert {name: len(each) for name, each in verdicts.items()} == {
        name: len(each) for name, each in calls.items()
    }
