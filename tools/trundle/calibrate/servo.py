"""The pulse that points the turret ahead.

Only a body that lies against a wall is known to be square to it. That gives the aim of the turret's
medium ranger. Both rangers then look at one wall, and the error between them is shared out.
"""

from trundle.calibrate.corner import Corner, Wall, sweep_wall
from trundle.calibrate.fit import Fit, Panel
from trundle.check.workshop import LONG, MEDIUM

_US_PER_DEG = 1856 / 180
_SLANT_DEG = 30  # turned so far to the right, both rangers can sweep the front wall
_MOST_OFF_DEG = 20
_MOST_APART_DEG = 6
_FLUSH = 1.4  # times the half width


def calibrate_servo(corner: Corner, flush: Wall) -> Fit:
    """`flush` is what the medium ranger saw with the robot's side against the wall."""
    shop = corner.shop
    corner.go()
    corner.turn_to(-_SLANT_DEG)
    long = sweep_wall(shop, LONG, _SLANT_DEG)
    medium = sweep_wall(shop, MEDIUM, _SLANT_DEG - 90)
    apart_deg = medium.square_deg + 90 - long.square_deg
    off_deg = apart_deg / 2 - flush.square_deg
    centre_us = round(shop.numbers("servo_centre_us")[0] + off_deg * _US_PER_DEG)
    labels = "Turret, degrees", "Distance, mm"
    fit = Fit(
        f"the turret pointed {abs(off_deg):.1f}° to the {'left' if off_deg > 0 else 'right'}, "
        f"and its rangers are {90 - apart_deg:.1f}° apart",
        {"servo_centre_us": str(centre_us)},
        [
            Panel("Against the wall", *labels, flush.traces("ranger 1")),
            Panel("The front wall", *labels, long.traces("ranger 0") + medium.traces("ranger 1")),
        ],
    )
    if flush.nearest_mm > _FLUSH * shop.geometry.half_width_mm:
        fit.problem = "the robot's side was not against the wall; push it flat"
    elif abs(apart_deg) > _MOST_APART_DEG:
        fit.problem = f"the turret's rangers are {90 - apart_deg:.0f}° apart; mount them at 90°"
    elif abs(off_deg) > _MOST_OFF_DEG:
        fit.problem = f"the turret is {abs(off_deg):.0f}° off; refit its horn, pointing ahead"
    return fit
