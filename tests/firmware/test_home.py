"""A remembered home, on `kit`, in a small room that no two places of which look alike."""

import cmath
import contextlib
import math
import shutil

import pytest
import shapely

from tests.firmware.conftest import Robot, image_of
from trundle.chart import make_chart, send_chart
from trundle.grid_chart import make_grid_chart
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Post, Room

FLOOR = shapely.Polygon([(0, 0), (2400, 0), (2400, 900), (1500, 900), (1500, 1500), (0, 1500)])
ROOM = Room("ell", FLOOR, [Post(1100, 1100, 40)])
HOME = 500, 500, 0  # so the robot's frame is the room's, less this
ELSEWHERE = 1950, 450, 2.0
KEEP_OUT = shapely.box(900, 0, 1300, 400)


def finish(robot, command, seconds=90):
    assert robot.ask(command).startswith("ok")
    return robot.end(seconds)


def warnings(robot):
    return [robot.pairs(line)["name"] for line in robot.lines() if line.startswith("warning")]


def least_gap_mm(robot, zone):
    """From the body's centre."""
    return min(zone.distance(shapely.Point(x, y)) for x, y, _ in robot.body.trail[::3])


@pytest.fixture(scope="module")
def remembered(tmp_path_factory):
    flash = tmp_path_factory.mktemp("flash")
    with open_session(ROOM, 1, image=image_of("kit"), start=HOME, flash=flash) as session:
        robot = Robot(session)
        assert robot.wait_for("ready").text.endswith("home=none job=none")
        assert robot.pairs(robot.ask("remember"))["name"] == "no_map"
        assert finish(robot, "start explore").startswith("done")
        robot.ask("keepout 400 -500 800 -100")
        assert robot.pairs(robot.ask("remember"))["zones"] == "1"
    return flash / "home.bin"


@pytest.fixture
def flash(remembered, tmp_path):
    shutil.copy(remembered, tmp_path)
    return tmp_path


@pytest.fixture
def power_up():
    with contextlib.ExitStack() as stack:

        def make(room, start, flash=None, board="kit"):
            session = open_session(room, 1, image=image_of(board), start=start, flash=flash)
            stack.enter_context(session).wait_for("ready")
            return Robot(session)

        yield make


@pytest.fixture
def at_home(power_up, flash):
    return lambda start=ELSEWHERE, room=ROOM: power_up(room, start, flash)


def test_it_finds_its_place_and_cleans_round_its_zone_with_the_furniture_moved(at_home):
    robot = at_home(room=Room("ell", FLOOR, [Post(500, 1100, 40)]))
    robot.ask("start")
    told = robot.pairs(robot.wait_for("placed", 10).text)
    assert not [line for line in robot.lines() if line.startswith("pose")][:-1]
    assert math.dist((int(told["x_mm"]) + 500, int(told["y_mm"]) + 500), ELSEWHERE[:2]) < 50
    assert (
        abs(cmath.phase(cmath.rect(1, math.radians(int(told["heading_mdeg"]) / 1000) - 2))) < 0.05
    )
    robot.advance(8)
    robot.inject("kidnap")
    robot.wait_for("placed", 20)
    ending = robot.end(120)
    assert ending.startswith("done") and float(robot.pairs(ending)["coverage"]) > 0.75
    assert robot.body.carries == 1 and not warnings(robot)


def test_in_a_bare_rectangle_it_knows_its_place_only_if_it_has_kept_track(power_up, tmp_path):
    room = Room("box", shapely.box(0, 0, 2000, 1300))
    robot = power_up(room, HOME, tmp_path)
    finish(robot, "start explore")
    robot.ask("keepout 1000 0 1200 200")
    robot.ask("remember")
    robot.ask("start")
    told = robot.pairs(robot.wait_for("placed", 10).text)
    assert math.dist((int(told["x_mm"]) + 500, int(told["y_mm"]) + 500), robot.world.pose[:2]) < 50
    assert robot.pairs(finish(power_up(room, HOME, tmp_path), "start"))["name"] == "not_placed"


def test_it_does_not_guess_in_another_room(at_home):
    robot = at_home((700, 600, 0), Room("other", shapely.Polygon([(0, 0), (3000, 0), (0, 2200)])))
    assert robot.pairs(finish(robot, "start", 20))["name"] == "not_placed"
    assert math.dist(robot.world.pose[:2], (700, 600)) < 5
    assert robot.ask("start use_home=0") == "ok mission=cover"
    assert warnings(robot) == ["zones_ignored"]


def test_an_area_is_reached_by_the_map_and_all_of_it_is_cleaned(at_home):
    robot = at_home()
    robot.ask("area -500 100 400 1000")
    assert finish(robot, "start").startswith("done")
    area, path = shapely.box(0, 600, 900, 1500), [pose[:2] for pose in robot.body.trail[::5]]
    assert shapely.LineString(path).buffer(86).intersection(area).area > 0.8 * area.area
    assert least_gap_mm(robot, KEEP_OUT) > 86 - 60


def test_goto_and_home_use_the_home_and_its_zones(at_home):
    robot = at_home()
    for goal, name in (("600 -300", "goal_in_keep_out"), ("33000 0", "goal_outside")):
        assert robot.pairs(robot.ask("goto " + goal))["name"] == name
    assert finish(robot, "goto 0 -250").startswith("done")
    assert math.dist(robot.world.pose[:2], (500, 250)) < 70
    assert least_gap_mm(robot, KEEP_OUT) > 86 - 60  # half of the body's width
    robot = at_home()
    assert finish(robot, "home").startswith("done")
    assert math.dist(robot.world.pose[:2], HOME[:2]) < 70


def test_zones_are_saved_at_once_and_forgotten_with_the_home(at_home, flash):
    robot = at_home()
    robot.ask("keepout 0 0 100 100")
    robot.ask("zones remove 1")
    robot = at_home()
    assert robot.ask("zones") == "ok zones=1" and " id=2 " in robot.lines()[-2]
    assert robot.ask("forget") == "ok home=none" and not (flash / "home.bin").exists()
    assert robot.ask("zones") == "ok zones=0"
    robot.ask("start")
    assert robot.pairs(robot.wait_for("pose").text)["x_mm"] == "0"


def test_nothing_is_written_until_the_wheels_rest(at_home, flash):
    robot = at_home()
    robot.go("start")
    robot.advance(3)
    assert robot.pairs(robot.ask("remember"))["name"] == "busy"
    robot.send("stop")
    robot.send("remember")
    before = (flash / "home.bin").read_bytes()
    while (flash / "home.bin").read_bytes() == before and not (flash / "home.new").exists():
        assert robot.seconds < 30
        robot.advance(0.02)
    assert max(map(abs, robot.body.rims_mm_s)) < 1


def test_a_damaged_home_is_named_and_not_used(at_home, flash):
    (flash / "home.bin").write_bytes((flash / "home.bin").read_bytes()[:-9])
    robot = at_home()
    assert robot.status()["home"] == "damaged"
    assert "home.bin is damaged" in robot.lines()[1]
    assert robot.ask("start") == "ok mission=cover"
    assert warnings(robot) == ["home_damaged"] * 2


def test_a_low_battery_sends_it_home_and_resume_finishes_after_a_power_cycle(power_up, tmp_path):
    robot = power_up(ROOM, HOME, tmp_path)
    robot.ask("start speed_percent=90")
    robot.advance(22)
    robot.inject("battery_low")
    ending = robot.pairs(robot.end(40))
    assert ending["name"] == "battery_low" and ending["remedy"].endswith("type resume")
    assert math.dist(robot.world.pose[:2], HOME[:2]) < 70
    robot = power_up(ROOM, HOME, tmp_path)
    assert (robot.status()["home"], robot.status()["job"]) == ("none", "unfinished")
    assert robot.ask("resume") == "ok mission=cover"
    assert int(robot.pairs(robot.wait_for("mapped", 10).text)["coverage_permille"]) > 250
    assert float(robot.pairs(robot.end(90))["coverage"]) > 0.85
    assert robot.status()["job"] == "none" and not (tmp_path / "job.bin").exists()


def test_a_flat_battery_is_told_at_once_and_the_job_is_kept(at_home):
    robot = at_home()
    robot.go("start")
    robot.inject("battery_flat")
    assert robot.end(1.2).startswith("fault name=battery_flat")
    assert robot.status()["job"] == "unfinished" and len(robot.ends()) == 1
    assert robot.pairs(robot.ask("resume"))["name"] == "battery_flat"


@pytest.mark.parametrize("make", [make_chart, make_grid_chart])
def test_goto_obeys_zones_on_a_map_that_was_sent_which_then_becomes_the_home(power_up, make):
    robot = power_up(ROOM, ELSEWHERE)
    assert send_chart(make(ROOM), robot.ask).startswith("ok")
    robot.ask("keepout 900 0 1300 400")
    assert finish(robot, "goto 500 250").startswith("done")
    assert math.dist(robot.world.pose[:2], (500, 250)) < 50
    assert least_gap_mm(robot, KEEP_OUT) > 86 - 60
    assert robot.ask("remember").startswith("ok home=saved floor_m2=")


def test_a_board_that_cannot_remember_says_why(switch_on):
    refusal = Robot.pairs(switch_on().ask("remember"))
    assert refusal["name"] == "cannot_remember" and "RP2350" in refusal["why"]
