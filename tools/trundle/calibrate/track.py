"""Trips away from the front wall and back, each measured against it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from trundle.calibrate import roles
from trundle.calibrate.corner import Corner
from trundle.calibrate.drive import AHEAD
from trundle.check.geometry import Sensor, View, wrapped
from trundle.check.stance import FRONT

_ALONG_DEG = 3  # a view so near the trips' direction measures them with no turn
_OVERSHOOT = 1.45  # wheels that are not yet calibrated may go so much farther
_SPARE = 0.12  # of the view's span, left at the near end
_TURNING_SLACK_MM = 8.0  # wheels slip about so far in a turn to look

T = TypeVar("T")


class Leg(NamedTuple):
    nearer_mm: float
    wall_deg: float  # the wall's mean direction from the robot


class Track:
    """For trips along one of the body's axes. Those of `wanted_mm` may be cut to `length_mm`."""

    def __init__(
        self, corner: Corner, axis: int, wanted_mm: float, sensors: Sequence[Sensor]
    ) -> None:
        geometry, self._corner = corner.geometry, corner

        def length_mm(view: View) -> float:
            return min(wanted_mm, roles.length_mm(geometry, view) * (1 - _SPARE) / _OVERSHOOT)

        def rank(way: tuple[View, int]) -> tuple[bool, bool, bool, float, float]:
            view, toward_deg = way
            slant_deg, mm = view.slant_deg(toward_deg), length_mm(view)
            return (
                mm < wanted_mm / 2,
                slant_deg > _ALONG_DEG,
                not view.sensor.is_sonar,
                -mm,
                slant_deg,
            )

        directions = (0, 180) if axis == AHEAD else (90, -90)
        ways = [(geometry.view(sensor, deg), deg) for sensor in sensors for deg in directions]
        self._view, toward_deg = min(ways, key=rank)
        self.length_mm = length_mm(self._view)
        self.away = -1 if toward_deg == directions[0] else 1  # the sign of a trip from the wall
        self.slack_mm = _TURNING_SLACK_MM * (self._view.slant_deg(toward_deg) > _ALONG_DEG)
        facing_deg = corner.facing_deg(self._view)
        self._heading_deg = facing_deg + wrapped(corner.walls_deg[FRONT] - toward_deg - facing_deg)
        self._mm = 0.0

    def begin(self) -> None:
        """Goes to the near end."""
        corner = self._corner
        least_mm, most_mm = roles.span_mm(corner.geometry, self._view)
        corner.go(least_mm + _SPARE * (most_mm - least_mm), None, corner.facing_deg(self._view))
        self._mm, _ = corner.gauge(self._view)

    def trip(self, move: Callable[[], T]) -> tuple[T, Leg]:
        corner, before_mm = self._corner, self._mm
        corner.turn_to(self._heading_deg)
        before_deg = corner.wall_deg(corner.shop.glance())
        result = move()
        wall_deg = (before_deg + corner.wall_deg(corner.shop.glance())) / 2
        self._mm, _ = corner.gauge(self._view)
        return result, Leg(before_mm - self._mm, wall_deg)
