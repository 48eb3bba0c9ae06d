import pytest
from hypothesis import given
from hypothesis import strategies as st

from nav.safety.drive_monitor import DriveMonitor

FORWARD, LEFT, SPIN = (1, 1, 1, 1), (-1, 1, 1, -1), (-1, 1, -1, 1)


def verdict(motions, gains, turn_gain=1.0):
    """Each motion is driven for 1 s, by wheels that give these shares of what is asked."""
    monitor = DriveMonitor()
    for motion in motions:
        wheels = [250 * sign for sign in motion]
        expected = sum(s * mm_s for s, mm_s in zip(SPIN, wheels)) // 4
        spin = round(turn_gain * sum(s * g * mm_s for s, g, mm_s in zip(SPIN, gains, wheels)) / 4)
        for _ in range(50):
            if trouble := monitor.check(spin, expected, wheels, 250, 20):
                return trouble
    return None


def dead(wheel):
    return [float(each != wheel) for each in range(4)]


@pytest.mark.parametrize("wheel", range(4))
def test_driving_two_ways_tells_which_wheel_is_dead(wheel):
    assert verdict([FORWARD, LEFT] * 4, dead(wheel)) == f"wheel_dead {wheel}"


def test_driving_straight_cannot_tell_the_front_wheel_from_the_rear():
    assert verdict([FORWARD] * 4, dead(0)) == "wheel_dead"


def test_a_turn_on_the_spot_does_not_wipe_out_the_evidence():
    assert verdict([FORWARD, SPIN, SPIN, SPIN, FORWARD], dead(0)) == "wheel_dead"


def test_a_stall_in_a_turn_is_no_dead_wheel():
    assert verdict([SPIN] * 4, [0] * 4) is None


@given(
    st.lists(st.sampled_from([FORWARD, LEFT, SPIN]), min_size=4, max_size=8),
    st.lists(st.floats(0.9, 1.1), min_size=4, max_size=4),
    st.floats(0.8, 1.1),
)
def test_unequal_wheels_on_a_rug_are_no_fault(motions, gains, turn_gain):
    assert verdict(motions, gains, turn_gain) is None
