"""The figures of a step response, as control textbooks define them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]

RISE_FROM, RISE_TO = 0.1, 0.9  # of the step
BAND = 0.05  # of the step, to each side of the setpoint
_LEAST_SETTLED_S = 0.3  # a response that has been in the band for less may be passing through


class Figures(NamedTuple):
    """Times are in seconds, and None if it never got there. The rest are shares of the step."""

    rise_time: float | None
    overshoot: float
    settling_time: float | None
    final_error: float


def figures_of(seconds: Series, response: Series, step: float) -> Figures:
    """The step comes at 0 s, and the response starts from 0."""
    after = seconds >= 0
    seconds, share = seconds[after], response[after] / step
    start, end = _first_at(seconds, share, RISE_FROM), _first_at(seconds, share, RISE_TO)
    outside = np.flatnonzero(abs(share - 1) > BAND)
    settled = seconds[outside[-1] + 1 :] if len(outside) else seconds
    has_settled = len(settled) and settled[-1] - settled[0] >= _LEAST_SETTLED_S
    return Figures(
        None if start is None or end is None else end - start,
        max(float(share.max()) - 1, 0),
        float(settled[0]) if has_settled else None,
        1 - float(share[seconds >= seconds[-1] - _LEAST_SETTLED_S].mean()),
    )


def smoothed(values: Series, count: int) -> Series:
    """The mean of an odd `count` of samples round each, which adds no lag."""
    return np.convolve(np.pad(values, count // 2, "edge"), np.ones(count) / count, "valid")


def _first_at(seconds: Series, share: Series, level: float) -> float | None:
    reached = np.flatnonzero(share >= level)
    if not len(reached):
        return None
    pair = slice(max(reached[0] - 1, 0), reached[0] + 1)
    return float(np.interp(level, share[pair], seconds[pair]))
