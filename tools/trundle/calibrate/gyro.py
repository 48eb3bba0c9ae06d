"""The gyro's scale, from whole turns that begin and end square to a wall."""

import numpy as np

from trundle.calibrate.corner import Corner
from trundle.calibrate.fit import Fit, Panel, Trace, solve

_TURNS = (1, -2, 2)  # both ways, which cancels what is left of the bias, and spares a cable
_AGREE = 0.005


def calibrate_gyro(corner: Corner) -> Fit:
    shop = corner.shop
    true_deg, raw_deg = [], []
    corner.home()
    corner.square_up()
    for turns in _TURNS:
        corner.go()
        before_deg = corner.zero_deg
        corner.turn_to(360 * turns)
        corner.square_up(turns=turns)
        true_deg.append(360.0 * turns)
        raw_deg.append((corner.zero_deg - before_deg) * 10_000 / shop.numbers("gyro_scale")[0])
        (scale,), rest_deg = solve([raw_deg], true_deg)
        shop.set({"gyro_scale": str(round(10_000 * scale))})  # so that the next spin ends square
    ends = np.array([min(true_deg), max(true_deg)])
    traces = [
        Trace("points", "gyro", true_deg, np.subtract(raw_deg, true_deg)),
        Trace("line", "gyro", ends, ends / scale - ends),
    ]
    fit = Fit(
        f"uncorrected, it reads {360 / scale:.1f}° for a turn",
        {"gyro_scale": shop.settings["gyro_scale"]},
        [Panel("Whole turns", "True turn, degrees", "The gyro's error, degrees", traces)],
    )
    if (worst_deg := max(abs(rest_deg))) > _AGREE * max(true_deg):
        fit.problem = f"the spins disagree by {worst_deg:.0f}°; fix the IMU firmly, and keep clear"
    return fit
