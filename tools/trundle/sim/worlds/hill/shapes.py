"""The shapes that a hill can have. Millimetres and radians."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass

import shapely
from shapely import affinity

from trundle.sim.worlds.room import Shape

Point = tuple[float, float]
_HAIR_MM = 0.01


@dataclass(frozen=True)
class Hill:
    """A rectangular plateau about (x, y). Each of its sides slopes to the floor, or is a cliff."""

    x: float
    y: float
    angle: float
    half_length: float
    half_width: float
    height: float
    runs: tuple[float, ...]  # of the slopes ahead, to the left, behind and to the right; 0: a cliff

    def local(self, x: float, y: float) -> Point:
        cos, sin, dx, dy = math.cos(self.angle), math.sin(self.angle), x - self.x, y - self.y
        return dx * cos + dy * sin, dy * cos - dx * sin

    def in_room(self, shape: Shape) -> Shape:
        return affinity.translate(affinity.rotate(shape, self.angle, (0, 0), True), self.x, self.y)

    def height_at(self, x: float, y: float) -> float:
        u, v = self.local(x, y)
        share = 1.0
        for out, run in (
            (abs(u) - self.half_length, self.runs[0 if u > 0 else 2]),
            (abs(v) - self.half_width, self.runs[1 if v > 0 else 3]),
        ):
            if out > run:
                return 0.0
            if out > 0:
                share = min(share, 1 - out / run)
        return self.height * share

    def spread(self, beyond: Iterable[float]) -> Shape:
        """The plateau, with each side moved out by so much."""
        ahead, left, behind, right = beyond
        a, b = self.half_length, self.half_width
        return self.in_room(shapely.box(-a - behind, -b - right, a + ahead, b + left))

    def cliffs(self) -> list[tuple[Point, Point]]:
        """Each has the hill on its left, and lies a hair inside it."""
        corners = list(self.spread(run - _HAIR_MM for run in self.runs).exterior.coords)
        return [(corners[i], corners[i + 1]) for i in range(4) if not self.runs[i]]


@dataclass(frozen=True)
class Cone(Hill):
    """Its top is a disc of radius `half_length`, and its slope is that of the first run."""

    def height_at(self, x: float, y: float) -> float:
        out = math.hypot(x - self.x, y - self.y) - self.half_length
        return self.height * min(max(1 - out / self.runs[0], 0), 1)

    def spread(self, beyond: Iterable[float]) -> Shape:
        return shapely.Point(self.x, self.y).buffer(self.half_length + next(iter(beyond)))


@dataclass(frozen=True)
class Deck(Hill):
    """Its one ramp is narrower than its top."""

    ramp: Point  # how far left of the middle its right and left sides are

    def height_at(self, x: float, y: float) -> float:
        u, v = self.local(x, y)
        beside = u > self.half_length and not self.ramp[0] <= v <= self.ramp[1]
        return 0.0 if beside else super().height_at(x, y)

    def spread(self, beyond: Iterable[float]) -> Shape:
        return self.in_room(shapely.Polygon(self._corners(next(iter(beyond)), 0))).buffer(0)

    def cliffs(self) -> list[tuple[Point, Point]]:
        edge = self.in_room(shapely.LineString(self._corners(self.runs[0], _HAIR_MM)))
        return list(itertools.pairwise(edge.coords))

    def _corners(self, run: float, inset: float) -> list[Point]:
        """From the left end of the ramp's foot, round to its right end."""
        a, b = self.half_length - inset, self.half_width - inset
        right, left = self.ramp[0] + inset, self.ramp[1] - inset
        top = [(a, left), (a, b), (-a, b), (-a, -b), (a, -b), (a, right)]
        return [(a + run, left), *top, (a + run, right)]
