"""Compares what the robot believed with the truth. Results are in metres."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from trundle.sim.transcript import Snapshot
from trundle.sim.worlds.room import Pose, Room

MATCH_MM = 60.0  # a mapped object this far outside a real one still stands for it
_WALL_REACH_MM = 150.0
_WALL_SLANT = math.sin(math.radians(10))


def to_room(points: ArrayLike, origin: Pose) -> NDArray[np.float64]:
    """From the frame of the robot's start. Takes any number of x, y pairs."""
    x, y, heading = origin
    cos, sin = math.cos(heading), math.sin(heading)
    turned = np.array(points, float).reshape(-1, 2) @ np.array([[cos, sin], [-sin, cos]])
    return np.asarray(turned + (x, y))


def pose_error(
    poses: Sequence[tuple[int, ...]], origin: Pose, truth: Callable[[int], Pose]
) -> float | None:
    """Root mean square. `truth` takes milliseconds since the start."""
    if not poses:
        return None
    believed = to_room([pose[1:3] for pose in poses], origin)
    misses = believed - np.array([truth(pose[0])[:2] for pose in poses])
    return math.sqrt((misses**2).sum(axis=1).mean()) / 1000


def post_error(room: Room, snapshot: Snapshot, origin: Pose) -> float | None:
    """From the worst-mapped post to the confirmed object nearest it, centre to centre."""
    centres = _confirmed(snapshot, origin)
    if not (room.posts and centres):
        return None
    return max(min(math.dist(post[:2], c) for c in centres) for post in room.posts) / 1000


def false_objects(room: Room, snapshot: Snapshot, origin: Pose) -> int:
    """Confirmed objects where neither a post nor free-standing furniture is."""
    holes = [shapely.Polygon(r) for p in shapely.get_parts(room.outline) for r in p.interiors]
    return sum(
        all(math.dist(post[:2], centre) > post.radius + MATCH_MM for post in room.posts)
        and all(hole.distance(shapely.Point(centre)) > MATCH_MM for hole in holes)
        for centre in _confirmed(snapshot, origin)
    )


def side_error(room: Room, snapshot: Snapshot, origin: Pose) -> float | None:
    """The worse error of a rectangular room's length and width. None if a side is not mapped."""
    left, bottom, right, top = room.bounds
    if not math.isclose(room.outline.area, (right - left) * (top - bottom)):
        return None
    walls = to_room(snapshot.walls, origin).reshape(-1, 2, 2)
    spans, middles = walls[:, 1] - walls[:, 0], walls.mean(axis=1)
    lengths = np.hypot(*spans.T)
    errors = []
    for axis, sides in enumerate(((left, right), (bottom, top))):
        offsets = []
        for side in sides:
            offset = middles[:, axis] - side
            on_it = (abs(spans[:, axis]) < _WALL_SLANT * lengths) & (abs(offset) < _WALL_REACH_MM)
            if not on_it.any():
                return None
            offsets.append(float(np.average(offset[on_it], weights=lengths[on_it])))
        errors.append(abs(offsets[1] - offsets[0]))
    return max(errors) / 1000


def _confirmed(snapshot: Snapshot, origin: Pose) -> list[list[float]]:
    centres = [(x, y) for x, y, _, confirmed in snapshot.objects if confirmed]
    return list(to_room(centres, origin).tolist())
