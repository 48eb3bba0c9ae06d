import math

from hypothesis import given
from hypothesis import strategies as st

from control.fixed import ONE, atan2, clamp, cos, hypot, isqrt, sin, wrap

angles = st.integers(-(10**8), 10**8)
lengths = st.integers(-(10**8), 10**8)


@given(angles)
def test_sine_and_cosine_are_within_two_counts(mdeg):
    radians = math.radians(mdeg / 1000)
    assert abs(sin(mdeg) - ONE * math.sin(radians)) <= 2
    assert abs(cos(mdeg) - ONE * math.cos(radians)) <= 2


def test_right_angles_are_exact():
    assert [sin(90000 * quarter) for quarter in range(5)] == [0, ONE, 0, -ONE, 0]


@given(lengths, lengths)
def test_atan2_is_within_a_fiftieth_of_a_degree(y, x):
    assert abs(wrap(atan2(y, x) - round(math.degrees(math.atan2(y, x)) * 1000))) <= 20


@given(st.integers(-5, 2**31 - 1))
def test_isqrt_rounds_down(value):
    assert isqrt(value) == math.isqrt(max(value, 0))


@given(angles)
def test_wrap_keeps_the_direction(mdeg):
    assert -180000 <= wrap(mdeg) < 180000 and (wrap(mdeg) - mdeg) % 360000 == 0


def test_hypot_and_clamp():
    assert hypot(-3000, 4000) == 5000
    assert [clamp(value, -1, 2) for value in (-5, 0, 9)] == [-1, 0, 2]
