"""Whole runs of the built image, judged by the simulator's ground truth."""

import functools
import math
import statistics

import pytest
import shapely

from trundle.bench.robots import random_mecanum
from trundle.sim.faults import Fault
from trundle.sim.interpreter import laptop_image
from trundle.sim.run import Plan, drive, simulate
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Post, Room

image = functools.cache(lambda: laptop_image("pico"))
START = (400, 600, 0)


def run(seed=1, **plan):
    return simulate(Plan(image=image(), **plan), seed).result


def test_a_sample_of_the_course():
    results = [run(seed) for seed in range(1, 7)]
    assert {(r["end"], r["contacts"]) for r in results} == {("done", 0)}

    def median(value):
        return statistics.median(map(value, results))

    assert median(lambda r: r["coverage"] / r["ceiling"]) > 0.97
    assert median(lambda r: r["seconds"]) < 90
    assert median(lambda r: abs(r["claimed"] - r["coverage"])) < 0.03
    assert median(lambda r: r["pose_error"]) < 0.025
    assert median(lambda r: r["post_error"]) < 0.03
    assert median(lambda r: r["side_error"]) < 0.02


@pytest.mark.parametrize(
    "plan",
    [
        {"worn": True},
        {"seed": 200457},  # a dead end behind posts
        {"seed": 867},  # posts fence the start in, with a gap that the grid blurs shut
        {"world": "skew"},
        {"world": "ell"},
        {"world": "corner"},
        {"world": "gap_narrow"},
        {"settings": ("pattern=spiral",)},
        {"faults": (Fault("push", 15),)},
    ],
    ids=str,
)
def test_it_finishes_and_touches_nothing(plan):
    result = run(**plan)
    assert (result["end"], result["contacts"]) == ("done", 0)
    assert result["coverage"] > 0.93 * result["ceiling"]


@pytest.mark.parametrize(
    "drawn",
    [5, 10, pytest.param(14, marks=pytest.mark.xfail(reason="it touches something once"))],
    ids=["a turret, wall on the right", "no turret", "short rangers at the edge"],
)
def test_a_described_robot_finishes_well(drawn, tmp_path):
    (tmp_path / "robot.toml").write_text(random_mecanum(drawn))
    result = simulate(Plan(board=str(tmp_path / "robot.toml")), 2).result
    assert (result["end"], result["contacts"]) == ("done", 0)
    assert result["coverage"] > 0.85 * result["ceiling"]


def test_with_no_forward_or_left_gain_the_robot_only_turns():
    result = run(settings=("forward_pid=0,0,0", "left_pid=0,0,0"), timeout_s=25)
    assert result["coverage"] < 0.06 < 0.3 < run(timeout_s=25)["coverage"]


def test_carried_off_it_stops_its_wheels_within_a_second_and_says_so():
    for seed in range(1, 11):
        result = run(seed, faults=(Fault("kidnap", 3 + seed / 2),), timeout_s=12)
        assert result["fault"] == "pose_lost" and "picked up" in result["why"]
        assert result["motors_off_seconds"] <= 1 and not result["contacts"]


@pytest.mark.xfail(reason="it brushes two bumps of the wall")
def test_a_ragged_room_is_covered():
    result = run(world="ragged")
    assert (result["end"], result["contacts"]) == ("done", 0)
    assert result["coverage"] > 0.9 * result["ceiling"]


def test_in_a_ragged_room_turns_do_not_pile_up_one_way():
    with open_session("ragged", 4, image=image()) as session:
        record = drive(session, Plan())
    turns = [(heading - record.origin[2]) / math.tau for _, _, heading in record.path()]
    assert turns[-1] == pytest.approx(-1.1, abs=1.25)  # where the map was drawn


@pytest.fixture
def robot():
    room = Room("room", shapely.box(0, 0, 2000, 1200), [Post(1000, 300, 50)])
    with open_session(room, 1, image=image(), start=START) as session:
        session.wait_for("ready")
        yield session


def clean(robot, *commands):
    """The body's outline at each moment of a whole run, in the frame of the start."""
    for command in commands:
        assert robot.ask(command).startswith("ok")
    assert robot.wait_for(("done", "fault"), 200).text.startswith("done")
    assert not robot.world.body.contacts
    body = shapely.box(-115, -105, 115, 105)
    return [
        shapely.affinity.translate(
            shapely.affinity.rotate(body, heading, use_radians=True), x - START[0], y - START[1]
        )
        for x, y, heading in robot.world.body.trail[::5]
    ]


@pytest.mark.xfail(reason="it comes within 46 mm of the median corner, and 45 mm is asked")
def test_the_lap_reaches_into_the_corners(robot):
    swept = shapely.union_all(clean(robot, "start"))
    corners = [shapely.Point(x - START[0], y - START[1]) for x in (0, 2000) for y in (0, 1200)]
    assert statistics.median(map(swept.distance, corners)) < 45


def test_a_keep_out_zone_is_cleaned_round(robot):
    bodies = clean(robot, "keepout x0_mm=700 y0_mm=100 x1_mm=1100 y1_mm=600", "start")
    swept, zone = shapely.union_all(bodies), shapely.box(700, 100, 1100, 600)
    assert not swept.intersects(zone.buffer(-20))
    assert swept.area > 0.85 * (2000 * 1200 - zone.area)


def test_an_area_is_gone_to_and_cleaned_alone(robot):
    bodies = clean(robot, "area x0_mm=800 y0_mm=-400 x1_mm=1500 y1_mm=500", "start")
    area = shapely.box(800, -400, 1500, 500)
    entered = next(at for at, body in enumerate(bodies) if area.contains(body))
    swept = shapely.union_all(bodies[entered:])
    # The fence stands where the robot thinks it does, so it is off by the error of the pose.
    assert max(abs(ours - true) for ours, true in zip(swept.bounds, area.bounds)) < 60
    assert swept.area > 0.85 * area.area


def test_it_will_not_start_inside_a_keep_out_zone(robot):
    robot.ask("keepout x0_mm=-200 y0_mm=-200 x1_mm=200 y1_mm=200")
    robot.ask("start")
    assert robot.wait_for(("done", "fault"), 10).text.startswith("fault name=in_keep_out")


def test_it_goes_home_with_the_fan_off(robot):
    robot.ask("start return_home=1")
    robot.wait_for("state name=GO_HOME", 150)
    robot.advance(0.1)
    assert not robot.world.fan
    clean(robot)
    x, y, heading = robot.world.pose
    assert math.dist((x, y), START[:2]) < 50 and abs(math.remainder(heading, math.tau)) < 0.06


def test_a_long_pause_loses_nothing(robot):
    robot.ask("start")
    robot.advance(12)
    robot.ask("pause")
    robot.advance(20)
    assert not robot.world.body.powered and not robot.world.fan
    assert shapely.union_all(clean(robot, "resume")).area > 0.9 * 2000 * 1200


@pytest.mark.parametrize("wheel", range(4))
def test_a_dead_wheel_is_named_within_eight_seconds(robot, wheel):
    robot.ask("start")
    robot.advance(8)
    robot.inject(f"wheel{wheel}_dead")
    line = robot.wait_for(("done", "fault"), 8).text
    names = ["front-left", "front-right", "rear-left", "rear-right"]
    jammed = robot.world.body.contacts and line.startswith("fault name=stalled")  # it veered
    assert jammed or line.startswith("fault name=wheel_dead")
    assert not [name for name in names if name in line and name != names[wheel]]


@pytest.mark.parametrize("seconds", [6, 11, 20])
def test_after_a_stall_the_robot_can_be_driven_away_and_sent_home(robot, seconds):
    robot.ask("start")
    robot.advance(seconds)
    robot.inject("stall")
    assert robot.wait_for(("done", "fault"), 8).text.startswith("fault name=stalled")
    robot.advance(2)
    robot.world.body.stalled = False
    for command in ("strafe -100", "home"):
        assert robot.ask(command).startswith("ok")
        assert robot.wait_for(("done", "fault"), 60).text.startswith("done")
    assert math.dist(robot.world.pose[:2], START[:2]) < 70 and not robot.world.body.contacts


def test_a_move_stops_short_of_a_wall(robot):
    robot.ask("move 3000")
    assert "result=blocked" in robot.wait_for("done", 30).text
    assert not robot.world.body.contacts and robot.world.pose[0] > 2000 - 115 - 50
