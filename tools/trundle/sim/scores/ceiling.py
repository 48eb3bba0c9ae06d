"""The floor that a perfect robot could sweep from its start, keeping a margin from everything.

For each of a dozen or more headings, the places where the body fits are exact polygons. Polygons
of neighbouring headings that overlap are joined, since the robot can turn from one to the other.
"""

import functools
import itertools
import math

import numpy as np
import shapely
from numpy.typing import NDArray

from trundle.sim.footprint import Footprint
from trundle.sim.worlds.room import Pose, Room, Shape

MARGIN_MM = 20.0
_STEP_DEG = 15
_LONG_WALLS = 8  # the body can also lie along this many of the longest walls

Points = NDArray[np.float64]
Place = tuple[int, int]  # which heading, and which of its polygons
Halves = tuple[float, float]  # of a rectangular body's length and width


def ceiling(
    room: Room, start: Pose, margin_mm: float = MARGIN_MM, footprint: Footprint | None = None
) -> float:
    return float(reachable_floor(room, start, margin_mm, footprint).area / room.floor.area)


def reachable_floor(
    room: Room, start: Pose, margin_mm: float = MARGIN_MM, footprint: Footprint | None = None
) -> Shape:
    body = footprint or Footprint()
    middle = shapely.Point(body.middle(*start))
    if body.round:
        parts = shapely.get_parts(room.floor.buffer(-body.radius - margin_mm))
        return min(parts, key=middle.distance, default=shapely.Polygon()).buffer(body.radius)
    return _places(room, margin_mm, (body.half_length, body.half_width)).swept_from(middle)


class _Places:
    def __init__(self, room: Room, margin_mm: float, halves: Halves) -> None:
        self._halves = halves
        self._headings = _headings(room)
        self._fits = [
            _where_it_fits(room, heading, margin_mm, halves) for heading in self._headings
        ]
        self._trees = [shapely.STRtree(parts) for parts in self._fits]
        self._swept: dict[frozenset[Place], Shape] = {}

    def swept_from(self, point: Shape) -> Shape:
        count = len(self._headings)
        near = [
            (part.distance(point), layer, index)
            for layer, parts in enumerate(self._fits)
            for index, part in enumerate(parts)
        ]
        unvisited = [min(near)[1:]] if near else []
        reached = set(unvisited)
        while unvisited:
            layer, index = unvisited.pop()
            for other in ((layer - 1) % count, (layer + 1) % count):
                hits = self._trees[other].query(self._fits[layer][index], "intersects").tolist()
                fresh = {(other, hit) for hit in hits} - reached
                reached |= fresh
                unvisited += fresh
        key = frozenset(reached)
        if key not in self._swept:
            self._swept[key] = shapely.union_all([self._under(*place) for place in sorted(key)])
        return self._swept[key]

    def _under(self, layer: int, index: int) -> Shape:
        """A rectangle is one side swept along the other, so two sweeps cover the body."""
        shape, heading = self._fits[layer][index], self._headings[layer]
        cos, sin = math.cos(heading), math.sin(heading)
        for half in (
            np.array([cos, sin]) * self._halves[0],
            np.array([-sin, cos]) * self._halves[1],
        ):
            shape = _slid(shape, half)
        return shape


@functools.lru_cache(maxsize=2)  # a floor plan is the same room for every seed
def _places(room: Room, margin_mm: float, halves: Halves) -> _Places:
    return _Places(room, margin_mm, halves)


def _headings(room: Room) -> list[float]:
    longest = sorted(room.edges, key=lambda edge: -edge[4])[:_LONG_WALLS]
    along = {round(math.degrees(math.atan2(edge[3], edge[2])), 2) % 180 for edge in longest}
    return [math.radians(degrees) for degrees in sorted(along | set(range(0, 180, _STEP_DEG)))]


def _where_it_fits(room: Room, heading: float, margin_mm: float, halves: Halves) -> list[Shape]:
    x, y, along_x, along_y, length = room.edge_table
    ends = np.stack([x, y, x + along_x * length, y + along_y * length], axis=1).reshape(-1, 2, 1, 2)
    grown = ends + _rounded_body(halves, heading, margin_mm, 4)
    blocked = list(shapely.convex_hull(shapely.linestrings(grown.reshape(len(x), -1, 2))))
    blocked += [
        shapely.Polygon(_rounded_body(halves, heading, radius + margin_mm, 6) + (post_x, post_y))
        for post_x, post_y, radius in room.posts
    ]
    fits = room.outline.difference(shapely.union_all(blocked)).simplify(0.5)
    return [part for part in shapely.get_parts(fits) if part.area > 1]


def _rounded_body(halves: Halves, heading: float, radius_mm: float, corner_points: int) -> Points:
    """Each corner's polygon lies just outside its arc, so the margin is never less than asked."""
    step = math.pi / 2 / corner_points
    quarter = (np.arange(corner_points) + 0.5) * step
    radius_mm /= math.cos(step / 2)
    corners = itertools.starmap(complex, ((1, 1), (-1, 1), (-1, -1), (1, -1)))
    outline = np.concatenate([
        complex(corner.real * halves[0], corner.imag * halves[1])
        + radius_mm * np.exp(1j * (quarter + turn * math.pi / 2))
        for turn, corner in enumerate(corners)
    ]) * np.exp(1j * heading)  # fmt: skip
    return np.stack([outline.real, outline.imag], axis=1)


def _slid(shape: Shape, half: Points) -> Shape:
    """All that `shape` passes over as it slides from `-half` to `half`."""
    pieces = [shapely.transform(shape, lambda points: points - half)]
    for ring in shapely.get_rings(shapely.orient_polygons(shapely.get_parts(shape))):
        points = shapely.get_coordinates(ring)
        steps = np.diff(points, axis=0)
        leads = steps[:, 1] * half[0] - steps[:, 0] * half[1] > 1e-3
        # Each unbroken chain of leading edges passes over one simple polygon.
        changes = np.flatnonzero(np.diff(leads, prepend=False, append=False))
        for first, last in changes.reshape(-1, 2):
            chain = points[first : last + 1]
            pieces.append(shapely.Polygon(np.concatenate([chain - half, chain[::-1] + half])))
    return shapely.union_all(pieces).buffer(0.01, join_style="bevel").simplify(0.1)
