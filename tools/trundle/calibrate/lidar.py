"""The lidar's range and angle, from a wall beside the robot and one at taped distances ahead.

Nothing in a scan shows its own scale, so this is the one calibration that needs a tape.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from trundle.calibrate.fit import Fit, Floats, Panel, Trace, rms
from trundle.calibrate.lidar_aim import driven_aim_deg, squared
from trundle.check.lidar import LidarWorkshop
from trundle.check.user import User
from trundle.check.workshop import Unsure
from trundle.link import Link

GAPS_MM = (300, 800, 1400)  # from the nose to the wall ahead
_TURNS = 8
_RAW = {"lidar_gain": "10000", "lidar_offset_mm": "0", "lidar_aim_mdeg": "0"}
_FEWEST_POINTS = 15  # on each wall, at each place
_MOST_MISS_MM = 4.0  # of a wall's mean distance at one place


def calibrate_lidar(link: Link, user: User) -> Fit:
    """The robot's settings are as they were when this returns."""
    before = link.ask("get " + " ".join(_RAW)).pairs
    shop, rows = LidarWorkshop(link), []
    nose_mm = shop.geometry.extent_mm(0) - shop.lidar_mm[0]
    left_mm, rough_deg = shop.geometry.half_width_mm - shop.lidar_mm[1], 0.0
    try:
        _set(link, _RAW)
        for gap_mm in GAPS_MM:
            user.place_by_tape(gap_mm)
            degrees, mm = shop.scan(_TURNS)
            if shop.geometry.is_round and len(mm):
                degrees, rough_deg = squared(degrees, mm)
            rows.append((np.radians(degrees), mm, np.full(len(mm), gap_mm + nose_mm)))
        angles, ranges, fronts = np.hstack(rows)
        aim_deg = driven_aim_deg(shop, user, rough_deg) if shop.geometry.is_round else None
    except Unsure as doubt:
        return Fit("", {}, problem=str(doubt))
    finally:
        _set(link, before)
    return fit_lidar(angles, ranges, fronts, left_mm, aim_deg)


def fit_lidar(
    angles: Floats,
    ranges: Floats,
    fronts: Floats,
    left_mm: float = 105,
    aim_deg: float | None = None,
) -> Fit:
    """Each sample comes with the true distance from the lidar to the wall ahead.

    `left_mm` is that to the wall on the left. `aim_deg` is the lidar's, if known already.
    """

    def place(errors: Floats) -> tuple[Floats, Floats]:
        reach = ranges * errors[0] + errors[1]
        return reach * np.cos(angles + errors[2]), reach * np.sin(angles + errors[2])

    def misses(errors: Floats) -> tuple[Floats, Floats]:
        """From the left wall, and from the front one, which need not be square to it."""
        x, y = place(errors)
        return y - left_mm, x - fronts - errors[3] * y

    def residuals(errors: Floats, *chosen: NDArray[np.bool_]) -> Floats:
        return np.concatenate([off[wall] for off, wall in zip(misses(errors), chosen)])

    # The left wall is the one thing so near, whichever way round the lidar is mounted.
    aims = np.radians(np.arange(-180, 180.0))
    near = ranges < 400
    votes = abs(ranges[near] * np.sin(angles[near] + aims[:, None]) - left_mm) < 30
    errors = np.array([1, 0, aims[votes.sum(axis=1).argmax()], 0])
    for band in (0.15, 0.05, 0.015):
        (x, y), (off_left, off_front) = place(errors), misses(errors)
        left = (abs(off_left) < 8 + band * ranges) & (x < fronts - 150) & (ranges < 700)
        front = (abs(off_front) < band * (ranges + 300)) & (-450 < y) & (y < 30)
        places = [wall & (fronts == mm) for mm in np.unique(fronts) for wall in (left, front)]
        if len(places) < 2 * len(GAPS_MM) or min(map(np.sum, places)) < _FEWEST_POINTS:
            problem = "the lidar did not see both walls; use a bare, matt corner, and try again"
            return Fit("", {}, problem=problem)

        errors = least_squares(residuals, errors, loss="soft_l1", f_scale=4, args=(left, front)).x
    off = np.where(left, *misses(errors))
    worst_mm = max(abs(np.median(off[each])) for each in places)
    gain, offset_mm = errors[:2]
    aim_deg = math.remainder(math.degrees(errors[2]) if aim_deg is None else aim_deg, 360)
    summary = (
        f"range × {gain:.4f} {offset_mm:+.0f} mm, zero {aim_deg:+.2f}° to the left; "
        f"{rms(off[left | front]):.1f} mm rms"
    )
    values = gain * 10000, offset_mm, aim_deg * 1000
    (x, y), used = place(errors), left | front
    traces = [
        Trace("points", "left wall", (x - fronts)[left], y[left]),
        Trace("points", "front wall", (x - fronts)[front], y[front]),
    ]
    panels = [
        Panel("The corner, from all three places", "ahead, mm", "left, mm", traces, square=True),
        Panel(
            "What is left", "range, mm", "mm", [Trace("points", "miss", ranges[used], off[used])]
        ),
    ]
    fit = Fit(summary, {name: str(round(value)) for name, value in zip(_RAW, values)}, panels)
    if worst_mm > _MOST_MISS_MM:
        fit.problem = (
            f"one place is {worst_mm:.0f} mm out; measure each gap with care, and try again"
        )
    elif not (0.85 < gain < 1.15 and abs(offset_mm) < 100):
        fit.problem = f"{summary} is too far out to be believed; check the gaps"
    return fit


def _set(link: Link, values: dict[str, str]) -> None:
    link.ask("set " + " ".join(f"{name}={value}" for name, value in values.items()))
