"""What the page is told, from lines written by hand."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.live.goal import Goal, objection
from trundle.live.playback import log_events
from trundle.live.story import Story
from trundle.logbook.log import Entry, Log
from trundle.logbook.scene import Map

ROOM = [(-300, -300, 1700, -300), (1700, -300, 1700, 900), (1700, 900, -300, 900)]
ROOM += [(-300, 900, -300, -300)]
BODY = "body length_mm=200 width_mm=200 rangers=90,80,0,0;0,-90,-90000,0 sonars=none"


def pose(x_mm, y_mm=0, t_ms=1000, more=""):
    return f"pose t_ms={t_ms} x_mm={x_mm} y_mm={y_mm} heading_mdeg=0 {more}"


def snapshot(walls=ROOM, *more):
    lines = ["wall x0_mm={} y0_mm={} x1_mm={} y1_mm={}".format(*wall) for wall in walls]
    return ["map version=1", *lines, *more, "mapped coverage_permille=500"]


def log_of(lines):
    entries = (Entry(t, text.removeprefix("> "), text[0] == ">") for t, text in enumerate(lines))
    return Log(Path(), list(entries))


def told(*lines):
    return {event["type"]: event for event in Story().read(log_of([BODY, *lines]))}


def lanes(*ys_mm):
    return ["state name=SWEEP_LANE", *(pose(x, y) for y in ys_mm for x in range(-200, 1601, 100))]


@pytest.mark.parametrize(
    ("mission", "pairs", "headline", "figure"),
    [
        ("cover", "coverage=0.875", "Finished: 87.5 % of the floor swept", "87.5 %"),
        ("explore", "coverage=0.148 floor_m2=9.2", "Finished: 9.2 m² mapped", "9.2 m²"),
        ("goto", "", "Finished: goal reached", "Reached"),
        ("maze", "coverage=0.194", "Finished: escaped from the maze", "Escaped"),
        ("hill", "", "Finished: climbed the hill, and came down", "Climbed"),
        ("square", "coverage=0.000 sides=4", "Finished: square", "0.5 m"),
    ],
)
def test_each_mission_has_its_own_result(mission, pairs, headline, figure):
    events = told(f"ok mission={mission}", pose(0), pose(500), f"done seconds=61.0 {pairs}")
    assert (events["outcome"]["headline"], events["figure"]["text"]) == (headline, figure)
    assert events["outcome"]["remedy"].startswith("In 1:01")


@pytest.mark.parametrize(
    ("pairs", "headline", "places"),
    [
        (
            'name=ranger_dead why="IR ranger 1 reads 3 mV"',
            "The infrared ranger at the right that faces right has stopped working",
            [(0, -90)],
        ),
        (
            'name=wheel_dead why="the rear-left wheel is dead"',
            "The rear-left wheel does not turn",
            [(-54, 78)],
        ),
        ('name=wheel_dead why="a wheel is dead"', "A wheel does not turn", []),
        ('name=new why="IR ranger 7 is odd; wipe it"', "IR ranger 7 is odd", []),
    ],
)
def test_a_part_is_named_by_its_place(pairs, headline, places):
    outcome = told("ok mission=cover", f"fault {pairs}")["outcome"]
    assert (outcome["level"], outcome["headline"]) == ("fault", headline) and outcome["remedy"]
    assert [(round(x), round(y)) for _, x, y in outcome["parts"]] == places


@pytest.mark.parametrize(
    ("remedy", "words"),
    [
        ("type stop, or help", "Press Stop."),
        ("charge it, and type resume", "Charge it, and press Resume."),
        ("type help", ""),
    ],
)
def test_no_remedy_asks_for_typing(remedy, words):
    assert told(f'error name=x why="no" remedy="{remedy}"')["notice"]["remedy"] == words


def test_a_restart_in_a_run_is_its_outcome():
    for news in ("ready board=pico", "ok state=IDLE mission=none build=1"):
        assert "restarted" in told("ok mission=cover", pose(0), news)["outcome"]["headline"]


def test_a_touch_is_marked_on_the_side_that_led_and_a_stall_takes_it_back():
    run = "ok mission=cover", pose(0, 0), pose(0, 100), pose(0, 80, more="touches=1")
    assert told(*run)["marks"]["touches"] == [(0, 200)]
    assert told(*run, pose(0, 80))["marks"]["touches"] == []


def test_floor_that_was_left_is_marked_though_the_way_home_crossed_it():
    home = "state name=GO_HOME", *lanes(600, 800)[1:]
    events = told("ok mission=cover", *lanes(-200, 0, 200, 400), *home, *snapshot(), "done")
    strips = events["marks"]["unreached"]
    assert sum(w * h for _, _, w, h in strips) == pytest.approx(2000 * 400, rel=0.15)
    assert min(y for _, y, _, _ in strips) >= 480


def test_an_area_run_gives_its_share_of_the_area():
    area = "zone kind=area x0_mm=0 y0_mm=-100 x1_mm=1000 y1_mm=700 id=1"
    figure = told("ok mission=cover", *lanes(0, 200), *snapshot([], area))["figure"]
    assert figure["title"] == "Area swept" and figure["share"] == pytest.approx(0.5, abs=0.03)


def test_a_door_that_was_driven_through_is_a_gap_and_a_contest_goal_is_shown():
    start = "> start maze goal_ahead_mm=900 goal_left_mm=-50 goal_radius_mm=200"
    wall = snapshot([(500, -900, 500, 900)])
    events = told(start, "ok mission=maze", pose(400), *wall, pose(600))
    assert events["map"]["walls"] == [[500, -900, 500, -170], [500, 170, 500, 900]]
    assert events["marks"]["goal"] == (900, -50, 200)


def test_the_hill_is_where_the_last_climb_was():
    false_start = "state name=CLIMB", pose(-2000), "state name=SEARCH", pose(0)
    climb = "state name=CLIMB", pose(500), "state name=SUMMIT", pose(1200), pose(1400)
    marks = told("ok mission=hill", *false_start, *climb, "done top_x_mm=1300 top_y_mm=0")["marks"]
    assert [min(x for x, _ in outline) for outline in marks["hill"]] == [400, 1100]
    assert marks["flag"] == ["Top", 1300, 0]


def test_a_pose_is_a_guess_until_goto_plans():
    run = "ok mission=goto", "state name=LOOK", pose(0)
    unsure = *run, "state name=EXPLORE", pose(700), "state name=LOOK", pose(710)
    sure = *unsure, "state name=FOLLOW", "state name=LOOK", pose(900)
    poses = [told(*lines)["pose"] for lines in (run, unsure, sure)]
    assert [(p["guess"], p["anywhere"]) for p in poses] == [(1, 1), (1, 0), (0, 0)]


def test_a_goal_is_judged_on_the_chart():
    box = [(900, 0, 900, 600), (900, 600, 1500, 600), (1500, 600, 1500, 0), (1500, 0, 900, 0)]
    chart = Map(walls=ROOM + box)
    verdicts = [objection(Goal(x, 300), chart, 150) for x in (300, 800, 1200, 3000)]
    assert verdicts[0] is None and "near" in verdicts[1]
    assert all("inside a wall" in verdict for verdict in verdicts[2:])


def test_a_replay_has_each_wall_from_when_it_was_met_and_a_chart_from_the_start():
    def wall_counts(*lines):
        events = log_events(log_of([*lines, *snapshot()]))
        assert [event["t"] for event in events] == sorted(event["t"] for event in events)
        return [(e["t"], len(e["walls"])) for e in events if e["type"] == "map"]

    scan = "scan version=1 t_ms=1 x_mm=0 y_mm=0 heading_mdeg=0 at={},0,0 d=Q0P0"  # 192 mm ahead
    counts = wall_counts("ok mission=maze", scan.format(1500), pose(0), scan.format(-500))
    assert (counts[0], counts[-2], counts[-1]) == ((1, 1), (3, 2), (9, 4))
    assert wall_counts("ok mission=goto", pose(0))[0] == (0, 4)


LINES = [
    *(f"ok mission={name}" for name in ("cover", "maze", "hill", "goto", "home")),
    *("> start goto x_mm=5 y_mm=6", "state name=SUMMIT", "state name=PAUSED", "ready home=saved"),
    *(pose(0), pose(400, more="touches=2"), *snapshot()[::2], snapshot()[-1], BODY),
    *("done seconds=1.0", 'fault name=sonar_dead why="sonar 1"', "ok state=IDLE mission=none"),
]


@given(
    st.lists(st.tuples(st.sampled_from(LINES), st.integers(1, 80), st.text("-9= x", max_size=6)))
)
def test_garbled_lines_in_any_order_are_passed_over(edits):
    lines = [line[:at] + noise + line[at:] for line, at, noise in edits]
    json.dumps(log_events(log_of(lines)), allow_nan=False)
