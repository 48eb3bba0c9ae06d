"""A robot drives at a wall, and its fixed sonar gives an echo on every third tick."""

import random
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from control.fixed import ONE, cos, sin
from control.signals import HELD, MOVING, NO_NEWS, TICK_MS, Senses
from nav.estimate.range_rate import RangeRate
from tests.chassis import pico

speeds = st.integers(100, 350)
headings = st.integers(-400_000, 400_000)
seeds = st.integers(0, 999)


def drive(mm_s, heading_mdeg, share, seed, bearing_mdeg=0):
    """For 2 s, with the echo closing by `share` of the wheels' way. Gives what was concluded."""
    way_mdeg, measured = heading_mdeg + bearing_mdeg, []
    pose = SimpleNamespace(
        heading_mdeg=heading_mdeg,
        x_speed=round(mm_s * cos(way_mdeg) / ONE),
        y_speed=round(mm_s * sin(way_mdeg) / ONE),
        correct_speed=lambda closed_mm, driven_mm: measured.append(closed_mm / driven_mm),
    )
    ranges, senses = RangeRate(pico(), pose), Senses(len(pico().rangers))
    ranges.reset()
    noise, signs = random.Random(seed), 0
    for tick in range(100):
        seconds = tick * TICK_MS / 1000
        pose.x_mm, pose.y_mm = round(pose.x_speed * seconds), round(pose.y_speed * seconds)
        echo_mm = round(1500 - share * mm_s * seconds + noise.uniform(-2, 2))
        senses.sonar_mm = NO_NEWS if tick % 3 else echo_mm
        signs |= ranges.check(senses)
    return signs, (ranges.x_mm, ranges.y_mm), measured


@given(speeds, headings, st.floats(0.75, 1.1), seeds)
def test_a_body_that_moves_is_never_held_and_its_speed_is_measured(mm_s, heading, share, seed):
    signs, _, measured = drive(mm_s, heading, share, seed)
    assert signs == MOVING
    assert measured and all(abs(each - share) < 0.06 for each in measured)


@given(speeds, headings, seeds)
def test_a_body_that_is_held_is_known_to_be_where_it_was(mm_s, heading, seed):
    signs, held_at, measured = drive(mm_s, heading, 0, seed)
    assert signs == HELD and not measured
    assert all(abs(mm) <= 2 for mm in held_at)


@given(speeds, headings, st.integers(10_000, 170_000), seeds)
def test_an_echo_from_aside_of_the_way_proves_nothing(mm_s, heading, bearing_mdeg, seed):
    assert not drive(mm_s, heading, 0, seed, bearing_mdeg)[0]
