"""Runs the robot's filters over a row of samples, and measures each one's variance and lag."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from trundle.filters import EnhancedMode, Kalman, Mode, RollingAverage
from trundle.lab.step_response import Series

Filter = Callable[[int], int]

# In standard deviations of the noise, as the robot's own are set for its rangers.
_BIN, _TOLERANCE, _SPIKE = 2, 4, 6
_STEP = 20  # of the step that shows the lag
_STEADY = 4  # the level of a steady stretch moves by less
_MAD_TO_SIGMA = 1.4826
_LEVEL_SAMPLES = 25  # whose median is taken for the true level
_CATCH_UP_WINDOWS = 4  # after a change of level; the Kalman filter is then within 0.04 %
_LEAST_STRETCH = 10  # samples
_NOISE_COUNTS = 30  # samples are scaled to integers in which the noise is at least this
_MOST_COUNTS = 1 << 21
_NOISE_VARIANCE = 20_000  # in the Kalman filter's own unit, in which only the ratio counts
_STEP_TRIALS = 7


@dataclass
class Outcome:
    name: str
    values: Series
    variance: float
    variances: list[float]  # of each steady stretch
    step: Series  # its answer to a step of 1 at the first sample
    lag_samples: int | None  # until that has reached half


@dataclass
class Comparison:
    outcomes: list[Outcome]  # the raw samples come first
    stretches: list[slice]  # where the level is steady; if nowhere, variances are about its trend
    levels: list[float]


def compare(samples: Series, window: int) -> Comparison:
    level = ndimage.median_filter(samples, _LEVEL_SAMPLES, mode="mirror")
    quantum = _quantum(samples)
    sigma = max(_MAD_TO_SIGMA * float(np.median(abs(samples - level))), quantum / 2)
    scale = 10.0 ** math.ceil(math.log10(_NOISE_COUNTS / sigma))
    while (np.ptp(samples) + _STEP * sigma) * scale > _MOST_COUNTS:
        scale /= 10
    # Bins are centred on the values that a coarse ranger gives.
    bin_counts = max(round(max(round(_BIN * sigma / quantum), 1) * quantum * scale), 1)
    zero = float(samples.min()) - quantum / 2
    counts = np.round((samples - zero) * scale).astype(int)
    makers = _filters(window, max(round(sigma * scale), 1), bin_counts)
    stretches = _steady_stretches(level, sigma, window)
    outcomes = []
    for name, make in makers.items():
        values = samples if name == "raw" else _run(make(), counts) / scale + zero
        noise = counts[max(stretches, key=lambda s: s.stop - s.start)] if stretches else None
        noise = np.round((samples - level) * scale).astype(int) if noise is None else noise
        step = _step_response(
            make, noise - noise.min(), max(round(_STEP * sigma * scale), 1), window
        )
        lag = next((int(at) for at in np.flatnonzero(step >= 0.5)), None)
        variances = [float(values[each].var()) for each in stretches]
        if stretches:
            variance = np.average(variances, weights=[each.stop - each.start for each in stretches])
        else:
            variance = _variance_about(level, values, window)
        outcomes.append(Outcome(name, values, float(variance), variances, step, lag))
    return Comparison(outcomes, stretches, [float(np.median(samples[each])) for each in stretches])


def _filters(window: int, sigma: int, bin_counts: int) -> dict[str, Callable[[], Filter]]:
    def enhanced_mode() -> Filter:
        return EnhancedMode(window, _TOLERANCE * sigma).update  # type: ignore[no-any-return]

    def kalman_first() -> Filter:
        first, second = _kalman(window), enhanced_mode()
        return lambda sample: second(first(sample))

    return {
        "raw": lambda: lambda sample: sample,
        "mode": lambda: Mode(window, bin_counts).update,
        "enhanced mode": enhanced_mode,
        "Kalman": lambda: _kalman(window),
        "rolling average": lambda: RollingAverage(window, _SPIKE * sigma).update,
        "Kalman + enh. mode": kalman_first,
    }


def _kalman(window: int) -> Filter:
    """Its drift is that at which it smooths plain noise as a mean of `window` samples does."""
    gain = 2 / (window + 1)
    drift = max(round(_NOISE_VARIANCE * gain * gain / (1 - gain)), 1)
    kalman = None

    def update(sample: int) -> int:
        nonlocal kalman
        kalman = kalman or Kalman(sample, _NOISE_VARIANCE)
        kalman.predict(drift)
        return kalman.update(sample, _NOISE_VARIANCE)  # type: ignore[no-any-return]

    return update


def _run(update: Filter, counts: np.ndarray) -> Series:
    return np.array([update(sample) for sample in counts.tolist()], float)


def _quantum(samples: Series) -> float:
    """The finest difference between samples."""
    gaps = np.diff(np.unique(samples))
    return max(float(gaps.min()), float(np.ptp(samples)) / 1e6) if len(gaps) else 1.0


def _steady_stretches(level: Series, sigma: float, window: int) -> list[slice]:
    """Where the level has held for long enough for every filter to have caught up."""
    stretches, start = [], 0
    low = high = level[0]
    for at, value in enumerate([*level, math.inf]):
        low, high = min(low, value), max(high, value)
        if high - low > _STEADY * sigma:
            settled = start + (_CATCH_UP_WINDOWS * window if start else window)
            if at - settled >= _LEAST_STRETCH:
                stretches.append(slice(settled, at))
            start, low, high = at, value, value
    return stretches


def _variance_about(level: Series, values: Series, window: int) -> float:
    """Of a moving signal: about its level, delayed by whatever fits best."""
    skipped = min(window, len(values) // 3)
    delays = range(skipped + 1)
    return min(
        float((values[skipped:] - level[skipped - d : len(level) - d]).var()) for d in delays
    )


def _step_response(make: Callable[[], Filter], noise: np.ndarray, size: int, window: int) -> Series:
    """The same noisy samples with and without a step added, since these filters are not linear."""
    answers = []
    for trial in range(_STEP_TRIALS):
        plain = np.resize(np.roll(noise, -trial * len(noise) // _STEP_TRIALS), 5 * window)
        stepped = plain + size * (np.arange(len(plain)) >= 2 * window)
        answers.append((_run(make(), stepped) - _run(make(), plain))[2 * window :] / size)
    return np.array(np.median(answers, axis=0))
