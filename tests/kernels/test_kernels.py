"""Every viper kernel, on the calls that it gets in real runs.

The tests are not split by kernel, so that the runs are made once however many workers there are.
"""

import os
from pathlib import Path

from trundle.image.build import make_image
from trundle.sim.interpreter import laptop_image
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
FENCE_AND_GATE = """
from types import SimpleNamespace

from control.chassis import Chassis, Ranger
from nav.drive import roomba
from nav.estimate.differential_pose import DifferentialPose
from nav.map.zones import Zones
from nav.plan import gate
from nav.safety.outline_filter import OutlineFilter

lidar = Ranger(0, 0, 0, False, 20, 8000)
body = Chassis(length_mm=190, width_mm=190, centre_x_mm=55, lever_mm=80, rangers=[], lidar=lidar)
guard = OutlineFilter(body, SimpleNamespace(pose=DifferentialPose(body)))
guard.zones = Zones()
guard.zones.keep_out(170, 125, 900, 900)
guard.zones.keep_out(170, -900, 900, -125)
guard.survey(-10, -3000)
guard.restrain(-300, -90000)
assert guard.fits(-40, 5, -2000, -170000, 8) and not guard.fits(120, 60, 0, 0, 8)
list(gate.find(guard.table, guard.end, 200, 0, 210))
guard.cliffs.table[0], guard.cliffs.table[1] = 43000, 24000
assert roomba._nearest(guard.cliffs.table, 1, 43040, 23970) == 0
assert roomba._nearest(guard.cliffs.table, 1, 100, 65000) == -1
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
# Far from the start, a round room with a nook is sampled, its map is turned, and a scan is sought.
MEND_AND_FIND = """
from array import array

from control.chassis import Chassis, Ranger
from nav.lidar import sent_map
from nav.lidar.matching_mapper import MatchingMapper
from nav.lidar.place_search import PlaceSearch
from nav.lidar.scan import Scan
from nav.plan import rooms

lidar = Ranger(0, 0, 0, False, 20, 8000)
mapper = MatchingMapper(Chassis(length_mm=200, width_mm=200, lever_mm=99, rangers=[], lidar=lidar))
mapper.reset()
slam, scan = mapper.slam, Scan(120)
for ray in range(120):
    scan.add(3000 * ray, 7000 if 100 < ray < 112 else 1500 if ray < 30 else 900)
list(slam.take(scan))
slam.placement.set(43000, 24000, 0)
list(slam.matcher.pair(4, 128, 0))
slam.extend()
placing = array("i", (16384, 0, 43000, 24000, 43000, 24000))
mapper.grid.trace(scan, placing, 0, 40)
mapper.grid.strike(scan, placing)
for unswept in (0, 1):
    line = 42000, 25000, 11585, -11585, 80
    assert 0 < rooms._floor(mapper.grid.cells, mapper.grid.tiles, *line, unswept) < 80
list(slam.tree.turn(-500))
list(mapper._mend())
mapper.finish_mending()
list(PlaceSearch(slam.matcher, mapper.grid).find(0, 0))
assert abs(slam.matcher.placement.y_mm - 23840) < 20
sent_map.draw(mapper, [(0, 0, b"pP" * 32)], [])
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
    reached = {*log.calls, *_on_a_large_map(harness, tmp_path)}
    assert kernels
    unreached = [name for name in kernels if name not in reached]
    assert not unreached, f"no run calls {unreached}"


def _on_a_large_map(harness, tmp_path):
    """Apart, as the grid's kernels are built differently there. Returns the calls."""
    log = harness.record(tmp_path / "roomba", _begin_to_cover, "course", 2, None, "roomba")
    log = harness.record(tmp_path / "kit", _begin_to_cover, "course", 2, log, "kit")
    sources = make_image("kit", source=True).files
    log, traceback = harness.drill(tmp_path / "mend", MEND_AND_FIND, sources, log)
    sources = make_image("roomba", source=True).files
    log, other_traceback = harness.drill(tmp_path / "gate", FENCE_AND_GATE, sources, log)
    assert (dict(log.breaches), traceback + other_traceback) == ({}, "")
    files = laptop_image("roomba").files | laptop_image("kit").files
    _assert_same(harness.replay_on_laptop(tmp_path / "large", log.calls, files), log.calls)
    return log.calls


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
