"""Turns of a lidar, and which of a capture's are whole."""

import itertools
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

FARTHEST_DEG = 372  # an RPLIDAR's angles run a little past 360
ONE_WAY = 0.75  # of the steps, in a sweep
_TURN_MDEG = 360_000
_WHOLE_SHARE = 0.75  # a run of samples that sweeps less is a scrap of a turn
_JITTER_MDEG = 20_000  # a longer step back is a gap forward
_MOST_SCRAPS = 1000
_FARTHEST_MM = 1_000_000

Floats = NDArray[np.float64]
Sample = tuple[int, int]  # mdeg counter-clockwise, and mm; 0 if nothing came back
Turn = list[Sample]
Samples = NDArray[np.int32]  # a turn in a tenth of the memory: a row for each sample


def samples_of(degrees: Floats, mm: Floats) -> Samples:
    """`degrees` run counter-clockwise."""
    mdeg = np.rint(degrees % 360 * 1000) % _TURN_MDEG
    return np.column_stack([mdeg, np.rint(mm).clip(0, _FARTHEST_MM)]).astype(np.int32)


def as_turn(samples: Samples) -> Turn:
    return [*zip(*samples.T.tolist())]


def _clockwise_sweep_deg(samples: Samples) -> float:
    steps = (np.diff(samples[:, 0].astype(int)) + _TURN_MDEG // 2) % _TURN_MDEG - _TURN_MDEG // 2
    return -float(np.where(steps > _JITTER_MDEG, steps - _TURN_MDEG, steps).sum()) / 1000


def _is_whole(run: Samples, view_deg: float) -> bool:
    return _clockwise_sweep_deg(run) > _WHOLE_SHARE * view_deg


def whole_turns(runs: Iterable[Samples], view_deg: float = 360) -> list[Samples]:
    """Of runs that go clockwise, those that are whole; or, if none is, what there is."""
    whole: list[Samples] = []
    scraps: list[Samples] = []
    for run in runs:
        if not run[:, 1].any():
            continue
        if _is_whole(run, view_deg):
            whole.append(run)
        elif len(scraps) < _MOST_SCRAPS:
            scraps.append(run)
    return whole or scraps


def split_turns(clockwise_deg: Floats, mm: Floats) -> list[Samples]:
    """Each goes clockwise, whichever way the rows do."""
    if np.ptp(clockwise_deg) > FARTHEST_DEG:
        clockwise_deg = clockwise_deg % 360
    steps = (np.diff(clockwise_deg) + 180) % 360 - 180
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if max(rising, falling) < ONE_WAY * (rising + falling):  # sorted by something else
        order = np.argsort(clockwise_deg, kind="stable")
        return whole_turns([samples_of(-clockwise_deg[order], mm[order])])
    way = 1 if rising >= falling else -1
    degrees, samples = clockwise_deg[::way], samples_of(-clockwise_deg, mm)[::way]
    view_deg = min(float(np.ptp(degrees)), 360)
    if _clockwise_sweep_deg(samples) <= FARTHEST_DEG:
        return whole_turns([samples])  # one turn, wherever it began
    starts = [0]
    for at in np.flatnonzero(np.diff(degrees) < -view_deg / 2) + 1:
        # Angles jitter to and fro as they pass zero.
        if len(starts) == 1 or _is_whole(samples[starts[-1] : at], view_deg):
            starts.append(int(at))
    runs = (samples[a:b] for a, b in itertools.pairwise([*starts, len(samples)]))
    return whole_turns(runs, view_deg)[::way]
