"""The real image on the emulated chip. `trundle bench --chip` has the whole runs and the timing."""

import json

import pytest

from trundle.cli import main


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    out, err = capsys.readouterr()
    return ended.value.code, [json.loads(line) for line in out.splitlines()], err


def test_a_hang_is_cut_by_the_chips_own_watchdog(uf2, capsys):
    status, (result,), _ = run(capsys, "sim", "--chip", uf2, "--fault", "hang@2", "--json")
    assert (status, result["end"], result["fault"]) == (0, "fault", "watchdog")
    assert 0.3 < result["motors_off_seconds"] <= 0.5
    assert 0 < result["cpu"] < 1 and result["worst_tick"] >= 0.019
    assert 0 < result["min_free_heap"] < 238_000 and result["ready_seconds"] > 0.1


def test_the_profile_has_each_part_of_the_tick(uf2, capsys):
    options = "--seed 1 --runs 1 --seconds 2 --json".split()
    status, records, _ = run(capsys, "bench", "--chip", uf2, *options)
    parts = {r["name"]: r for r in records if r.get("table") == "parts"}
    assert status == 0
    assert {"sense", "estimate", "step", "supervise", "output", "report", "listen"} <= parts.keys()
    assert all(0 < part["mean_seconds"] <= part["worst_seconds"] for part in parts.values())
    modules = {r["name"]: r["bytes"] for r in records if r.get("table") == "modules"}
    assert modules["Rover()"] > 10_000 and modules["firmware.loop"] > 0


def test_a_board_with_another_chip_is_refused(uf2, capsys):
    status, _, err = run(capsys, "sim", "--chip", uf2, "--board", "esp32")
    assert status == 2 and "--board pico" in err
