"""Compares a trajectory with the truth."""

from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.slam.poses import Floats, resample
from trundle.slam.recording import Truth

_LONGEST_GAP_S = 1.0  # in the truth, to be bridged


class Score(NamedTuple):
    rms_m: float
    worst_m: float
    seconds: Floats
    truth_m: Floats  # moved into the trajectory's frame


def score(seconds: Floats, places_m: Floats, truth: Truth) -> Score:
    """After the turn and shift, with no scaling or mirroring, that fit the two best."""
    known = np.isin(seconds, truth.seconds)
    if not truth.by_step:
        gaps_s = np.diff(truth.seconds, prepend=-np.inf, append=np.inf)
        known |= gaps_s[np.searchsorted(truth.seconds, seconds)] <= _LONGEST_GAP_S
    if known.sum() < 2:
        raise BadInput(f"{truth.source} shares no times with the log; give the truth of this run")
    ours = places_m[known] @ [1, 1j]
    true = resample(seconds[known], truth.seconds, truth.places_m) @ [1, 1j]
    true -= true.mean()
    true = true * np.exp(1j * np.angle(np.vdot(true, ours - ours.mean()))) + ours.mean()
    errors = abs(true - ours)
    rms, moved = np.sqrt(np.mean(errors**2)), np.column_stack([true.real, true.imag])
    return Score(float(rms), float(errors.max()), seconds[known], moved)
