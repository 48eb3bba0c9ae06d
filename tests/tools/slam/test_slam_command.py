"""`trundle slam` from end to end, and its scoring."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from trundle import cli
from trundle.bench.options import Options
from trundle.bench.slam import slam as bench
from trundle.sim.interpreter import CPYTHON
from trundle.slam import estimate as estimator
from trundle.slam.formats.detect import read_any
from trundle.slam.recording import Choices, Truth
from trundle.slam.score import score


@pytest.fixture
def trundle(capsys):
    def run(*args):
        with pytest.raises(SystemExit) as ended:
            cli.main([str(arg) for arg in args])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def slam(trundle, tmp_path):
    def run(path):
        status, out, err = trundle("slam", path, "--out", tmp_path / "out", "--json")
        assert status == 0, err
        return json.loads(out), err

    return run


def test_a_room_is_mapped_and_the_drift_taken_out(make, slam, tmp_path):
    summary, progress = slam(make("carmen", tmp_path))
    out = tmp_path / "out"
    assert summary["error"] < 0.03 < 0.1 < summary["odometry_error"]
    assert "40 of 40" in progress
    assert json.loads((out / "summary.json").read_text()) == summary

    rows = np.loadtxt(out / "trajectory.tum")
    assert rows.shape == (40, 8) and rows[:, 0].tolist() == [at / 2 for at in range(40)]
    assert 2 * np.arctan2(rows[10, 6], rows[10, 7]) == pytest.approx(1.6, abs=0.03)
    walls = list(csv.DictReader((out / "map.csv").read_text().splitlines()))
    assert [wall["kind"] for wall in walls] == ["wall"] * 4

    about = yaml.safe_load((out / "map.yaml").read_text())
    cells = np.array(Image.open(out / "map.pgm"))[::-1]
    places = np.argwhere(cells == 0)[:, ::-1] * about["resolution"] + about["origin"][:2]
    assert [*places.min(axis=0), *places.max(axis=0)] == pytest.approx([-1, -1, 3, 2.2], abs=0.15)
    assert cells[len(cells) // 2, cells.shape[1] // 2] == 254
    assert Image.open(out / "picture.png").width > 500


def test_the_truth_has_no_part_in_the_estimate(make, slam, tmp_path):
    trajectory = tmp_path / "out" / "trajectory.tum"
    summary, _ = slam(make("mrclam", tmp_path))
    with_truth = trajectory.read_bytes()
    assert summary["error"] < 0.04 < summary["odometry_error"]

    (tmp_path / "Robot2_Groundtruth.dat").write_text("1248444000 0 0 0\nspoilt\n")
    summary, said = slam(tmp_path)
    assert summary["error"] is None and "Robot2_Groundtruth.dat, line 2" in said
    assert trajectory.read_bytes() == with_truth


@pytest.mark.parametrize("mishap", [{"steps": 500, "shove_at": 350}, {"misread_first": True}])
def test_the_gate_does_not_lock_the_landmarks_out(make, tmp_path, mishap):
    recording = read_any(make("mrclam", tmp_path, **mishap), Choices()).recording
    result = estimator.estimate(recording)
    assert result.matched > 0.95 * result.seen
    places = np.array([mark.start_m for mark in result.landmarks]) @ [1, 1j]
    assert abs(places - places.mean()) == pytest.approx([3] * 12, abs=0.2)


def test_cpython_gives_the_same_estimate(make, tmp_path, monkeypatch):
    recording = read_any(make("carmen", tmp_path, steps=12), Choices()).recording
    usual = estimator.estimate(recording)
    monkeypatch.setattr(estimator, "find_interpreter", lambda: CPYTHON)
    assert estimator.estimate(recording).poses.tolist() == usual.poses.tolist()


def test_a_kilometre_with_nothing_in_sight_overflows_nothing(tmp_path, monkeypatch):
    lines = [f"FLASER 2 0 0 {x} 0 0 {x} 0 0 {x} host 0\n" for x in range(0, 1001, 2)]
    (tmp_path / "log").write_text("".join(lines))
    monkeypatch.setattr(estimator, "find_interpreter", lambda: CPYTHON)  # which checks its arrays
    result = estimator.estimate(read_any(tmp_path / "log", Choices()).recording)
    assert result.poses[-1] == pytest.approx([1000, 0, 0], abs=0.1)


def test_a_simulated_run_is_estimated_as_the_robot_estimated_it(trundle, slam, tmp_path):
    trundle("sim", "explore", "--seed", 1, "--timeout", 12, "--out", tmp_path / "runs")
    summary, _ = slam(tmp_path / "runs")
    assert summary["format"] == "Trundle" and summary["poses"] >= 10
    assert summary["matched"] > 0.6 and summary["error"] < 0.02

    (run,) = (tmp_path / "runs").iterdir()
    before = (run / "map.pgm").read_bytes()
    status, _, said = trundle("slam", run, "--out", run)
    assert status == 2 and "in the way" in said and (run / "map.pgm").read_bytes() == before


def test_a_damaged_log_writes_nothing(make, trundle, tmp_path):
    path = make("carmen", tmp_path)
    path.write_text(path.read_text()[:-300])
    status, out, said = trundle("slam", path, "--out", tmp_path / "out")
    assert (status, out) == (2, "") and "room.log, line 82" in said
    assert not (tmp_path / "out").exists()


PATH = np.array([[0, 0], [1, 0], [2, 0], [2, 1.0]])


@given(st.floats(-4, 4), st.floats(-100, 100))
def test_a_turn_and_a_shift_are_no_error_but_size_and_mirroring_are(angle, shift):
    def error(places):
        turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        times = np.arange(4.0)
        return score(times, places @ turn + shift, Truth(Path(), times, PATH)).rms_m

    assert error(PATH) < 1e-9
    assert error(2 * PATH) == pytest.approx(np.sqrt(PATH.var(axis=0).sum()))
    assert error(PATH * (1, -1)) > 0.4


def test_times_outside_the_truth_or_in_its_gaps_are_not_scored():
    truth = Truth(Path(), np.array([0, 1, 9, 10.0]), PATH)
    times = np.array([-1, 0.5, 5, 9.5, 11])
    assert score(times, np.zeros((5, 2)), truth).seconds.tolist() == [0.5, 9.5]


def test_public_logs_meet_their_targets(shared_data):
    names = "mrclam/dataset6", "mrclam/dataset7", "lidar/lego_brenner"
    logs = *(shared_data / name for name in names), shared_data / "lidar/carmen/intel_gfs.json.gz"
    (report,) = bench(Options(logs=logs))
    verdicts = [figure.met for figure in report.figures if figure.met is not None]
    assert verdicts == [True] * 4, "\n".join(report.lines())
