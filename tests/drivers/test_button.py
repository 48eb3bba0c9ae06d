"""The button's driver, against a switch that bounces."""

from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from drivers.button import Button
from trundle.sim.devices.button import Button as Switch


def presses(closed, ms):
    now = [0]
    button, count = Button(SimpleNamespace(value=lambda: not closed(now[0] * 1000))), 0
    for now[0] in range(0, ms, 20):
        count += button.pressed(20)
    return count


@given(st.integers(0, 999), st.lists(st.floats(0.06, 1.4), max_size=5), st.integers(0, 19_999))
def test_each_press_counts_once(seed, holds_s, phase_us):
    switch = Switch(seed)
    for i, seconds in enumerate(holds_s):
        switch.press(100_000 + 2_000_000 * i + phase_us, seconds)
    assert presses(switch.closed, 10_000) == len(holds_s)


def test_a_spike_is_no_press():
    assert presses(lambda us: us % 100_000 == 40_000, 1000) == 0


def test_a_button_that_is_down_at_power_on_starts_nothing():
    assert presses(lambda us: us < 500_000, 1000) == 0
