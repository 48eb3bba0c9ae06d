"""A round body cannot be set square to a wall. So its lidar's aim comes from the way it drives."""

import cmath
import math

import numpy as np

from trundle.calibrate.fit import Floats
from trundle.check.lidar import LidarWorkshop
from trundle.check.stance import Stance
from trundle.check.user import User
from trundle.check.workshop import Unsure

_STANCE = Stance(900, 250)
_EFFORT, _STEP_MS = 200, 500
_WAY_MM, _MOST_STEPS = 450, 12
_TURNS = 6
_LEFT_DEG, _FRONT_DEG = (55, 130), (-30, 12)  # where each wall is, and the other is not
_OUTLIER_MM = 30
_FEWEST_POINTS = 15


def wall_foot(degrees: Floats, mm: Floats, between_deg: tuple[float, float]) -> complex:
    """The nearest point of the wall that these bearings meet, in the lidar's frame."""
    within = (degrees - between_deg[0]) % 360 < between_deg[1] - between_deg[0]
    points = kept = (mm * np.exp(1j * np.radians(degrees)))[within]
    for _ in range(2):
        if len(kept) < _FEWEST_POINTS:
            raise Unsure("the lidar does not see both walls; use a bare, matt corner")
        middle = kept.mean()
        normal = 1j * cmath.exp(0.5j * cmath.phase(((kept - middle) ** 2).sum()))
        kept = points[abs(((points - middle) / normal).real) < _OUTLIER_MM]
    return complex(normal * (middle / normal).real)


def squared(degrees: Floats, mm: Floats) -> tuple[Floats, float]:
    """The bearings as if the wall that it stands against were just to its left, and that turn."""
    near = mm < np.percentile(mm, 10)
    rough_deg = np.angle(np.exp(1j * np.radians(degrees[near])).sum(), deg=True)
    foot = wall_foot(degrees, mm, (rough_deg - 40, rough_deg + 40))
    turn_deg = 90 - math.degrees(cmath.phase(foot))
    return degrees + turn_deg, turn_deg


def driven_aim_deg(shop: LidarWorkshop, user: User, rough_deg: float) -> float:
    """Drives along the left wall. The lidar's settings are raw; its aim is near `rough_deg`."""
    user.place_in_corner("It will drive half a metre ahead.", _STANCE)
    signs = shop.numbers("motor_signs") if "motor_signs" in shop.settings else [1, 1]
    pulse = " ".join(["pulse", *(str(_EFFORT * sign) for sign in signs), str(_STEP_MS)])
    start, heading = _locate(shop, rough_deg)
    place, ahead = start, 0j
    for _ in range(_MOST_STEPS):
        shop.link.run(pulse, 10)
        before, heading_before = place, heading
        place, heading = _locate(shop, rough_deg)
        ahead += abs(place - before) * cmath.exp(0.5j * (heading + heading_before))
        if abs(place - start) > _WAY_MM:
            return rough_deg + math.degrees(cmath.phase(ahead / (place - start)))
    raise Unsure("the robot did not drive far enough; run trundle check")


def _locate(shop: LidarWorkshop, aim_deg: float) -> tuple[complex, float]:
    """Its place and heading, with the x axis along the left wall."""
    degrees, mm = shop.scan(_TURNS)
    left, front = (wall_foot(degrees + aim_deg, mm, each) for each in (_LEFT_DEG, _FRONT_DEG))
    heading = math.pi / 2 - cmath.phase(left)
    turn = cmath.exp(1j * heading)
    return -abs(front) - 1j * abs(left) - complex(*shop.lidar_mm) * turn, heading
