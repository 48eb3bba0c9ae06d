"""The named rooms. Each seed draws its own."""

import cmath
import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np
import shapely
from numpy.random import Generator
from shapely import affinity

from trundle.sim.footprint import Footprint
from trundle.sim.worlds.room import Pose, Post, Room, Shape


def _course(rng: Generator) -> Room:
    return _with_posts(rng, shapely.box(0, 0, 2000, 1200))


def _empty(_rng: Generator) -> Room:
    return Room("", shapely.box(0, 0, 3000, 3000), start=(1200, 1200, 0))


def _ell(rng: Generator) -> Room:
    width, depth = rng.uniform(2400, 3200), rng.uniform(2000, 2600)
    notch = shapely.box(width * rng.uniform(0.4, 0.6), depth * rng.uniform(0.45, 0.6), width, depth)
    return _with_posts(rng, shapely.box(0, 0, width, depth).difference(notch))


def _skew(rng: Generator) -> Room:
    width, depth = rng.uniform(2200, 3000), rng.uniform(1500, 2000)
    corners = [
        (0, 0),
        (width * rng.uniform(0.8, 1), 0),
        (width, depth * rng.uniform(0.4, 0.7)),
        (width * rng.uniform(0.5, 0.8), depth),
        (width * rng.uniform(0, 0.2), depth * rng.uniform(0.8, 1)),
    ]
    return _with_posts(rng, shapely.Polygon(corners))


def _furnished(rng: Generator) -> Room:
    width, depth = rng.uniform(3500, 4500), rng.uniform(2800, 3400)
    long, deep = rng.uniform(1500, 2100), rng.uniform(750, 950)
    if rng.random() < 0.5:
        x, y = rng.uniform(0, width - long), rng.choice([0, depth - deep])
        sofa = shapely.box(x, y - (y == 0), x + long, y + deep + (y > 0))
    else:
        x, y = rng.choice([0, width - deep]), rng.uniform(0, depth - long)
        sofa = shapely.box(x - (x == 0), y, x + deep + (x > 0), y + long)
    floor = shapely.box(0, 0, width, depth).difference(sofa)
    while True:
        x, y = rng.uniform(0, width), rng.uniform(0, depth)
        box = shapely.box(x, y, x + rng.uniform(300, 700), y + rng.uniform(300, 500))
        box = affinity.rotate(box, rng.uniform(0, 180))
        if floor.contains(box):
            room = _with_posts(rng, floor.difference(box), 4, (50, 120))
            room.sofa = sofa
            return room


def _dining(rng: Generator) -> Room:
    """A table and two chairs, of which the robot meets only the legs."""
    width, depth = rng.uniform(2650, 2950), rng.uniform(2200, 2400)
    outline = shapely.box(0, 0, width, depth)
    while True:
        middle = complex(width / 2 + rng.uniform(-400, 400), depth / 2 + rng.uniform(-300, 300))
        along = cmath.rect(1, rng.choice((0, rng.uniform(0, math.pi))))
        legs = _legs(middle, along, 1100, 700, 22)
        seats = rng.permutation([350j, -350j, rng.choice((550, -550))])[:2]
        for seat in seats.tolist():
            out = seat / abs(seat)  # from pushed under the table to pulled clear of it
            place = seat + out * complex(rng.uniform(-50, 350), rng.uniform(-150, 150))
            askew = cmath.rect(1, rng.uniform(-0.4, 0.4))
            legs += _legs(middle + place * along, along * askew, 400, 400, 12.5)
        inside = all(outline.contains(shapely.Point(leg[:2]).buffer(leg.radius)) for leg in legs)
        pairs = itertools.combinations(legs, 2)
        if inside and all(math.dist(a[:2], b[:2]) > a.radius + b.radius for a, b in pairs):
            return Room("", outline, legs)


def _legs(
    middle: complex, along: complex, length: float, width: float, radius: float
) -> list[Post]:
    corners = (complex(x * length, y * width) / 2 for x in (-1, 1) for y in (-1, 1))
    return [Post(at.real, at.imag, radius) for at in (middle + c * along for c in corners)]


def _ragged(rng: Generator) -> Room:
    """As a scanned floor plan is: drawn askew in 50 mm pixels, with clutter along the walls."""
    floor = shapely.box(0, 0, rng.uniform(2400, 3000), rng.uniform(1800, 2200))
    spots = [floor.exterior.interpolate(share, normalized=True) for share in rng.random(24)]
    clutter = shapely.buffer(spots, rng.uniform(30, 150, len(spots)), quad_segs=2)
    floor = affinity.rotate(floor.difference(shapely.union_all(clutter)), rng.uniform(0, 90))
    x, y = np.mgrid[-1000:4000:50, -1000:4000:50]
    free = shapely.contains_xy(floor, x + 25, y + 25)
    pixels = shapely.union_all(shapely.box(x[free], y[free], x[free] + 50, y[free] + 50))
    return Room("", max(shapely.get_parts(pixels), key=shapely.area).simplify(0))


def _hall(rng: Generator) -> Room:
    """Ten times the course's area."""
    return _with_posts(rng, shapely.box(0, 0, 6000, 4000), 6)


def _barn(rng: Generator) -> Room:
    return _with_posts(rng, shapely.box(0, 0, 8500, 6500), 10)


def _facing_wall(rng: Generator, footprint: Footprint | None = None) -> Room:
    space_mm = (footprint or Footprint()).start_space
    start = rng.uniform(400, 1600), space_mm + 1, -math.pi / 2 + rng.uniform(-0.1, 0.1)
    return _course_from(rng, start, space_mm)


def _corner(rng: Generator, footprint: Footprint | None = None) -> Room:
    space_mm = (footprint or Footprint()).start_space
    start = space_mm + 1, space_mm + 1, rng.uniform(-math.pi, math.pi)
    return _course_from(rng, start, space_mm)


def _course_from(rng: Generator, start: Pose, space_mm: float) -> Room:
    while not (room := _course(rng)).has_space(*start[:2], space_mm):
        pass
    room.start = start
    return room


def _post_by_wall(rng: Generator) -> Room:
    """One post all but touches its wall, and the other leaves too little space to pass."""
    near, far = rng.uniform(40, 70, 2).tolist()
    posts = [
        Post(rng.uniform(400, 1600), near + rng.uniform(0, 30), near),
        Post(rng.uniform(400, 1600), 1200 - far - rng.uniform(60, 200), far),
    ]
    return Room("", shapely.box(0, 0, 2000, 1200), posts)


def _two_rooms(rng: Generator, side_mm: float, gap_mm: float) -> Room:
    """Square rooms, with a gap in the wall between them. The start is in the first."""
    first = shapely.box(0, 0, side_mm, side_mm)
    y = rng.uniform(200, side_mm - 200 - gap_mm)
    way = shapely.box(side_mm - 1, y, side_mm + 101, y + gap_mm)
    outline = shapely.union_all([first, way, affinity.translate(first, side_mm + 100)])
    return Room("", outline.simplify(0), start_zone=first)


def _gap(
    least_mm: float, most_mm: float, rng: Generator, footprint: Footprint | None = None
) -> Room:
    """The gap is so much wider than the body."""
    width_mm = 2 * (footprint or Footprint()).half_width
    return _two_rooms(rng, 1400, rng.uniform(width_mm + least_mm, width_mm + most_mm))


def _stair(rng: Generator) -> Room:
    """A landing. The stair goes down through a gap in a wall, or in an open well beside one."""
    width, depth = rng.uniform(2800, 3600), rng.uniform(2200, 2800)
    outline, wide = shapely.box(0, 0, width, depth), rng.uniform(800, 1100)
    x = rng.uniform(0, width - wide)
    if rng.random() < 0.5:
        edge = rng.choice((0, rng.uniform(0, 400)))  # flush with the wall, or set back
        outline = outline.union(shapely.box(x, -1800, x + wide, 1)).simplify(0)
        drop = shapely.box(x, -1800, x + wide, -edge)
    else:
        drop = shapely.box(x, 0, x + wide, rng.uniform(800, 1200))
    posts = _with_posts(rng, outline.difference(drop), int(rng.integers(1, 3))).posts
    return Room("", outline, posts, drop=drop)


def _with_posts(
    rng: Generator, outline: Shape, count: int = 0, diameters: tuple[int, int] = (80, 140)
) -> Room:
    posts: list[Post] = []
    left, bottom, right, top = outline.bounds
    for diameter in rng.uniform(*diameters, count or int(rng.integers(1, 5))).tolist():
        while True:
            post = Post(rng.uniform(left, right), rng.uniform(bottom, top), diameter / 2)
            centre = shapely.Point(post.x, post.y)
            if (
                outline.contains(centre)
                and outline.boundary.distance(centre) >= post.radius
                and all(math.dist(post[:2], p[:2]) >= post.radius + p.radius for p in posts)
            ):
                posts.append(post)
                break
    return Room("", outline, posts)


WORLDS: dict[str, Callable[..., Room]] = {
    "course": _course,
    "ell": _ell,
    "skew": _skew,
    "furnished": _furnished,
    "dining": _dining,
    "ragged": _ragged,
    "hall": _hall,
    "barn": _barn,
    "facing_wall": _facing_wall,
    "corner": _corner,
    "post_by_wall": _post_by_wall,
    "gap_wide": partial(_gap, 45, 70),
    "gap_narrow": partial(_gap, -20, -2),
    "stair": _stair,
    "empty": _empty,
    "doorway": lambda rng: _two_rooms(rng, 2000, rng.uniform(700, 850)),
}
