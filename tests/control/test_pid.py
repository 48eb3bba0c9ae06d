import pytest
from hypothesis import given
from hypothesis import strategies as st
from simple_pid import PID

from control.pid import Pid

gains = st.integers(0, 10_000)


@given(gains, gains, gains, st.lists(st.tuples(st.integers(-300, 300), st.integers(5, 60))))
def test_matches_simple_pid_below_its_limit(kp, ki, kd, steps):
    kd //= 20
    ours = Pid(kp, ki, kd, 400_000)
    oracle = PID(kp / 1000, ki / 1000, kd / 1000, sample_time=None)
    oracle.differential_on_measurement = False
    for error, dt_ms in steps:
        assert ours.update(error, dt_ms) == pytest.approx(oracle(-error, dt_ms / 1000), abs=2.1)


@given(
    gains,
    gains,
    gains,
    st.integers(0, 400_000),
    st.lists(st.tuples(st.integers(-400_000, 400_000), st.integers(0, 5000), st.integers(-99, 99))),
)
def test_stays_within_its_limit(kp, ki, kd, limit, steps):
    pid = Pid(kp, ki, kd, limit)
    assert all(abs(pid.update(*step)) <= limit for step in steps)


@pytest.mark.parametrize("sign", [1, -1])
def test_does_not_wind_up(sign):
    pid = Pid(1000, 5000, 0, 100)
    assert {pid.update(sign * 500, 20) for _ in range(1000)} == {sign * 100}
    assert pid.update(-sign * 10, 20) == -sign * 11


def test_feed_forward_adds_and_reset_forgets():
    pid = Pid(2000, 1000, 100, 1000)
    first = pid.update(50, 20, feed_forward=300)
    assert first == 300 + 100 + 1
    pid.update(-400, 20)
    pid.reset()
    assert pid.update(50, 20, feed_forward=300) == first


def test_the_integral_removes_a_steady_error():
    pid, speed = Pid(500, 4000, 0, 1000), 0.0
    for _ in range(400):
        speed += (0.8 * pid.update(200 - round(speed), 20) - 30 - speed) * 0.15
    assert speed == pytest.approx(200, abs=1)
