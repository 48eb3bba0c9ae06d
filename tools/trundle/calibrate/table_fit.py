"""Turns one series of a table into a ranger's curve."""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np

from trundle.calibrate.fit import Floats, Panel, Trace, rms, solve
from trundle.calibrate.table import LEAST_POINTS, Series
from trundle.check.workshop import Curve, curve_mm
from trundle.errors import BadInput
from trundle.table.units import ratio, units_of

MM_PER_UNIT = {unit: round(ratio(unit, "mm"), 6) for unit in units_of("length")}
# Millivolts in each, its largest value, and what it is.
READING_UNITS = {
    "V": (1000.0, 5.5, "volts"),
    "mV": (1.0, 5500, "millivolts"),
    "adc10": (5000 / 1024, 1023, "10-bit counts at 5 V"),
    "adc12": (3300 / 4096, 4095, "12-bit counts at 3.3 V"),
    "u16": (3300 / 65536, 65535, "16-bit counts at 3.3 V"),
}
MOST_DISTANCES = 500
_MM, _MV = (20, 2000), (60, 3300)  # what the robot's settings take
_HIGHEST_MV = 900, 3500  # of any Sharp ranger that has been measured well within its range
_MV_MM = 80e3, 1000e3  # output times distance: a GP2Y0A41 gives 130e3, and a GP2Y0A02 620e3
_PEAK_WITHIN_MM = 200
_SPIKE_MV = 200
_MOST_ERRATIC = 0.05
_LEAST_KEPT = 0.6
_MOST_KNOTS = 14
_MOST_SCATTER = 0.08


@dataclass
class TableFit:
    name: str
    notes: list[str]
    units: tuple[str, str] | None = None
    assumed: bool = False  # a unit was neither in the table nor given
    curve: Curve = field(default_factory=list)
    scatter: float | None = None  # rms share by which the curve misses the table's distances
    panel: Panel | None = None
    problem: str | None = None


def fit_series(series: Series, distance_unit: str | None, reading_unit: str | None) -> TableFit:
    """Units that are given overrule the table's."""
    fit = TableFit(series.name, series.notes[:])
    try:
        pairs = np.array([pair for pair in series.pairs if pair[0] > 0 and pair[1] >= 0])
        if not LEAST_POINTS <= len(set(pairs[:, 0] if len(pairs) else ())) <= MOST_DISTANCES:
            raise BadInput(f"it needs readings at {LEAST_POINTS} to {MOST_DISTANCES} distances")
        stated = distance_unit or series.distance_unit, reading_unit or series.reading_unit
        fit.units = length, reading = _units(pairs, *stated)
        if fit.units != stated:
            fit.assumed = True
            fit.notes.append(
                f"the units are not all stated. Taken as {length} and {READING_UNITS[reading][2]}, "
                "the only usual ones that suit a Sharp ranger. If not, give "
                "--distance-unit and --reading-unit"
            )
        _fit(fit, pairs[:, 0] * MM_PER_UNIT[length], pairs[:, 1] * READING_UNITS[reading][0])
    except BadInput as error:
        fit.problem = str(error)
    return fit


def _units(pairs: Floats, length: str | None, reading: str | None) -> tuple[str, str]:
    if length in MM_PER_UNIT and reading in READING_UNITS:
        return length, reading
    lengths = [length] if length in MM_PER_UNIT else ["mm", "cm", "m"]
    readings = [reading] if reading in READING_UNITS else list(READING_UNITS)
    if reading == "counts":
        readings = readings[2:]
    distances, levels = _medians(pairs[:, 0], pairs[:, 1])
    highest, product = levels.max(), np.median(distances * levels)
    suits = [
        (one, other)
        for one, other in itertools.product(lengths, readings)
        if highest <= READING_UNITS[other][1]
        and _HIGHEST_MV[0] < highest * READING_UNITS[other][0] < _HIGHEST_MV[1]
        and _MV_MM[0] < product * MM_PER_UNIT[one] * READING_UNITS[other][0] < _MV_MM[1]
    ]
    if len(suits) == 1:
        return suits[0]
    maybe = " or ".join(f"{one} and {READING_UNITS[other][2]}" for one, other in suits)
    why = f"they could be {maybe}" if suits else "no usual ones suit a Sharp ranger"
    raise BadInput(
        f"the units are not clear: {why}; give --distance-unit ({', '.join(MM_PER_UNIT)}) "
        f"and --reading-unit ({', '.join(READING_UNITS)})"
    )


def _fit(fit: TableFit, all_mm: Floats, all_mv: Floats) -> None:
    traces = [Trace("points", "readings", all_mm, all_mv)]
    fit.panel = Panel(fit.name, "Distance, mm", "Output, mV", traces)
    mm, mv = _medians(all_mm, all_mv)
    erratic = np.mean(abs(all_mv - np.interp(all_mm, mm, mv)) > _SPIKE_MV)
    if erratic > _MOST_ERRATIC:
        raise BadInput(
            f"{erratic:.0%} of its readings are far from their repeats; "
            "check the ranger's plug and supply, and measure again"
        )
    fits = np.flatnonzero((_MM[0] <= mm) & (mm <= _MM[1]) & (_MV[0] <= mv) & (mv <= _MV[1]))
    if len(fits) < max(LEAST_POINTS, _LEAST_KEPT * len(mm)):
        raise BadInput(
            "too little of it is in {}..{} mm and {}..{} mV; check the units".format(*_MM, *_MV)
        )
    near = fits[mm[fits] <= max(_PEAK_WITHIN_MM, mm[fits[0]])]
    peak = near[::-1][np.argmax(mv[near[::-1]])]
    beyond = fits[fits >= peak]
    kept = beyond[_longest_fall(mm[beyond], mv[beyond])]
    if len(kept) < max(LEAST_POINTS, _LEAST_KEPT * len(beyond)):
        raise BadInput(
            "its readings do not fall with distance; check the columns, or measure again"
        )
    while len(kept) > LEAST_POINTS and mv[kept[-1]] >= mv[kept[-1] - 1]:
        kept = kept[:-1]  # the far end is lost in noise, and would pass an empty view for a wall
    if peak > fits[0]:
        fit.notes.append(f"nearer than {mm[peak]:.0f} mm the output folds back, and is left out")
    if strays := [f"{mm[i]:.0f}" for i in range(peak, len(mm)) if i not in kept]:
        listed = ", ".join(strays[:8]) + ", ..." * (len(strays) > 8)
        fit.notes.append(f"left out, as out of line or out of range: {listed} mm")
    dropped = np.setdiff1d(np.arange(len(mm)), kept)
    if len(dropped):
        traces.append(Trace("dropped", "left out", mm[dropped], mv[dropped]))
    curve = _smooth_curve(mm[kept], mv[kept])
    fit.scatter = rms(
        [curve_mm(curve, level) / true - 1 for true, level in zip(mm[kept], mv[kept])]
    )
    if len(curve) < 3 or curve[0][1] < 1.3 * curve[-1][1] or fit.scatter > _MOST_SCATTER:
        raise BadInput(
            "no ranger's curve passes near it; measure from the peak out, against a wall"
        )
    levels = np.linspace(curve[-1][1], curve[0][1], 200)
    traces.append(Trace("line", "curve", [curve_mm(curve, level) for level in levels], levels))
    fit.curve = curve


def _medians(distances: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """One for each distance: a mean would follow the spikes."""
    distinct = np.unique(distances)
    return distinct, np.array([np.median(levels[distances == each]) for each in distinct])


def _longest_fall(mm: Floats, mv: Floats) -> list[int]:
    """The most points that fall all the way from the first; of equals, the smoothest."""
    x, y = np.log(mm).tolist(), np.log(mv).tolist()
    best = {0: (1, 0.0, [0])}  # by last point: how many, less their roughness, and which
    for end in range(1, len(x)):
        ways = [
            (count + 1, smooth - (y[end] - y[last]) ** 2 / (x[end] - x[last] + 1e-9), last)
            for last, (count, smooth, _) in best.items()
            if y[last] > y[end]
        ]
        if ways:
            count, smooth, last = max(ways)
            best[end] = count, smooth, [*best[last][2], end]
    return max(best.values())[2]


def _smooth_curve(mm: Floats, mv: Floats) -> Curve:
    """Least squares in the robot's own form: straight against 1/distance, between knots."""
    count = min(_MOST_KNOTS, math.ceil(len(mm) * 2 / 3))
    # Closest together near the peak, where the curve bends most.
    spare = np.linspace(0, 1, count) ** 2 * (len(mm) - count)
    knots = mm[np.arange(count) + np.round(spare).astype(int)]
    levels, _ = solve([np.interp(-1 / mm, -1 / knots, hat) for hat in np.eye(count)], mv)
    curve: Curve = []
    for knot, level in zip(knots, np.clip(levels, *_MV)):
        if not curve or (round(knot) > curve[-1][0] and round(level) < curve[-1][1]):
            curve.append((round(knot), round(level)))
    return curve
