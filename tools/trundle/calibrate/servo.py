"""The pulse that points the turret ahead, and the servo's throw.

Only a body that the user has squared to a wall is known to be so. A sweep of that wall gives the
aim of one IR ranger on the turret. The corner's right angle gives the throw. Any other rangers then
sweep one wall with the first, and the error between them is shared out.
"""

from typing import NamedTuple

from trundle.calibrate import roles
from trundle.calibrate.corner import Corner, Wall, sweep_wall
from trundle.calibrate.fit import Fit, Panel
from trundle.check.geometry import Geometry, Sensor, View, cos, wrapped
from trundle.check.stance import FRONT, SIDE, Stance
from trundle.check.workshop import Unsure

_CORNER_DEG = 90
_SQUARE = 0.01  # a room's corner is no truer, so a smaller change of the throw is not made
_MOST_THROW_ERROR = 0.15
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
    if geometry.is_round or right_deg == -left_deg:  # a geared turret pans as far each way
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
    centre_us, old_us = shop.numbers("servo_centre_us")[0], shop.half_turn_us
    settings = {}
    if riders and "servo_half_turn_us" in shop.settings:
        panels.append(_calibrate_throw(corner, min(riders, key=lambda r: abs(r.aim_deg))))
        settings["servo_half_turn_us"] = str(shop.half_turn_us)
    square_deg = flush.square_deg * old_us / shop.half_turn_us
    apart_deg = [0.0]
    if first in riders and len(riders) > 1:
        sweeps = {ranger: corner.sweep_turret(ranger) for ranger in riders}
        apart_deg = [sweeps[first][0] - deg for deg, _ in sweeps.values()]
        traces = [trace for r, (_, wall) in sweeps.items() for trace in wall.traces(r.name)]
        panels.append(Panel("The front wall", *_LABELS, traces))
    off_deg = sum(apart_deg) / len(apart_deg) + squaring.view.turret_deg - square_deg
    settings["servo_centre_us"] = str(round(centre_us + off_deg * shop.half_turn_us / 180))
    worst_deg = max(map(abs, apart_deg))
    summary = f"the turret pointed {abs(off_deg):.1f}° to the {'left' if off_deg > 0 else 'right'}"
    summary += f", takes {shop.half_turn_us} µs for 180°" * (len(settings) > 1)
    summary += f", and its rangers disagree by {worst_deg:.1f}°" * (len(apart_deg) > 1)
    fit = Fit(summary, settings, panels)
    if flush.nearest_mm > _FLUSH * squaring.range_mm:
        fit.problem = "the robot's side was not against the wall, or at its gap; place it with care"
    elif worst_deg > _MOST_APART_DEG:
        fit.problem = f"the turret's rangers disagree by {worst_deg:.0f}°; aim them as described"
    elif abs(off_deg) > _MOST_OFF_DEG:
        fit.problem = f"the turret is {abs(off_deg):.0f}° off; refit its horn, pointing ahead"
    return fit


def _calibrate_throw(corner: Corner, ranger: Sensor) -> Panel:
    """Faces the middle of the turret's reach into the corner, and sets the throw on the robot."""
    shop, geometry = corner.shop, corner.geometry
    middle_deg, walls_deg = sum(geometry.turret_deg) / 2, corner.walls_deg
    way = wrapped(walls_deg[SIDE] - walls_deg[FRONT]) / _CORNER_DEG
    aims_deg = middle_deg - way * _CORNER_DEG / 2, middle_deg + way * _CORNER_DEG / 2
    heading_deg = wrapped(walls_deg[FRONT] - ranger.aim_deg - aims_deg[FRONT])
    # The ranger stands as far from one wall as from the other, so each sweep stays on its own.
    towards_mm = [ranger.toward_mm(deg - heading_deg) for deg in walls_deg]
    range_mm = (roles.sweep_mm(geometry, ranger) or 0) - max(towards_mm)
    corner.go(range_mm + towards_mm[FRONT], range_mm + towards_mm[SIDE])
    corner.turn_to(heading_deg)
    old_us = shop.half_turn_us
    for _ in range(2):  # a wrong throw bends the walls a little, so it is measured once more
        walls = [sweep_wall(shop, ranger.index, deg) for deg in aims_deg]
        ratio = abs(walls[SIDE].square_deg - walls[FRONT].square_deg) / _CORNER_DEG
        if abs(shop.half_turn_us * ratio / old_us - 1) > _MOST_THROW_ERROR:
            raise Unsure(
                f"the turret finds a corner of {ratio * _CORNER_DEG:.0f}°; use a square one, or "
                "set servo_half_turn_us from the servo's data"
            )
        if abs(ratio - 1) < _SQUARE and shop.half_turn_us == old_us:
            break
        shop.set({"servo_half_turn_us": str(round(shop.half_turn_us * ratio))})
    traces = [*walls[FRONT].traces("front wall"), *walls[SIDE].traces("side wall")]
    return Panel("The corner", *_LABELS, traces)
