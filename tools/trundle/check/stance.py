"""How a robot is to stand in a corner, so that its sensors see both walls.

The walls are called front and side. Which parts of the body face them depends on the sensors.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

from trundle.check.geometry import Geometry, Sensor, View, wrapped

FRONT, SIDE = WALLS = range(2)
FRONT_GAP_MM = 400
LEFT_GAP_MM = 150
BY_EYE_MM = 45  # how far from its place the robot may be
_FRONT_GAPS_MM = (FRONT_GAP_MM, 300, 230, 190, 150, 100)
_SIDE_GAPS_MM = (LEFT_GAP_MM, 190, 240, 300, 100)
_SPIN_ROOM_MM = 100  # beyond the turning circle, for uneven wheels and a placing by eye
_MOST_SLANT_DEG = {True: 5, False: 50}  # of a sonar, and of an IR ranger
_SWING_DEG = 12  # a ray must stay on its wall while the robot turns so far
_SHARP = 0.75  # of its reach: an IR ranger is noisier beyond
_PARTS = {0: "nose", 90: "left side", 180: "tail", 270: "right side"}


class Stance(NamedTuple):
    front_gap_mm: float = FRONT_GAP_MM
    side_gap_mm: float = LEFT_GAP_MM
    facing_deg: float = 0  # the front wall's direction
    mirrored: bool = False  # the side wall is to the right of that, not to the left

    @property
    def walls_deg(self) -> tuple[float, float]:
        return self.facing_deg, wrapped(self.facing_deg + (-90 if self.mirrored else 90))

    def part(self, wall: int) -> str:
        """Of the body: the one that faces this wall."""
        return _PARTS[round(self.walls_deg[wall]) % 360]

    def centre_mm(self, geometry: Geometry) -> list[float]:
        """From the robot's centre to each wall."""
        return [geometry.extent_mm(deg) + gap for deg, gap in zip(self.walls_deg, self[:2])]

    def has_room_to_spin(self, geometry: Geometry) -> bool:
        return min(self.centre_mm(geometry)) >= geometry.radius_mm + _SPIN_ROOM_MM

    def watchers(self, geometry: Geometry, wall: int) -> list[View]:
        """The views that can measure this wall from here, best first."""
        at_mm, deg = self.centre_mm(geometry), self.walls_deg[wall]
        return [
            view
            for view in views_of(geometry, wall, self.walls_deg, at_mm)
            if view.span_mm(deg)[0] + BY_EYE_MM < at_mm[wall] < view.span_mm(deg)[1] - BY_EYE_MM
        ]


def views_of(
    geometry: Geometry, wall: int, walls_deg: Sequence[float], at_mm: Sequence[float]
) -> list[View]:
    """Those that look at this wall, and are not too near it. The best is first."""
    deg = walls_deg[wall]

    def rank(view: View) -> tuple[bool, bool, bool, bool, float]:
        sensor = view.sensor
        share = view.range_mm(at_mm[wall], deg) / sensor.reach_mm
        doubtful = sensor.on_turret or view.slant_deg(deg) > _SWING_DEG
        return share > 1, share > _SHARP, doubtful, bool(view.turret_deg), share

    views = (geometry.view(sensor, deg) for sensor in geometry.sensors)
    return sorted((view for view in views if looks_at(view, wall, walls_deg, at_mm)), key=rank)


def looks_at(view: View, wall: int, walls_deg: Sequence[float], at_mm: Sequence[float]) -> bool:
    """Whether what it reads is surely this wall's distance, or less than that."""
    sensor, deg, other_deg = view.sensor, walls_deg[wall], walls_deg[1 - wall]
    if view.slant_deg(deg) > _MOST_SLANT_DEG[sensor.is_sonar]:
        return False
    if view.range_mm(at_mm[wall], deg) < sensor.nearest_mm:
        return False
    return sensor.is_sonar or all(
        view.range_mm(at_mm[wall] + BY_EYE_MM, deg + swing)
        < view.range_mm(at_mm[1 - wall] - BY_EYE_MM, other_deg + swing)
        for swing in (-_SWING_DEG, _SWING_DEG)
    )


@functools.cache
def choose_stance(geometry: Geometry) -> Stance:
    """Of those that serve equally well, the first: nose to one wall, left side to the other."""

    def merit(stance: Stance) -> tuple[int, bool, int, int]:
        at_mm, spins = stance.centre_mm(geometry), stance.has_room_to_spin(geometry)
        watchers = [stance.watchers(geometry, wall) for wall in WALLS]
        seeing = {view.sensor for views in watchers for view in views}
        in_a_spin = {s for s in geometry.sensors if spins and _can_face(s, at_mm)}
        sharp = [
            views[0].range_mm(mm, deg) <= _SHARP * views[0].sensor.reach_mm
            for views, mm, deg in zip(watchers, at_mm, stance.walls_deg)
            if views
        ]
        all_tested = spins or len(seeing) == len(geometry.sensors)
        return len(sharp), all_tested, sum(sharp), len(seeing | in_a_spin)

    ways = itertools.product((0, 180), (False, True), _FRONT_GAPS_MM, _SIDE_GAPS_MM)
    stances = (Stance(front, side, facing, mirrored) for facing, mirrored, front, side in ways)
    return max(stances, key=merit)


def _can_face(sensor: Sensor, at_mm: Sequence[float]) -> bool:
    least_mm, most_mm = View(sensor).span_mm(sensor.aim_deg)
    return any(least_mm < mm < most_mm for mm in at_mm)
