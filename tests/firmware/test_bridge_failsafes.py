"""An H-bridge has no time-out, so every way out must itself bring its inputs low."""

import dataclasses

import pytest

from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session

# Fault: how the run's last line starts, and the most seconds until no motor is driven.
STOPPERS = {
    "stop": ("stopped", 0.06),
    "button": ("stopped", 0.1),
    "exception": ("fault name=exception", 0.06),
    "memory_error": ("fault name=memory", 0.06),
    "hang": ("fault name=watchdog", 0.42),
    "i2c_dead": ("fault name=imu_dead", 0.2),
    "lidar_dead": ("fault name=lidar_dead", 0.3),
    "battery_flat": ("fault name=battery_flat", 1.3),
    "ctrl_c": ("stopped", 0.06),
}
SPIN = "pulse -450 450 -450 450 5000"


def all_low(world):
    return not any(world.bridge_pins.values())


@pytest.mark.parametrize("motor", ["two_pwm", "pwm_dir", "pwm_two_dir"])
def test_each_way_out_stops_each_wiring(switch_on, mixed, motor):
    robot = switch_on(board=mixed(motor=motor))
    for fault, (last_line, seconds) in STOPPERS.items():
        robot.advance(
            3 if fault in ("stop", "i2c_dead", "battery_flat") else 0.3
        )  # the lidar starts
        robot.go(SPIN)
        robot.inject(fault)
        robot.advance(seconds)
        assert not robot.body.powered, fault
        assert robot.end(1, "uart").startswith(last_line)
        robot.advance(0.2)
        assert all_low(robot.world) and not robot.world.fan, fault
        robot.world.bus.dead = robot.world.lidar.unplugged = False
        robot.body.resting_v = 8.2
        robot.advance(1.5 if fault == "battery_flat" else 0)


def test_a_hung_robot_drives_on_until_the_watchdog_bites(switch_on):
    robot = switch_on(board="xrp")
    robot.go("pulse -400 400 5000")
    robot.inject("hang")
    robot.advance(0.3)
    assert robot.body.powered
    robot.advance(0.12)
    assert all_low(robot.world) and robot.backend.resets == 1


@pytest.mark.parametrize("fault", ["soft_reset", "raw_soft_reset"])
@pytest.mark.parametrize("motor", ["two_pwm", "pwm_dir", "pwm_two_dir"])
def test_boot_py_ends_the_full_power_at_which_a_soft_reset_freezes_a_bridge(
    switch_on, mixed, motor, fault
):
    robot = switch_on(board=mixed(motor=motor))
    robot.go(SPIN + " fan")
    robot.inject(fault)
    assert 1 in [abs(output.duty) for output in robot.body.bridges.outputs()]
    robot.advance(0.03)
    world = robot.world
    assert all_low(world) and not world.fan
    # An RP2350's input can latch high, so none is left as one.
    assert all(world.levels[pin] == 0 for pin in world.bridge_pins) or fault == "soft_reset"


def test_without_boot_py_a_raw_repl_would_leave_the_wheels_running():
    image = laptop_image("kit")
    files = {name: data for name, data in image.files.items() if name != "boot.py"}
    with open_session(image=dataclasses.replace(image, files=files), seed=1) as session:
        session.wait_for("ready")
        session.ask(SPIN)
        while not session.world.body.powered:
            session.advance(0.02)
        session.inject("raw_soft_reset")
        session.advance(0.3)
        assert session.world.body.powered


def test_the_button_starts_a_run_with_no_laptop_and_stops_it(switch_on):
    robot = switch_on(board="kit")
    robot.advance(3)
    assert all_low(robot.world)
    robot.inject("button")
    robot.advance(0.6)
    assert "ok mission=cover" in robot.lines() and not robot.body.powered  # the hand is still near
    robot.until_powered()
    robot.inject("button")
    assert robot.end(0.3).startswith("stopped")


def test_a_press_that_is_refused_is_answered_by_the_buzzer(switch_on):
    robot = switch_on(board="kit")
    robot.inject("battery_flat")
    robot.advance(1.5)
    robot.inject("button")
    robot.advance(0.9)
    assert robot.world.buzzing and robot.lines()[-1].startswith("error name=battery_flat")
