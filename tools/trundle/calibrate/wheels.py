"""Dead bands, wheel gains and the shape of the speed curve.

The wheels run two at a time, in the six pairs that a Mecanum base can roll without dragging the
others. The turn is then the sum or the difference of the two rims' travel, which the gyro
measures. That cannot tell one diagonal's speed from the other's, so each then races from the wall.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import least_squares

from trundle.calibrate.corner import Corner
from trundle.calibrate.drive import AHEAD, ASIDE, ROUND
from trundle.calibrate.fit import Fit, Floats, Panel, Trace, curve_text, listed, rms
from trundle.calibrate.track import Track
from trundle.check.geometry import cos, sin
from trundle.check.workshop import FULL_US, LONGEST_PULSE_MS, WHEEL_EFFECTS, WHEELS, Curve, Unsure

PAIRS = {
    "left side": (1, 0, 1, 0),
    "right side": (0, 1, 0, 1),
    "front": (1, -1, 0, 0),
    "rear": (0, 0, 1, -1),
    "front-left, rear-right": (1, 0, 0, 1),
    "front-right, rear-left": (0, 1, 1, 0),
}
LEVELS_US = (60, 90, 120, 160, 220, 300, 400, 500)
_PULSE_MS = 900  # at most
_PULSE_MM = 260  # of a rim at top speed, which keeps the robot on the floor that was cleared
_DIAGONALS = np.array([(1, 0, 0, 1), (0, 1, 1, 0)])
_RACE_SHARE = 0.8  # of top speed
_RACE_MM = 200  # a diagonal moves the body ahead at half its rims' speed
_KNOTS_US = np.array([0, 30, 70, 120, 180, 250, 330, 420, 500])
_SAVED_US = (0, 20, 45, 75, 110, 150, 195, 245, 305, 370, 430)
_SLIP, _NOISE_MM_S = 0.03, 2.0
_BEND = 0.25  # how freely the curve's slope strays from the old one's, knot to knot
_MOST_SCATTER = 4.0  # times the usual slip
_USUAL_DEAD_US, _MOST_DEAD_US = 75.0, 250
_LEANS_US = (0, -25, 25)
_GAINS = 0.5, 1.5


class Wheels(NamedTuple):
    dead_bands_us: Floats
    gains: Floats
    knots_mm_s: Floats

    def curve_mm_s(self, beyond_us: Floats) -> Floats:
        return np.array(PchipInterpolator(_KNOTS_US, self.knots_mm_s)(np.maximum(beyond_us, 0)))

    def rims_mm_s(self, offsets_us: Floats) -> Floats:
        rims = self.gains * self.curve_mm_s(abs(offsets_us) - self.dead_bands_us)
        return np.array(np.sign(offsets_us) * rims)

    def turning_mm_s(self, offsets_us: Floats) -> Floats:
        """For each row of four offsets, the sum of the rims' speeds about the centre."""
        return np.array(self.rims_mm_s(offsets_us) @ WHEEL_EFFECTS[:, ROUND])


class Balance(NamedTuple):
    offsets_us: Floats  # one for each wheel
    ratio: float  # of the first diagonal's speed to the second's, at those offsets


def calibrate_wheels(corner: Corner) -> Fit:
    old_curve = corner.shop.curve("speed_curve")
    offsets_us, speeds_mm_s = _run_pairs(corner)
    wheels, scatter = fit_wheels(offsets_us, speeds_mm_s, old_curve)
    if not (so_far := _judged(wheels, scatter, [])).problem:
        corner.shop.set(so_far.settings)  # the robot then turns on the spot, and keeps its heading
        balance = _race_diagonals(corner, wheels)
        wheels, scatter = fit_wheels(offsets_us, speeds_mm_s, old_curve, balance)
    return _judged(wheels, scatter, _panels(wheels, offsets_us, speeds_mm_s))


def fit_wheels(
    offsets_us: Floats, speeds_mm_s: Floats, old_curve: Curve, balance: Balance | None = None
) -> tuple[Wheels, float]:
    """The best model, and the scatter about it in times the usual slip."""
    old_us, old_mm_s = np.array(old_curve).T
    old_rises = np.maximum(np.diff(np.interp(_KNOTS_US, old_us, old_mm_s)), 6)
    usual_mm_s = np.interp(abs(offsets_us).max(axis=1) - 50, old_us, old_mm_s)
    noise_mm_s = _NOISE_MM_S + _SLIP * usual_mm_s
    balance = balance or Balance(np.full(4, FULL_US), 1.0)

    def unpack(x: Floats) -> Wheels:
        gains, rises = np.exp(np.append(x[4:7], 0)), old_rises * np.exp(x[7:])
        return Wheels(x[:4], gains / gains.mean(), np.append(0, np.cumsum(rises)))

    def misfits(x: Floats) -> Floats:
        wheels = unpack(x)
        first, second = _DIAGONALS @ wheels.rims_mm_s(balance.offsets_us)
        misses = (wheels.turning_mm_s(offsets_us) - speeds_mm_s) / noise_mm_s
        lean = (first - balance.ratio * second) / _NOISE_MM_S
        return np.concatenate([misses, np.diff(x[7:]) / _BEND, [lean]])

    rest = 3 + len(old_rises)
    bounds = [0] * 4 + [-3] * rest, [_MOST_DEAD_US] * 4 + [3] * rest
    scales = [50] * 4 + [0.2] * rest
    # Only a wheel's very start shows one diagonal's dead bands against the other's, and a fit that
    # begins on the wrong side of a level never feels that.
    guesses = [
        [*(_USUAL_DEAD_US + us * WHEEL_EFFECTS[:, ASIDE]), *[0.0] * rest] for us in _LEANS_US
    ]
    fits = [
        least_squares(misfits, guess, bounds=bounds, x_scale=scales, loss="soft_l1", f_scale=2)
        for guess in guesses
    ]
    best = min(fits, key=lambda fit: fit.cost).x
    return unpack(best), rms(misfits(best)[: len(speeds_mm_s)])


def _run_pairs(corner: Corner) -> tuple[Floats, Floats]:
    shop = corner.shop
    rims_per_deg = math.radians(4 * shop.geometry.lever_mm) * 1000 / shop.numbers("turn_gain")[0]
    ms = min(_PULSE_MS, 1000 * _PULSE_MM / corner.drive.top_mm_s())
    offsets_us, speeds_mm_s = [], []
    for pair in PAIRS.values():
        corner.home()
        for level_us in LEVELS_US:
            for way in (1, -1):
                offsets_us.append([way * level_us * share for share in pair])
                motion = shop.pulse(offsets_us[-1], ms)
                mm_s = motion.turned_deg * rims_per_deg / motion.seconds
                speeds_mm_s.append(mm_s * shop.curve_mv / motion.loaded_mv)
    return np.array(offsets_us, float), np.array(speeds_mm_s)


def _race_diagonals(corner: Corner, wheels: Wheels) -> Balance:
    us = np.arange(FULL_US + 1.0)
    rims = wheels.rims_mm_s(us[:, None])
    offsets_us = us[np.argmax(rims >= _RACE_SHARE * rims[-1].min(), axis=0)]  # at equal speeds
    aside = corner.shop.numbers("strafe_gain")[0] / 1000
    track = Track(corner, AHEAD, _RACE_MM, corner.geometry.sensors)
    ms = min(2000 * track.length_mm / (_RACE_SHARE * rims[-1].min()), LONGEST_PULSE_MS)
    travels_mm = [0.0, 0.0]
    corner.home()
    corner.square_up()
    for diagonal in (0, 1, 0, 1):
        track.begin()
        left_per_ahead = aside if diagonal else -aside
        for way in (track.away, -track.away):
            pulses_us = (way * offsets_us * _DIAGONALS[diagonal]).tolist()
            _, leg = track.trip(partial(corner.shop.pulse, pulses_us, ms))
            nearer_per_ahead = cos(leg.wall_deg) + left_per_ahead * sin(leg.wall_deg)
            travels_mm[diagonal] += way * leg.nearer_mm / nearer_per_ahead
    if min(travels_mm) <= 0:
        raise Unsure("the robot was not seen to move; see that the front wall is bare")
    return Balance(offsets_us, travels_mm[0] / travels_mm[1])


def _judged(wheels: Wheels, scatter: float, panels: list[Panel]) -> Fit:
    fit = Fit(
        f"they start at {wheels.dead_bands_us.min():.0f} to {wheels.dead_bands_us.max():.0f} µs, "
        f"and the fastest is {wheels.gains.max() / wheels.gains.min() - 1:.0%} above the slowest",
        {
            "dead_bands_us": listed(wheels.dead_bands_us),
            "wheel_gains": listed(1000 * wheels.gains),
            "speed_curve": curve_text(_saved_curve(wheels)),
        },
        panels,
    )
    if scatter > _MOST_SCATTER:
        fit.problem = "the wheels do not repeat themselves; use a hard floor, and free the cable"
    elif not _GAINS[0] < wheels.gains.min() <= wheels.gains.max() < _GAINS[1]:
        odd = WHEELS[int(np.argmax(abs(np.log(wheels.gains))))]
        fit.problem = f"the {odd} wheel is far from the others' speed; see that it turns freely"
    return fit


def _saved_curve(wheels: Wheels) -> Curve:
    top_us = round(FULL_US - wheels.dead_bands_us.min())
    points = [(0, 0)]
    for us in (*(us for us in _SAVED_US if us < top_us - 15), top_us):
        if (mm_s := round(float(wheels.curve_mm_s(np.array(us))))) > points[-1][1]:
            points.append((us, mm_s))
    return points


def _panels(wheels: Wheels, offsets_us: Floats, speeds_mm_s: Floats) -> list[Panel]:
    us = np.linspace(0, FULL_US, 101)
    pairs = []
    for name, pair in PAIRS.items():
        rows = ((offsets_us != 0) == (np.array(pair) != 0)).all(axis=1)
        level_us = offsets_us[rows] @ pair / 2
        pairs.append(Trace("points", name, abs(level_us), speeds_mm_s[rows] * np.sign(level_us)))
        pairs.append(Trace("line", name, us, wheels.turning_mm_s(np.outer(us, pair))))
    each = [
        Trace("line", name, us, gain * wheels.curve_mm_s(us - dead_us))
        for name, dead_us, gain in zip(WHEELS, wheels.dead_bands_us, wheels.gains)
    ]
    return [
        Panel("Each pair, as the gyro felt it", "Pulse offset, µs", "Rims' turning, mm/s", pairs),
        Panel("Each wheel, at 8 V", "Pulse offset, µs", "Rim speed, mm/s", each),
    ]
