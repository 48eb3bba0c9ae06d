"""The typical curve and pace of each Sharp IR ranger, and how a real one departs from them."""

import bisect
import math
from collections.abc import Callable
from typing import NamedTuple

_RIPPLE_MIDDLE_MM = 300.0


class Sharp(NamedTuple):
    volts: Callable[[float], float]  # for a distance in mm
    reach_mm: float  # past this, nothing changes
    period_us: float


class Ripple(NamedTuple):
    """A smooth error of distance, which calibration leaves."""

    share: float
    wavelength_mm: float  # at _RIPPLE_MIDDLE_MM
    evenness: float  # 1: the waves are even in distance; near 0: in its logarithm
    phase_rad: float

    def applied_to(self, mm: float) -> float:
        stretched_mm = _RIPPLE_MIDDLE_MM * (mm / _RIPPLE_MIDDLE_MM) ** self.evenness / self.evenness
        angle = math.tau * stretched_mm / self.wavelength_mm + self.phase_rad
        return mm * (1 + self.share * math.sin(angle))


class Spot(NamedTuple):
    """A beam that has a width."""

    falloff: float  # each part of the spot counts as its distance to the power of minus this
    graze_rad: float  # from square: beyond it, half of the readings are lost
    width_rad: float = math.radians(3)

    def mix(self, distances_mm: list[float]) -> float:
        """The ranger finds the middle of the light, whose place goes with 1/distance."""
        nearnesses = [1 / max(mm, 1.0) for mm in distances_mm]
        weights = [nearness**self.falloff for nearness in nearnesses]
        return sum(weights) / sum(w * nearness for w, nearness in zip(weights, nearnesses))


def _curve(volts_by_cm: dict[float, float]) -> Callable[[float], float]:
    """Volts for a distance: straight lines up to the peak, then straight against 1/distance."""
    mms = [10 * cm for cm in volts_by_cm]
    volts = list(volts_by_cm.values())
    peak = volts.index(max(volts))

    def at(mm: float) -> float:
        i = bisect.bisect_right(mms, mm) - 1
        near, far = mms[i], mms[i + 1]
        share = (mm - near) / (far - near) if i < peak else (1 - near / mm) / (1 - near / far)
        return volts[i] + (volts[i + 1] - volts[i]) * share

    return at


# fmt: off
medium_volts = _curve({
    0: 0, 2: 1.4, 5: 3.0, 6: 3.15, 8: 2.75, 10: 2.25, 15: 1.65, 20: 1.30, 30: 0.90, 40: 0.73,
    50: 0.60, 60: 0.51, 70: 0.45, 80: 0.40, 150: 0.22, math.inf: 0.22,
})
long_volts = _curve({
    0: 0, 2: 0.6, 5: 1.3, 10: 2.3, 15: 2.75, 20: 2.51, 30: 1.99, 40: 1.52, 50: 1.25, 60: 1.04,
    70: 0.90, 80: 0.80, 100: 0.66, 120: 0.55, 150: 0.45, math.inf: 0.28,
})
short_volts = _curve({
    0: 0, 1: 1.4, 2: 2.1, 3: 3.03, 4: 2.72, 5: 2.33, 6: 2.01, 8: 1.55, 10: 1.25, 12: 1.04,
    15: 0.87, 20: 0.66, 30: 0.42, 40: 0.31, 70: 0.18, math.inf: 0.18,
})
# fmt: on

SHARPS = {
    "gp2y0a02": Sharp(long_volts, 6000.0, 38e3),
    "gp2y0a21": Sharp(medium_volts, 1700.0, 38e3),
    "gp2y0a41": Sharp(short_volts, 800.0, 16.5e3),
}
