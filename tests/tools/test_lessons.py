"""The examples, and the commands of docs/lessons.md, in a folder that began empty."""

import json
import re
import shlex
from pathlib import Path

import pytest

from trundle.cli import main
from trundle.image.build import ROBOT_ROOT


@pytest.fixture
def trundle(tmp_path, monkeypatch, capsys):
    def run(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(line))
        out, err = capsys.readouterr()
        assert ended.value.code == status, out + err
        return ([json.loads(row) for row in out.splitlines()] if "--json" in line else out), err

    monkeypatch.chdir(tmp_path)
    run("new examples")
    monkeypatch.chdir("examples")
    return run


def test_every_example_is_run_here_and_used_by_a_lesson():
    lessons = (ROBOT_ROOT / "docs/lessons.md").read_text(encoding="utf-8")
    for path in ROBOT_ROOT.glob("examples/*.py"):
        assert path.name in lessons
        assert path.name in Path(__file__).read_text() or "def mission" not in path.read_text()
    for name in re.findall(r"\b\w+\.(?:py|toml)\b", lessons):
        assert (ROBOT_ROOT / "examples" / name).is_file()


def test_drive_a_square_and_replay_it(trundle):
    (run,), err = trundle("sim square.py --set side_mm=200 --signals x_mm,y_mm,typo --json")
    assert run["distance"] == pytest.approx(0.85, abs=0.1) and run["from_start"] < 0.05
    assert "side 4 arrived" in err and "typo never had a value" in err
    (table,) = Path("runs").glob("*/signals.csv")
    seconds = [float(row.split(",")[0]) for row in table.read_text().splitlines()[1:]]
    assert len(seconds) - 1 == round((seconds[-1] - seconds[0]) * 50) > 400
    trundle("plot runs y_mm --x x_mm")
    assert table.with_suffix(".png").stat().st_size > 10_000
    Path("square.py").unlink()  # the run's folder has it
    assert trundle("replay --json")[0][0]["match"]


def test_a_new_mission_runs_on_a_new_two_wheeled_board_from_its_flash(trundle):
    trundle("new mission 'My Box'")
    trundle("new board mine --like xrp")
    assert "there already" in trundle("new mission 'My Box'", 2)[1]
    port = "--port sim:flash=disk,world=empty --board mine.toml"
    trundle(f"flash --mission 'My Box.py' {port}")
    Path("My Box.py").unlink()
    trundle(f"flash {port}")
    out, _ = trundle(f"run my_box {port} --set side_mm=100 --no-page")
    assert "side 4 arrived" in out


def test_filter_a_ranger(trundle):
    rows, _ = trundle("filters --port sim --seconds 4 --json")
    variances = {row["filter"]: row["variance"] for row in rows}
    assert variances["enhanced mode"] < variances["Kalman"] < variances["raw"] / 5
    assert trundle("filters ir0-samples.csv --json")[0] == rows
    trundle("run smooth.py --port sim --signals raw_mm,kalman_mm --no-page")
    (table,) = Path("runs").glob("*/signals.csv")
    rows = [row.split(",") for row in table.read_text().splitlines()[10:]]
    assert min(int(row[1]) for row in rows) < min(int(row[2]) for row in rows) < 300


def test_tune_a_turn(trundle):
    port = "--port sim:flash=disk"
    (present, slow), _ = trundle(f"tune turn {port} --gains 2,0,0 --seconds 2.5 --save --json")
    assert slow["rise_time"] == pytest.approx(2.2 / 2, rel=0.15)  # of a first-order lag
    assert present["settling_time"] < slow["settling_time"]
    assert json.loads(Path("disk/settings.json").read_text())["settings"]["turn_pid"] == "2000,0,0"
    sweep = "bench quarter_turn.py --sweep kp=2000,9000 --score overshoot_mdeg --runs 1 --jobs 1"
    (gentle, fierce), _ = trundle(f"{sweep} --json")
    assert gentle["median"] + 2000 < fierce["median"]


def test_tune_a_wheel(trundle):
    (present, none), _ = trundle("tune wheel --board xrp --gains 0,0,0 --seconds 1.5 --json")
    assert abs(present["final_error"]) < 0.02 < abs(none["final_error"])
    assert "choose from forward, turn, wheel" in trundle("tune left --board xrp", 2)[1]


def test_follow_a_wall(trundle):
    (run,), _ = trundle("sim wall.py --set length_mm=1000 --json")
    assert run["contacts"] == 0 and run["end_y"] == pytest.approx(0.15, abs=0.04)


def test_a_state_machine(trundle):
    (run,), err = trundle("sim patrol.py --set near_mm=1000 --signals state --json")
    assert (run["legs"], run["contacts"]) == (2, 0) and "leg 1 stopped" in err
    assert ",BEEP" in next(Path("runs").glob("*/signals.csv")).read_text()
    trundle("plot")
