"""Casts a fan of rays at once. It runs in every tick, so it takes few calls into numpy."""

import numpy as np
from numpy.typing import NDArray

from trundle.sim.worlds.room import Room

NOTHING_MM = 1e6  # the range of a ray that meets nothing
_FEW_EDGES = 64  # up to here, trying every edge beats choosing among them
_SLACK_MM = 30  # for the robot's motion during a fan
_OVERLAP_MM = 1e-6  # so that no ray slips between two edges

Floats = NDArray[np.float64]


class Fan:
    def __init__(self, room: Room) -> None:
        self.room = room
        x0, y0, along_x, along_y, length = room.edge_table
        x1, y1 = x0 + along_x * length, y0 + along_y * length
        zero, one = 0 * x0, 0 * x0 + 1
        # Four measures of an edge, each linear in a ray's (1, x, y, dx, dy, x dy - y dx).
        # The ray hits the edge if the first three are positive.
        start_right = (_OVERLAP_MM * one, zero, zero, -y0, x0, -one)
        end_left = (_OVERLAP_MM * one, zero, zero, y1, -x1, one)
        height = (x0 * along_y - y0 * along_x + 1e-9, -along_y, along_x, zero, zero, zero)
        facing = (zero, zero, zero, along_y, -along_x, zero)
        self._edges = np.array([start_right, end_left, height, facing]).transpose(0, 2, 1).copy()
        self._posts = np.array(room.posts).reshape(-1, 3).T[:, :, None]

    def cast(self, x: Floats, y: Floats, angles: Floats) -> tuple[Floats, Floats]:
        """How far each ray goes, and the cosine of its angle to what it meets.

        The fan runs clockwise over less than 180°, from points that lie close together.
        """
        rays = np.empty((6, len(x)))
        dx, dy = np.cos(angles, rays[3]), np.sin(angles, rays[4])
        rays[0], rays[1], rays[2], rays[5] = 1, x, y, x * dy - y * dx
        edges = self._edges if self._edges.shape[1] <= _FEW_EDGES else self._in_fan(rays)
        start_right, end_left, height, facing = _measure(edges, rays)
        nearness = facing / height * (np.minimum(np.minimum(start_right, end_left), height) > 0)
        if self.room.posts:
            post_x, post_y, radius = self._posts
            to_x, to_y = post_x - x, post_y - y
            ahead = to_x * dx + to_y * dy
            depth = np.sqrt(np.maximum(radius**2 - (to_y * dx - to_x * dy) ** 2, 0))
            met = (depth > 0) & (ahead > 0)
            nearness = np.concatenate((nearness, met / np.maximum(ahead - depth, 1e-9)))
            facing = np.concatenate((facing, depth / radius))
        if not len(nearness):
            return np.full(len(x), NOTHING_MM), np.zeros(len(x))
        nearest = nearness.argmax(0), np.arange(len(x))
        return 1 / np.maximum(nearness[nearest], 1 / NOTHING_MM), facing[nearest]

    def _in_fan(self, rays: Floats) -> Floats:
        """The edges that face the fan, and are not wholly to one side of it."""
        first, last = _measure(self._edges, rays[:, 0]), _measure(self._edges, rays[:, -1])
        inside = np.minimum(np.maximum(first[0], -first[1]), np.maximum(-last[0], last[1]))
        return self._edges.compress(np.minimum(inside, first[2]) > -_SLACK_MM, 1)


def _measure(edges: Floats, rays: Floats) -> Floats:
    measures: Floats = np.dot(edges.reshape(-1, 6), rays)
    return measures.reshape(edges.shape[:2] + rays.shape[1:])
