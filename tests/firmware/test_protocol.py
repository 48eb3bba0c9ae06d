"""Commands and their answers, as someone at a terminal meets them."""

import math
import re

import pytest

from firmware.standby.settings import defaults
from trundle.sim.unit import Unit

GAP_MM = defaults()["wall_gap_mm"]
LINE = re.compile(r'[a-z]+( [a-z0-9_]+=("[^"]*"|[^ "]*))*')


@pytest.mark.parametrize(("board", "port"), [("pico", "usb"), ("pico", "uart"), ("esp32", "uart")])
def test_a_run_from_start_to_done(switch_on, board, port):
    robot = switch_on(board=board, seconds=6)
    robot.send(b"  START Bounce Snapshot_s=4\r", port)
    robot.wait_for("ok", port=port)
    robot.until_powered()
    assert robot.seconds < 1.3
    assert robot.world.fan
    done = robot.pairs(robot.end(8, port))
    assert 6.4 < float(done["seconds"]) < 7.5 and 0 <= float(done["coverage"]) < 1
    robot.advance(1)
    assert robot.motor_pulses() == [0] * 4 and not robot.world.fan
    lines = robot.lines(port)
    assert lines == robot.lines("usb") == robot.lines("uart")
    assert [line for line in lines if not LINE.fullmatch(line)] == []
    words = [line.split()[0] for line in lines]
    assert words[-3:] == ["mapped", "pose", "done"] and words.count("mapped") == 2
    times = [int(robot.pairs(line)["t_ms"]) for line in lines if line.startswith("pose")]
    assert [round(t / 333) for t in times[:18]] == list(range(18))


def test_a_run_never_says_that_it_is_idle_nor_what_the_last_run_was_doing(switch_on):
    robot = switch_on(mission="for _ in range(20):\n    yield")
    for command, own in (("start bounce", []), ("turn 20", ["TURN"]), ("move 30", ["MOVE"])):
        heard = len(robot.lines())
        assert robot.ask(command).startswith("ok")
        assert robot.end().startswith("done")
        lines = [line for line in robot.lines()[heard:] if line.startswith("state")]
        assert [robot.pairs(line)["name"] for line in lines] == ["SETTLING", "RUNNING", *own]


def test_bad_commands_get_an_error_and_change_nothing(switch_on):
    robot = switch_on()
    before = robot.ask("get")
    for command, name in {
        "dance": "unknown_command",
        'say"hi"\\': "unknown_command",
        "start waltz": "unknown_mission",
        "start speed_percent=500": "bad_value",
        "start cover fast": "bad_argument",
        "start colour=red": "unknown_setting",
        "set wall_gap_mm=20 object_gap_mm=1": "bad_value",
        "set": "bad_argument",
        "set =": "unknown_setting",
        "get colour": "unknown_setting",
        "help colour": "bad_argument",
        "status now": "bad_argument",
        "pause": "not_running",
        "resume": "not_paused",
        "map": "no_map",
        "home": "no_map",
        "move": "bad_argument",
        "move 1.5": "bad_argument",
        "move 99999": "bad_argument",
        "turn 90 90": "bad_argument",
        "drive 1 2": "bad_argument",
        "stärt": "bad_line",
        "start " + "x" * 300: "bad_line",
    }.items():
        answer = robot.ask(command)
        assert LINE.fullmatch(answer) and answer.startswith(f"error name={name} "), command
        assert robot.pairs(answer)["remedy"]
    assert robot.ask("stop") == "ok state=IDLE"
    robot.advance(2)
    assert (robot.ask("get"), robot.ends(), robot.motor_pulses()) == (before, [], [1500] * 4)


def test_a_pasted_script_is_answered_line_by_line(switch_on):
    robot = switch_on()
    robot.send("\n".join(f"set wall_gap_mm={mm}" for mm in range(10, 70)), "uart")
    robot.advance(1)
    assert robot.lines("uart")[1:] == [f"ok wall_gap_mm={mm}" for mm in range(10, 70)]


def test_what_may_interrupt_a_run(switch_on):
    robot = switch_on()
    robot.go()
    for command in ("start", "set wall_gap_mm=20", "save", "move 10", "drive 0 0 0", "measure"):
        assert robot.ask(command).startswith("error name=busy")
    for command in ("status", "get", "help", "map"):
        assert robot.ask(command).startswith("ok")
    assert robot.body.powered and int(robot.status()["longest_tick_ms"]) < 25
    robot.send("get\nget\nget\nstop")  # the answers ahead of it take a second
    robot.advance(0.06)
    assert not robot.body.powered
    assert robot.end().startswith("stopped")


def test_pause_keeps_the_run(switch_on):
    robot = switch_on(seconds=2)
    robot.go()
    assert robot.ask("pause") == "ok state=PAUSED"
    robot.advance(5)
    assert not robot.body.powered and not robot.world.fan and not robot.ends()
    robot.go("resume")
    assert robot.world.fan and robot.end().startswith("done")


def test_settings_last_over_a_restart_and_start_options_do_not(switch_on, tmp_path):
    robot = switch_on(flash=tmp_path)
    assert robot.ask("set pattern zigzag") == "ok pattern=zigzag"
    assert robot.status()["settings"] == "unsaved"
    robot.go("start bounce wall_gap_mm=50")
    robot.send("stop\nsave")
    while not {"settings.new", "settings.json"} & {path.name for path in tmp_path.iterdir()}:
        assert robot.seconds < 4
        robot.advance(0.02)
    assert max(map(abs, robot.body.rims_mm_s)) < 1
    robot.wait_for("ok file=settings.json changed=1")
    robot.close()
    robot = switch_on(flash=tmp_path)
    assert robot.ask("get pattern wall_gap_mm") == f"ok pattern=zigzag wall_gap_mm={GAP_MM}"
    assert robot.ask("set pattern=default") == "ok pattern=auto"


@pytest.mark.parametrize(
    ("content", "state"),
    [
        ('{"version": 1,\r\n"settings": {"wall_gap_mm": 30}}\r\n'.encode("utf-16"), "saved"),
        (b'{"version": 1, "settings": {"wall_gap_mm": 3', "damaged"),
        (b'{"version": 1, "settings": {"wall_gap_mm": "\\u00e9"}}', "damaged"),
        (b"[" * 4000, "damaged"),
        (b"{[]: 1}", "damaged"),
        (b"[1]]}", "damaged"),
        (bytes(range(256)), "damaged"),
    ],
    ids=["utf-16", "cut", "escape", "deep", "key", "closers", "binary"],
)
def test_a_settings_file_on_micropython(switch_on, tmp_path, content, state):
    (tmp_path / "settings.json").write_bytes(content)
    robot = switch_on(flash=tmp_path)
    assert robot.status()["settings"] == state
    assert robot.ask("get wall_gap_mm") == f"ok wall_gap_mm={30 if state == 'saved' else GAP_MM}"
    if state == "damaged":
        assert robot.lines()[1].startswith("warning name=settings_damaged")
        assert (tmp_path / "settings.bad").read_bytes() == content


def test_errands_keep_the_pose_and_come_home(switch_on):
    robot = switch_on(unit=Unit())
    for command in ("scan", "move 200", "turn degrees=-90", "strafe -100"):
        assert robot.ask(command).startswith("ok")
        assert robot.end(30).startswith("done"), command
    robot.advance(1)
    x, y, heading = robot.world.pose
    assert (x - 600, y - 550, math.degrees(heading) % 360) == pytest.approx((100, 0, 270), abs=25)
    robot.ask("home")
    assert robot.end(30).startswith("done")
    assert robot.world.pose[:2] == pytest.approx((600, 550), abs=50)
    assert not robot.body.contacts


def test_driving_stops_300_ms_after_the_last_key(switch_on):
    robot = switch_on()
    robot.ask("scan")
    robot.end(30)
    for _ in range(10):
        typed_us = robot.world.now_us
        assert robot.ask("drive 0 0 45") == "ok mission=drive"
        robot.advance(0.15)
        assert robot.body.powered
    assert robot.end().startswith("done") and len(robot.ends()) == 2
    assert 260_000 < robot.body.motors_off_us - typed_us <= 320_000  # a pulse frame is 20 ms


def test_the_xy_stream_is_sent_only_when_asked_for(switch_on):
    robot = switch_on(seconds=1)
    robot.go()
    robot.end()
    assert not any("#" in line for line in robot.lines())
    robot.go("start bounce xy_stream=1")
    robot.end()
    lines = robot.lines()
    assert lines[lines.index("Starting position update...") + 1] == "x:120y:120#"
    assert lines[-2] == "Start writing"
