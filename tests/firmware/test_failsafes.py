"""Every failure ends with the wheels stopped, and says what it was."""

from dataclasses import replace

import pytest

from trundle.sim.unit import Unit, Wiring

STOPPERS = [
    *("stop", "ctrl_c", "exception", "memory_error", "hang", "i2c_dead", "sda_stuck"),
    *("ir0_dead", "ir1_dead", "ir2_dead", "ir3_dead", "sonar_dead", "sonar_stuck_high"),
    "battery_flat",
]
NUISANCES = ["i2c_flaky", "garbage", "endless_line", "flood", "host_deaf"]


@pytest.mark.parametrize("phase", ["settling", "running", "paused", "errand"])
@pytest.mark.parametrize("fault", STOPPERS)
def test_each_fault_in_each_phase(switch_on, fault, phase):
    robot = switch_on()
    if phase == "settling":
        assert robot.ask("start bounce").startswith("ok")
        robot.send("pause")  # lest it set off while a slow fault is still being noticed
    else:
        robot.go("scan" if phase == "errand" else "start bounce")
    if phase == "paused":
        robot.ask("pause")
    robot.check_stops(fault)


@pytest.mark.parametrize("fault", NUISANCES)
def test_a_nuisance_harms_neither_the_run_nor_its_timing(switch_on, fault):
    robot = switch_on(seconds=10)
    robot.go()
    robot.inject(fault)
    done = robot.end(12, "uart")
    assert done.startswith("done") and float(robot.pairs(done)["seconds"]) < 11.5
    for port in (robot.world.usb, robot.world.uart):
        port.waiting.clear()
    robot.advance(15 if fault == "flood" else 3)
    robot.ask("?", port="uart")  # ends any half line
    assert int(robot.status("uart")["longest_tick_ms"]) <= 25
    assert len(robot.ends("uart")) == 1


def test_stop_gets_through_a_flood(switch_on):
    robot = switch_on()
    robot.go()
    robot.send(b"help\n" * 500 + b"stop\n" + b"status\n" * 500, "uart")
    robot.advance(2505 / 11_520 + 0.06)
    assert not robot.body.powered
    assert robot.end(30, "uart").startswith("stopped")


def test_a_host_that_listens_again_gets_the_last_line(switch_on):
    robot = switch_on(seconds=8)
    robot.go()
    robot.inject("host_deaf")
    robot.end(10, "uart")
    robot.world.usb.deaf = False
    assert robot.end().startswith("done")
    assert int(robot.status()["dropped_lines"]) > 10


@pytest.mark.parametrize(
    ("ending", "line"),
    [
        ("1 // 0", 'fault name=exception why="ZeroDivisionError: '),
        ("bytearray(1 << 50)", "fault name=memory"),
        ("rover.trouble = 'stalled'", "fault name=stalled"),
        ("rover.trouble = 'pose_lost'", "fault name=pose_lost"),
        ("raise MissionFault('boxed_in', 'no \"way\" out')", "fault name=boxed_in why=\"no 'way'"),
        ("return 'laps=3'", "done"),
    ],
)
def test_however_a_mission_ends_the_next_can_start(switch_on, ending, line):
    mission = f"""
    from fsm.machine import MissionFault
    for _ in range(20):
        rover.demands.wheel_mm_s[:] = [-99, 99, -99, 99]
        yield
    {ending}
    yield
    yield
    """
    robot = switch_on(mission=mission)
    for _ in range(2):
        robot.go()
        assert robot.end().startswith(line)
        robot.advance(0.04)
        assert not robot.body.powered
    assert len(robot.ends()) == 2


@pytest.mark.parametrize(
    ("fault", "name", "words"),
    [
        ("i2c_dead", "imu_dead", "0x68 or 0x69 on SDA 8, SCL 9; a scan finds nothing"),
        ("ir2_dead", "ranger_dead", "ranger 2"),
        ("sonar_dead", "sonar_dead", "trigger 14, echo 15"),
        ("battery_flat", "battery_flat", "charge it"),
    ],
)
def test_an_unfit_robot_refuses_with_reason_and_remedy(switch_on, fault, name, words):
    robot = switch_on()
    robot.inject(fault)
    robot.advance(1)
    for command in ("start", "move 100", "drive 50 0 0"):
        answer = robot.ask(command)
        assert answer.startswith(f"error name={name}") and words in answer and "remedy=" in answer
    robot.advance(1)
    assert (robot.ends(), robot.motor_pulses()) == ([], [1500] * 4)


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"wiring": Wiring(imu=None)}, "imu_dead"),
        ({"wiring": Wiring(imu_upside_down=True)}, "not_level"),
        ({"wiring": Wiring(channels=(0, -1, 2, 3, 4, -1, -1, -1))}, "ranger_dead"),
        ({"unit": Unit(battery_v=0.0)}, "battery_flat"),
    ],
)
def test_a_robot_unfit_from_power_on_refuses_at_once(switch_on, options, name):
    assert switch_on(**options).ask("start").startswith(f"error name={name}")


def test_a_bus_held_low_is_clocked_free(switch_on):
    robot = switch_on(seconds=1)
    robot.inject("sda_stuck")
    robot.advance(1)
    assert robot.status()["imu"] == "none"
    robot.go()
    assert robot.end().startswith("done")


@pytest.mark.parametrize("imu", ["6050", "6500", "9250", "clone"])
def test_any_imu_will_do_with_or_without_a_compass(switch_on, monkeypatch, imu):
    from trundle.sim.devices.mpu import MODELS

    monkeypatch.setitem(MODELS, "clone", MODELS["6500"]._replace(identity=0x75))
    robot = switch_on(wiring=Wiring(imu=imu), seconds=1)
    robot.go("start bounce compass_field_nt=20000")
    assert robot.end().startswith("done")
    assert robot.status()["compass"] == ("used" if imu == "9250" else "unused")
    assert any("imu_unknown" in line and "0x75" in line for line in robot.lines()) == (
        imu == "clone"
    )


def test_a_gyro_that_never_settles_moves_nothing(switch_on):
    robot = switch_on()
    robot.ask("start bounce")
    for step in range(300):
        robot.world.bus.mpu._bias_dps = 3.0 * (step // 4 % 2)
        robot.advance(0.02)
    assert robot.end().startswith("fault name=not_still")
    assert robot.world.pose == robot.world.start


def test_there_is_no_watchdog_before_the_first_start(switch_on):
    robot = switch_on()
    robot.inject("ctrl_c")
    robot.advance(30)
    assert (robot.backend.running, robot.backend.resets) == (False, 0)


def test_ctrl_c_in_a_run_leaves_the_esp32_fit_for_flashing(switch_on):
    robot = switch_on(board="esp32")
    robot.go()
    robot.inject("ctrl_c")
    robot.advance(60)
    assert (robot.backend.running, robot.backend.resets) == (False, 0)


def test_after_a_hang_the_robot_says_why_and_works(switch_on):
    robot = switch_on(seconds=1)
    robot.go()
    robot.inject("hang")
    robot.wait_for("ready")
    assert robot.status()["fault"] == "watchdog"
    robot.go()
    assert robot.end().startswith("done")


def test_the_first_thing_at_power_on_is_to_silence_the_motors(switch_on, monkeypatch):
    from trundle.sim.world import World

    actions = []
    monkeypatch.setattr(World, "pwm", lambda _, *action: actions.append(action))
    monkeypatch.setattr(World, "write_pin", lambda _, *action: actions.append(action))
    switch_on()
    assert [action for action in actions if action[1] is not None][:4] == [
        (pin, 0) for pin in (2, 3, 4, 5)
    ]


@pytest.mark.parametrize("return_home", [0, 1])
def test_a_low_battery_warns_and_may_send_the_robot_home(switch_on, return_home):
    robot = switch_on(unit=replace(Unit(), battery_v=7.6))
    robot.go(f"start return_home={return_home}")
    while abs(complex(*robot.world.pose[:2]) - (600 + 550j)) < 250:
        assert robot.seconds < 40
        robot.advance(0.2)
    robot.body.resting_v = 7.33
    robot.wait_for("warning name=battery_low", 2)
    if return_home:
        assert robot.end(40).startswith("fault name=battery_low")
        assert robot.world.pose[:2] == pytest.approx((600, 550), abs=60)
    else:
        robot.advance(2)
        assert not robot.ends()


@pytest.mark.parametrize(
    ("board", "command"), [("pico", "start bounce"), ("pico_sonar", "move 200")]
)
def test_speed_controllers_that_arm_on_neutral_obey_the_first_run(switch_on, board, command):
    robot = switch_on(board=board, unit=Unit(arming_s=2))
    robot.advance(2)
    assert not robot.body.powered
    robot.go(command)


def test_picked_up_between_runs_it_waits_to_be_put_down_and_knows_no_way_home(switch_on):
    robot = switch_on()
    robot.go("move 100")
    assert robot.end().startswith("done")
    robot.inject("kidnap")
    robot.advance(1)
    assert robot.ask("home").startswith("error name=no_map")
    assert robot.ask("map").startswith("ok") and robot.ask("turn 45").startswith("ok")
    while robot.body.carry:
        assert not robot.body.powered
        robot.advance(0.02)
    assert robot.end().startswith("fault name=not_still")  # the carry and the rest take over 5 s
    robot.go("turn 45")
    assert robot.end().startswith("done")
