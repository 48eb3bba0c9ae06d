import io
import json

import pytest

from trundle.check.procedure import check
from trundle.check.user import User
from trundle.check.workshop import Unsure, Workshop
from trundle.cli import main
from trundle.image.build import ROBOT_ROOT
from trundle.link import open_link
from trundle.sim.miswiring import MISWIRINGS
from trundle.sim.owner import Owner


def faults_of(options):
    with open_link("sim:" + options) as link:
        findings = list(check(Workshop(link), User(link, print, yes=True)))
        assert not link.session.world.body.contacts
    assert all(each.remedy for each in findings if each.verdict == "fault")
    return {each.name for each in findings if each.verdict == "fault"}


@pytest.fixture
def trundle(capsys, monkeypatch):
    def run(*args, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        with pytest.raises(SystemExit) as end:
            main(args)
        return end.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("seed, name", list(enumerate(MISWIRINGS)))
def test_each_miswiring_is_named_and_nothing_else_is(seed, name):
    assert faults_of(f"seed={seed},uncalibrated={seed % 2},miswired={name}") == {name}


@pytest.mark.parametrize(
    "options",
    [
        "seed=1",
        "seed=2,worn",
        "seed=3,uncalibrated",
        "seed=4,worn,uncalibrated,via=uart,board=esp32",
        "seed=200017,uncalibrated",  # the turret is 7° off, which calibration mends
    ],
)
def test_a_sound_robot_raises_no_alarm(options):
    assert faults_of(options) == set()


@pytest.mark.parametrize(
    "names",
    ["fl_reversed+fl_rr_swapped+ir2_ir3_swapped+fr_dead", "imu_missing+ir1_unplugged+battery_low"],
)
def test_several_faults_are_told_apart(names):
    assert faults_of(f"uncalibrated,miswired={names}") == set(names.split("+"))


def test_three_wires_in_a_ring_are_each_given_their_place():
    rings = "fl_fr_swapped+fl_rl_swapped+ir0_ir2_swapped+ir0_ir3_swapped"
    parts = "fl", "fr", "rl", "ir0", "ir2", "ir3"
    assert faults_of("miswired=" + rings) == {f"{part}_misplaced" for part in parts}


@pytest.mark.parametrize("gaps_mm", [(800, 150), (400, 700)])
def test_a_robot_put_in_the_wrong_place_turns_no_wheel(monkeypatch, gaps_mm):
    place = Owner.place
    monkeypatch.setattr(Owner, "place", lambda owner, *_: place(owner, *gaps_mm))
    with open_link("sim") as link:
        with pytest.raises(Unsure, match=" cm "):
            list(check(Workshop(link), User(link, print, yes=True)))
        assert not link.session.world.body.motors_off_us


@pytest.mark.parametrize("typed, says", [("", "--yes"), ("what\nn\n", "at your word")])
def test_nothing_moves_without_leave(trundle, monkeypatch, typed, says):
    aims, probe = [], Workshop.probe
    monkeypatch.setattr(Workshop, "pulse", lambda *_: pytest.fail("a wheel was driven"))
    monkeypatch.setattr(Workshop, "probe", lambda shop, deg=0: aims.append(deg) or probe(shop, deg))
    status, _, errors = trundle("check", "--port", "sim", typed=typed)
    assert (status, aims) == (1, [0]) and says in errors


def test_a_mended_motor_stays_mended(trundle, tmp_path):
    port = f"sim:miswired=rr_reversed,flash={tmp_path}"
    status, out, _ = trundle("check", "--port", port, "--json", typed="Y\n")
    records = [json.loads(line) for line in out.splitlines()]
    assert (status, [r["name"] for r in records if r["name"]]) == (1, ["rr_reversed"])
    assert trundle("check", "--port", port, "--yes", "--mend")[0] == 0
    assert trundle("check", "--port", port, "--yes")[0] == 0


def test_a_servo_that_turns_the_wrong_way_is_mended_by_the_setting_that_is_named(trundle, tmp_path):
    port = f"sim:seed=1,miswired=servo_reversed,flash={tmp_path}"
    status, out, _ = trundle("check", "--port", port, "--yes")
    assert status == 1 and "servo_half_turn_us=-1856" in out
    with open_link(port) as link:
        link.ask("set servo_half_turn_us=-1856")
        link.ask("save")
    assert trundle("check", "--port", port, "--yes")[0] == 0


@pytest.mark.parametrize("aim_deg", [0, 140])
def test_a_lidar_upside_down_is_named_until_the_description_says_so(trundle, tmp_path, aim_deg):
    text = (ROBOT_ROOT / "boards/pico_lidar.toml").read_text("utf-8")
    board = tmp_path / "hung.toml"
    board.write_text(text.replace("[lidar]", f"[lidar]\nupside_down = true\naim_deg = {aim_deg}"))
    assert trundle("check", "--yes", "--port", f"sim:board={board}")[0] == 0
    port = f"sim:board={board},miswired=lidar_upside_down,uncalibrated"
    status, out, _ = trundle("check", "--yes", "--port", port)
    assert status == 1 and "mirror image" in out and "upside_down" in out


def test_an_unknown_miswiring_lists_the_known(trundle):
    status, _, errors = trundle("check", "--port", "sim:miswired=gremlins")
    assert status == 2 and "rollers_mirrored" in errors


@pytest.mark.parametrize(
    "options, names",
    [
        ("pico_lidar,seed=2,uncalibrated", set()),
        ("pico_lidar,miswired=fl_reversed+rl_rr_swapped", {"fl_reversed", "rl_rr_swapped"}),
        ("pico_lidar,fault=lidar_jammed@0", {"lidar_dead"}),
        ("pico_lidar,miswired=lidar_upside_down", {"lidar_upside_down"}),
        ("pico_create", set()),
        ("pico_create,fault=bumper_stuck@0", {"bumper_stuck"}),
        ("pico_create,fault=create_silent@0", {"create_silent"}),
    ],
)
def test_the_other_robots(trundle, options, names):
    status, out, _ = trundle("check", "--yes", "--json", "--port", "sim:board=" + options)
    assert {json.loads(line)["name"] for line in out.splitlines()} - {None} == names
    assert status == bool(names)


@pytest.mark.parametrize(
    "robot, names",
    [
        ("bare", set()),
        ("bare", {"ir0_ir1_swapped", "fl_rl_swapped", "rr_reversed"}),
        ("disc", {"servo_dead"}),
        ("disc", {"sonar1_unplugged", "battery_low"}),
    ],
)
def test_the_checks_follow_the_description(unlike_pico, robot, names):
    assert faults_of(f"board={unlike_pico[robot]},uncalibrated,miswired={'+'.join(names)}") == names


def test_what_a_robot_lacks_is_not_tested(trundle, unlike_pico):
    board = str(unlike_pico["bare"])
    status, out, errors = trundle("check", "--port", "sim", "--board", board, "--yes", "--json")
    verdicts = {record["part"]: record["verdict"] for record in map(json.loads, out.splitlines())}
    assert status == 0 and "its right side" in errors and verdicts["battery"] == "untested"
    assert verdicts["ranger 1"] == "ok"  # which saw a wall only once the robot had turned
    assert not {"servo", "sonar", "fan", "buzzer"} & set(verdicts)
