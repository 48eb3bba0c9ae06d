"""Open-loop moves, made of raw pulses by what the settings now say of the wheels."""

import math
from typing import NamedTuple

import numpy as np

from trundle.check.workshop import FULL_US, LONGEST_PULSE_MS, WHEEL_EFFECTS, Workshop

AHEAD, ASIDE, ROUND = range(3)
CURVE_MV = 8000
_TICK_S = 0.02
_GENTLE_MM_S = 140  # well beyond any dead band, so that it works before calibration
_BRISK_MM_S = 240


class Travel(NamedTuple):
    expected: float  # by the settings: in mm, or in degrees for ROUND
    turned_deg: float


class Drive:
    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self._loaded_mv = CURVE_MV

    def by(self, axis: int, amount: float) -> None:
        """In mm or degrees; or as much of that as fits in one pulse."""
        rim_mm = amount / self._per_rim_mm(axis)
        mm_s = min(_BRISK_MM_S if abs(rim_mm) > 400 else _GENTLE_MM_S, self.top_mm_s())
        seconds = min(math.ceil(abs(rim_mm) / mm_s / _TICK_S) * _TICK_S, LONGEST_PULSE_MS / 1000)
        if seconds:
            self.roll(axis, math.copysign(min(abs(rim_mm) / seconds, mm_s), amount), seconds)

    def roll(self, axis: int, rim_mm_s: float, seconds: float) -> Travel:
        shop, assumed_mv = self._shop, self._loaded_mv
        us, mm_s = np.array(shop.curve("speed_curve")).T
        gains = np.array(shop.numbers("wheel_gains")) / 1000
        beyond_us = np.interp(abs(rim_mm_s) / gains * CURVE_MV / assumed_mv, mm_s, us)
        offsets_us = np.minimum(beyond_us + shop.numbers("dead_bands_us"), FULL_US)
        motion = shop.pulse(offsets_us * WHEEL_EFFECTS[:, axis] * np.sign(rim_mm_s), seconds * 1000)
        self._loaded_mv = motion.loaded_mv
        rim_mm = rim_mm_s * motion.seconds * motion.loaded_mv / assumed_mv
        return Travel(rim_mm * self._per_rim_mm(axis), motion.turned_deg)

    def top_mm_s(self) -> float:
        """What the slowest wheel can do."""
        shop = self._shop
        us, mm_s = np.array(shop.curve("speed_curve")).T
        tops = np.interp(FULL_US - np.array(shop.numbers("dead_bands_us")), us, mm_s)
        return float(min(tops * shop.numbers("wheel_gains"))) / 1000 * self._loaded_mv / CURVE_MV

    def _per_rim_mm(self, axis: int) -> float:
        shop = self._shop
        if axis == ASIDE:
            return shop.numbers("strafe_gain")[0] / 1000
        if axis == ROUND:
            return math.degrees(shop.numbers("turn_gain")[0] / 1000 / shop.geometry.lever_mm)
        return 1.0
