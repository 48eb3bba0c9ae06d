import dataclasses
import json

import pytest

from trundle.check.report import make_report
from trundle.cli import main
from trundle.link import Link
from trundle.link.connect import greet
from trundle.link.simulated import SimulatedWire
from trundle.sim.session import open_session
from trundle.sim.unit import draw_unit


def check(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(["check", "--yes", *map(str, arguments)])
    return ended.value.code, *capsys.readouterr()


def figures_of(report):
    return {figure["name"]: figure for figure in report["figures"]}


def test_a_sound_robot_is_saved_and_printed_beside_the_simulator(tmp_path, capsys):
    path = tmp_path / "my robot.json"
    status, out, _ = check(capsys, "--port", "sim:seed=3,board=pico_sonar", "--report", path)
    report = json.loads(path.read_text())
    assert (status, report["version"], report["simulated"]) == (0, 1, True)
    figures = figures_of(report)
    assert {"heap", "idle tick, mean", "sonar, noise"} <= figures.keys()
    assert all(name in out for name in figures)
    speed = figures["wheel speed at 400 us"]
    assert speed["measured"] == pytest.approx(speed["assumed"], rel=0.2) and speed["assumed"] > 0.1


def test_slow_wheels_show_in_the_turn_rate():
    unit = dataclasses.replace(draw_unit(0), wheel_gains=(0.5,) * 4)
    with Link(SimulatedWire(open_session(unit=unit))) as link:
        greet(link)
        rate = figures_of(make_report(link, [], None, print))["turn rate at 400 us"]
    assert rate["measured"] / rate["assumed"] == pytest.approx(0.5, abs=0.07)


def test_a_robot_with_a_fault_is_reported_and_does_not_move(tmp_path, capsys):
    path = tmp_path / "r.json"
    port = "sim:miswired=ir1_unplugged"
    status, out, _ = check(capsys, "--port", port, "--report", path, "--json")
    report = json.loads(path.read_text())
    assert status == 1 and [json.loads(line) for line in out.splitlines()] == report["findings"]
    names = figures_of(report).keys()
    assert "IR ranger 0, noise" in names and not any("turn rate" in name for name in names)


def test_a_file_that_cannot_be_written_is_refused_at_once(tmp_path, capsys):
    status, out, err = check(capsys, "--port", "sim", "--report", tmp_path / "no" / "r.json")
    assert (status, out) == (2, "") and "choose another file" in err
