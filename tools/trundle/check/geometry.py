"""A robot's body and sensors, as its `chassis` command gives them.

Directions are degrees to the left of ahead. A wall's direction is that of the shortest way to it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

_POINTS = "forward front-left left rear-left back rear-right right front-right".split()
_PAST_PEAK = 1.25  # nearer its peak than this, an IR ranger's voltage says little


def wrapped(degrees: float) -> float:
    return math.remainder(degrees, 360)


def cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


@dataclass(frozen=True)
class Sensor:
    name: str
    index: int  # among the IR rangers, or among the sonars
    is_sonar: bool
    x_mm: float
    y_mm: float
    aim_deg: float
    on_turret: bool
    peak_mm: float  # anything nearer reads as farther
    reach_mm: float  # up to which it reads to a few millimetres

    @property
    def nearest_mm(self) -> float:
        return _PAST_PEAK * self.peak_mm

    @property
    def place(self) -> str:
        facing = f"facing {_POINTS[round(self.aim_deg / 45) % 8]}"
        return f"on the turret, {facing}" if self.on_turret else facing

    def toward_mm(self, wall_deg: float) -> float:
        """How much nearer to a wall it is than the robot's centre."""
        return self.x_mm * cos(wall_deg) + self.y_mm * sin(wall_deg)


class View(NamedTuple):
    """A sensor, with the turret at one angle."""

    sensor: Sensor
    turret_deg: float = 0

    @property
    def bearing_deg(self) -> float:
        return self.sensor.aim_deg + self.sensor.on_turret * self.turret_deg

    def slant_deg(self, wall_deg: float) -> float:
        return abs(wrapped(self.bearing_deg - wall_deg))

    def centre_mm(self, range_mm: float, wall_deg: float) -> float:
        """The wall's distance from the robot's centre, when the sensor reads `range_mm`."""
        return range_mm * self._squared(wall_deg) + self.sensor.toward_mm(wall_deg)

    def range_mm(self, centre_mm: float, wall_deg: float) -> float:
        """What it should read; infinite if it looks away."""
        if self.slant_deg(wall_deg) >= 90:
            return math.inf
        return (centre_mm - self.sensor.toward_mm(wall_deg)) / self._squared(wall_deg)

    def span_mm(self, wall_deg: float) -> tuple[float, float]:
        """The least and the most of `centre_mm` that it can measure."""
        sensor = self.sensor
        return self.centre_mm(sensor.nearest_mm, wall_deg), self.centre_mm(
            sensor.reach_mm, wall_deg
        )

    def _squared(self, wall_deg: float) -> float:
        """A sonar hears the nearest of a wall, and an IR ranger sees along its ray."""
        return 1 if self.sensor.is_sonar else cos(self.bearing_deg - wall_deg)


@dataclass(frozen=True)
class Geometry:
    lever_mm: int
    half_width_mm: float
    sonar_x_mm: int
    ranger_x_mm: tuple[int, ...]
    ranger_y_mm: tuple[int, ...]
    half_length_mm: float = 0
    centre_x_mm: float = 0
    is_round: bool = False
    sensors: tuple[Sensor, ...] = ()
    turret_deg: tuple[float, float] = (0, 0)  # its reach to the right, and to the left

    @property
    def infrared(self) -> list[Sensor]:
        return [sensor for sensor in self.sensors if not sensor.is_sonar]

    @property
    def sonars(self) -> list[Sensor]:
        return [sensor for sensor in self.sensors if sensor.is_sonar]

    @property
    def has_turret(self) -> bool:
        return self.turret_deg[0] < self.turret_deg[1]

    @property
    def radius_mm(self) -> float:
        """Of the circle that it sweeps in a turn."""
        nose_mm = self.half_length_mm + abs(self.centre_x_mm)
        return nose_mm if self.is_round else math.hypot(nose_mm, self.half_width_mm)

    def extent_mm(self, wall_deg: float) -> float:
        """How far the body reaches toward a wall."""
        box_mm = self.half_length_mm * abs(cos(wall_deg)) + self.half_width_mm * abs(sin(wall_deg))
        return (self.half_width_mm if self.is_round else box_mm) + self.centre_x_mm * cos(wall_deg)

    def view(self, sensor: Sensor, toward_deg: float, spare_deg: float = 0) -> View:
        """As near that direction as the turret can bring it, with some of its reach to spare."""
        if not sensor.on_turret:
            return View(sensor)
        right, left = self.turret_deg
        wanted = wrapped(toward_deg - sensor.aim_deg)
        return View(sensor, int(max(right + spare_deg, min(left - spare_deg, round(wanted)))))
