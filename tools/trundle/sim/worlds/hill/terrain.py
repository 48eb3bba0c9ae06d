"""Rooms whose floor is not flat. Millimetres and radians."""

import math
from collections.abc import Iterable
from functools import partial

import shapely
from numpy.random import Generator
from shapely import affinity

from trundle.sim.worlds.hill.shapes import Cone, Deck, Hill, Point
from trundle.sim.worlds.room import Post, Room, Shape

_APPROACH_MM = 600.0  # of open floor before a slope
_PASSAGE_MM = 480.0
_SLOPING = {  # which sides: ahead, left, behind, right
    "ramp": (1, 0, 0, 0),
    "deck": (1, 0, 0, 0),
    "bridge": (1, 0, 1, 0),
    "terrace": (1, 0, 0, 1),
    "mound": (1, 1, 1, 1),
    "pyramid": (1, 1, 1, 1),
    "cone": (1, 1, 1, 1),
}


class HillRoom(Room):
    def __init__(
        self, outline: Shape, posts: Iterable[Post], hill: Hill, rug: Post, rug_mm: float
    ) -> None:
        """The rug is round, and `rug_mm` thick."""
        raised = hill.spread(hill.runs).union(shapely.Point(rug[:2]).buffer(rug.radius))
        super().__init__("", outline, posts, start_zone=outline.difference(raised.buffer(220)))
        self.hill, self.rug, self.rug_mm = hill, rug, rug_mm

    def height_at(self, x: float, y: float) -> float:
        on_rug = math.hypot(x - self.rug.x, y - self.rug.y) < self.rug.radius
        return max(self.hill.height_at(x, y), self.rug_mm * on_rug)


def _draw_room(kinds: tuple[str, ...], rng: Generator) -> Room:
    kind = kinds[rng.integers(len(kinds))]
    while True:
        width, depth = rng.uniform(3000, 6000, 2).tolist()
        outline = shapely.box(0, 0, width, depth)
        if rng.random() < 0.25:
            corner = width * rng.uniform(0.6, 0.8), depth * rng.uniform(0.6, 0.8)
            outline = outline.difference(shapely.box(*corner, width, depth))
        for _ in range(30):
            hill = _draw_hill(rng, kind, width, depth)
            wanted = hill.spread(run and run + _APPROACH_MM for run in hill.runs)
            if outline.contains(wanted) and (room := _furnish(rng, outline, hill, wanted)):
                return room


def _draw_hill(rng: Generator, kind: str, width: float, depth: float) -> Hill:
    height, sloping = rng.uniform(120, 260), _SLOPING[kind]
    runs = tuple(height / math.tan(math.radians(rng.uniform(9, 15))) * side for side in sloping)
    a, b = rng.uniform(300, 450), rng.uniform(450, 650)
    x, y, angle = rng.uniform(0, width), rng.uniform(0, depth), rng.uniform(0, math.tau)
    if not sloping[1] and rng.random() < 0.35:  # its side is against a wall
        y, angle = depth - b - 1, 0.0
    if kind == "cone":
        radius = max(rng.uniform(-150, 500), 0)
        return Cone(x, y, angle, radius, radius, height, runs[:1] * 4)
    if kind == "deck":
        ramp_mm = rng.uniform(550, 800)
        right = rng.uniform(1 - b, b - 1 - ramp_mm)
        return Deck(x, y, angle, a, b, height, runs, (right, right + ramp_mm))
    if kind == "pyramid":
        a = b = 0
    return Hill(x, y, angle, a, b, height, runs)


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
    if rng.random() < 0.5 and not isinstance(hill, Deck):
        posts.append(_post_on_slope(rng, hill))
    room = HillRoom(outline, posts, hill, Post(*anywhere(), rng.uniform(300, 700)), 10.0)
    open_floor = room.floor.difference(hill.spread(hill.runs)).buffer(-_PASSAGE_MM / 2)
    if open_floor.geom_type != "Polygon" or open_floor.is_empty:
        return None
    room.start_zone = room.start_zone.intersection(open_floor.buffer(50))
    return room if room.start_zone.area > 1e5 else None


def _post_on_slope(rng: Generator, hill: Hill) -> Post:
    """It leaves a way past it on at least one side, and room to stand on the top."""
    along = max(hill.half_length + hill.runs[0] * rng.uniform(0.3, 0.7), 400)
    least = 0 if all(hill.runs) else max(_PASSAGE_MM + 50 - hill.half_width, 0)
    aside = rng.choice([-1, 1]) * rng.uniform(least, 400)
    at = hill.in_room(shapely.Point(along, aside))
    return Post(at.x, at.y, rng.uniform(30, 50))


WORLDS = {"hill": partial(_draw_room, ("ramp", *_SLOPING))}
WORLDS |= {kind: partial(_draw_room, (kind,)) for kind in _SLOPING}
