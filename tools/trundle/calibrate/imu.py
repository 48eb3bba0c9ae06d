"""The accelerometer's zero and the compass's hard iron: what stays put while the robot turns."""

import math

import numpy as np

from trundle.calibrate.corner import Corner
from trundle.calibrate.fit import Fit, Floats, Panel, Trace, listed, rms, solve

_MOST_SHAKE_MG = 25
_FIELD_NT = 5_000, 60_000  # the Earth's, in the horizontal, away from its poles
_MOST_SCATTER = 0.1  # of the field


def calibrate_accel(corner: Corner) -> Fit:
    readings = [reading for reading in corner.round_of_readings if reading.accel_mg]
    felt_mg = np.array([reading.accel_mg for reading in readings], float)
    headings_deg = np.array([reading.heading_deg for reading in readings])
    centre, slope_mg, scatter_mg = fit_circle(felt_mg, headings_deg)
    offsets = listed([*centre, felt_mg[:, 2].mean() - 1000])
    fit = Fit(
        f"it is off by {offsets} mg, and the floor slopes {math.degrees(slope_mg / 1000):.1f}°",
        {"accel_offsets_mg": offsets},
        [_panel("mg", felt_mg, centre, slope_mg)],
    )
    if scatter_mg > _MOST_SHAKE_MG:
        fit.problem = f"readings scatter by {scatter_mg:.0f} mg; use a flat floor, and fix the IMU"
    return fit


def calibrate_compass(corner: Corner) -> Fit:
    readings = [reading for reading in corner.round_of_readings if reading.field_nt]
    if 2 * len(readings) <= len(corner.round_of_readings):
        return Fit("there is none, and the robot does without", {"compass_field_nt": "0"})
    fields_nt = np.array([reading.field_nt for reading in readings], float)
    return fit_compass(fields_nt, np.array([reading.heading_deg for reading in readings]))


def fit_compass(fields_nt: Floats, headings_deg: Floats) -> Fit:
    iron_nt, field_nt, scatter_nt = fit_circle(fields_nt, headings_deg)
    fit = Fit(
        f"the field is {field_nt / 1000:.1f} µT, and the iron {math.hypot(*iron_nt) / 1000:.1f} µT",
        # A turn on the floor cannot tell upward iron from the Earth's, and a heading needs neither.
        {"compass_iron_nt": listed([*iron_nt, 0]), "compass_field_nt": str(round(field_nt))},
        [_panel("µT", fields_nt / 1000, iron_nt / 1000, field_nt / 1000)],
    )
    if not _FIELD_NT[0] < field_nt < _FIELD_NT[1] or scatter_nt > _MOST_SCATTER * field_nt:
        fit.problem = (
            "the field does not turn as the Earth's does; move away from steel and magnets"
        )
    return fit


def fit_circle(vectors: Floats, headings_deg: Floats) -> tuple[Floats, float, float]:
    """The part that turns with the robot, the size of the room's part, and the rms left over."""
    cos, sin = np.cos(np.radians(headings_deg)), np.sin(np.radians(headings_deg))
    one, zero = np.ones(len(cos)), np.zeros(len(cos))
    (x, y, room_x, room_y), rest = solve(
        [np.append(*halves) for halves in ((one, zero), (zero, one), (cos, -sin), (sin, cos))],
        np.append(vectors[:, 0], vectors[:, 1]),
    )
    return np.array([x, y]), math.hypot(room_x, room_y), rms(rest)


def _panel(unit: str, vectors: Floats, centre: Floats, radius: float) -> Panel:
    angles = np.linspace(0, math.tau, 73)
    x, y = centre[0] + radius * np.cos(angles), centre[1] + radius * np.sin(angles)
    traces = [
        Trace("points", "measured", vectors[:, 0], vectors[:, 1]),
        Trace("line", "measured", x, y),
        Trace("points", "centre", centre[:1], centre[1:]),
    ]
    return Panel("One turn on the spot", f"Forward, {unit}", f"Left, {unit}", traces, square=True)
