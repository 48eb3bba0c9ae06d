"""The IR rangers' curves, with the sonar as the ruler.

Three rangers can face the front wall with it. The one that faces left is then held against the
turret's medium ranger, which looks the same way.
"""

import math
from typing import NamedTuple

import numpy as np

from trundle.calibrate.corner import HOME_FRONT_MM, Corner
from trundle.calibrate.drive import AHEAD
from trundle.calibrate.fit import Fit, Floats, Panel, Trace, curve_text, rms, solve
from trundle.check.workshop import FORWARD, LEFT, LONG, MEDIUM, RANGERS, Curve, curve_mm

_FRONT_GAPS_MM = (800, 640, 500, 390, 300, 230, 170, 120, 85, 55)
_LEFT_GAPS_MM = (45, 70, 100, 140, 190, 250, 330, 430, 540)
_PAST_PEAK = 1.2  # nearer the peak than this, the voltage says little
_LEAST_POINTS = 6
_STRAY = 0.06
_MOST_STRAYS = 2
_MOST_SCATTER = 0.03
_BELIEVABLE = 1.6

Samples = list[tuple[float, float]]  # true mm, and mV


class Correction(NamedTuple):
    curve: Curve
    was_off: float  # the old curve's worst error, as a share
    panel: Panel
    problem: str | None


def calibrate_rangers(corner: Corner) -> Fit:
    shop = corner.shop
    found = {
        ranger: correct_curve(ranger, shop.curve(f"ir{ranger}_curve"), samples)
        for ranger, samples in _face_front_wall(corner).items()
    }
    if not any(each.problem for each in found.values()):
        shop.set({f"ir{MEDIUM}_curve": curve_text(found[MEDIUM].curve)})
        found[LEFT] = correct_curve(LEFT, shop.curve(f"ir{LEFT}_curve"), _face_left_wall(corner))
    ordered = [found[ranger] for ranger in sorted(found)]
    return Fit(
        "they were off by up to " + ", ".join(f"{each.was_off:+.1%}" for each in ordered),
        {f"ir{ranger}_curve": curve_text(found[ranger].curve) for ranger in sorted(found)},
        [each.panel for each in ordered],
        next((each.problem for each in ordered if each.problem), None),
    )


def correct_curve(ranger: int, old: Curve, samples: Samples) -> Correction:
    """Stretches the old curve smoothly. Beyond the samples, it keeps the stretch of the last."""
    true_mm, mv = np.array(samples).T
    read_mm = np.array([curve_mm(old, level) for level in mv])
    used = (true_mm > _PAST_PEAK * old[0][0]) & (old[-1][1] < mv) & (mv < old[0][1])
    stretches, logs = np.log(true_mm / read_mm), np.log(read_mm)
    name, strays, scatter = f"ranger {ranger} ({RANGERS[ranger]})", 0, math.inf
    curve, was_off = old, 0.0
    while used.sum() >= _LEAST_POINTS:
        weights, rest = _simplest_polynomial(logs[used], stretches[used])
        if abs(rest).max() <= _STRAY or strays == _MOST_STRAYS:
            old_mm, old_mv = np.array(old).T
            within = np.clip(np.log(old_mm), logs[used].min(), logs[used].max())
            factors = np.exp(np.polynomial.polynomial.polyval(within, weights))
            curve = [(round(mm), int(level)) for mm, level in zip(old_mm * factors, old_mv)]
            scatter, was_off = rms(rest), max(1 / factors - 1, key=abs)
            break
        used[np.flatnonzero(used)[np.argmax(abs(rest))]] = False
        strays += 1
    problem = None
    if scatter > _MOST_SCATTER or min(np.diff([mm for mm, _ in curve])) <= 0:
        problem = f"{name} does not follow the distance; use matt walls, out of direct sun"
    elif not 1 / _BELIEVABLE < 1 + was_off < _BELIEVABLE:
        problem = f"{name} is {was_off:+.0%} off; if it is another model, fit a table of it first"
    errors = 100 * (read_mm / true_mm - 1)
    fitted_mm = np.array([mm for mm, _ in curve], float)
    fitted = 100 * (np.array([mm for mm, _ in old]) / fitted_mm - 1)
    traces = [
        Trace("before", "the old curve", fitted_mm[[0, -1]], [0, 0]),
        Trace("points", "measured", true_mm[used], errors[used]),
        Trace("line", "measured", fitted_mm, fitted),
    ]
    if not used.all():
        traces.append(Trace("dropped", "left out", true_mm[~used], np.clip(errors[~used], -20, 20)))
    panel = Panel(name, "True distance, mm", "The old curve's error, %", traces)
    return Correction(curve, was_off, panel, problem)


def _simplest_polynomial(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Of degree 0, 1 or 2. Each term must earn its place by cutting what is left by a third."""
    fits = [solve([x**power for power in range(terms)], y) for terms in (1, 2, 3)]
    return min(fits, key=lambda fit: (rms(fit[1]) + 0.002) * 1.5 ** len(fit[0]))


def _face_front_wall(corner: Corner) -> dict[int, Samples]:
    shop, geometry = corner.shop, corner.shop.geometry
    samples: dict[int, Samples] = {LONG: [], MEDIUM: [], FORWARD: []}
    corner.home()
    for gap_mm in _FRONT_GAPS_MM:
        front_mm, _, heading, ahead = corner.go(geometry.sonar_x_mm + gap_mm)
        turned = shop.probe(-90)
        views = (LONG, ahead, 0.0), (FORWARD, ahead, 0.0), (MEDIUM, turned, turned.turret_deg + 90)
        for ranger, reading, aim_deg in views:
            x_mm, y_mm = geometry.ranger_x_mm[ranger], geometry.ranger_y_mm[ranger]
            square_mm = front_mm - x_mm * math.cos(heading) + y_mm * math.sin(heading)
            true_mm = square_mm / math.cos(heading + math.radians(aim_deg))
            samples[ranger].append((true_mm, reading.ir_mv[ranger]))
    corner.drive.by(AHEAD, -_FRONT_GAPS_MM[-3])  # room to turn
    return samples


def _face_left_wall(corner: Corner) -> Samples:
    geometry = corner.shop.geometry
    samples: Samples = []
    corner.go(left_mm=300)
    front_zero_deg = corner.zero_deg
    corner.square_up(MEDIUM)  # few corners are quite square
    for gap_mm in _LEFT_GAPS_MM:
        _, left_mm, heading, reading = corner.go(HOME_FRONT_MM, geometry.half_width_mm + gap_mm)
        x_mm, y_mm = geometry.ranger_x_mm[LEFT], geometry.ranger_y_mm[LEFT]
        true_mm = (left_mm - x_mm * math.sin(heading)) / math.cos(heading) - y_mm
        samples.append((true_mm, reading.ir_mv[LEFT]))
    corner.zero_deg = front_zero_deg
    return samples
