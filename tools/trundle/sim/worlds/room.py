"""A room's shape, and the questions that sensors and the body ask of it. Millimetres, radians."""

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import shapely

from trundle.moves import keep_released_names
from trundle.sim.footprint import FAR_GAP_MM, Edge, Footprint, Pose

__all__ = ["FAR_GAP_MM", "Edge", "Occupant", "Pose", "Post", "Room", "Shape"]

_CELL_MM = 200.0
_FEW_EDGES = 24  # up to here, trying every edge beats walking the cells

Shape = Any  # a shapely geometry


class Post(NamedTuple):
    x: float
    y: float
    radius: float


class Occupant(Protocol):
    """What a room with moving parts knows of the robot in it, as of its latest frame."""

    @property
    def buzzing(self) -> bool: ...

    @property
    def at_rest(self) -> bool: ...

    @property
    def latest(self) -> tuple[int, Pose]:
        """The time in µs, and the pose."""

    def refurnish(self, room: "Room") -> None: ...


class Room:
    """`outline` is a shapely polygon: the floor, less furniture. Round posts stand on it.

    `drop` is a part of the outline that has no floor, such as an open stair.
    """

    def __init__(
        self,
        name: str,
        outline: Shape,
        posts: Iterable[Post] = (),
        *,
        start: Pose | None = None,
        start_zone: Shape | None = None,
        drop: Shape | None = None,
    ) -> None:
        self.name = name
        self.start = start  # None: anywhere in the zone that has space to turn round
        self.start_zone = outline if start_zone is None else start_zone
        self.outline = outline
        self.pixel_mm = 0.0  # of the picture that it was made from, if any
        self.sofa: Shape | None = None  # the part of the outline's edge that is upholstered
        self.posts = list(posts)
        self.edges: list[Edge] = []
        for part in shapely.get_parts(outline):
            for ring in shapely.get_rings(shapely.geometry.polygon.orient(part)):
                for (x0, y0), (x1, y1) in itertools.pairwise(ring.coords):
                    if length := math.hypot(x1 - x0, y1 - y0):
                        self.edges.append((x0, y0, (x1 - x0) / length, (y1 - y0) / length, length))
        self.drop = drop
        self.floor = _without(outline.difference(drop) if drop else outline, self.posts)
        self.bounds: tuple[float, float, float, float] = outline.bounds
        self.is_simple = len(self.edges) <= _FEW_EDGES
        self.edge_table = np.array(self.edges).T
        x, y, along_x, along_y, length = self.edge_table
        ends = np.stack([x, y, x + along_x * length, y + along_y * length], axis=1)
        self._tree = shapely.STRtree(shapely.linestrings(ends.reshape(-1, 2, 2)))
        self._crossing: dict[tuple[int, int], list[Edge]] = {}
        self._near: dict[float, dict[tuple[int, int], list[Edge]]] = {}  # by turning radius

    def with_posts(self, posts: Sequence[Post]) -> "Room":
        """The same room, with these standing in it too."""
        if not posts:
            return self
        room = copy.copy(self)
        room.posts, room.floor = [*self.posts, *posts], _without(self.floor, posts)
        return room

    def animate(self, world: Occupant) -> Callable[[], None] | None:
        """What to call after each of the body's frames, if something in the room moves."""
        return None

    def ray(self, x: float, y: float, angle: float, reach: float) -> float:
        """The distance to the first thing in that direction, or `reach` if that is nearer."""
        dx, dy = math.cos(angle), math.sin(angle)
        for post_x, post_y, radius in self.posts:
            aside = (post_y - y) * dx - (post_x - x) * dy
            if -radius < aside < radius:
                ahead = (post_x - x) * dx + (post_y - y) * dy
                if ahead > 0:
                    reach = min(reach, max(0, ahead - math.sqrt(radius * radius - aside * aside)))
        if self.is_simple:
            return _first_hit(self.edges, x, y, dx, dy, reach)
        column, row = int(x // _CELL_MM), int(y // _CELL_MM)
        to_column = ((column + (dx > 0)) * _CELL_MM - x) / dx if dx else math.inf
        to_row = ((row + (dy > 0)) * _CELL_MM - y) / dy if dy else math.inf
        while True:
            if edges := self._edges_by(self._crossing, column, row, 1.0):
                reach = _first_hit(edges, x, y, dx, dy, reach)
            if reach <= to_column and reach <= to_row:
                return reach
            if to_column < to_row:
                column += 1 if dx > 0 else -1
                to_column += _CELL_MM / abs(dx)
            else:
                row += 1 if dy > 0 else -1
                to_row += _CELL_MM / abs(dy)

    def gap(self, x: float, y: float, heading: float, footprint: Footprint | None = None) -> float:
        """The body's clearance at this pose: 0 when it touches, and FAR_GAP_MM at most."""
        footprint = footprint or Footprint()
        return footprint.gap((x, y, heading), self.posts, self.edges_near(x, y, footprint))

    def edges_near(self, x: float, y: float, footprint: Footprint | None = None) -> list[Edge]:
        """All that could bear on the clearance of a body here."""
        radius = (footprint or Footprint()).turning_radius
        cache = self._near.setdefault(radius, {})
        return self._edges_by(cache, int(x // _CELL_MM), int(y // _CELL_MM), radius + FAR_GAP_MM)

    def start_zone_for(self, footprint: Footprint) -> Shape:
        return self.start_zone

    def has_space(self, x: float, y: float, radius: float) -> bool:
        """Whether a disc stands wholly on free floor."""
        centre = shapely.Point(x, y)
        return bool(self.floor.contains(centre) and self.floor.boundary.distance(centre) >= radius)

    def _edges_by(
        self, cache: dict[tuple[int, int], list[Edge]], column: int, row: int, margin: float
    ) -> list[Edge]:
        edges = cache.get((column, row))
        if edges is None:
            x, y, size = column * _CELL_MM, row * _CELL_MM, _CELL_MM + margin
            box = shapely.box(x - margin, y - margin, x + size, y + size)
            edges = cache[column, row] = [self.edges[i] for i in sorted(self._tree.query(box))]
        return edges


def _without(floor: Shape, posts: Sequence[Post]) -> Shape:
    discs = [shapely.Point(x, y).buffer(radius, 32) for x, y, radius in posts]
    return floor.difference(shapely.union_all(discs)) if discs else floor


def _first_hit(
    edges: Sequence[Edge], x: float, y: float, dx: float, dy: float, reach: float
) -> float:
    for x0, y0, along_x, along_y, length in edges:
        facing = dx * along_y - dy * along_x
        if facing > 1e-12:
            distance = ((x0 - x) * along_y - (y0 - y) * along_x) / facing
            if 0 <= distance < reach:
                if -1e-6 <= ((x0 - x) * dy - (y0 - y) * dx) / facing <= length + 1e-6:
                    reach = distance
    return reach


keep_released_names(globals())
