"""What a run's path tells of the place, beyond the robot's map: touches, a hill, open doors."""

import cmath
import math

import shapely

from trundle.logbook.shape import Shape
from trundle.logbook.snapshot import Pose

Point = tuple[int, int]

_APPROACH_MM = 40  # the way that it came over so much is the way that it met the thing
_ON_HILL = ("MOUNT", "CLIMB", "SUMMIT")
_DOOR_SPARE_MM = 70  # each side of the body, in a doorway that it drove through


def touched_at(path: list[Pose], shape: Shape) -> Point:
    """The last pose is the first after the touch. No switch says where on the body that was."""
    last = path[max(len(path) - 2, 0)]
    here, facing = complex(*last[1:3]), cmath.rect(1, math.radians(last.heading_mdeg / 1000))
    ways = (here - complex(*pose[1:3]) for pose in reversed(path[:-1]))
    way = next((way for way in ways if abs(way) >= _APPROACH_MM), facing) / facing
    ahead, left = 2 * way.real / shape.length, 2 * way.imag / shape.width
    to_outline = 1 / (math.hypot(ahead, left) if shape.round else max(abs(ahead), abs(left)))
    at = here + (shape.centre + way * to_outline) * facing
    return round(at.real), round(at.imag)


def hill_of(path: list[Pose], shape: Shape) -> list[list[Point]]:
    """Two outlines: of the floor that the last climb found raised, and of its top."""
    end = next((i + 1 for i in reversed(range(len(path))) if path[i].state == "SUMMIT"), 0)
    first = end
    while first and path[first - 1].state in _ON_HILL:
        first -= 1
    climb = path[first:end]
    top = [pose for pose in climb if pose.state == "SUMMIT"]
    return [_outline(poses, shape.width / 2) for poses in (climb, top) if poses]


def with_doorways(walls: list[list[int]], path: list[Pose], shape: Shape) -> list[list[int]]:
    """A robot keeps an opened door as a wall. Here it is a gap, once driven through."""
    if len(path) < 2 or not walls:
        return walls
    route = shapely.LineString([pose[1:3] for pose in path])
    whole = shapely.MultiLineString([(wall[:2], wall[2:]) for wall in walls])
    crossings = whole.intersection(route)
    if crossings.is_empty:
        return walls
    gaps = crossings.buffer(max(shape.length, shape.width) / 2 + _DOOR_SPARE_MM, quad_segs=4)
    pieces = shapely.get_parts(shapely.difference(shapely.get_parts(whole), gaps))
    return [
        [round(mm) for end in (0, -1) for mm in piece.coords[end]]
        for piece in pieces
        if piece.length
    ]


def _outline(poses: list[Pose], radius_mm: float) -> list[Point]:
    hull = shapely.MultiPoint([pose[1:3] for pose in poses]).convex_hull.buffer(radius_mm, 4)
    return [(round(x), round(y)) for x, y in hull.exterior.coords]
