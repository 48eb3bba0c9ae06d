"""trundle.Robot and trundle settings, on the simulator."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import trundle
from trundle import settings_file
from trundle.cli import main
from trundle.errors import BadInput


@pytest.fixture
def robot():
    with trundle.Robot("sim:seed=3") as robot:
        yield robot


@pytest.fixture
def settings(capsys, tmp_path):
    def run(*arguments, flash="flash"):
        with pytest.raises(SystemExit) as ended:
            main(["settings", *map(str, arguments), "--port", f"sim:flash={tmp_path / flash}"])
        return ended.value.code, *capsys.readouterr()

    return run


def test_moves_are_in_metres_and_radians(robot):
    world = robot.link.session.world
    x0, y0, heading0 = world.body.pose_at(world.now_us)
    assert not robot.move(0.2).blocked
    robot.strafe(0.1)
    robot.turn(math.pi / 2)
    robot.sleep(0.5)
    x, y, heading = world.body.pose_at(world.now_us)
    assert math.hypot(x - x0, y - y0) == pytest.approx(224, abs=30)
    assert heading - heading0 == pytest.approx(math.pi / 2, abs=0.06)
    assert robot.pose == pytest.approx((0.2, 0.1, math.pi / 2), abs=0.1)
    readings = robot.measure()
    assert 7 < readings["battery"] < 8.5 and readings["accel"][2] == pytest.approx(9.8, abs=0.4)


def test_a_scan_maps_walls_and_a_move_stops_short_of_them(robot):
    robot.scan()
    assert len(robot.map().walls) >= 2
    assert robot.move(5).blocked and not robot.link.session.world.body.contacts


def test_a_fault_is_raised_and_a_stop_is_not(robot):
    robot.start()
    robot.sleep(1)
    robot.stop()
    assert robot.wait().end == "stopped"
    robot.start()
    robot.link.session.inject("i2c_dead")
    with pytest.raises(trundle.RobotFault, match="IMU"):
        robot.wait()


def test_bad_amounts_move_nothing(robot):
    for amount, error in ((math.nan, BadInput), (math.inf, BadInput), (11, trundle.Refused)):
        with pytest.raises(error):
            robot.move(amount)
    assert robot.status()["mission"] == "none"


def test_settings_change_all_or_none(robot):
    robot.set(wall_gap_mm=20, motor_signs=[1, 1, 1, -1])
    with pytest.raises(trundle.Refused, match="30..100"):
        robot.set(wall_gap_mm=30, speed_percent=1)
    assert (robot.get("wall_gap_mm"), robot.get("motor_signs")) == (20, "1,1,1,-1")


def test_zones(robot):
    robot.keep_out((1.0, 0.5), (0.5, 1.0))
    robot.clean_only((-1, -1), (2, 2))
    robot.link.ask("KEEPOUT y1_mm=9 x1_mm=-700 x0_mm=-800 y0_mm=-90")
    for line in ("keepout 1 2 3", "keepout 0 0 1 1", "area x0_mm=1 x0_mm=2 3 4", "zones burn"):
        with pytest.raises(trundle.Refused):
            robot.link.ask(line)
    assert robot.zones() == [
        ("keep_out", (0.5, 0.5), (1.0, 1.0)),
        ("area", (-1, -1), (2, 2)),
        ("keep_out", (-0.8, -0.09), (-0.7, 0.009)),
    ]
    first, area, last = robot.zones()
    robot.remove_zone(area)
    robot.move_zone(first.id, (0, 0), (1, 2), turn=0.5)
    moved = robot.zones()[-1]
    assert robot.zones() == [last, ("keep_out", (0, 0), (1, 2))]
    assert (moved.id, moved.turn) == (first.id, pytest.approx(0.5, abs=1e-4))
    with pytest.raises(trundle.Refused, match=r"no zone has the id 2; zones\(\) lists them"):
        robot.remove_zone(area)
    robot.clear_zones()
    assert robot.zones() == []
    assert [warning.pairs["name"] for warning in robot.warnings] == ["zones_not_saved"]


def test_errors_are_in_the_units_and_the_words_of_a_script(robot):
    for call, words in (
        (lambda: robot.move(11), "give -10 to 10 m$"),
        (lambda: robot.turn(70), "give -62.83 to 62.83 rad$"),
        (lambda: robot.drive(2, 0, 0, 1), "forward -1 to 1 m/s, .* turn -6.28 to 6.28 rad/s$"),
        (lambda: robot.keep_out((0, 0), (0.01, 1)), "at least 0.05 m;"),
        (lambda: robot.start(wall_gap_mm=1), r"8\.\.100 mm"),
        (robot.map, r"call start\(\) or scan\(\)$"),
        (lambda: (robot.start(), robot.scan()), r"call stop\(\) or wait\(\) first$"),
    ):
        with pytest.raises(trundle.Refused, match=words):
            call()


def test_a_map_is_fetched_and_sent_back_for_goto(tmp_path):
    with trundle.Robot("sim:board=pico_lidar,world=ell,seed=2") as robot:
        with pytest.raises(trundle.Refused, match=r"call send_map\(file\)$"):
            robot.goto(0, 0)
        robot.start("explore")
        robot.wait()
        assert robot.fetch_map(tmp_path / "my map").name == "map.yaml"
        with pytest.raises(BadInput, match="exists already"):
            robot.fetch_map(tmp_path / "my map")
        robot.send_map(tmp_path / "my map")
        assert robot.goto(0, 0).end == "done"
        world = robot.link.session.world
        assert math.dist(world.pose[:2], world.start[:2]) < 80


def test_zones_from_the_command_line(capsys):
    def run(*words):
        with pytest.raises(SystemExit) as ended:
            main(["zones", *words, "--port", "sim"])
        return ended.value.code, *capsys.readouterr()

    status, listed, warned = run("keepout", "-0.5", "0", "1", "2", "--json")
    assert (status, json.loads(listed)["corner"]) == (0, [-0.5, 0]) and "switched off" in warned
    assert run()[:2] == (0, "The robot has no zones\n")
    assert "no zone has the id 3; trundle zones lists them" in run("remove", "3")[2]


def test_settings_travel_from_one_robot_to_another(settings, tmp_path):
    mine, copy = tmp_path / "mine.json", tmp_path / "copy.json"
    text = '{"version": 1,\r\n"settings": {"Wall_Gap_mm": "20", "dead_bands_us": [70, 71, 72, 73]}}'
    mine.write_text(text, "utf-16")
    assert " -> 70,71,72,73" in settings("import", mine)[1]
    copy.write_text("precious")
    assert settings("export", copy)[0] == settings("import", copy, flash="other")[0] == 0
    values = json.loads(settings("export", flash="other")[1])["settings"]
    assert (values["wall_gap_mm"], values["dead_bands_us"]) == (20, "70,71,72,73")
    assert (tmp_path / "copy.json.old").read_text() == "precious"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version": 1, "settings": {"speed_percent": 50, "wall_gap_mm": 2}}', "8..100"),
        ('{"version": 1, "settings": {"speed": 50}}', "no setting is called speed"),
        ('{"version": 1, "settings": {"pattern": "auto\\nstart"}}', "pattern cannot be"),
        ('{"version": 1, "settings": {"wall_gap_mm": 9, "wall_gap_mm": 10}}', "twice"),
        ('{"version": 1, "settings": {"wall_gap_mm": NaN}}', "cannot be nan"),
        ('{"version": 2, "settings": {}}', "version is 2"),
        ('{"version": 1,\n"settings": {,}}', "line 2"),
        pytest.param(" " * 70_000, "at most", id="huge"),
    ],
)
def test_a_bad_file_is_explained_and_saves_nothing(settings, tmp_path, text, words):
    (tmp_path / "bad.json").write_text(text)
    status, _, said = settings("import", tmp_path / "bad.json")
    assert status == 2 and words in said
    assert not (tmp_path / "flash/settings.json").exists()


@given(st.recursive(st.none() | st.floats() | st.integers() | st.text(), st.lists))
def test_a_value_is_one_word_or_refused(value):
    try:
        word = settings_file.spelled("name", value)
    except BadInput:
        return
    assert word.split() == [word] and word.isascii() and "=" not in word
