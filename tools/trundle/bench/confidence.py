"""95 % confidence intervals that assume nothing about how the runs are spread."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

_Z = statistics.NormalDist().inv_cdf(0.975)


class Interval(NamedTuple):
    """A bound is infinite when the runs are too few to set it."""

    value: float
    low: float
    high: float


def share(successes: int, runs: int) -> Interval:
    """Wilson's interval."""
    centre = (successes + _Z**2 / 2) / (runs + _Z**2)
    reach = _Z * math.sqrt(successes * (runs - successes) / runs + _Z**2 / 4) / (runs + _Z**2)
    value = successes / runs
    return Interval(value, min(max(centre - reach, 0), value), max(min(centre + reach, 1), value))


def median(values: Sequence[float]) -> Interval:
    """Between two of the values, as the count below the true median is binomial."""
    ranked, runs = sorted(values), len(values)
    outside, ways, tail = 0, 1, 1  # of the 2**runs ways to fall either side of it
    while 40 * tail <= 2**runs:
        outside += 1
        ways = ways * (runs - outside + 1) // outside
        tail += ways
    if not outside:
        return Interval(statistics.median(ranked), -math.inf, math.inf)
    return Interval(statistics.median(ranked), ranked[outside - 1], ranked[-outside])
