import json
import math

import pytest
import shapely
from click.testing import CliRunner

from trundle.chart import chart_commands, make_chart, send_chart
from trundle.commands.map import command as map_command
from trundle.errors import BadInput
from trundle.image.build import ROBOT_ROOT
from trundle.sim.faults import Fault
from trundle.sim.house.furnishings import Furnishings
from trundle.sim.run import Plan, simulate
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs
from trundle.sim.worlds.polygon import read_polygon
from trundle.sim.worlds.room import Post, Room

BOARDS = ("pico", "pico_sonar")
OUTLINE = [[0, 0], [2.6, 0], [2.6, 0.9], [1.7, 1.7], [0, 1.7]]
FLOOR = shapely.Polygon([(1000 * x, 1000 * y) for x, y in OUTLINE])
START = (400.0, 500.0, 1.0)


def drive(session, goal):
    assert session.ask(f"goto {goal[0]} {goal[1]}") == "ok mission=goto"
    ending = session.wait_for(("done", "fault"), 200).text
    assert not session.world.body.contacts
    return ending


def switch_on(room, board="pico", chart=None, **options):
    session = open_session(room, 1, board=board, start=START, **options)
    session.wait_for("ready")
    if chart:
        assert send_chart(make_chart(Room("", chart)), session.ask).startswith("ok walls=")
    return session


@pytest.mark.parametrize("board", BOARDS)
def test_it_goes_round_a_post_that_is_not_on_the_map(board):
    with switch_on(Room("", FLOOR), board, FLOOR) as session:
        body = session.world.body
        session.ask("goto 2000 500")
        session.wait_for("state name=FOLLOW", 100)
        x, y, _ = session.world.pose
        body.refurnish(Room("", FLOOR, [Post((x + 2000) / 2, (y + 500) / 2, 50)]))
        assert session.wait_for(("done", "fault"), 200).text.startswith("done")
        assert not body.contacts
        assert math.dist(session.world.pose[:2], (2000, 500)) < 50
        assert any(line.startswith("object") for line in session.lines())


def test_it_maps_a_low_thing_that_it_touches_and_goes_round():
    with switch_on(Room("", FLOOR), "pico", FLOOR) as session:
        body = session.world.body
        body.furnish(Furnishings(low=(Post(1200, 500, 50),)))
        session.ask("goto 2000 500")
        assert session.wait_for(("done", "fault"), 200).text.startswith("done")
        assert len(body.contacts) == 1 and body.longest_push_us < 2_500_000
        assert math.dist(session.world.pose[:2], (2000, 500)) < 50
        things = [pairs(line) for line in session.lines() if line.startswith("object")]
        assert min(math.dist((int(t["x_mm"]), int(t["y_mm"])), (1200, 500)) for t in things) < 60


def test_it_arrives_in_a_real_house():
    with switch_on(Room("", FLOOR), "pico", FLOOR, house=["all"]) as session:
        assert drive(session, (2000, 500)).startswith("done")
        assert math.dist(session.world.pose[:2], (2000, 500)) < 80


@pytest.mark.parametrize("board", BOARDS)
def test_it_localises_again_when_it_is_carried(board):
    goal = "x_mm=2000", "y_mm=500"
    plan = Plan(
        "goto", Room("", FLOOR, start=START), board, settings=goal, faults=(Fault("kidnap", 8),)
    )
    result = simulate(plan, 2).result
    assert (result["end"], result["contacts"]) == ("done", 0)
    assert result["goal_error"] < 0.05


@pytest.mark.parametrize("heading", [-1.57, 3.14])
def test_it_slides_clear_of_a_wall_before_it_spins(heading):
    with switch_on(Room("", FLOOR), "pico", FLOOR) as session:
        session.world.body.place((700.0, 145.0, heading))  # its corners reach 156 mm
        assert drive(session, (1500, 600)).startswith("done")


@pytest.mark.parametrize(
    ("board", "usual", "changed"),
    [
        ("pico", "x_mm = 110", "x_mm = 90\ny_mm = -100\naim_deg = -90"),
        ("pico", "x_mm = 110", "on_turret = true\naim_deg = 90"),
        ("pico_lidar", "motor = 22", "motor = 22\nx_mm = -60\ny_mm = 40"),
        ("pico_sonar", "gearing = 2.5", ""),
    ],
)
def test_it_arrives_wherever_its_sensor_sits(tmp_path, board, usual, changed):
    text = (ROBOT_ROOT / f"boards/{board}.toml").read_text()
    assert usual in text
    (path := tmp_path / "mine.toml").write_text(text.replace(usual, changed))
    with switch_on(Room("", FLOOR), str(path), FLOOR) as session:
        assert drive(session, (1500, 600)).startswith("done")
        assert math.dist(session.world.pose[:2], (1500, 600)) < 50


@pytest.mark.parametrize("board", ["pico", "pico_lidar"])
def test_a_stall_on_the_way_ends_the_run(board):
    with switch_on(Room("", FLOOR), board, FLOOR) as session:
        session.ask("goto 2000 500")
        session.wait_for("state name=FOLLOW", 100)
        session.advance(2)
        session.inject("stall")
        assert pairs(session.wait_for(("done", "fault"), 8).text)["name"] == "stalled"


def test_it_does_not_guess_in_a_symmetric_room():
    result = simulate(Plan("goto", Room("", shapely.box(0, 0, 1500, 1000))), 0).result
    assert (result["fault"], result["localise_seconds"]) == ("cannot_tell", None)


def test_a_bad_goal_is_refused_with_the_reason():
    floor = FLOOR.difference(shapely.box(1300, 150, 1600, 1800))
    with switch_on(Room("", floor), chart=floor) as session:
        for goal, name in {
            "": "no_goal",
            "3000 500": "goal_outside",
            "-999999999 999999999": "goal_outside",
            "1450 900": "goal_in_wall",
            "y_mm=900 x_mm=120": "goal_too_near",
        }.items():
            assert pairs(session.ask(f"start goto {goal}"))["name"] == name
        assert pairs(drive(session, (2100, 500)))["name"] == "goal_unreachable"
        assert session.ask("start cover") == "ok mission=cover"
        assert abs(int(pairs(session.wait_for("pose t_ms=4").text)["x_mm"])) < 50


def test_the_map_outlives_a_power_cut_and_every_failed_transfer(tmp_path):
    other = list(chart_commands(make_chart(Room("", shapely.box(0, 0, 900, 800)))))
    with switch_on(Room("", FLOOR), flash=tmp_path) as session:
        assert pairs(session.ask("goto 500 500"))["name"] == "no_chart"
        held = send_chart(make_chart(Room("", FLOOR)), session.ask)
        garbled = other[2][:-2] + ("00" if other[2][-2:] != "00" else "01")
        for commands, name in (
            ([*other[:-2], "chart end"], "chart_broken_off"),
            ([*other[:2], other[3]], "chart_broken_off"),
            ([*other[:2], garbled, *other[3:]], "chart_damaged"),
            ([other[0], "chart data 0 xyz"], "bad_argument"),
        ):
            assert pairs([session.ask(command) for command in commands][-1])["name"] == name
        for command in other[:-1]:
            session.ask(command)
    with switch_on(Room("", FLOOR), flash=tmp_path) as session:
        assert session.ask("chart") == held
        (tmp_path / "chart.bin").write_bytes((tmp_path / "chart.bin").read_bytes()[:-9])
        assert pairs(session.ask("goto 500 500"))["name"] == "chart_damaged"


def test_trundle_map_sends_a_polygon_however_it_was_saved(tmp_path):
    (tmp_path / "room.json").write_text(json.dumps({"version": 1, "outline": OUTLINE}), "utf-16")
    arguments = [str(tmp_path / "room.json"), "--port", f"sim:flash={tmp_path / 'f'}", "--json"]
    said = CliRunner().invoke(map_command, arguments, catch_exceptions=False).stdout
    assert json.loads(said)["walls"] == 5
    assert (tmp_path / "f/chart.bin").read_bytes() == make_chart(Room("", FLOOR))


def test_it_finds_its_way_on_the_map_that_a_cover_run_saved(tmp_path):
    room = Room("room", FLOOR, start=(600.0, 600.0, 0.0))
    simulate(Plan("cover", room, out=tmp_path / "runs"), 1)
    (folder,) = (tmp_path / "runs").iterdir()
    arguments = [str(folder), "--port", f"sim:flash={tmp_path / 'f'}"]
    CliRunner().invoke(map_command, arguments, catch_exceptions=False)
    with switch_on(room, flash=tmp_path / "f") as session:
        assert drive(session, (1300, 100)).startswith("done")  # from where the cover run began
        assert math.dist(session.world.pose[:2], (1900, 700)) < 50


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("[1, 2", "line 1 is not JSON"),
        ("[1, 2]", "not a polygon"),
        ('{"outline": [[0, 0], [1, 1]]}', "three or more"),
        ('{"outline": [[0, 0], [1, 1], [1, 0], [0, 1]]}', "crosses itself"),
        ('{"outline": [[0, 0], [3000, 0], [0, 2000]]}', "in metres"),
        ('{"outline": [[0, 0], [3, 0], [0, null]]}', "null, NaN or infinite"),
        ('{"version": 2, "outline": [[0, 0], [1, 0], [0, 1]]}', "version 2"),
        ('{"outline": [[0, 0], [30, 0], [0, 1]]}', "24 m a side"),
        ('{"outline": [[0, 0], [15, 0], [0, 15]]}', "crop the map"),
    ],
)
def test_a_bad_polygon_is_refused_with_the_reason(tmp_path, text, why):
    (tmp_path / "room.json").write_text(text)
    with pytest.raises(BadInput, match=why):
        make_chart(Room("room", read_polygon(tmp_path / "room.json")))


def test_a_polygon_may_have_its_numbers_in_quotes(tmp_path):
    text = '{"version": "1", "outline": [["0", "0"], ["3", "0"], ["0", "2.5"]]}'
    (tmp_path / "room.json").write_text(text)
    assert read_polygon(tmp_path / "room.json").bounds == (0, 0, 3000, 2500)
