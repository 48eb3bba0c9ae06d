import math
import random
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from filters.heading import Heading
from filters.north import North

IMU = Path(__file__).parents[3] / "shared/data/imu"
needs_logs = pytest.mark.skipif(not IMU.exists(), reason="needs the recorded IMU logs")


def feed(heading, mdps, seconds, resting):
    for _ in range(round(seconds * 50)):
        heading.update(mdps * 20, 20, resting)


def settled(bias_mdps):
    heading = Heading()
    feed(heading, bias_mdps, 0.6, True)
    assert heading.bias.known
    return heading


def play(heading, dps, resting):
    """A log of 100 samples a second."""
    for first, second in zip(dps[::2], dps[1::2]):
        heading.update(round((first + second) * 10_000), 20, resting)


def logged(name, column=3):
    return np.nan_to_num(np.loadtxt(IMU / name, delimiter=",", skiprows=1)[:, column])


@given(st.integers(-20_000, 20_000), st.lists(st.integers(-9_000_000, 9_000_000), max_size=200))
def test_rounding_never_drifts(bias_mdps, turns_udeg):
    heading = settled(bias_mdps)
    for udeg in turns_udeg:
        heading.update(udeg + bias_mdps * 20, 20, False)
    assert heading.mdeg == sum(turns_udeg) // 1000


@pytest.mark.parametrize("scale", [9700, 10_000, 10_255])
def test_heading_runs_on_past_half_a_turn_and_is_scaled(scale):
    heading = settled(4000)
    heading.scale_per_10k = scale
    feed(heading, -86_000, 10, False)
    assert heading.mdeg == pytest.approx(-90 * scale, abs=2)
    assert heading.turn_mdps == pytest.approx(-9 * scale, abs=2)


def test_a_slow_turn_under_power_is_not_taken_for_bias():
    heading = settled(1000)
    feed(heading, 1100, 30, False)
    assert (heading.bias.mdps_q4, heading.mdeg) == (16_000, 3000)


def test_a_turn_by_hand_is_counted_and_not_learned():
    heading = settled(1000)
    feed(heading, 21_000, 2, True)
    feed(heading, 1000, 2, True)
    assert (heading.bias.mdps_q4, heading.mdeg) == (16_000, 40_000)


def test_no_bias_is_learned_in_a_shaky_hand():
    heading = Heading()
    for tick in range(500):
        heading.update(round(3000 * math.sin(tick / 5)) * 20, 20, True)
    assert not heading.bias.known


@pytest.mark.parametrize("later_mdps", [1080, 1600])
def test_bias_is_followed_at_rest(later_mdps):
    heading = settled(1000)
    feed(heading, later_mdps, 8, True)
    assert heading.bias.mdps_q4 / 16 == pytest.approx(later_mdps, abs=2)


def test_bias_is_good_to_a_fiftieth_of_a_degree_a_second_after_600_ms():
    for seed in range(50):
        noise, heading = random.Random(seed), Heading()
        for _ in range(30):
            heading.update(round(sum(noise.gauss(-4321, 50) for _ in range(5)) * 4), 20, True)
        assert heading.bias.mdps_q4 / 16 == pytest.approx(-4321, abs=20)


@needs_logs
def test_a_real_gyro_at_rest_holds_its_heading():
    dps, heading = logged("mpu6050_still/mpu6050_gyroscope.derived.csv"), Heading()
    play(heading, dps[:60], True)
    assert heading.bias.mdps_q4 / 16_000 == pytest.approx(dps.mean(), abs=0.04)
    play(heading, dps[60:], True)
    assert abs(heading.mdeg) < 300


@needs_logs
def test_two_real_turns():
    heading = Heading()
    play(heading, logged("mpu6050_still/mpu6050_gyroscope.derived.csv")[:500], True)
    # It was turned by hand, so the wheels would have said that it was at rest.
    play(heading, logged("mpu6050_turn_z/mpu6050_gyroscope.derived.csv"), True)
    assert heading.mdeg == pytest.approx(714_000, rel=0.02)  # by the compass beside it


@needs_logs
def test_a_robot_arm_s_half_turn():
    dps, heading = logged("mpu9150_robot_arm/V_300_path1_MPU9150.derived.csv") + 3.0, Heading()
    farthest = 0
    for at in range(0, len(dps), 2):
        play(heading, dps[at : at + 2], at < 200)
        farthest = max(farthest, abs(heading.mdeg))
    assert farthest == pytest.approx(180_000, abs=3000)


def field(true_mdeg, strength_nt=20_000):
    angle = math.radians(179 - true_mdeg / 1000)
    return round(strength_nt * math.cos(angle)), round(strength_nt * math.sin(angle))


def steered(true_mdeg, gyro_mdeg, strength_nt=20_000):
    north = North(20_000)
    for wobble in (2000, -2000) * 4:
        assert north.correction_mdeg(*field(wobble), 0) == 0
    for _ in range(600):
        gyro_mdeg += north.correction_mdeg(*field(true_mdeg, strength_nt), gyro_mdeg)
    return gyro_mdeg - true_mdeg


@given(st.integers(-2_000_000, 2_000_000), st.sampled_from([-10_000, 10_000]))
def test_the_compass_bounds_drift(true_mdeg, drift_mdeg):
    assert abs(steered(true_mdeg, true_mdeg + drift_mdeg)) < 3100


@pytest.mark.parametrize(
    ("drift_mdeg", "strength_nt"), [(2000, 20_000), (10_000, 27_000), (10_000, 0), (40_000, 20_000)]
)
def test_the_compass_is_ignored_when_it_is_no_better_or_is_disturbed(drift_mdeg, strength_nt):
    assert steered(90_000, 90_000 + drift_mdeg, strength_nt) == drift_mdeg
