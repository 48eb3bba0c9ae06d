"""What a real room has beyond its plan: a rug, a dark side, skirting, and low things."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import shapely
from numpy.random import Generator
from shapely import affinity

from trundle.sim.chance import stream
from trundle.sim.footprint import Footprint, Pose
from trundle.sim.house.dock import Dock
from trundle.sim.house.names import skirting_mm
from trundle.sim.worlds.room import Post, Room, Shape

RUG_FORWARD, RUG_STRAFE, RUG_TURN = 0.85, 0.7, 0.8  # of the motion on a hard floor
DARK_IR_MM, DARK_LIDAR_MM = 350.0, 1000.0  # a dark side is not seen from further than this
LOW_RADIUS_MM = 50.0
_LEAST_SIDE_MM = 300.0
_RAGGED_MM = 75.0  # a scanned wall strays this far from a straight line
_TRIES = 2000


class Side(NamedTuple):
    """A wall, or a side of a piece of furniture, with the floor on its left."""

    x: float
    y: float
    along_x: float
    along_y: float
    length: float
    depth: float = 0.01  # what lies this near to its line is part of it

    def holds(self, x: Any, y: Any, dx: Any, dy: Any) -> Any:
        """Whether a ray in direction dx, dy that ended at x, y met it. Takes floats or arrays."""
        x, y = x - self.x, y - self.y
        return (
            (abs(x * self.along_y - y * self.along_x) <= self.depth)
            & (abs(x * self.along_x + y * self.along_y - self.length / 2) <= self.length / 2)
            & (dx * self.along_y - dy * self.along_x > 0)
        )


@dataclass(frozen=True)
class Furnishings:
    rug: Shape | None = None
    dark: Side | None = None
    silent: Shape | None = None  # nothing inside this gives an echo
    skirting_mm: float = 0.0
    low: tuple[Post, ...] = ()  # under every sensor
    dock: Dock | None = None

    def solid(self, room: Room) -> Room:
        """The room as the body meets it."""
        if self.skirting_mm:
            room = _skirted(room, self.skirting_mm)
        return room.with_posts((*self.low, self.dock.post) if self.dock else self.low)

    def on_rug(self, x: float, y: float) -> bool:
        return self.rug is not None and bool(shapely.contains_xy(self.rug, x, y))


def draw_furnishings(
    names: Sequence[str],
    seed: int,
    room: Room,
    start: Pose,
    footprint: Footprint,
    dock: Dock | None = None,
) -> Furnishings:
    dark = "dark" in names
    return Furnishings(
        rug=_rug(stream(seed, "house rug"), room) if "rug" in names else None,
        dark=_dark_side(stream(seed, "house dark"), room) if dark else None,
        silent=room.sofa.buffer(1) if dark and room.sofa else None,
        skirting_mm=skirting_mm(names),
        low=_low(stream(seed, "house low"), room, start, footprint) if "low" in names else (),
        dock=dock,
    )


def free_spot(rng: Generator, room: Room, zone: Shape, radius_mm: float) -> Post | None:
    """One try at a place in the zone where a disc stands on free floor."""
    x, y = rng.uniform(zone.bounds[:2], zone.bounds[2:]).tolist()
    free = shapely.contains_xy(zone, x, y) and room.has_space(x, y, radius_mm)
    return Post(x, y, radius_mm) if free else None


@functools.lru_cache(maxsize=2)  # a floor plan is the same room for every seed
def _skirted(room: Room, thickness_mm: float) -> Room:
    outline = room.outline.buffer(-thickness_mm, join_style="mitre")
    return Room(room.name, outline, room.posts, drop=room.drop)


def _rug(rng: Generator, room: Room) -> Shape:
    """A rectangle, grown until what the walls leave of it has the drawn share of the floor."""
    wanted_mm2 = rng.uniform(1 / 5, 2 / 3) * room.outline.area
    x, y = rng.uniform(room.bounds[:2], room.bounds[2:])
    stretch, degrees = rng.uniform(0.7, 1.4), rng.choice((0, rng.uniform(0, 90)))
    small, large = 0.0, 2 * math.dist(room.bounds[:2], room.bounds[2:])
    while large - small > 1:
        half = (small + large) / 2
        box = shapely.box(
            x - half * stretch, y - half / stretch, x + half * stretch, y + half / stretch
        )
        rug = affinity.rotate(box, degrees).intersection(room.outline)
        small, large = (half, large) if rug.area < wanted_mm2 else (small, half)
    shapely.prepare(rug)
    return rug


def _dark_side(rng: Generator, room: Room) -> Side:
    if room.is_simple:
        sides = [Side(*edge) for edge in room.edges]
    else:
        straightened = Room("", room.outline.simplify(_RAGGED_MM))
        sides = [Side(*edge, _RAGGED_MM) for edge in straightened.edges]
    sides = [side for side in sides if side.length >= _LEAST_SIDE_MM] or sides
    return sides[rng.integers(len(sides))]


def _low(rng: Generator, room: Room, start: Pose, footprint: Footprint) -> tuple[Post, ...]:
    """None in a room that has no space for one."""
    zone = room.start_zone_for(footprint)
    for _ in range(_TRIES):
        thing = free_spot(rng, room, zone, LOW_RADIUS_MM)
        if thing and math.dist(thing[:2], start[:2]) >= footprint.start_space + thing.radius:
            return (thing,)
    return ()
