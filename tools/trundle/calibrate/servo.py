"""The pulse that points the turret ahead.

Only a body that the user has squared to a wall is known to be so. A sweep of that wall gives the
aim of one IR ranger on the turret. Any others then sweep one wall with it, and the error between
them is shared out.
"""

from typing import NamedTuple

from trundle.calibrate import roles
from trundle.calibrate.corner import Corner, Wall
from trundle.calibrate.fit import Fit, Panel
from trundle.check.geometry import Geometry, View, cos
from trundle.check.stance import SIDE, Stance

_SERVO_US = 1629  # from end stop to end stop
_SERVO_DEG = 158
_MOST_OFF_DEG = 20
_MOST_APART_DEG = 6
_FLUSH = 1.4  # times the range that is expected
_GAPS_MM = (0, 50, 100, 150, 200)
_LABELS = "Turret, degrees", "Distance, mm"


class Squaring(NamedTuple):
    stance: Stance  # its side wall is the one to sweep
    view: View
    range_mm: float


def choose_squaring(geometry: Geometry) -> Squaring | None:
    """Flat against the wall if a ranger can see it from so near, or else with a taped gap."""
    right_deg, left_deg = geometry.turret_deg
    if geometry.is_round or round(left_deg - right_deg) != _SERVO_DEG:
        return None
    for gap_mm in _GAPS_MM:
        for facing_deg in (0, 180, -90, 90):
            stance = Stance(side_gap_mm=gap_mm, facing_deg=facing_deg)
            wall_deg, at_mm = stance.walls_deg[SIDE], stance.centre_mm(geometry)[SIDE]
            for ranger in geometry.infrared:
                view = geometry.view(ranger, wall_deg, roles.SWEEP_DEG / 2)
                range_mm = view.range_mm(at_mm, wall_deg)
                farthest_mm = ranger.reach_mm * cos(roles.SWEEP_DEG + _MOST_OFF_DEG / 2)
                if ranger.on_turret and view.slant_deg(wall_deg) < 1:
                    if ranger.nearest_mm < range_mm < farthest_mm:
                        return Squaring(stance, view, range_mm)
    return None


def calibrate_servo(corner: Corner, flush: Wall) -> Fit:
    """`flush` is what the squaring's view saw of its wall."""
    shop, geometry = corner.shop, corner.geometry
    squaring = choose_squaring(geometry)
    assert squaring
    first = squaring.view.sensor
    panels = [Panel("Against the wall", *_LABELS, flush.traces(first.name))]
    riders = [r for r in geometry.infrared if r.on_turret and roles.sweep_mm(geometry, r)]
    apart_deg = [0.0]
    if first in riders and len(riders) > 1:
        sweeps = {ranger: corner.sweep_turret(ranger) for ranger in riders}
        apart_deg = [sweeps[first][0] - deg for deg, _ in sweeps.values()]
        traces = [trace for r, (_, wall) in sweeps.items() for trace in wall.traces(r.name)]
        panels.append(Panel("The front wall", *_LABELS, traces))
    off_deg = sum(apart_deg) / len(apart_deg) + squaring.view.turret_deg - flush.square_deg
    centre_us = round(shop.numbers("servo_centre_us")[0] + off_deg * _SERVO_US / _SERVO_DEG)
    worst_deg = max(map(abs, apart_deg))
    summary = f"the turret pointed {abs(off_deg):.1f}° to the {'left' if off_deg > 0 else 'right'}"
    summary += f", and its rangers disagree by {worst_deg:.1f}°" * (len(apart_deg) > 1)
    fit = Fit(summary, {"servo_centre_us": str(centre_us)}, panels)
    if flush.nearest_mm > _FLUSH * squaring.range_mm:
        fit.problem = "the robot's side was not against the wall, or at its gap; place it with care"
    elif worst_deg > _MOST_APART_DEG:
        fit.problem = f"the turret's rangers disagree by {worst_deg:.0f}°; aim them as described"
    elif abs(off_deg) > _MOST_OFF_DEG:
        fit.problem = f"the turret is {abs(off_deg):.0f}° off; refit its horn, pointing ahead"
    return fit
