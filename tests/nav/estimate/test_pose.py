"""The Mecanum robot's motion model and its priors."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control.signals import TICK_MS, Senses
from nav.estimate.pose import DELAY_BITS, FINE, GAIN_BITS, RANGERS, TURRET_DELAY, Pose, X
from nav.estimate.pose import START_MM as O
from tests.chassis import pico
from tests.nav.rangers.rays import CHASSIS


def test_a_long_way_from_the_start_the_variance_is_capped_and_the_pose_stays():
    pose = Pose(CHASSIS, 0)
    for _ in range(200):
        pose.doubt(40)
        pose.cap_doubt()
    assert 130 < math.sqrt(pose.ekf.state_variance(X)) / FINE < 170
    assert pose.ekf.state[X] == O * FINE


def test_the_priors_are_in_the_units_that_their_names_give():
    ekf = Pose(pico(), 0).ekf
    gain, aim, delay = (
        ekf.state_variance(at) ** 0.5 for at in (RANGERS, RANGERS + 1, TURRET_DELAY)
    )
    measured = gain / 2**GAIN_BITS, aim / 1000, delay / 2**DELAY_BITS
    assert measured == pytest.approx((0.0168, 1.3, 10.2), rel=0.01)


@settings(max_examples=25)
@given(st.integers(-150, 150), st.integers(-150, 150), st.integers(-29_000, 29_000))
def test_steady_wheels_carry_it_as_mecanum_kinematics_say(forward, left, heading):
    pose, senses = Pose(pico(), 0), Senses(4)
    pose.predict(senses, [0] * 4)
    senses.heading_mdeg = heading
    for _ in range(2000 // TICK_MS):
        pose.predict(senses, [forward - left, forward + left, forward + left, forward - left])
    seconds = 2 - pose.lag_ms / 1000
    way = complex(forward, 0.85 * left) * seconds * 1j ** (heading / 90_000)
    assert abs(complex(pose.x_mm - O, pose.y_mm - O) - way) < 3 + 0.03 * abs(way)
    assert pose.heading_mdeg == pytest.approx(heading, abs=300)


def test_driving_costs_certainty_and_resting_does_not():
    deviations = []
    for mm_s, ticks in ((0, 200), (200, 100), (200, 200)):
        pose, senses = Pose(pico(), 0), Senses(4)
        for _ in range(ticks):
            pose.predict(senses, [mm_s] * 4)
        deviations.append(math.sqrt(pose.ekf.state_variance(X)) / FINE)
    assert deviations[0] == 1 and 5 < deviations[1] < deviations[2] < 50


def test_an_echo_that_closes_slowly_teaches_it_that_the_floor_is_soft():
    pose, senses = Pose(pico(), 0), Senses(4)
    for tick in range(300):
        pose.predict(senses, [250] * 4)
        if tick % 25 == 24:
            pose.correct_speed(round(120 * 0.85 * 250 / pose.x_speed), 120)
    assert pose.x_speed == pytest.approx(0.85 * 250, abs=8)


def test_a_resting_wheel_is_kicked_past_its_stiction_and_a_turning_one_is_not():
    pose, speeds = Pose(pico(), 0), [20, -20, 0, 200]
    pose.trim(speeds, 286)
    assert speeds[0] == -speeds[1] > 80 and speeds[2:] == [0, 200]
    for _ in range(20):
        pose.predict(Senses(4), [20] * 4)
    speeds = [20] * 4
    pose.trim(speeds, 286)
    assert speeds == [20] * 4
