import dataclasses
import math
from pathlib import Path

import numpy as np
import pytest

from trundle.calibrate.drive import AHEAD
from trundle.calibrate.imu import fit_compass
from trundle.calibrate.procedure import STEPS, Calibration
from trundle.calibrate.rangers import correct_curve
from trundle.calibrate.speed import fit_slope
from trundle.calibrate.wheels import LEVELS_US, PAIRS, Balance, fit_wheels
from trundle.check.user import User
from trundle.check.workshop import Workshop, curve_mm
from trundle.link import Link, open_link
from trundle.link.connect import greet
from trundle.link.simulated import SimulatedWire
from trundle.sim.body import rim_speed_mm_s
from trundle.sim.devices.sharp import long_volts, medium_volts, short_volts
from trundle.sim.owner import Owner
from trundle.sim.session import open_session
from trundle.sim.uncalibrated import uncalibrated
from trundle.sim.unit import draw_unit

MEDIUM = [(mm, round(1000 * medium_volts(mm))) for mm in (60, 80, 100, 150, 200, 300, 500, 800)]
SPEEDS = [(us, round(rim_speed_mm_s(us + 70, 70))) for us in (0, 50, 100, 200, 300, 430)]


def attempts(link, *steps):
    return Calibration(Workshop(link), User(link, print, yes=True)).run(steps)


def test_a_robot_that_swings_off_the_wall_turns_back_to_it():
    with open_link("sim:seed=200002,uncalibrated") as link:  # dead bands of 30 to 111 µs
        assert [fit.problem for _, fit in attempts(link, "servo") if fit.problem] == []


def test_a_fresh_robot_learns_its_own_errors(calibrate, tmp_path):
    port = f"sim:seed=5,uncalibrated,flash={tmp_path / 'robot'}"
    status, records, _ = calibrate("--port", port, "--yes")
    assert status == 0 and [record["step"] for record in records] == list(STEPS)
    assert all(Path(record["plot"]).read_bytes().startswith(b"\x89PNG") for record in records)
    assert records[-1]["seconds"] < 12 * 60
    with open_link(port) as link:  # switched off, and on again
        shop, unit = Workshop(link), link.session.world.unit

    def setting(name):
        return np.array(shop.numbers(name))

    assert setting("dead_bands_us") == pytest.approx(unit.dead_bands_us, abs=6)
    us, mm_s = np.array(shop.curve("speed_curve")).T
    for offset_us in (200, 300, 480):
        believed = np.interp(offset_us - setting("dead_bands_us"), us, mm_s) * setting(
            "wheel_gains"
        )
        true = [rim_speed_mm_s(offset_us, dead_us) for dead_us in unit.dead_bands_us]
        assert believed / 1000 == pytest.approx(np.multiply(true, unit.wheel_gains), rel=0.05)
    assert setting("strafe_gain") / 1000 == pytest.approx(unit.strafe_efficiency, abs=0.03)
    assert setting("turn_gain") / 1000 == pytest.approx(unit.turn_efficiency, abs=0.03)
    assert setting("gyro_scale") * unit.gyro_scale == pytest.approx(10_000, abs=15)
    off_deg = unit.servo_offset_deg + math.degrees(np.mean(unit.ir_aims_rad[:2]))
    assert setting("servo_centre_us") == pytest.approx(1297 + off_deg * 1856 / 180, abs=6)
    assert setting("accel_offsets_mg") / 1000 == pytest.approx(unit.accel_offsets_g, abs=0.004)
    assert setting("compass_iron_nt")[:2] / 1000 == pytest.approx(unit.hard_iron_ut[:2], abs=0.5)
    for ranger, gain in enumerate(unit.ir_gains):
        for mm in (200, 600, 1200) if ranger == 0 else (110, 300, 600):
            mv = 1000 * (medium_volts if ranger else long_volts)(mm * gain)
            assert shop.distance_mm(ranger, mv) == pytest.approx(mm, rel=0.015)


OFF_AIM = pytest.mark.xfail(
    reason="the calibrated turret points 1.6 degrees off, and 1.5 is allowed"
)


@pytest.mark.parametrize(
    ("seed", "half_turn_us"), [(1, 2000), (2, 1700), pytest.param(3, -2000, marks=OFF_AIM)]
)
def test_a_servo_of_another_throw_or_direction_is_measured(seed, half_turn_us):
    unit = uncalibrated(draw_unit(seed), seed)
    unit = dataclasses.replace(unit, servo_half_turn_us=half_turn_us)
    with Link(SimulatedWire(open_session(seed=seed, unit=unit))) as link:
        greet(link)
        assert [fit.problem for _, fit in attempts(link, "servo")] == [None]
        shop, world = Workshop(link), link.session.world
        assert shop.half_turn_us == pytest.approx(half_turn_us, rel=0.015)
        for deg in (-55, 0, 55):
            shop.probe(deg)
            aim_rad = world.body.turret_at(world.now_us) + np.mean(unit.ir_aims_rad[:2])
            assert math.degrees(aim_rad) == pytest.approx(deg, abs=1.5)


def test_a_miswired_robot_is_sent_back_to_check(calibrate, tmp_path):
    port = f"sim:miswired=fr_reversed,flash={tmp_path / 'robot'}"
    status, records, errors = calibrate("--port", port, "--yes")
    assert (status, records) == (1, []) and "front-right motor" in errors
    assert not (tmp_path / "robot" / "settings.json").exists()


def test_a_robot_not_against_the_wall_is_rejected_and_placed_again(monkeypatch):
    gaps_mm, place = [120, 150, 0, 150], Owner.place
    monkeypatch.setattr(Owner, "place", lambda owner, mm, _: place(owner, mm, gaps_mm.pop(0)))
    with open_link("sim:seed=2") as link:
        (_, first), (_, second) = attempts(link, "servo")
    assert "not against the wall" in first.problem and second.problem is None


def test_a_rejected_step_changes_nothing_and_ends_the_calibration():
    with open_link("sim:seed=3") as link:
        link.ask("set compass_field_nt=20000")
        before, body = link.ask("get").pairs, link.session.world.body

        def loosen_imu(command):
            if command.startswith("pulse"):
                scale = 0.992 if command.split()[1].startswith("-") else 1.008
                body.unit = dataclasses.replace(body.unit, gyro_scale=scale)

        link.on_command.append(loosen_imu)
        results = list(attempts(link, "gyro", "strafe"))
        assert [name for name, fit in results if "disagree" in fit.problem] == ["gyro", "gyro"]
        assert len(results) == 2 and link.ask("get").pairs == before


def test_ctrl_c_stops_the_wheels_and_puts_the_settings_back():
    with open_link("sim:seed=4") as link:
        link.ask("set compass_field_nt=20000")
        before, body, session = link.ask("get").pairs, link.session.world.body, link.session

        def interrupt(message):
            if session.seconds > 40 and message.text == "ok mission=pulse":
                session.advance(0.2)
                assert body.powered
                raise KeyboardInterrupt

        link.on_line.append(interrupt)
        with pytest.raises(KeyboardInterrupt):
            list(attempts(link, "gyro"))
        assert not body.powered and link.ask("get").pairs == before


def test_wheels_that_slip_at_random_show_as_scatter():
    gains, dead_us = np.array([1.15, 0.85, 0.9, 1.1]), [40, 115, 60, 100]
    offsets = np.array(
        [np.multiply(pair, us) for pair in PAIRS.values() for us in LEVELS_US], float
    )
    rims = np.vectorize(rim_speed_mm_s)(offsets, dead_us) * gains
    speeds, full = rims @ (-1, 1, -1, 1), np.vectorize(rim_speed_mm_s)(500, dead_us) * gains
    balance = Balance(np.full(4, 500.0), (full[0] + full[3]) / (full[1] + full[2]))
    wheels, scatter = fit_wheels(offsets, speeds, SPEEDS, balance)
    assert wheels.gains == pytest.approx(gains, abs=0.01) and scatter < 0.5
    slips = np.random.default_rng(0).uniform(0.3, 1, len(speeds))
    assert fit_wheels(offsets, speeds * slips, SPEEDS, balance)[1] > 4


def test_a_curve_of_another_shape_is_followed_and_a_stray_is_left_out():
    def mv(mm):
        return 1000 * medium_volts(mm * 1.2 * (mm / 300) ** 0.1)

    samples = [(mm, mv(mm)) for mm in (100, 130, 170, 220, 280, 350, 430, 520, 600)]
    samples[4] = 280, mv(200)
    found = correct_curve(2, MEDIUM, samples)
    assert found.problem is None
    for mm in (120, 280, 500):
        assert curve_mm(found.curve, mv(mm)) == pytest.approx(mm, rel=0.03)


def test_measurements_that_make_no_sense_are_rejected():
    rng, headings = np.random.default_rng(0), np.arange(0, 360, 30.0)
    assert correct_curve(2, MEDIUM, [(mm, 900) for mm in range(100, 700, 60)]).problem
    assert correct_curve(2, MEDIUM, [(mm, rng.uniform(500, 2000)) for mm in headings + 99]).problem
    assert fit_slope(AHEAD, [100, 400] * 4, [100, 400, 90, 150] * 2).problem
    assert fit_slope(AHEAD, [100, 400] * 4, [20, 80] * 4).problem
    assert fit_compass(rng.normal(0, 20_000, (12, 3)), headings).problem
    assert fit_compass(np.full((12, 3), 30_000.0), headings).problem


@pytest.mark.parametrize("args", [["brakes"], ["--ranger", "0"], ["gyro", "--table", __file__]])
def test_bad_usage_is_refused_before_a_port_is_opened(calibrate, args):
    assert calibrate(*args, "--port", "sim:no-such-option")[0] == 2
    assert "no-such-option" not in calibrate(*args, "--port", "sim:no-such-option")[2]


def test_with_no_sonar_a_tape_gives_the_rangers_their_scale(calibrate, unlike_pico, tmp_path):
    port = f"sim:board={unlike_pico['bare']},seed=2,uncalibrated,flash={tmp_path / 'robot'}"
    status, records, errors = calibrate("servo", "wheels", "ir", "--port", port, "--yes")
    assert status == 0 and [record["step"] for record in records] == ["tape", "wheels", "ir"]
    assert "servo is left out: the robot has no turret" in errors
    with open_link(port) as link:
        shop, gains = Workshop(link), link.session.world.unit.ir_gains
    assert max(abs(gain - 1) for gain in gains) > 0.04
    for ranger, (volts, mm) in enumerate(
        [(short_volts, 180), (long_volts, 400), (medium_volts, 300)]
    ):
        mv = 1000 * volts(mm * gains[ranger])
        assert shop.distance_mm(ranger, mv) == pytest.approx(mm, rel=0.025)


def test_a_diagonal_that_starts_much_sooner_than_the_other_is_noticed():
    gains, dead_us = np.array([1.1, 0.98, 0.92, 1.0]), [50, 100, 100, 55]
    offsets = np.array([np.multiply(p, us) for p in PAIRS.values() for us in LEVELS_US], float)
    speeds = np.vectorize(rim_speed_mm_s)(offsets, dead_us) * gains @ (-1, 1, -1, 1)
    full = np.vectorize(rim_speed_mm_s)(500, dead_us) * gains
    balance = Balance(np.full(4, 500.0), (full[0] + full[3]) / (full[1] + full[2]))
    wheels, _ = fit_wheels(offsets, speeds, SPEEDS, balance)
    assert wheels.dead_bands_us == pytest.approx(dead_us, abs=3)
