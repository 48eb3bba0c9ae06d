import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from control import moves
from control.fixed import cos, sin
from control.vehicle import Vehicle


class Cart(Vehicle):
    """Goes as it is told, but for a pull to the left and an optional jam."""

    def __init__(self, heading_mdeg=0, jammed=False):
        super().__init__()
        self.top_mm_s, self.jammed, self.told = 280, jammed, None
        self.exact = [0.0, 0.0, float(heading_mdeg)]
        self.drive(0, 0, 0)

    def drive(self, forward, left, turn_mdps):
        self.told = forward, left, turn_mdps
        left += abs(forward) / 25
        step_s = 0 if self.jammed else 0.02 / max(1, math.hypot(forward, left) / 280)
        x, y, heading = self.exact
        c, s = math.cos(math.radians(heading / 1e3)), math.sin(math.radians(heading / 1e3))
        x, y = x + (forward * c - left * s) * step_s, y + (forward * s + left * c) * step_s
        self.exact = x, y, heading + turn_mdps * step_s
        self.x_mm, self.y_mm, self.heading_mdeg = map(round, self.exact)
        self.cos, self.sin = cos(self.heading_mdeg), sin(self.heading_mdeg)


def finish(move):
    for ticks in range(10_000):
        try:
            next(move)
        except StopIteration as end:
            return end.value, ticks
    raise AssertionError("the move never ended")


@settings(max_examples=25)
@given(st.integers(-1500, 1500), st.integers(-180000, 180000), st.sampled_from([0, 90]))
def test_a_slide_ends_at_its_distance_on_its_line(mm, heading_mdeg, way):
    cart = Cart(heading_mdeg)
    assert finish((moves.strafe if way else moves.forward)(cart, mm))[0] == moves.ARRIVED
    radians = math.radians(heading_mdeg / 1e3 + way)
    assert math.dist(cart.exact[:2], (mm * math.cos(radians), mm * math.sin(radians))) < 6
    assert cart.told == (0, 0, 0)


@settings(max_examples=25)
@given(st.integers(-720000, 720000))
def test_a_turn_ends_at_its_angle(mdeg):
    cart = Cart()
    assert finish(moves.rotate(cart, mdeg))[0] == moves.ARRIVED
    assert abs(cart.heading_mdeg - mdeg) < 600


def test_align_takes_the_short_way_round():
    cart = Cart(350000)
    assert finish(moves.align(cart, 100, -50, 20000))[0] == moves.ARRIVED
    assert (cart.x_mm, cart.y_mm, cart.heading_mdeg / 100) == pytest.approx((100, -50, 3800), abs=8)


MOVES = [moves.rotate, moves.forward, moves.strafe, lambda c, n, *r: moves.align(c, n, 0, 0, *r)]


@pytest.mark.parametrize("move", MOVES)
def test_a_move_that_cannot_finish_times_out_and_stops(move):
    cart = Cart(jammed=True)
    assert finish(move(cart, 9000, None, 1000)) == (moves.TIMED_OUT, 50)
    assert cart.told == (0, 0, 0)


@pytest.mark.parametrize("move", MOVES)
def test_a_condition_stops_a_move_in_the_same_tick(move):
    cart, answers = Cart(), iter([False, False, False, True])
    assert finish(move(cart, 9000, lambda: next(answers))) == (moves.STOPPED, 3)
    assert cart.told == (0, 0, 0)
