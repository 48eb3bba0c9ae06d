import math
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from control.mecanum import Mecanum

MECANUM = Mecanum(SimpleNamespace(lever_mm=170, strafe_permille=850, turn_permille=880))
motions = st.tuples(
    st.integers(-1000, 1000), st.integers(-1000, 1000), st.integers(-360_000, 360_000)
)


def wheels(forward, left, turn, top=10_000):
    out = [0] * 4
    MECANUM.wheels(forward, left, turn, top, out)
    return out


def motion(rims):
    return MECANUM.forward_mm_s(rims), MECANUM.left_mm_s(rims), MECANUM.turn_mdps(rims)


def test_cases_worked_by_hand():
    assert wheels(100, 0, 0) == [100, 100, 100, 100]
    assert wheels(0, 85, 0) == [-100, 100, 100, -100]
    assert wheels(0, 0, round(math.degrees(0.88) * 1000)) == [-170, 170, -170, 170]


@given(motions)
def test_there_and_back(wanted):
    forward, left, turn = motion(wheels(*wanted))
    assert (forward, left) == pytest.approx(wanted[:2], abs=1)
    assert turn == pytest.approx(wanted[2], abs=150)


@given(motions, st.integers(0, 300))
def test_saturation_keeps_the_direction(wanted, top):
    free, limited = wheels(*wanted), wheels(*wanted, top)
    fastest = max(map(abs, free))
    assert max(map(abs, limited)) == min(top, fastest)
    share = min(top / fastest, 1) if fastest else 1
    assert limited == pytest.approx([rim * share for rim in free], abs=0.501)


@given(st.lists(st.integers(-300, 300), min_size=4, max_size=4))
def test_odometry_favours_neither_direction(rims):
    assert motion([-rim for rim in rims]) == tuple(-part for part in motion(rims))
