"""The named worlds. Each seed draws its own room and starting pose."""

import math
from collections.abc import Callable

import shapely
from numpy.random import Generator
from shapely import affinity

from trundle.errors import BadInput
from trundle.sim.chance import stream
from trundle.sim.room import TURNING_RADIUS_MM, Pose, Post, Room, Shape

START_SPACE_MM = TURNING_RADIUS_MM + 30


def _course(rng: Generator) -> tuple[Shape, list[Post]]:
    return _with_posts(rng, shapely.box(0, 0, 2000, 1200))


def _ell(rng: Generator) -> tuple[Shape, list[Post]]:
    width, depth = rng.uniform(2400, 3200), rng.uniform(2000, 2600)
    notch = shapely.box(width * rng.uniform(0.4, 0.6), depth * rng.uniform(0.45, 0.6), width, depth)
    return _with_posts(rng, shapely.box(0, 0, width, depth).difference(notch))


def _skew(rng: Generator) -> tuple[Shape, list[Post]]:
    width, depth = rng.uniform(2200, 3000), rng.uniform(1500, 2000)
    corners = [
        (0, 0),
        (width * rng.uniform(0.8, 1), 0),
        (width, depth * rng.uniform(0.4, 0.7)),
        (width * rng.uniform(0.5, 0.8), depth),
        (width * rng.uniform(0, 0.2), depth * rng.uniform(0.8, 1)),
    ]
    return _with_posts(rng, shapely.Polygon(corners))


def _furnished(rng: Generator) -> tuple[Shape, list[Post]]:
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
            return _with_posts(rng, floor.difference(box), 4, (50, 120))


def _with_posts(
    rng: Generator, outline: Shape, count: int = 0, diameters: tuple[int, int] = (80, 140)
) -> tuple[Shape, list[Post]]:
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
    return outline, posts


WORLDS: dict[str, Callable[[Generator], tuple[Shape, list[Post]]]] = {
    "course": _course,
    "ell": _ell,
    "skew": _skew,
    "furnished": _furnished,
}


def choose_world(name: str, scale_m: float | None = None) -> str | Room:
    if name not in WORLDS:
        raise BadInput(f"no world {name!r}; choose from {', '.join(WORLDS)}")
    return name


def make_room(name: str, seed: int) -> Room:
    if name not in WORLDS:
        raise BadInput(f"no world {name!r}; choose from {', '.join(WORLDS)}")
    return Room(name, *WORLDS[name](stream(seed, "room")))


def free_pose(room: Room, rng: Generator) -> Pose:
    """Anywhere with space to turn round, at any heading."""
    left, bottom, right, top = room.bounds
    for _ in range(10_000):
        x, y = rng.uniform(left, right), rng.uniform(bottom, top)
        if room.has_space(x, y, START_SPACE_MM):
            return x, y, rng.uniform(-math.pi, math.pi)
    raise BadInput(f"{room.name} has no free circle {2 * START_SPACE_MM:.0f} mm across to start in")
