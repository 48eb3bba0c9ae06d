"""Compares a trajectory with the truth."""

from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.slam.poses import Floats, fit_onto, resample
from trundle.slam.recording import Truth

_LONGEST_GAP_S = 1.0  # in the truth, to be bridged
_AS_COMPLEX = np.array([1, 1j], np.complex128)


class Score(NamedTuple):
    rms_m: float
    worst_m: float
    seconds: Floats
    truth_m: Floats  # moved into the trajectory's frame


def score(seconds: Floats, places_m: Floats, truth: Truth) -> Score:
    """After the rigid move that fits the two best."""
    known = np.isin(seconds, truth.seconds)
    if not truth.by_step:
        gaps_s = np.diff(truth.seconds, prepend=-np.inf, append=np.inf)
        known |= gaps_s[np.searchsorted(truth.seconds, seconds)] <= _LONGEST_GAP_S
    if known.sum() < 2:
        raise BadInput(f"{truth.source} shares no times with the log; give the truth of this run")
    ours = places_m[known] @ _AS_COMPLEX
    true = fit_onto(resample(seconds[known], truth.seconds, truth.places_m) @ _AS_COMPLEX, ours)
    errors = abs(true - ours)
    rms, moved = np.sqrt(np.mean(errors**2)), np.column_stack([true.real, true.imag])
    return Score(float(rms), float(errors.max()), seconds[known], moved)
