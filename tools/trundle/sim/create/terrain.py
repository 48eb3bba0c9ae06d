"""Rooms whose floor is not flat. Millimetres and radians."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import shapely
from numpy.random import Generator
from shapely import affinity

from trundle.sim.room import Post, Room, Shape

Point = tuple[float, float]
_APPROACH_MM = 600.0  # of open floor before a slope
_PASSAGE_MM = 480.0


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

    def box(self, beyond: Iterable[float]) -> Shape:
        """The plateau, with each side moved out by so much."""
        ahead, left, behind, right = beyond
        a, b = self.half_length, self.half_width
        box = shapely.box(-a - behind, -b - right, a + ahead, b + left)
        return affinity.translate(affinity.rotate(box, self.angle, (0, 0), True), self.x, self.y)

    def cliffs(self) -> list[tuple[Point, Point]]:
        """Each has the hill on its left, and lies a hair inside it."""
        corners = list(self.box(run - 0.01 for run in self.runs).exterior.coords)
        return [(corners[i], corners[i + 1]) for i in range(4) if not self.runs[i]]


class HillRoom(Room):
    def __init__(
        self, outline: Shape, posts: Iterable[Post], hill: Hill, rug: Post, rug_mm: float
    ) -> None:
        """The rug is round, and `rug_mm` thick."""
        raised = hill.box(hill.runs).union(shapely.Point(rug[:2]).buffer(rug.radius))
        super().__init__("", outline, posts, start_zone=outline.difference(raised.buffer(220)))
        self.hill, self.rug, self.rug_mm = hill, rug, rug_mm

    def height_at(self, x: float, y: float) -> float:
        on_rug = math.hypot(x - self.rug.x, y - self.rug.y) < self.rug.radius
        return max(self.hill.height_at(x, y), self.rug_mm * on_rug)


def _draw_room(kinds: tuple[tuple[int, ...], ...], rng: Generator) -> Room:
    sloping = kinds[rng.integers(len(kinds))]
    while True:
        width, depth = rng.uniform(3000, 6000, 2).tolist()
        outline = shapely.box(0, 0, width, depth)
        if rng.random() < 0.25:
            corner = width * rng.uniform(0.6, 0.8), depth * rng.uniform(0.6, 0.8)
            outline = outline.difference(shapely.box(*corner, width, depth))
        for _ in range(30):
            hill = _draw_hill(rng, sloping, width, depth)
            wanted = hill.box(run and run + _APPROACH_MM for run in hill.runs)
            if outline.contains(wanted) and (room := _furnish(rng, outline, hill, wanted)):
                return room


def _draw_hill(rng: Generator, sloping: tuple[int, ...], width: float, depth: float) -> Hill:
    height = rng.uniform(160, 260)
    runs = [height / math.tan(math.radians(rng.uniform(9, 15))) * side for side in sloping]
    a, b = rng.uniform(300, 450), rng.uniform(450, 650)
    x, y, angle = rng.uniform(0, width), rng.uniform(0, depth), rng.uniform(0, math.tau)
    if not sloping[1] and rng.random() < 0.35:  # its side is against a wall
        y, angle = depth - b - 1, 0.0
    return Hill(x, y, angle, a, b, height, tuple(runs))


def _furnish(rng: Generator, outline: Shape, hill: Hill, kept_clear: Shape) -> Room | None:
    """None if that would cut the floor in two."""
    *_, width, depth = outline.bounds

    def anywhere() -> Point:
        return rng.uniform(0, width), rng.uniform(0, depth)

    for _ in range(rng.integers(0, 3)):
        x, y = anywhere()
        box = shapely.box(x, y, x + rng.uniform(300, 900), y + rng.uniform(300, 500))
        box = affinity.rotate(box, rng.uniform(0, 180))
        if outline.contains(box) and not box.intersects(kept_clear):
            outline = outline.difference(box)
    posts = [Post(*anywhere(), rng.uniform(30, 120)) for _ in range(rng.integers(2, 7))]
    posts = [
        post
        for post in posts
        if outline.contains(disc := shapely.Point(post[:2]).buffer(post.radius))
        and not disc.intersects(kept_clear)
    ]
    if rng.random() < 0.5:  # one on the slope, with a way past it on at least one side
        along = hill.half_length + hill.runs[0] * rng.uniform(0.3, 0.7)
        aside = rng.choice([-1, 1]) * rng.uniform(_PASSAGE_MM + 50 - hill.half_width, 400)
        cos, sin = math.cos(hill.angle), math.sin(hill.angle)
        x, y = hill.x + along * cos - aside * sin, hill.y + along * sin + aside * cos
        posts.append(Post(x, y, rng.uniform(30, 50)))
    room = HillRoom(outline, posts, hill, Post(*anywhere(), rng.uniform(300, 700)), 10.0)
    open_floor = room.floor.difference(hill.box(hill.runs)).buffer(-_PASSAGE_MM / 2)
    if open_floor.geom_type != "Polygon" or open_floor.is_empty:
        return None
    room.start_zone = room.start_zone.intersection(open_floor.buffer(50))
    return room if room.start_zone.area > 1e5 else None


_RAMP, _BRIDGE, _CORNER, _MOUND = (1, 0, 0, 0), (1, 0, 1, 0), (1, 0, 0, 1), (1, 1, 1, 1)
WORLDS = {
    "hill": partial(_draw_room, (_RAMP, _RAMP, _RAMP, _BRIDGE, _CORNER, _MOUND)),
    "ramp": partial(_draw_room, (_RAMP,)),
    "mound": partial(_draw_room, (_MOUND,)),
}
