"""From a description to a robot that boots, with just the missions and settings of its parts."""

import json
import re
import shlex
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import trundle
from firmware.standby import settings
from firmware.standby.setting_table import NAMES
from trundle.cli import main
from trundle.description import parse_description
from trundle.errors import BadInput
from trundle.image.board_module import board_module
from trundle.image.boards import board_names, description_of
from trundle.image.build import ROBOT_ROOT, make_image
from trundle.image.defaults import CELLS, described_settings, speed_curve
from trundle.image.missions import OUR_MISSIONS, check_mission, lacks, mission_names, missions_of
from trundle.logbook.log import read_log
from trundle.logbook.rerun import rerun
from trundle.sim.session import open_session

BARE = """version = 1
chip = "pico"
[body]
length_mm = 180
width_mm = 170
[drive]
kind = "mecanum"
wheelbase_mm = 120
track_mm = 140
top_speed_mm_s = 350
motor = "pulse"
pins = [[6], [7], [8], [9]]
"""
IMU = '[imu]\npart = "mpu6050"\nsda = 2\nscl = 3\n'
BATTERY = '[battery]\npin = 27\ndivider = 4\ncells = 3\nchemistry = "lipo"\n'
SWITCH = "[analog_switch]\nselect = [10, 11, 12]\npin = 26\n"


def infrared(*aims_deg, part="gp2y0a21"):
    ranger = '[[ranger]]\npart = "{}"\nchannel = {}\naim_deg = {}\n'
    return SWITCH + "".join(ranger.format(part, i, aim) for i, aim in enumerate(aims_deg))


def sonars(*aims_deg):
    ranger = '[[ranger]]\npart = "hcsr04"\ntrigger = {}\necho = {}\naim_deg = {}\n'
    return "".join(ranger.format(13 + 2 * i, 14 + 2 * i, aim) for i, aim in enumerate(aims_deg))


@pytest.fixture
def board(tmp_path):
    def write(text, name="robot"):
        (path := tmp_path / f"{name}.toml").write_text(text)
        return str(path)

    return write


def pairs(line):
    return dict(word.split("=", 1) for word in shlex.split(line)[1:])


@pytest.mark.parametrize(
    ("name", "missions"),
    [
        ("pico", "bounce cover goto"),
        ("esp32", "bounce cover goto"),
        ("pico_lidar", "cover explore goto maze"),
        ("pico_sonar", "goto"),
        ("pico_create", "hill"),
    ],
)
def test_our_robots_missions_follow_from_their_parts(name, missions):
    assert [m for m in missions_of(description_of(name)) if m in OUR_MISSIONS] == missions.split()


def test_a_mission_says_what_it_lacks():
    assert set(OUR_MISSIONS) <= set(mission_names())
    pico = description_of("pico")
    assert lacks(pico, "cover") == [] and lacks(replace(pico, imu=None), "cover") == [
        "an IMU or a lidar"
    ]
    with pytest.raises(BadInput, match="maze needs a lidar; .* choose from bounce, cover"):
        check_mission(pico, "maze")


@pytest.mark.parametrize(
    ("name", "absent"),
    [
        ("pico", "lidar|create|wheels|encoder|hill|sonar_ring"),
        ("pico_lidar", "sharp|drivers/sonar|drivers/turret|rangers/mapper|create"),
        ("pico_create", "analog|motors|holonomic|lidar|goto|cover"),
    ],
)
def test_an_image_leaves_out_the_parts_that_the_robot_lacks(name, absent):
    assert not [path for path in make_image(name, source=True).files if re.search(absent, path)]


@pytest.mark.parametrize(
    ("file", "name"),
    [("my-robot 2", "my_robot_2"), ("base", "my_base"), ("pico", "my_pico"), ('2é"', "my_2")],
)
def test_any_file_name_will_do(board, file, name):
    image = make_image(board(BARE, file), source=True)
    assert image.board == name and b"def make" in image.files[f"boards/{name}.py"]


def test_a_part_with_no_driver_is_refused_in_a_line(board):
    text = (BARE + IMU).replace('"mecanum"', '"differential"').replace(", [8], [9]]", "]")
    with pytest.raises(BadInput, match=r"^.*robot.toml: the firmware has no driver for .*; .+$"):
        make_image(board(text), source=True)


def test_buses_follow_from_their_pins():
    text = board_module(parse_description(BARE + IMU + "[serial]\ntx = 4\nrx = 5\n", "robot"))
    assert "i2c=(1, 2, 3), uart=(1, 4, 5)" in text


@given(st.integers(20, 2000), st.sampled_from(sorted(CELLS)), st.integers(1, 8))
def test_every_described_default_is_within_its_range(top_mm_s, chemistry, cells):
    pico = description_of("pico")
    battery = replace(pico.battery, chemistry=chemistry, cells=cells)
    robot = replace(pico, battery=battery, drive=replace(pico.drive, top_speed_mm_s=top_mm_s))
    for row in described_settings(robot):
        assert settings._checked(row, str(row[1])) == row[1]
    assert speed_curve(top_mm_s).endswith(f":{top_mm_s}")


@pytest.mark.parametrize(
    "name", [n for n in board_names() if (ROBOT_ROOT / f"boards/{n}.toml").exists()]
)
def test_a_setting_of_any_robot_is_known_to_all(name):
    assert all(row[0] in NAMES.split() for row in described_settings(description_of(name)))


def test_a_robot_with_only_wheels_boots_and_answers(board):
    with open_session(board=board(BARE)) as robot:
        robot.wait_for("ready", 4)
        offered = pairs(robot.ask("help"))
        assert offered["missions"] == "" and "move" not in offered["commands"].split(",")
        assert not re.search("battery|servo|ir0|gyro|uart", robot.ask("get"))
        assert "cover needs an IMU or a lidar, and an IR ranger or" in robot.ask("start")
        assert robot.ask("pulse 200 200 200 200 100").startswith("ok")
        assert robot.wait_for(("done", "fault"), 3).text.startswith("done")


def test_eight_rangers_and_three_cells(board, tmp_path):
    (flash := tmp_path / "flash").mkdir()
    other_robots = {"version": 1, "settings": {"servo_centre_us": 1310, "wall_gap_mm": 20}}
    (flash / "settings.json").write_text(json.dumps(other_robots))
    text = BARE + IMU + BATTERY + infrared(*range(0, 360, 45), part="gp2y0a41")
    with open_session(board=board(text), flash=flash) as robot:
        robot.wait_for("ready", 4)
        values = pairs(robot.ask("get"))
        assert values["ir7_curve"].startswith("30:") and values["speed_curve"].endswith(":350")
        assert (values["battery_flat_mv"], values["wall_gap_mm"]) == ("10500", "20")
        assert "lacks the part" in robot.ask("set servo_centre_us=1300")
        assert robot.ask("save").startswith("ok")
        assert robot.ask("turn 90").startswith("ok")
        assert robot.wait_for(("done", "fault"), 8).text.startswith("done")
    assert json.loads((flash / "settings.json").read_text()) == other_robots


def test_a_run_with_several_sonars_and_other_gains_replays_exactly(board, tmp_path):
    path = board(BARE + IMU + infrared(0, 90, -90) + sonars(0, 90, 180))
    with trundle.Robot(f"sim:seed=1,board={path}", out=tmp_path / "runs") as robot:
        robot.start(forward_pid="4000,500,0", turn_pid="5000,0,0", ranger_filter="mode")
        robot.sleep(10)
        robot.stop()
    log = read_log(tmp_path / "runs")
    verdict = rerun(log)
    assert verdict.outcome == "match" and verdict.ticks > 450


def test_sim_refuses_a_mission_that_the_parts_cannot_serve(capsys):
    with pytest.raises(SystemExit) as ended:
        main(["sim", "maze", "--board", "pico"])
    assert ended.value.code == 2 and "maze needs a lidar" in capsys.readouterr().err
