"""A person picks the robot up, walks with it, and puts it down."""

import math
from typing import NamedTuple

from numpy.random import Generator

from trundle.sim.devices.wheels import FRAME_S
from trundle.sim.worlds.room import Pose

G_MM_S2 = 9807.0
# The ranges from which each carry is drawn. They are our guesses.
HEIGHT_MM = 250.0, 800.0
LIFT_S = 0.7, 1.4
LOWER_S = 0.9, 1.8
TILT_DEG = 2.0, 20.0
SWAY_DEG = 0.5, 4.0
WALK_MM_S = 400.0, 1000.0
BOUNCE_MM = 3.0, 15.0  # of the hands, with each step
STEPS_HZ = 1.5, 2.0
_LEAST_WALK_S = 1.5
_CLEAR_MM = 5.0  # higher than this, the wheels have left the floor


class Place(NamedTuple):
    x_mm: float
    y_mm: float
    height_mm: float
    heading: float
    pitch: float  # nose down
    roll: float  # left side up


class Carry:
    """Each motion has the least jerk, as a hand's has. `step` moves it on by one frame."""

    def __init__(self, start: Pose, end: Pose, rng: Generator) -> None:
        self._start = start
        self._way = (
            end[0] - start[0],
            end[1] - start[1],
            math.remainder(end[2] - start[2], math.tau),
        )
        self.height_mm, self.lift_s = rng.uniform(*HEIGHT_MM), rng.uniform(*LIFT_S)
        self._walk_s = _LEAST_WALK_S + math.hypot(*self._way[:2]) / rng.uniform(*WALK_MM_S)
        self._lower_s = rng.uniform(*LOWER_S)
        self._tilt, self._sway = (math.radians(rng.uniform(*deg)) for deg in (TILT_DEG, SWAY_DEG))
        self._lean = rng.uniform(0, math.tau)  # the way that it tilts
        self._bounce_mm, self._steps_hz = rng.uniform(*BOUNCE_MM), rng.uniform(*STEPS_HZ)
        self.seconds = self.lift_s + self._walk_s + self._lower_s
        self._t_s = 0.0
        self.place = self._at(0.0)
        self.felt_g = 0.0, 0.0, 1.0  # by an accelerometer: forward, left and up
        self.rates_rad_s = 0.0, 0.0, 0.0  # about the same axes

    @property
    def over(self) -> bool:
        return self._t_s >= self.seconds

    @property
    def aloft(self) -> bool:
        return self.place.height_mm > _CLEAR_MM

    def step(self) -> Pose:
        self._t_s += FRAME_S
        before, now, after = self.place, self._at(self._t_s), self._at(self._t_s + FRAME_S)
        self.place = now
        x_g, y_g, up_g = (
            (before[i] - 2 * now[i] + after[i]) / FRAME_S**2 / G_MM_S2 for i in range(3)
        )
        forward_g, left_g = _turned(x_g, y_g, now.heading)
        up_g, forward_g = _turned(up_g + 1, forward_g, now.pitch)
        left_g, up_g = _turned(left_g, up_g, now.roll)
        self.felt_g = forward_g, left_g, up_g
        turn, pitching, rolling = ((now[i] - before[i]) / FRAME_S for i in range(3, 6))
        about_left, about_up = _turned(pitching, turn * math.cos(now.pitch), now.roll)
        self.rates_rad_s = rolling - turn * math.sin(now.pitch), about_left, about_up
        return now.x_mm, now.y_mm, now.heading

    def _at(self, t_s: float) -> Place:
        raised = _ease(t_s / self.lift_s) * _ease((self.seconds - t_s) / self._lower_s)
        walking = min(max((t_s - self.lift_s) / self._walk_s, 0.0), 1.0)
        x_mm, y_mm, heading = (at + way * _ease(walking) for at, way in zip(self._start, self._way))
        stride = math.tau * self._steps_hz * t_s
        bounce_mm = self._bounce_mm * math.sin(math.pi * walking) ** 2 * math.sin(stride)
        pitch = self._tilt * math.cos(self._lean)
        roll = self._tilt * math.sin(self._lean) + self._sway * math.sin(stride / 2)
        height_mm = self.height_mm * raised + bounce_mm
        return Place(x_mm, y_mm, height_mm, heading, pitch * raised, roll * raised)


def _ease(share: float) -> float:
    """From 0 to 1, with the least jerk."""
    share = min(max(share, 0.0), 1.0)
    return share**3 * (10 - 15 * share + 6 * share**2)


def _turned(a: float, b: float, angle: float) -> tuple[float, float]:
    """A vector, seen from axes that are turned by `angle` from the first toward the second."""
    cos, sin = math.cos(angle), math.sin(angle)
    return a * cos + b * sin, b * cos - a * sin
