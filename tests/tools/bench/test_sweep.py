import csv
import json
import math

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st

from trundle.bench import confidence, sweep
from trundle.commands.bench import command
from trundle.errors import BadInput


def bench(folder, values, *more):
    words = ["--sweep", f"speed_percent={values}", "--seconds", "3", "--seed", "1", "--jobs", "1"]
    words += ["--out", str(folder), "--score", "coverage", "--json", *more]
    result = CliRunner().invoke(command, words, catch_exceptions=False)
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_a_sweep_resumes_and_runs_only_what_is_missing(tmp_path, monkeypatch):
    slow, fast = bench(tmp_path, "30,100", "--runs", "2")
    assert (slow["value"], slow["runs"], slow["successes"]) == ("30", 2, 0)
    assert slow["median"] <= fast["median"] and slow["median_low"] is None
    with (tmp_path / "runs.csv").open() as file:
        assert [row["speed_percent"] for row in csv.DictReader(file)] == ["30", "30", "100", "100"]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")

    journal = tmp_path / sweep.JOURNAL
    journal.write_bytes(journal.read_bytes()[:-40])  # the power went
    asked, real = [], sweep.simulate_many
    monkeypatch.setattr(sweep, "simulate_many", lambda *a: asked.append(a[1]) or real(*a))
    assert bench(tmp_path, "30,100", "--runs", "2") == [slow, fast]
    assert asked == [[], [2]]

    kept = journal.read_bytes()
    with pytest.raises(BadInput, match="another world"):
        bench(tmp_path, "30", "--world", "ell")
    assert journal.read_bytes() == kept


def test_a_bad_value_is_refused_before_any_run(tmp_path):
    with pytest.raises(BadInput, match="30..100"):
        bench(tmp_path / "new", "50,500")
    assert not (tmp_path / "new").exists()


def test_values_are_read_as_people_write_them():
    assert sweep.parse_sweep(" Cell_MM = 1, 2,2, ") == ("cell_mm", ("1", "2"))
    assert sweep.parse_sweep("gains=1,2;3,4").values == ("1,2", "3,4")


@given(st.text())
def test_no_text_gets_a_second_command_to_the_robot(text):
    try:
        name, values = sweep.parse_sweep("a=" + text)
    except BadInput:
        return
    assert name == "a" and all(value.split() == [value] for value in values)


def test_intervals_match_the_tables():
    assert confidence.share(8, 10) == pytest.approx((0.8, 0.490, 0.943), abs=1e-3)
    assert confidence.median(range(1, 21)) == (10.5, 6, 15)
    assert confidence.median(range(1, 101)) == (50.5, 40, 61)
    assert confidence.median(range(5)) == (2, -math.inf, math.inf)
