import json
from pathlib import Path

import pytest

from trundle.cli import main

ROOT = Path(__file__).parents[3]
PICO = (ROOT / "boards/pico.toml").read_text(encoding="utf-8")


@pytest.fixture
def board(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*args):
        with pytest.raises(SystemExit) as end:
            main(["board", *map(str, args)])
        return end.value.code, *capsys.readouterr()

    return run


def test_it_tables_and_draws_one_of_ours(board):
    status, out, _ = board("pico")
    rows = [line.split() for line in out.splitlines()]
    assert status == 0 and ["GP26", "31", "analog", "switch", "output"] in rows
    assert "Blind sides: back; right, but for the turret" in out
    assert "not maze, which needs a lidar" in out and "IR ranger 0 reads a thing within 90" in out
    assert Path("pico.png").read_bytes().startswith(b"\x89PNG")


def test_json_is_one_object_in_si_units_and_draws_nothing(board):
    _, out, _ = board(ROOT / "docs/examples/pico_six.toml", "--json")
    facts = json.loads(out)
    assert (facts["length"], facts["blind_sides"], facts["panned_sides"]) == (0.23, [], [])
    assert "cover" in facts["missions"] and facts["lacks"]["explore"] == ["a lidar"]
    back = facts["sensors"][4]
    assert [back[key] for key in ("x", "aim", "near", "far")] == [-0.055, 3.14159, 0.06, 0.8]
    assert len(facts["cautions"]) == 1 and not list(Path().iterdir())


def test_a_robot_whose_parts_have_no_driver_is_still_shown(board):
    text = PICO.replace('"mecanum"', '"differential"').replace(", [4], [5]]", "]")
    Path("my $x$ robot.txt").write_text(text)
    status, out, _ = board("my $x$ robot.txt", "--out", "new/it.svg")
    assert status == 0 and "for an IR ranger on two wheels" in out
    assert "<svg" in Path("new/it.svg").read_text()
    assert board("my $x$ robot.txt", "--mission", "cover")[0] == 2


@pytest.mark.parametrize(
    ("args", "says"),
    [
        (["bad.toml"], "bad.toml, line 6: body.lenght_mm"),
        (["pico", "--mission", "maze"], "needs a lidar"),
        (["pico", "--mission", "dance"], "no mission 'dance'"),
        (["pico", "--out", "it.doc"], ".png"),
        (["pico", "--out", "bad.toml/it.png"], "--out"),
        (["pcio"], "choose from"),
        (["mine.py"], "board file in Python"),
    ],
)
def test_bad_input_gets_one_line(board, args, says):
    Path("bad.toml").write_text(PICO.replace("length_mm", "lenght_mm"))
    Path("mine.py").write_text("ARCH = 'armv6m'")
    status, out, errors = board(*args)
    assert (status, out, errors.count("\n")) == (2, "", 1) and says in errors
