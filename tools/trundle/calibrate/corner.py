"""Finds its way about a corner, stopping to look after each move.

Heading 0 faces the front wall, which the sonar measures. The other wall is then on the left.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from trundle.calibrate.drive import AHEAD, ASIDE, ROUND, Drive
from trundle.calibrate.fit import Floats, Trace, rms, solve
from trundle.check.workshop import LONG, MEDIUM, Reading, Unsure, Workshop

HOME_FRONT_MM, HOME_LEFT_MM = 480, 450
_SWEEP_DEG = (-30, -20, -10, 10, 20, 30, 20, 10, -10, -20)  # out and back, which cancels backlash
_FLAT = 0.03
_SQUARE_DEG = 3.0
_LONGEST_STEP_MM = 200
_SHARE_OF_GAP = 0.6  # of a step towards a wall, since the wheels may be faster than we think
_MOST_STEPS = 14
_STOPS_IN_A_ROUND = 12


class Place(NamedTuple):
    """Of the robot's centre."""

    front_mm: float
    left_mm: float
    heading_rad: float
    reading: Reading


class Wall(NamedTuple):
    """As a ranger on the turret saw it."""

    square_deg: float  # the turret's angle at which that ranger is square to it
    nearest_mm: float
    angles_deg: Floats
    distances_mm: Floats

    def traces(self, label: str) -> list[Trace]:
        angles = np.linspace(self.angles_deg.min(), self.angles_deg.max())
        flat_mm = self.nearest_mm / np.cos(np.radians(angles - self.square_deg))
        return [
            Trace("points", label, self.angles_deg, self.distances_mm),
            Trace("line", label, angles, flat_mm),
        ]


def sweep_wall(shop: Workshop, ranger: int, about_deg: float = 0) -> Wall:
    readings = [shop.probe(round(about_deg) + deg) for deg in _SWEEP_DEG]
    degrees = np.array([reading.turret_deg for reading in readings])
    mm = np.array([shop.distance_mm(ranger, reading.ir_mv[ranger]) for reading in readings])
    angles = np.radians(degrees)
    (along, across), rest = solve([np.cos(angles), np.sin(angles)], 1 / mm)
    if rms(rest * mm) > _FLAT:
        raise Unsure(f"ranger {ranger} does not see a flat wall; clear the corner, and stand back")
    return Wall(math.degrees(math.atan2(across, along)), 1 / math.hypot(along, across), degrees, mm)


class Corner:
    """Made when the user has just put the robot down, facing the front wall."""

    def __init__(self, shop: Workshop) -> None:
        self.shop = shop
        self.drive = Drive(shop)
        self.zero_deg = shop.probe().heading_deg  # the gyro's heading when facing the front wall

    def square_up(self, ranger: int = LONG, turns: int = 0) -> None:
        """Takes heading 0 afresh from the wall that this ranger faces. `turns` have been made."""
        heading_deg = self.shop.probe().heading_deg
        off_deg = heading_deg - self.zero_deg - 360 * turns
        self.zero_deg = heading_deg + sweep_wall(self.shop, ranger, -off_deg).square_deg

    def locate(self) -> Place:
        reading, geometry = self.shop.probe(), self.shop.geometry
        if reading.sonar_mm is None:
            raise Unsure("the sonar lost the front wall; use a hard, bare wall")
        heading = math.radians(reading.heading_deg - self.zero_deg)
        cos, sin = math.cos(heading), math.sin(heading)
        side_mm = self.shop.distance_mm(MEDIUM, reading.ir_mv[MEDIUM])
        front_mm = reading.sonar_mm + geometry.sonar_x_mm * cos
        return Place(front_mm, side_mm * cos + geometry.ranger_x_mm[MEDIUM] * sin, heading, reading)

    def turn_to(self, heading_deg: float) -> None:
        """Headings do not wrap: 360 is one turn to the left."""
        for _ in range(_MOST_STEPS):
            error_deg = heading_deg - (self.shop.probe().heading_deg - self.zero_deg)
            if abs(error_deg) <= _SQUARE_DEG:
                return
            self.drive.by(ROUND, error_deg)
        raise Unsure("the robot does not turn as it is told; use a hard floor, and free its cable")

    def go(self, front_mm: float = HOME_FRONT_MM, left_mm: float = HOME_LEFT_MM) -> Place:
        """Faces the front wall, and gets there to within an eighth of each gap."""
        geometry = self.shop.geometry
        self.turn_to(0)
        for _ in range(_MOST_STEPS):
            try:
                place = self.locate()
            except Unsure:  # uneven wheels can swing it so far that the wall gives no echo
                self.turn_to(0)
                place = self.locate()
            ahead_mm = _step(place.front_mm, front_mm, geometry.sonar_x_mm)
            aside_mm = _step(place.left_mm, left_mm, geometry.half_width_mm)
            if abs(math.degrees(place.heading_rad)) > _SQUARE_DEG:
                self.turn_to(0)
            elif not (ahead_mm or aside_mm):
                return place
            elif aside_mm and (not ahead_mm or aside_mm < ahead_mm):  # away from a wall first
                self.drive.by(ASIDE, aside_mm)
            else:
                self.drive.by(AHEAD, ahead_mm)
        raise Unsure("the robot cannot get to its mark; clear the floor, and free its cable")

    def home(self) -> None:
        """Also takes the heading afresh, since the gyro drifts when it gets no rest."""
        self.go()
        self.square_up()

    @functools.cached_property
    def round_of_readings(self) -> list[Reading]:
        """From one slow turn to the right, each taken with the motors off."""
        self.home()
        readings = []
        for _ in range(_STOPS_IN_A_ROUND):
            self.drive.by(ROUND, -360 / _STOPS_IN_A_ROUND)
            self.shop.link.sleep(0.4)  # the last of the coast shakes the accelerometer
            readings.append(self.shop.probe())
        self.turn_to(-360)
        self.zero_deg -= 360
        return readings


def _step(now_mm: float, goal_mm: float, body_mm: float) -> float:
    """Towards the wall; 0 when near enough."""
    if abs(now_mm - goal_mm) <= (goal_mm - body_mm) / 8:
        return 0.0
    most_mm = min(_LONGEST_STEP_MM, _SHARE_OF_GAP * (now_mm - body_mm))
    return max(-_LONGEST_STEP_MM, min(now_mm - goal_mm, most_mm))
