"""The IR rangers' curves, held against the ruler at a row of distances from the front wall.

Rangers that can look the same way as a trusted sensor are read together with it, and are trusted in
their turn. The rest are turned to the wall one by one, between two measurements by the ruler.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trundle.calibrate import roles
from trundle.calibrate.corner import Corner
from trundle.calibrate.fit import Fit, Floats, Panel, Trace, curve_text, rms, solve
from trundle.check.geometry import Geometry, Sensor, View, wrapped
from trundle.check.workshop import Curve, Reading, curve_mm

_GAPS_MM = (780, 600, 460, 360, 280, 220, 170, 130, 100, 75, 55)
_PARALLEL_DEG = 15
_TURNING_GAP_MM = 15  # more, where the robot turns between two readings
_TURNING_SLACK_MM = 7  # its wheels slip about so far in that
_FEWEST_PLACES = 3
_PAST_PEAK = 1.2  # nearer the peak than this, the voltage says little
_LEAST_POINTS = 6
_STRAY = 0.06
_MOST_STRAYS = 2
_MOST_SCATTER = 0.03
_BELIEVABLE = 1.6

Samples = list[tuple[float, float]]  # true mm, and mV
Sample = tuple[View, Reading, float]  # with the wall's distance from the robot's centre


class Correction(NamedTuple):
    curve: Curve
    was_off: float  # the old curve's worst error, as a share
    panel: Panel
    problem: str | None


class Row(NamedTuple):
    """One approach to the wall."""

    reference: View
    places_mm: dict[View, list[float]]  # the distances of the robot's centre at which each is read
    turns: bool


def calibrate_rangers(corner: Corner) -> Fit:
    shop, geometry = corner.shop, corner.geometry
    found: dict[int, Correction] = {}
    for row in plan_rows(geometry, corner.ruler):
        for view, samples in _walk(corner, row).items():
            index, planned = view.sensor.index, len(row.places_mm[view])
            least_points = max(_FEWEST_PLACES - 1, min(_LEAST_POINTS, planned - _MOST_STRAYS))
            old, slack_mm = shop.curve(f"ir{index}_curve"), _TURNING_SLACK_MM * row.turns
            found[index] = correct_curve(index, old, samples, least_points, slack_mm)
        if any(each.problem for each in found.values()):
            break
        shop.set({f"ir{index}_curve": curve_text(each.curve) for index, each in found.items()})
    found = dict(sorted(found.items()))
    notes = [
        f"ranger {index} was off by up to {each.was_off:+.1%}" for index, each in found.items()
    ]
    notes += [
        f"{ranger.name} sees too little beyond the body, and keeps its curve"
        for ranger in geometry.infrared
        if ranger.index not in found and ranger != corner.ruler
    ]
    return Fit(
        "; ".join(notes),
        {f"ir{index}_curve": curve_text(each.curve) for index, each in found.items()},
        [each.panel for each in found.values()],
        next((each.problem for each in found.values() if each.problem), None),
    )


def plan_rows(geometry: Geometry, ruler: Sensor) -> list[Row]:
    trusted, rows = [ruler], []
    while left := [ranger for ranger in geometry.infrared if ranger not in trusted]:
        views = [geometry.view(one, other.aim_deg) for one in trusted for other in (one, *left)]
        row = max((_row(geometry, view, left, False) for view in views), key=_size)
        if not _size(row):
            row = _row(geometry, geometry.view(ruler, 0), left, True)
        if not _size(row):
            break
        rows.append(row)
        trusted += [view.sensor for view in row.places_mm]
    return rows


def _size(row: Row) -> int:
    return len(row.places_mm)


def _row(geometry: Geometry, reference: View, rangers: list[Sensor], turns: bool) -> Row:
    wall_deg = reference.bearing_deg
    body_mm = geometry.radius_mm + _TURNING_GAP_MM if turns else geometry.extent_mm(wall_deg)
    least_mm, most_mm = reference.span_mm(wall_deg)
    places_mm = {}
    for view in (geometry.view(ranger, wall_deg) for ranger in rangers):
        near_mm, far_mm = view.span_mm(view.bearing_deg if turns else wall_deg)
        low_mm, high_mm = max(least_mm, near_mm), min(most_mm, far_mm, roles.FARTHEST_MM)
        # The robot stops within an eighth of a gap of its mark.
        mms = [body_mm + g for g in _GAPS_MM if low_mm + g / 8 < body_mm + g < high_mm - g / 8]
        if len(mms) >= _FEWEST_PLACES and (turns or view.slant_deg(wall_deg) <= _PARALLEL_DEG):
            places_mm[view] = mms
    return Row(reference, places_mm, turns)


def _walk(corner: Corner, row: Row) -> dict[View, Samples]:
    samples: dict[View, Samples] = {view: [] for view in row.places_mm}
    corner.home()
    for place_mm in sorted({mm for mms in row.places_mm.values() for mm in mms}, reverse=True):
        corner.go(place_mm, None, corner.facing_deg(row.reference))
        views = [view for view, mms in row.places_mm.items() if place_mm in mms]
        read = _read_by_turns if row.turns else _read_together
        for view, reading, centre_mm in read(corner, row.reference, views):
            seen = View(view.sensor, reading.turret_deg)
            if corner.looks_at(seen, reading):
                true_mm = seen.range_mm(centre_mm, corner.wall_deg(reading))
                samples[view].append((true_mm, reading.ir_mv[view.sensor.index]))
    return samples


def _read_together(corner: Corner, reference: View, views: list[View]) -> Iterator[Sample]:
    centre_mm, reading = corner.gauge(reference)
    for view in views:
        reading = corner.shop.look(view, reading)
        yield view, reading, centre_mm


def _read_by_turns(corner: Corner, reference: View, views: list[View]) -> Iterator[Sample]:
    """Wheels that start unevenly slide the robot in a turn, and as far again on the way back."""
    corner.make_room()
    (before_mm, _), start_deg = corner.gauge(reference), corner.facing_deg(reference)
    turns_deg = {view: wrapped(corner.facing_deg(view) - start_deg) for view in views}
    for leftward in (True, False):
        readings = {}
        for view in sorted(views, key=lambda view: abs(turns_deg[view])):
            if (turns_deg[view] > 0) == leftward:
                corner.turn_to(start_deg + turns_deg[view], _PARALLEL_DEG / 2)
                readings[view] = corner.shop.look(view)
        if readings:
            after_mm, _ = corner.gauge(reference)
            yield from ((view, each, (before_mm + after_mm) / 2) for view, each in readings.items())
            before_mm = after_mm


def correct_curve(
    ranger: int,
    old: Curve,
    samples: Samples,
    least_points: int = _LEAST_POINTS,
    slack_mm: float = 0,
) -> Correction:
    """Stretches the old curve smoothly. Beyond the samples, it keeps the stretch of the last.

    `slack_mm` is the error of the samples' true distances.
    """
    true_mm, mv = np.array(samples).reshape(-1, 2).T
    read_mm = np.array([curve_mm(old, level) for level in mv])
    used = (true_mm > _PAST_PEAK * old[0][0]) & (old[-1][1] < mv) & (mv < old[0][1])
    stretches, logs = np.log(true_mm / read_mm), np.log(read_mm)
    name, strays, scatter = f"ranger {ranger}", 0, math.inf
    curve, was_off = old, 0.0
    while used.sum() >= least_points:
        most_terms = max(1, min(3, used.sum() // (4 if slack_mm else 2)))
        weights, rest = _simplest_polynomial(logs[used], stretches[used], most_terms)
        rest /= np.hypot(1, slack_mm / true_mm[used] / (_MOST_SCATTER / 2))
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


def _simplest_polynomial(x: Floats, y: Floats, most_terms: int) -> tuple[Floats, Floats]:
    """Each term must earn its place by cutting what is left by a third."""
    fits = [solve([x**power for power in range(terms)], y) for terms in range(1, most_terms + 1)]
    return min(fits, key=lambda fit: (rms(fit[1]) + 0.002) * 1.5 ** len(fit[0]))
