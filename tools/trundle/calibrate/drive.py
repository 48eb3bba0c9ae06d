"""Open-loop moves, made of raw pulses by what the settings now say of the wheels."""

import math
from typing import NamedTuple

import numpy as np

from trundle.calibrate.fit import Floats
from trundle.check.workshop import CURVE_MV as CURVE_MV
from trundle.check.workshop import FULL_US, LONGEST_PULSE_MS, WHEEL_EFFECTS, Workshop

AHEAD, ASIDE, ROUND = range(3)
_TICK_S = 0.02
# Shares of top speed, both well beyond any dead band, so that they work before calibration.
_GENTLE, _BRISK = 0.5, 0.8
_BRISK_FROM_MM = 100
_STILL = 0.05  # of the fastest wheel's speed


class Travel(NamedTuple):
    expected: float  # by the settings: in mm, or in degrees for ROUND
    turned_deg: float


class Drive:
    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self._loaded_mv = shop.curve_mv

    def by(self, axis: int, amount: float) -> float:
        """In mm or degrees; or as much of that as fits in one pulse. Returns the degrees turned."""
        return self._move(WHEEL_EFFECTS[:, axis] * amount / self._per_rim_mm(axis))

    def slide(self, forward_mm: float, left_mm: float) -> None:
        self._move(WHEEL_EFFECTS[:, :ROUND] @ (forward_mm, left_mm / self._per_rim_mm(ASIDE)))

    def roll(self, axis: int, rim_mm_s: float, seconds: float) -> Travel:
        pace_s, turned_deg = self._pulse(WHEEL_EFFECTS[:, axis] * rim_mm_s, seconds)
        return Travel(rim_mm_s * pace_s * self._per_rim_mm(axis), turned_deg)

    def top_mm_s(self) -> float:
        """What the slowest wheel can do."""
        shop = self._shop
        us, mm_s = np.array(shop.curve("speed_curve")).T
        tops = np.interp(FULL_US - np.array(shop.numbers("dead_bands_us")), us, mm_s)
        return (
            float(min(tops * shop.numbers("wheel_gains"))) / 1000 * self._loaded_mv / shop.curve_mv
        )

    def _move(self, rims_mm: Floats) -> float:
        most_mm = abs(rims_mm).max()
        mm_s = self.top_mm_s() * (_BRISK if most_mm > _BRISK_FROM_MM else _GENTLE)
        seconds = math.ceil(most_mm / mm_s / _TICK_S) * _TICK_S
        if not seconds:
            return 0
        rims_mm_s = rims_mm / seconds * (abs(rims_mm) > _STILL * most_mm)
        return self._pulse(rims_mm_s, min(seconds, LONGEST_PULSE_MS / 1000))[1]

    def _pulse(self, rims_mm_s: Floats, seconds: float) -> tuple[float, float]:
        """The seconds that it was worth, on the battery as that turned out; and the turn."""
        shop, assumed_mv = self._shop, self._loaded_mv
        us, mm_s = np.array(shop.curve("speed_curve")).T
        gains = np.array(shop.numbers("wheel_gains")) / 1000
        beyond_us = np.interp(abs(rims_mm_s) / gains * shop.curve_mv / assumed_mv, mm_s, us)
        offsets_us = np.minimum(beyond_us + shop.numbers("dead_bands_us"), FULL_US)
        motion = shop.pulse(offsets_us * np.sign(rims_mm_s), seconds * 1000)
        self._loaded_mv = motion.loaded_mv
        return motion.seconds * motion.loaded_mv / assumed_mv, motion.turned_deg

    def _per_rim_mm(self, axis: int) -> float:
        shop = self._shop
        if axis == ASIDE:
            return shop.numbers("strafe_gain")[0] / 1000
        if axis == ROUND:
            return math.degrees(shop.numbers("turn_gain")[0] / 1000 / shop.geometry.lever_mm)
        return 1.0
