"""With no sonar, a tape gives one IR ranger its true scale, and that one is then the ruler."""

import numpy as np

from trundle.calibrate.fit import Fit, curve_text
from trundle.calibrate.rangers import Samples, correct_curve
from trundle.check.geometry import Sensor
from trundle.check.user import User
from trundle.check.workshop import Workshop

_PLACES = 3
_PROBES = 3
_LEAST_GAP_MM = 40
_OF_REACH = 0.75


def read_by_tape(shop: Workshop, user: User, ranger: Sensor) -> Samples:
    geometry, deg = shop.geometry, ranger.aim_deg
    inset_mm = geometry.extent_mm(deg) - ranger.toward_mm(deg)
    least_mm = max(1.3 * ranger.nearest_mm, inset_mm + _LEAST_GAP_MM)
    most_mm = max(_OF_REACH * ranger.reach_mm, least_mm)
    samples: Samples = []
    shop.probe()  # points the turret ahead
    for mm in np.geomspace(least_mm, most_mm, _PLACES).round(-1).tolist():
        user.point_by_tape(ranger, round(mm), geometry)
        samples.append(
            (mm, sum(shop.probe().ir_mv[ranger.index] for _ in range(_PROBES)) / _PROBES)
        )
    return samples


def calibrate_by_tape(shop: Workshop, ranger: Sensor, samples: Samples) -> Fit:
    name = f"ir{ranger.index}_curve"
    found = correct_curve(ranger.index, shop.curve(name), samples, least_points=_PLACES)
    summary = f"{ranger.name} was off by {found.was_off:+.1%}"
    return Fit(summary, {name: curve_text(found.curve)}, [found.panel], found.problem)
