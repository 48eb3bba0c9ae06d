"""Arenas for `goto`, goals in them, and the shortest way between two points."""

import math

import numpy as np
import shapely
from numpy.random import Generator
from scipy.sparse import csgraph
from shapely import affinity

from trundle.errors import BadInput
from trundle.sim.footprint import Footprint
from trundle.sim.worlds.room import Room, Shape

_PASSAGE_MM = 560
_LEAST_TRIP_MM = 600


def arena(rng: Generator) -> Room:
    """1.5 to 4 m a side, with corners notched or cut off, and often a partition or a box."""
    while True:
        width, depth = rng.uniform(1500, 4000, 2)
        floor = shapely.box(0, 0, width, depth)
        for corner in rng.permutation(4)[: rng.integers(1, 4)]:
            x, y = width * (corner & 1), depth * (corner >> 1)
            dx, dy = rng.uniform(0.2, 0.5, 2) * (width, depth)
            cut = shapely.box(x - dx, y - dy, x + dx, y + dy)
            if rng.random() < 0.35:
                cut = shapely.Polygon([(x - dx, y), (x, y - dy), (x + dx, y), (x, y + dy)])
            floor = floor.difference(cut)
        x, y = rng.uniform(0.25, 0.75, 2) * (width, depth)
        if (kind := rng.integers(3)) == 1:
            floor = floor.difference(shapely.box(x - 50, -1, x + 50, y))
        elif kind == 2:
            box = shapely.box(x, y, *(rng.uniform(250, 600, 2) + (x, y)))
            floor = floor.difference(affinity.rotate(box, rng.uniform(0, 90)))
        core = floor.buffer(-_PASSAGE_MM / 2, join_style="mitre")
        roomy = core.buffer(_PASSAGE_MM / 2, join_style="mitre").area > 0.98 * floor.area
        whole = core.geom_type == floor.geom_type == "Polygon" and core.area > 400_000
        if whole and roomy and not _is_symmetric(floor):
            return Room("", floor.simplify(0.01))


def rectangle(rng: Generator) -> Room:
    """Symmetric: from anywhere in it, one other place looks the same."""
    return Room("", shapely.box(0, 0, *rng.uniform(1500, 4000, 2)))


def draw_goal(
    room: Room, start: tuple[float, ...], rng: Generator, footprint: Footprint | None = None
) -> tuple[int, int]:
    """Anywhere with space to turn round, that a way wide enough to turn in leads to."""
    space_mm = (footprint or Footprint()).start_space
    parts = shapely.get_parts(room.floor.buffer(-space_mm - 10, 4))
    part = min(parts, key=shapely.Point(start[:2]).distance, default=shapely.Polygon())
    shapely.prepare(part)
    for attempt in range(0 if part.is_empty else 20_000):
        x, y = np.round(rng.uniform(part.bounds[:2], part.bounds[2:])).astype(int).tolist()
        far = math.dist(start[:2], (x, y)) > _LEAST_TRIP_MM or attempt > 1000
        if far and shapely.contains_xy(part, x, y):
            return x, y
    raise BadInput(f"{room.name} has no floor wide enough for a goal; check the plan's scale")


def shortest_mm(
    room: Room, start: tuple[float, ...], goal: tuple[float, ...], radius_mm: float
) -> float | None:
    """For a disc that may graze the walls."""
    free = room.floor.buffer(-radius_mm, 3).simplify(8)
    points = np.vstack([start[:2], goal[:2], shapely.get_coordinates(free)])
    free = free.buffer(1, 1)
    shapely.prepare(free)
    if free.covers(shapely.LineString(points[:2])):
        return math.dist(*points[:2])
    first, second = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack([points[first], points[second]], axis=1))
    graph = np.zeros((len(points), len(points)))
    graph[first, second] = shapely.length(lines) * shapely.covers(free, lines)
    length = float(csgraph.dijkstra(graph, directed=False, indices=0)[1])
    return length if math.isfinite(length) else None


def _is_symmetric(floor: Shape) -> bool:
    """Would a turn about its centre leave under a tenth of it out of place?"""
    turned = (affinity.rotate(floor, degrees, "centroid") for degrees in (90, 180))
    return any(floor.difference(other).area < floor.area / 10 for other in turned)


WORLDS = {"arena": arena, "rectangle": rectangle}
