"""Finds its way about a corner, stopping to look after each move.

Heading 0 is as the user put the robot down. A wall that no sensor sees is kept by dead reckoning.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from trundle.calibrate import roles
from trundle.calibrate.drive import ROUND, Drive
from trundle.calibrate.fit import Floats, Trace, rms, solve
from trundle.calibrate.roles import HOME_FRONT_MM as HOME_FRONT_MM
from trundle.calibrate.roles import HOME_LEFT_MM as HOME_LEFT_MM
from trundle.check.geometry import Sensor, View, cos, sin, wrapped
from trundle.check.stance import FRONT, SIDE, WALLS, choose_stance, looks_at, views_of
from trundle.check.workshop import Reading, Unsure, Workshop

_SWEEP_DEG = (-30, -20, -10, 10, 20, 30, 20, 10, -10, -20)  # out and back, which cancels backlash
_BODY_SWEEP_DEG = (-24, 16, 16, 16, -16, -16)  # each turn
_FLAT = 0.03
_SQUARE_DEG = 3.0
_SWING_DEG = 12  # a smaller turn needs no room, and leaves a sonar its echo
_ECHO_STEP_DEG, _MOST_ECHO_DEG = 4, 48
_SAME_ECHO = 0.1
_LONGEST_STEP_MM = 200
_SHARE_OF_GAP = 0.6  # of a step towards a wall, since the wheels may be faster than we think
_LEEWAY_MM = 20
_MOST_STEPS = 24
_DRIFT_S = 45  # for which the gyro is trusted to keep the heading
_STOPS_IN_A_ROUND = 12


class Place(NamedTuple):
    """Of the robot's centre."""

    front_mm: float
    left_mm: float  # to the side wall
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
    return Wall(*_fit_wall(ranger, mm * np.exp(1j * np.radians(degrees))), degrees, mm)


def _fit_wall(ranger: int, points: Floats) -> tuple[float, float]:
    """The direction and the distance of a line through points, which are complex numbers."""
    (along, across), rest = solve([points.real, points.imag], np.ones(len(points)))
    if rms(rest) > _FLAT:
        raise Unsure(f"ranger {ranger} does not see a flat wall; clear the corner, and stand back")
    return math.degrees(math.atan2(across, along)), 1 / math.hypot(along, across)


class Corner:
    """Made when the user has just put the robot down, in the stance that its sensors call for."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self.geometry = shop, shop.geometry
        self.drive = Drive(shop)
        if not (ruler := roles.choose_ruler(self.geometry)):
            raise Unsure("no sensor reaches a wall from where the robot can turn; add one")
        self.ruler = ruler
        self.home_mm = [self.geometry.radius_mm + mm for mm in (HOME_FRONT_MM, HOME_LEFT_MM)]
        self.zero_deg = shop.probe().heading_deg  # the gyro's count at heading 0
        stance = choose_stance(self.geometry)
        self.walls_deg = stance.walls_deg
        self._at_mm = stance.centre_mm(self.geometry)
        self._seen = [False, False]
        self._squared_s = -math.inf

    def heading_deg(self, reading: Reading) -> float:
        return reading.heading_deg - self.zero_deg

    def facing_deg(self, view: View, wall: int = FRONT) -> float:
        """The heading at which this view is square to the wall."""
        return wrapped(self.walls_deg[wall] - view.bearing_deg)

    def wall_deg(self, reading: Reading, wall: int = FRONT) -> float:
        """The wall's direction from the robot."""
        return self.walls_deg[wall] - self.heading_deg(reading)

    def looks_at(self, view: View, reading: Reading) -> bool:
        """Whether the view surely fell on the front wall."""
        return looks_at(view, FRONT, [self.wall_deg(reading, w) for w in WALLS], self._at_mm)

    def gauge(self, view: View) -> tuple[float, Reading]:
        """Turns this view to the front wall, and measures that from the robot's centre."""
        for within_deg in (2 * _SQUARE_DEG, _SQUARE_DEG / 2):
            self.turn_to(self.facing_deg(view), within_deg)
            reading = self.shop.look(view)
            if self._measure(view, FRONT, reading):
                return self._at_mm[FRONT], reading
        raise Unsure(f"{view.sensor.name} lost the front wall; use a hard, bare, matt wall")

    def locate(self, heading_deg: float = 0) -> Place:
        """By the views that suit this heading, which the robot should be near."""
        walls_deg, reading = [deg - heading_deg for deg in self.walls_deg], None
        views = [
            (w, v) for w in WALLS for v in views_of(self.geometry, w, walls_deg, self._at_mm)[:1]
        ]
        self._seen = [False, False]
        for wall, view in sorted(views, key=lambda each: not each[1].sensor.on_turret):
            reading = self.shop.look(view, reading)
            if abs(self.heading_deg(reading) - heading_deg) < _SWING_DEG:
                self._seen[wall] = self._measure(view, wall, reading)
        reading = reading or self.shop.glance()
        front_mm, side_mm = self._at_mm
        return Place(front_mm, side_mm, math.radians(self.heading_deg(reading)), reading)

    def turn_to(self, heading_deg: float, within_deg: float = _SQUARE_DEG) -> None:
        """Headings do not wrap: 360 is one turn to the left."""
        error_deg = heading_deg - self.heading_deg(self.shop.glance())
        if abs(error_deg) > _SWING_DEG and self.make_room():
            error_deg = heading_deg - self.heading_deg(self.shop.glance())
        for _ in range(_MOST_STEPS):
            if abs(error_deg) <= within_deg:
                return
            error_deg -= self.drive.by(ROUND, error_deg)
        raise Unsure("the robot does not turn as it is told; use a hard floor, and free its cable")

    def make_room(self) -> bool:
        """Backs off from a wall that is too near for a turn. Returns whether it moved."""
        room_mm = roles.room_mm(self.geometry)
        steps_mm = [mm - room_mm if mm < room_mm - _LEEWAY_MM else 0 for mm in self._at_mm]
        if any(steps_mm):
            self._slide(steps_mm, self.shop.glance())
        return any(steps_mm)

    def go(
        self, front_mm: float | None = None, left_mm: float | None = None, heading_deg: float = 0
    ) -> Place:
        """Gets to within an eighth of each gap. A distance that is left out is that of home."""
        goals_mm = front_mm or self.home_mm[FRONT], left_mm or self.home_mm[SIDE]
        self.turn_to(heading_deg)
        for _ in range(_MOST_STEPS):
            place = self.locate(heading_deg)
            bodies_mm = [self.geometry.extent_mm(self.wall_deg(place.reading, w)) for w in WALLS]
            steps_mm = list(map(_step, self._at_mm, goals_mm, bodies_mm))
            if abs(math.degrees(place.heading_rad) - heading_deg) > _SQUARE_DEG:
                self.turn_to(heading_deg)
            elif any(steps_mm):
                self._slide(steps_mm, place.reading)
            else:
                return place
        raise Unsure("the robot cannot get to its mark; clear the floor, and free its cable")

    def home(self) -> None:
        """Finds both walls again. Also takes the heading afresh, since a busy gyro drifts."""
        self.turn_to(0)
        self.locate()
        for wall in [wall for wall in (SIDE, FRONT) if not self._seen[wall]]:
            self._find(wall)
        if self.shop.link.now() > self._squared_s + _DRIFT_S:
            self.square_up()
        self.go()

    def square_up(self, ranger: int | None = None, turns: int = 0) -> None:
        """Takes heading 0 afresh from the front wall. `turns` have been made."""
        self.zero_deg += 360 * turns
        geometry = self.geometry
        sweeper = roles.choose_sweeper(geometry) if ranger is None else geometry.infrared[ranger]
        if not sweeper:
            self.zero_deg += self._centre_echo()
        elif sweeper.on_turret:
            self.zero_deg += self.sweep_turret(sweeper)[0]
        else:
            self.zero_deg += self._sweep_body(sweeper)
        self._squared_s = self.shop.link.now()

    def sweep_turret(self, ranger: Sensor) -> tuple[float, Wall]:
        """Also returns how far to the left of its supposed direction the front wall lies."""
        view, reading = self._stand_to_sweep(ranger)
        wall_deg = self.wall_deg(reading)
        wall = sweep_wall(self.shop, ranger.index, view.turret_deg)
        return wrapped(ranger.aim_deg + wall.square_deg - wall_deg), wall

    @functools.cached_property
    def round_of_readings(self) -> list[Reading]:
        """From one slow turn to the right, each taken with the motors off."""
        self.home()
        readings = []
        for _ in range(_STOPS_IN_A_ROUND):
            self.drive.by(ROUND, -360 / _STOPS_IN_A_ROUND)
            self.shop.link.sleep(0.4)  # the last of the coast shakes the accelerometer
            readings.append(self.shop.glance())
        self.turn_to(-360)
        self.zero_deg -= 360
        return readings

    def _measure(self, view: View, wall: int, reading: Reading) -> bool:
        """Whether it found the wall. If not, an IR ranger still tells how far off that must be."""
        sensor = view.sensor
        if (range_mm := self.shop.range_mm(sensor, reading)) is None:
            return False
        seen, view = range_mm < sensor.reach_mm, View(sensor, reading.turret_deg)
        mm = view.centre_mm(min(range_mm, sensor.reach_mm), self.wall_deg(reading, wall))
        if seen or not sensor.is_sonar:
            self._at_mm[wall] = mm if seen else max(mm, self._at_mm[wall])
        return seen

    def _slide(self, steps_mm: list[float], reading: Reading) -> None:
        """Toward each wall."""
        ways = [(mm, self.wall_deg(reading, wall)) for wall, mm in enumerate(steps_mm)]
        self.drive.slide(*(sum(mm * part(deg) for mm, deg in ways) for part in (cos, sin)))
        self._at_mm = [mm - step for mm, step in zip(self._at_mm, steps_mm)]

    def _find(self, wall: int) -> None:
        """Turns the ruler to a wall, and goes near enough to measure it."""
        view = self.geometry.view(self.ruler, self.walls_deg[wall])
        least_mm, most_mm = roles.span_mm(self.geometry, view)
        goals_mm = list(self.home_mm)
        goals_mm[wall] = min(goals_mm[wall], (least_mm + most_mm) / 2)
        self.go(goals_mm[FRONT], goals_mm[SIDE], self.facing_deg(view, wall))
        if not self._seen[wall]:
            raise Unsure(f"{self.ruler.name} lost a wall; use hard, bare, matt walls")

    def _stand_to_sweep(self, ranger: Sensor) -> tuple[View, Reading]:
        view = self.geometry.view(ranger, self.walls_deg[FRONT], roles.SWEEP_DEG)
        heading_deg = self.facing_deg(view)
        side_mm = self.home_mm[SIDE] + max(ranger.toward_mm(self.walls_deg[SIDE] - heading_deg), 0)
        return view, self.go(roles.sweep_mm(self.geometry, ranger), side_mm, heading_deg).reading

    def _sweep_body(self, ranger: Sensor) -> float:
        self._stand_to_sweep(ranger)
        points = []
        for step_deg in _BODY_SWEEP_DEG:
            self.drive.by(ROUND, step_deg)
            reading = self.shop.glance()
            ray = self.shop.distance_mm(ranger.index, reading.ir_mv[ranger.index])
            point = complex(ranger.x_mm, ranger.y_mm) + ray * _turn(ranger.aim_deg)
            points.append(point * _turn(-self.wall_deg(reading)))
        return _fit_wall(ranger.index, np.array(points))[0]

    def _centre_echo(self) -> float:
        """With only sonars: the wall lies midway between the headings at which its echo is lost."""
        view = self.geometry.view(self.ruler, self.walls_deg[FRONT])
        self.go(heading_deg=self.facing_deg(view))
        edges_deg = []
        for way in (1, -1):
            wall_mm, reading = self.gauge(view)
            for _ in range(_MOST_ECHO_DEG // _ECHO_STEP_DEG):
                self.drive.by(ROUND, way * _ECHO_STEP_DEG)
                reading = self.shop.probe(round(view.turret_deg))
                echo_mm = self.shop.range_mm(self.ruler, reading) or math.inf
                if abs(view.centre_mm(echo_mm, self.wall_deg(reading)) / wall_mm - 1) > _SAME_ECHO:
                    break
            edges_deg.append(wrapped(view.bearing_deg - self.wall_deg(reading)))
        return sum(edges_deg) / 2


def _turn(degrees: float) -> complex:
    return complex(cos(degrees), sin(degrees))


def _step(now_mm: float, goal_mm: float, body_mm: float) -> float:
    """Towards the wall; 0 when near enough."""
    if abs(now_mm - goal_mm) <= (goal_mm - body_mm) / 8:
        return 0.0
    most_mm = min(_LONGEST_STEP_MM, _SHARE_OF_GAP * (now_mm - body_mm))
    return max(-_LONGEST_STEP_MM, min(now_mm - goal_mm, most_mm))
