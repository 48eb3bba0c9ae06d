"""Each choice of `ranger_filter`, through the driver, on the noise of a Sharp ranger.

`pytest -s` prints the errors.
"""

import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.analog import AnalogInput
from drivers.sharp import Sharp
from filters.burst import burst_filter

OTHERS = ("mode", "kalman", "rolling_average", "none")


def rms_error_mv(name):
    """Of 5000 readings of a level that wanders, and now and then jumps as at an edge."""
    rng, level_mv, squares = random.Random(1), 1000, 0

    def read():
        luck = rng.random()
        spike = rng.uniform(100, 130) if luck < 0.07 else -90 * (luck > 0.98)
        return round((level_mv + rng.gauss(0, 8) + spike) * 65536 / 3300)

    sharp = Sharp(AnalogInput(read, 3300))
    sharp.filter = None if name == "enhanced_mode" else burst_filter(name)
    for count in range(5000):
        level_mv = rng.uniform(600, 2400) if count % 25 == 0 else level_mv + rng.gauss(0, 10)
        sharp.read_mm(20)
        squares += (sharp.mv - level_mv) ** 2
    return math.sqrt(squares / 5000)


def test_every_filter_helps_and_the_default_helps_most():
    errors = {name: rms_error_mv(name) for name in ("enhanced_mode", *OTHERS)}
    print({name: round(mv, 1) for name, mv in errors.items()})
    assert min(errors, key=errors.get) == "enhanced_mode" and max(errors, key=errors.get) == "none"
    assert len(set(errors.values())) == 5


@pytest.mark.parametrize("name", OTHERS)
@given(st.lists(st.integers(0, 3300), min_size=1, max_size=5))
def test_a_steady_burst_gives_its_level_whatever_came_before(name, levels_mv):
    chosen = burst_filter(name)
    for mv in levels_mv:
        chosen.samples[:] = [mv] * len(chosen.samples)
        assert chosen.level() == pytest.approx(mv, abs=8)
