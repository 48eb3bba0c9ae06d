"""How far the robot really goes, for what the settings expect: ahead, round and aside.

Each is the slope between short trips and long ones, so what is lost in starting does not count.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from trundle.calibrate.corner import Corner
from trundle.calibrate.drive import AHEAD, ASIDE, ROUND
from trundle.calibrate.fit import Fit, Panel, Trace, curve_text, rms, solve
from trundle.calibrate.track import Track
from trundle.check.geometry import cos
from trundle.check.workshop import LONGEST_PULSE_MS

_PACE = 0.63  # of top speed
_LONG_MM = {AHEAD: 440, ASIDE: 360, ROUND: 470}  # of the rims
_SHORT = 0.25  # of a long trip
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
    # The IR rangers are calibrated between the straight trips and the strafes.
    sensors = [corner.ruler] if axis == AHEAD else corner.geometry.sensors
    track = None if axis == ROUND else Track(corner, axis, _LONG_MM[axis], sensors)
    rim_mm_s = _PACE * corner.drive.top_mm_s()
    long_s = min((track.length_mm if track else _LONG_MM[axis]) / rim_mm_s, LONGEST_PULSE_MS / 1000)
    expected, true = [], []
    corner.home()
    for seconds in (_SHORT * long_s, long_s) * 2:
        if track:
            track.begin()
        for way in (track.away, -track.away) if track else (-1, 1):
            roll = partial(corner.drive.roll, axis, way * rim_mm_s, seconds)
            if track:
                travel, leg = track.trip(roll)
                moved = leg.nearer_mm / cos(leg.wall_deg - 90 * (axis == ASIDE))
            else:
                moved = (travel := roll()).turned_deg
            expected.append(way * travel.expected)
            true.append(way * moved)
    return fit_slope(axis, expected, true, track.slack_mm if track else 0)


def fit_slope(axis: int, expected: list[float], true: list[float], slack: float = 0) -> Slope:
    """`slack` is the error of the measuring itself."""
    (slope, offset), rest = solve([expected, np.ones(len(expected))], true)
    name = {AHEAD: "Straight trips", ASIDE: "Strafes", ROUND: "Turns"}[axis]
    problem = None
    if rms(rest) > _MOST_SCATTER * max(expected) + slack:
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
