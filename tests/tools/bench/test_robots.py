import json

import pytest

from trundle.bench import robots
from trundle.bench.options import Options
from trundle.cli import main
from trundle.description import read_description
from trundle.errors import BadInput
from trundle.sim.run import Run

GOOD = {"end": "done", "contacts": 0, "coverage": 0.8, "ceiling": 0.9, "seconds": 60}


def test_drawn_robots_are_valid_and_span_the_stated_ranges(tmp_path):
    drawn = []
    for seed in range(200):
        (tmp_path / "robot.toml").write_text(robots.random_mecanum(seed))
        drawn.append(robot := read_description(tmp_path / "robot.toml"))
        assert 160 <= min(robot.body.length_mm, robot.body.width_mm)
        assert max(robot.body.length_mm, robot.body.width_mm) <= 280
        assert 200 <= robot.drive.top_speed_mm_s <= 400
        aims = {abs(ranger.aim_deg) for ranger in robot.rangers}
        assert {0, 90} <= aims
    assert {len(robot.rangers) for robot in drawn} == set(range(3, 9))
    assert 80 < sum(bool(robot.turret) for robot in drawn) < 120
    assert 80 < sum(bool(robot.sonars) for robot in drawn) < 120
    assert robots.random_mecanum(7) == robots.random_mecanum(7)


@pytest.mark.parametrize(
    ("spoilt", "missed"),
    [
        ({}, []),
        ({"coverage": 0.76}, ["runs that finish well"]),
        ({"end": "timeout"}, ["runs that finish well"]),
        ({"contacts": 1}, ["runs that touch anything"]),
    ],
)
def test_one_bad_robot_in_ten_misses_the_target(monkeypatch, spoilt, missed):
    def pretend(options, plan, seeds):
        result = GOOD | (spoilt if plan.board.endswith("robot_3.toml") else {})
        return [Run(result | {"seed": seed}, [], None) for seed in seeds]

    monkeypatch.setattr(Options, "simulate", pretend)
    (report,) = robots.robots(Options(seed=0))
    assert [figure.name for figure in report.figures if figure.met is False] == missed
    assert report.tables[0].rows[3]["failed_seeds"] == list(range(60, 80)) * bool(spoilt)


def test_the_command_runs_a_drawn_robot_and_keeps_its_file(tmp_path, capsys):
    words = "bench robots --robots 1 --runs 1 --seed 4 --seconds 3 --json --out".split()
    with pytest.raises(SystemExit) as ended:
        main([*words, str(tmp_path)])
    row = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert ended.value.code == 0 and row["name"].startswith("robot_4") and row["seconds"] == 3
    assert (tmp_path / "robot_4.toml").read_text() == robots.random_mecanum(4)


def test_a_file_that_was_edited_is_not_overwritten(tmp_path):
    (tmp_path / "robot_0.toml").write_text("mine")
    with pytest.raises(BadInput, match="in the way"):
        next(robots.robots(Options(seed=0, out=tmp_path)))
    assert (tmp_path / "robot_0.toml").read_text() == "mine"
