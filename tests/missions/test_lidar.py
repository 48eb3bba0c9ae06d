"""Whole runs of the robot with a lidar."""

import json
import math

import numpy as np
import pytest
import shapely

from trundle.bench import mishaps
from trundle.bench.failsafes import LONGEST_PUSH_S, NAMED_S
from trundle.calibrate.lidar import fit_lidar
from trundle.chart import make_chart, send_chart
from trundle.cli import main
from trundle.lidar.lines import parse_scan
from trundle.link import Message
from trundle.logbook.scene import Scene
from trundle.sim.devices.lidar import draw_lidar
from trundle.sim.faults import Fault
from trundle.sim.run import Plan, simulate
from trundle.sim.scores.errors import to_room
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs
from trundle.sim.worlds.fan import Fan
from trundle.sim.worlds.room import Post, Room
from trundle.sim.worlds.rooms import choose_world, make_room


def test_explore_maps_a_room_and_goto_uses_the_map_that_it_saved(tmp_path):
    result = simulate(Plan("explore", out=tmp_path), 4).result
    assert (result["end"], result["contacts"]) == ("done", 0)
    assert result["mapped"] > 0.97 and result["pose_error"] < 0.02
    (saved,) = tmp_path.glob("*/map.yaml")
    mapped = choose_world(str(saved))
    assert mapped.floor.area == pytest.approx(make_room("furnished", 4).floor.area, rel=0.1)

    goal = shapely.maximum_inscribed_circle(mapped.floor).coords[0]
    with open_session("furnished", 4, board="pico_lidar") as session:
        session.wait_for("ready")
        assert send_chart(make_chart(mapped), session.ask).startswith("ok")
        assert session.ask("goto {:.0f} {:.0f}".format(*goal)).startswith("ok")
        assert session.wait_for(("done", "fault"), 120).text.startswith("done")
        world = session.world
        assert math.dist(world.pose[:2], to_room(goal, world.start)[0]) < 70
        assert not world.body.contacts
        assert session.ask("start explore").startswith("ok")
        assert int(pairs(session.wait_for("mapped", 20).text)["updates"]) > 0
        assert not world.body.contacts


def test_a_run_cut_short_is_not_scored_as_mapped():
    assert simulate(Plan("explore", timeout_s=9), 1).result["mapped"] < 0.9


def test_explore_works_with_a_cut_view():
    result = simulate(Plan("explore", "ell", settings=("lidar_view_deg=114",)), 2).result
    assert (result["end"], result["contacts"]) == ("done", 0) and result["mapped"] > 0.95


def test_cover_runs_on_the_lidar():
    result = simulate(Plan(board="pico_lidar", settings=("snapshot_s=0",)), 1).result
    assert (result["end"], result["contacts"]) == ("done", 0)
    assert result["coverage"] > 0.95 * result["ceiling"]


@pytest.mark.parametrize(
    ("fault", "name", "seconds"),
    [
        ("lidar_dead", "lidar_dead", 0.3),
        ("kidnap", "pose_lost", 1),
        ("teleport", "pose_lost", 2.5),
    ],
)
def test_the_motors_stop_on_a_fault(fault, name, seconds):
    result = simulate(Plan("explore", faults=(Fault(fault, 7),), timeout_s=12), 4).result
    assert result["fault"] == name and result["motors_off_seconds"] < seconds


def test_a_stall_is_pushed_briefly_and_named_in_time():
    outcome = mishaps.trials("explore", "pico_lidar")("stall", 4)
    assert outcome.fault == "stalled"
    assert outcome.push_s <= LONGEST_PUSH_S and outcome.seconds <= NAMED_S


def test_scans_taken_in_a_spin_lie_on_the_walls_and_reach_the_page():
    room = Room("box", shapely.box(0, 0, 3000, 2400), [Post(2200, 1700, 60)])
    with open_session(room, 1, board="pico_lidar", start=(1200, 1000, 0.3)) as session:
        session.wait_for("ready")
        session.ask("set record=1")
        session.ask("turn 540")
        session.wait_for("done", 30)
        session.send(b"\x03")
        session.advance(0.2)
        assert not session.world.lidar.spinning
        lines = session.lines()
    scans = list(filter(None, map(parse_scan, lines)))
    points = to_room([point for scan in scans[1:] for point in scan.on_map()], (1200, 1000, 0.3))
    # A turn of the lidar spans 15° of the spin, which would smear them by 200 mm.
    assert np.percentile(shapely.distance(room.floor.boundary, shapely.points(points)), 95) < 30
    scene = Scene()
    events = [event["type"] for line in lines for event in scene.hear(Message(line), 0)]
    assert events.count("scan") == len(scans) > 4
    assert len(scene.map.walls) == 4 and scene.map.tiles
    assert len(scene.map.doubts) == 8 + len(scene.map.corners) + len(scene.map.objects)


def test_calibrate_finds_the_lidars_errors_and_saves_them(tmp_path, capsys):
    port = f"sim:board=pico_lidar,uncalibrated,seed=2,flash={tmp_path / 'flash'}"
    with pytest.raises(SystemExit) as end:
        main(["calibrate", "--port", port, "--yes", "--out", str(tmp_path), "--json"])
    assert end.value.code == 0 and json.loads(capsys.readouterr().out)["accepted"]
    saved, true = json.loads((tmp_path / "flash/settings.json").read_text()), draw_lidar(2, 8)
    saved = saved["settings"]
    assert saved["lidar_gain"] / 10000 * true.gain == pytest.approx(1, abs=0.005)
    assert saved["lidar_offset_mm"] == pytest.approx(-true.offset_mm, abs=4)
    assert saved["lidar_aim_mdeg"] / 1000 == pytest.approx(true.aim_deg, abs=0.3)


@pytest.mark.parametrize(("slip_mm", "accepted"), [(0, True), (40, False)])
def test_a_lidar_mounted_backwards_is_found_and_a_misread_tape_refused(slip_mm, accepted):
    room, angles, rows = (
        Room("corner", shapely.box(-3000, -2000, 0, 105)),
        np.arange(0, 6.28, 0.01),
        [],
    )
    for front_mm in (415, 915, 1515):
        x = np.full(len(angles), -front_mm - slip_mm * (front_mm == 915.0))
        ranges = Fan(room).cast(x, 0 * x, angles + math.pi)[0]
        rows += [(angle, mm, front_mm) for angle, mm in zip(angles, ranges) if mm > 150]
    fit = fit_lidar(*np.array(rows).T)
    assert (fit.problem is None) == accepted
    assert not accepted or abs(int(fit.settings["lidar_aim_mdeg"])) > 179_900
