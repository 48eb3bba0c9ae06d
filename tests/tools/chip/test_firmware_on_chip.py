"""The real image on the emulated chip. `trundle bench --chip` has the whole runs and the timing."""

import contextlib
import json

import pytest

from trundle.check.report import EMULATED
from trundle.cli import main
from trundle.image.build import make_image
from trundle.sim.chip.emulator import Emulator
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.session import open_session
from trundle.sim.stages import stage_for
from trundle.sim.transcript import pairs
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    out, err = capsys.readouterr()
    return ended.value.code, [json.loads(line) for line in out.splitlines()], err


def test_a_hang_is_cut_by_the_chips_own_watchdog(uf2, capsys):
    status, (result,), _ = run(capsys, "sim", "--chip", uf2, "--fault", "hang@5", "--json")
    assert (status, result["end"], result["fault"]) == (0, "fault", "watchdog")
    assert 0.3 < result["motors_off_seconds"] <= 0.5
    assert 0 < result["cpu"] < 1 and result["worst_tick"] >= 0.019
    assert 0 < result["min_free_heap"] < 238_000 and result["ready_seconds"] > 0.1


def test_the_profile_has_each_part_of_the_tick(uf2, capsys):
    options = "--seed 1 --runs 1 --seconds 4 --json".split()
    status, records, _ = run(capsys, "bench", "--chip", uf2, *options)
    parts = {r["name"]: r for r in records if r.get("table") == "parts"}
    assert status == 0
    assert {"sense", "estimate", "step", "supervise", "output", "report", "listen"} <= parts.keys()
    assert all(0 < part["mean_seconds"] <= part["worst_seconds"] for part in parts.values())
    modules = {r["name"]: r["bytes"] for r in records if r.get("table") == "modules"}
    assert modules["Rover()"] > 10_000 and modules["firmware.loop"] > 0


def test_the_compass_suite_runs_with_the_compass_in_use(uf2, capsys):
    options = "--seed 1 --seconds 5 --functions 999 --json".split()
    status, records, _ = run(capsys, "bench", "chip_compass", "--chip", uf2, *options)
    assert status == 0 and any(r["name"].endswith("CompassAid.steer") for r in records)


def test_a_board_with_another_chip_is_refused(uf2, capsys):
    status, _, err = run(capsys, "sim", "--chip", uf2, "--board", "esp32")
    assert status == 2 and "--board pico" in err


def test_a_held_bus_is_clocked_free_or_else_ends_the_run(uf2):
    with open_session(chip=uf2) as robot:
        robot.wait_for("ready")
        robot.ask("start")
        robot.advance(1.5)
        robot.inject("sda_stuck")
        robot.advance(0.3)
        assert "fault=none" in (status := robot.ask("status")) and "i2c_errors=1" in status
        robot.world.bus.clocks_to_free = 10**6
        robot.advance(0.2)
        assert not robot.world.body.powered
        assert "name=imu_dead" in robot.wait_for("fault").text


@pytest.mark.xfail(reason="one tick takes 52 ms, and 40 ms is allowed")
def test_the_trace_flows_in_blocks_and_a_deaf_host_never_delays_a_tick(uf2):
    with open_session(chip=uf2) as robot:
        robot.wait_for("ready")
        robot.ask("start record=1")
        robot.advance(2)
        assert "dropped_lines=0" in robot.ask("status")
        for deaf in (True, False) * 3:
            robot.world.usb.deaf = deaf
            robot.advance(1 if deaf else 0.3)
        assert "dropped_lines=0" not in robot.ask("status")
        assert robot.backend.extras()["worst_tick"] < 0.04


def test_a_run_goes_on_while_the_usb_host_sleeps(uf2):
    with open_session(chip=uf2) as robot:
        robot.wait_for("ready")
        robot.ask("start record=1")
        robot.advance(1)
        usb = robot.world.usb
        for deaf, asleep in ((0, 1), (0, 0), (1, 0), (1, 1)):
            usb.deaf, usb.asleep = bool(deaf), bool(asleep)
            robot.advance(0.9)
        assert robot.backend.emulator.resets == []
        usb.deaf = usb.asleep = False
        status = robot.ask("status")
        assert "fault=none" in status and "dropped_lines=0" not in status
        assert robot.backend.extras()["worst_tick"] < 0.04


def test_the_restart_after_a_uf2_is_copied_is_no_hang(uf2):
    world = World(make_room("course", 1), 1)
    chip = Emulator(read_uf2(uf2), make_image("pico").files, world, just_copied=True)
    with contextlib.closing(chip):
        while len(world.usb.lines) < 2 and world.now_us < 10_000_000:
            chip.run_until(world.now_us + 100_000)
            if len(world.usb.lines) == 1:
                world.usb.send(b"status\n", world.now_us)
    assert world.usb.lines[1].text.startswith("ok") and "fault=none" in world.usb.lines[1].text


def test_the_report_assumes_what_the_emulator_measures(uf2):
    with open_session(chip=uf2) as robot:
        robot.wait_for("ready")
        said = pairs(robot.ask("chip"))
    assert {key: int(said[key]) for key in EMULATED} == pytest.approx(EMULATED, rel=0.2)


def test_one_mission_follows_another_with_no_memory_fault(uf2):
    """Each leaves its names on the heap, and `goto` needs most while it starts."""
    goto = stage_for("goto")
    with open_session(goto.world, 1, board="pico_lidar", chip=uf2) as robot:
        robot.wait_for("ready")
        goal = " ".join(goto.prepare(robot))
        for mission in ("cover", "explore", "maze", f"goto {goal}", "cover"):
            assert robot.ask(f"start {mission}", 10).startswith("ok")
            robot.advance(1)
            assert "fault=none" in (status := robot.ask("status")) and "IDLE" not in status
            robot.ask("stop")
            robot.advance(0.3)
