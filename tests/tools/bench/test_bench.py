import json
from functools import partial

import pytest
from PIL import Image

from trundle.bench import failsafes, goto, rooms
from trundle.bench.figure import Figure, percentile
from trundle.bench.heap import import_order
from trundle.bench.options import Options
from trundle.cli import main
from trundle.sim.run import Plan, Run, simulate

PERFECT = {
    "end": "done",
    "fault": None,
    "contacts": 0,
    "seconds": 60,
    "limit_seconds": 40,
    "coverage": 0.93,
    "ceiling": 0.94,
    "claimed": 0.92,
    "false_objects": 0,
    "pose_error": 0.01,
    "post_error": 0.01,
    "side_error": 0.01,
    "motors_off_seconds": 0.03,
    "longest_push": 0,
    "efficiency": 0.6,
    "goal_error": 0.02,
}
HOUSE = partial(rooms.lived_in, "house")


def bench(capsys, arguments):
    with pytest.raises(SystemExit) as ended:
        main(["bench", *arguments.split()])
    return ended.value.code, *capsys.readouterr()


def missed(monkeypatch, suite, spoilt_runs, **spoilt):
    """The figures that miss when the first runs of each batch are spoilt so."""

    def pretend(options, plan, seeds):
        return [Run(PERFECT | (spoilt if i < spoilt_runs else {}), [], None) for i in range(100)]

    monkeypatch.setattr(Options, "simulate", pretend)
    return [f.name for report in suite(Options()) for f in report.figures if f.met is False]


@pytest.mark.parametrize(
    ("suite", "runs", "spoilt", "words"),
    [
        (rooms.course, 0, {}, None),
        (rooms.course, 1, {"contacts": 2}, "a contact"),
        (rooms.course, 1, {"end": "timeout"}, "did not end"),
        (rooms.course, 5, {"coverage": 0.5}, None),
        (rooms.course, 6, {"coverage": 0.5}, "95 % of runs"),
        (rooms.course, 49, {"post_error": None}, None),
        (rooms.course, 51, {"post_error": None}, "worst post"),
        (rooms.course, 51, {"claimed": 0.89}, "claimed"),
        (HOUSE, 5, {"end": "fault", "fault": "stalled"}, None),
        (HOUSE, 6, {"end": "fault", "fault": "stalled"}, "finish well"),
        (HOUSE, 1, {"end": "timeout"}, "timed out"),
        (HOUSE, 1, {"longest_push": 2.6}, "longest push"),
        (HOUSE, 6, {"claimed": 0.8}, "10 points"),
        (HOUSE, 51, {"contacts": 2}, "median contacts"),
        (rooms.hall, 51, {"seconds": 81}, "physical limit"),
        (goto.house, 10, {"goal_error": 0.1}, None),
        (goto.house, 1, {"goal_error": 0.16}, "150 mm"),
        (rooms.worn, 51, {"seconds": 121}, "median time"),
        (rooms.awkward, 1, {"end": "fault", "fault": "stalled"}, None),
        (rooms.awkward, 1, {"end": "fault", "fault": "exception"}, "named fault"),
        (rooms.awkward, 1, {"end": "timeout"}, "named fault"),
        (failsafes.dead_parts, 1, {"motors_off_seconds": None}, "motors are off"),
        (failsafes.dead_parts, 1, {"motors_off_seconds": 0.061}, "motors are off"),
    ],
)
def test_a_target_is_missed_when_it_should_be(monkeypatch, suite, runs, spoilt, words):
    names = missed(monkeypatch, suite, runs, **spoilt)
    assert names == [] if words is None else names and all(words in name for name in names)


def test_what_was_not_measured_is_never_met():
    assert percentile([]) is None and percentile([1, None, 3]) == 3 and percentile([1, 2]) == 1.5
    assert Figure("x", None, most=1).met is False and Figure("x", None).met is None


def test_real_runs_give_the_simulators_own_figures_and_a_plot(capsys, tmp_path):
    plot = tmp_path / "plot.png"
    options = f"course --seed 1 --runs 1 --seconds 12 --jobs 1 --json --check --plot {plot}"
    status, out, _ = bench(capsys, options)
    records = {(r["suite"], r["name"]): r for r in map(json.loads, out.splitlines())}
    coverage = records["course", "median coverage"]
    assert coverage["value"] == simulate(Plan(timeout_s=12), 1).result["coverage"]
    assert "not held out" in coverage["method"] and "cut short at 12 s" in coverage["method"]
    assert (status, coverage["met"]) == (1, False)
    assert ("bounce", "median coverage") in records and Image.open(plot).width > 600


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("moon", "course, worn"),
        ("chip", "--chip"),
        ("homes", "--home"),
        ("course --seconds nan", "more than 0"),
        ("course --world ell", "suites chip"),
        ("course --plot plot.txt", ".png"),
        ("course --plot no/such/plot.png", "folder that exists"),
        (f"--chip {__file__}", "RPI_PICO"),
    ],
)
def test_bad_usage_is_refused_before_any_run(capsys, arguments, remedy):
    status, out, err = bench(capsys, arguments)
    assert (status, out) == (2, "") and remedy in err


def test_modules_are_weighed_after_those_that_they_import():
    sources = {"a/x.py": b"from a import y", "a/y.py": b"import b.z, gc", "b/z.py": b""}
    assert import_order(sources | {"main.py": b"import a.x"}) == ["b.z", "a.y", "a.x"]
