"""The `trundle` command, on the real firmware."""

import json

import pytest
from PIL import Image

from trundle.cli import main

KEYS = "seed end seconds contacts coverage ceiling limit_seconds claimed pose_error".split()


@pytest.fixture
def trundle(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("simulate", "build"),
        ("sim --fast", "--worn"),
        ("sim dance", "cover"),
        ("sim --world moon", "course, ell, skew, furnished"),
        ("sim --board uno", "pico"),
        ("sim --fault fire@1", "i2c_dead"),
        ("sim --fault stall", "stall@12.5"),
        ("sim --fault stall@nan", "stall@12.5"),
        ("sim --runs 0", "1<="),
        ("sim --seed -1", "x>=0"),
        ("sim --timeout nan", "more than 0"),
        ("sim --scale 0.05", "bare image"),
        ("sim --set wall_gap_mm", "KEY=VALUE"),
        ("sim --set wall_gap_mm=9999", "wall_gap_mm"),
        ("sim --chip missing.uf2", "does not exist"),
        ("build", "--out"),
    ],
)
def test_bad_usage_is_one_line_with_the_remedy(trundle, arguments, remedy):
    status, out, err = trundle(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and remedy in err


def test_json_is_one_object_a_run_and_repeats(trundle):
    arguments = "sim --json --seed 5 --runs 2 --jobs 1 --fault exception@6".split()
    status, out, err = trundle(*arguments)
    results = [json.loads(line) for line in out.splitlines()]
    assert status == 0 and [(r["seed"], r["end"]) for r in results] == [
        (5, "fault"),
        (6, "fault"),
    ]
    assert all(key in results[0] for key in KEYS) and "median" in err
    assert trundle(*arguments)[1] == out


def test_out_saves_a_picture_and_the_log_of_a_run_that_failed(trundle, tmp_path):
    status, out, _ = trundle("sim", "--timeout", 3, "--out", tmp_path / "runs")
    assert status == 1 and "seed 0: timeout after 3.0 s" in out
    (picture,), (log,) = tmp_path.rglob("*.png"), tmp_path.rglob("*.log")
    assert Image.open(picture).width > 800
    assert "> start" in log.read_text() and " pose t_ms=" in log.read_text()


def test_build(trundle, tmp_path):
    assert trundle("build", "--out", tmp_path)[0] == 0
    assert (tmp_path / "main.py").is_file() and (tmp_path / "boards/pico.mpy").is_file()
