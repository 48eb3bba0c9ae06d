"""`trundle check` and `trundle calibrate` on robots whose lidar watches their wheels."""

import cmath

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trundle.calibrate.driven import calibrate_driven
from trundle.check.driven import check_driven
from trundle.check.scan_match import Move, match
from trundle.check.user import User
from trundle.link import open_link


def faults(findings):
    return {each.name for each in findings if each.verdict == "fault"}


@pytest.mark.parametrize(
    ("board", "names"),
    [
        ("kit", "fl_dead+rr_reversed+fr_rl_swapped+lidar_askew+button_stuck+fan_dead"),
        ("kit", "rollers_mirrored+buzzer_dead"),
        ("xrp", "left_right_swapped+left_encoder_dead+right_encoder_reversed+imu_turned"),
        ("xrp", "left_right_encoders_swapped+gyro_stuck+button_dead"),
        ("xrp", "imu_upside_down+lidar_dead+battery_low"),
    ],
)
def test_each_miswiring_is_named_and_nothing_else_is(board, names):
    with open_link(f"sim:board={board},seed=4,uncalibrated,miswired={names}") as link:
        assert faults(check_driven(link, User(link, print, yes=True), False)) == set(
            names.split("+")
        )
        assert not link.session.world.body.contacts


def test_calibration_mends_the_wiring_and_finds_the_robots_own_figures():
    names = "left_reversed+left_right_encoders_swapped+lidar_upside_down"
    with open_link(f"sim:board=xrp,seed=2,uncalibrated,miswired={names}") as link:
        fits = dict(calibrate_driven(link, User(link, print, yes=True), ["gyro", "wheels"]))
        world, saved = link.session.world, link.ask("get").pairs
    assert not [fit.problem for fit in fits.values() if fit.problem] and not world.body.contacts

    def numbers(name):
        return np.array(saved[name].replace(":", ",").split(","), int)

    unit, scale = world.unit, world.lidar.unit.gain  # with no tape, lengths are the lidar's
    assert [saved[key] for key in ("motor_signs", "encoder_order")] == ["-1,1", "1,0"]
    assert numbers("dead_bands_us") == pytest.approx(unit.dead_bands_us[:2], abs=5)
    assert numbers("gyro_scale") * unit.gyro_scale == pytest.approx(10_000, rel=0.002)
    assert numbers("track_um") / 1000 == pytest.approx(scale * world.body.wheels.track_mm, rel=0.02)
    tops = numbers("speed_curve")[-1] * numbers("wheel_gains") * (500 - numbers("dead_bands_us"))
    assert tops / 400_000 == pytest.approx(scale * 400 * np.array(unit.wheel_gains[:2]), rel=0.03)


@settings(max_examples=20)
@given(st.integers(-120, 120), st.integers(-120, 120), st.floats(-0.12, 0.12))
def test_two_scans_of_a_room_give_the_move_between_them(x_mm, y_mm, turn_rad):
    def scan(at_mm, heading_rad):
        rays = np.exp(1j * np.linspace(0.001, 6.28, 500))
        ways = rays * cmath.exp(1j * heading_rad)
        along = (np.where(ways.real > 0, 1100, -800) - at_mm.real) / ways.real
        across = (np.where(ways.imag > 0, 700, -500) - at_mm.imag) / ways.imag
        return rays * np.minimum(along, across)

    found = match(scan(0j, 0), scan(complex(x_mm, y_mm), turn_rad), [Move(0, 0)])
    assert found.move.shift_mm == pytest.approx(complex(x_mm, y_mm), abs=2)
    assert found.move.turn_rad == pytest.approx(turn_rad, abs=0.003) and found.share > 0.9
