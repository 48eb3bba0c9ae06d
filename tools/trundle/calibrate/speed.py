"""How far the robot really goes, for what the settings expect: ahead, round and aside.

Each is the slope between short trips and long ones, so what is lost in starting does not count.
"""

import math
from typing import NamedTuple

import numpy as np

from trundle.calibrate.corner import HOME_FRONT_MM, HOME_LEFT_MM, Corner
from trundle.calibrate.drive import AHEAD, ASIDE, ROUND
from trundle.calibrate.fit import Fit, Panel, Trace, curve_text, rms, solve

_RIM_MM_S = 180
_SHORT_S = 0.6
# Where each kind of trip begins, as distances from the front and left walls; and its longest time.
_TRIPS = {
    AHEAD: (300, HOME_LEFT_MM, 2.6),
    ASIDE: (HOME_FRONT_MM, 250, 2.0),
    ROUND: (HOME_FRONT_MM, HOME_LEFT_MM, 2.6),
}
_MOST_SCATTER = 0.06  # of a long trip
_BELIEVABLE = 0.5, 1.6


class Slope(NamedTuple):
    true_over_expected: float
    panel: Panel
    problem: str | None


def calibrate_speed(corner: Corner) -> Fit:
    shop = corner.shop
    ahead, turn = measure_slope(corner, AHEAD), measure_slope(corner, ROUND)
    scale = ahead.true_over_expected
    curve = {round(mm_s * scale): us for us, mm_s in shop.curve("speed_curve")}  # still rising
    turn_gain = shop.numbers("turn_gain")[0] * turn.true_over_expected / scale
    return Fit(
        f"top speed is {corner.drive.top_mm_s() * scale:.0f} mm/s on this battery, "
        f"and a turn keeps {turn_gain / 1000:.0%} of rim speed",
        {
            "speed_curve": curve_text((us, mm_s) for mm_s, us in curve.items()),
            "turn_gain": str(round(turn_gain)),
        },
        [ahead.panel, turn.panel],
        ahead.problem or turn.problem,
    )


def calibrate_strafe(corner: Corner) -> Fit:
    aside = measure_slope(corner, ASIDE)
    gain = corner.shop.numbers("strafe_gain")[0] * aside.true_over_expected
    summary = f"a strafe keeps {gain / 1000:.0%} of rim speed"
    return Fit(summary, {"strafe_gain": str(round(gain))}, [aside.panel], aside.problem)


def measure_slope(corner: Corner, axis: int) -> Slope:
    front_mm, left_mm, long_s = _TRIPS[axis]
    rim_mm_s = min(_RIM_MM_S, 0.8 * corner.drive.top_mm_s())
    expected, true = [], []
    corner.home()
    for seconds in (_SHORT_S, long_s) * 2:
        place = corner.go(front_mm, left_mm)
        for way in (-1, 1):  # away from the wall, and back
            travel = corner.drive.roll(axis, way * rim_mm_s, seconds)
            moved = travel.turned_deg
            if axis != ROUND:
                before, place = place, corner.locate()
                slant = (before.heading_rad + place.heading_rad) / 2
                nearer_mm = before.front_mm - place.front_mm, before.left_mm - place.left_mm
                moved = nearer_mm[axis] / math.cos(slant)
            expected.append(way * travel.expected)
            true.append(way * moved)
    return fit_slope(axis, expected, true)


def fit_slope(axis: int, expected: list[float], true: list[float]) -> Slope:
    (slope, offset), rest = solve([expected, np.ones(len(expected))], true)
    name = {AHEAD: "Straight trips", ASIDE: "Strafes", ROUND: "Turns"}[axis]
    problem = None
    if rms(rest) > _MOST_SCATTER * max(expected):
        problem = f"{name.lower()} do not repeat themselves; use a hard floor, and free the cable"
    elif not _BELIEVABLE[0] < slope < _BELIEVABLE[1]:
        problem = f"{name.lower()} go {slope:.0%} of the way expected; check that the wheels grip"
    ends, unit = np.array([0, max(expected)]), "degrees" if axis == ROUND else "mm"
    traces = [
        Trace("before", "before", ends, ends),
        Trace("points", "measured", expected, true),
        Trace("line", "measured", ends, slope * ends + offset),
    ]
    return Slope(slope, Panel(name, f"Expected, {unit}", f"Measured, {unit}", traces), problem)
