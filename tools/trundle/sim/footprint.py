"""The body's outline on the floor, and its clearance from what stands there. Millimetres."""

import itertools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from trundle.description import Description
from trundle.sim.stock import stock

FAR_GAP_MM = 100.0  # clearance is not measured beyond this
START_GAP_MM = 30.0  # round the turning circle, at the start
_ROUND_POINTS = 48

Pose = tuple[float, float, float]  # x, y, heading
Edge = tuple[float, float, float, float, float]  # start, unit direction, length; floor on its left
Disc = tuple[float, float, float]  # x, y, radius


class Footprint:
    """A rectangle or a disc. Its middle is `centre_x` ahead of the point that it turns about."""

    def __init__(self, description: Description | None = None) -> None:
        body = (description or stock()).body
        self.round, self.centre_x = body.round, body.centre_x_mm
        self.half_length, self.half_width = body.length_mm / 2, body.width_mm / 2
        # To the furthest point: from the middle, and from the point that it turns about.
        if self.round:
            self.radius = self.half_width
            self.turning_radius = self.radius + abs(self.centre_x)
        else:
            self.radius = math.hypot(self.half_length, self.half_width)
            self.turning_radius = math.hypot(self.half_length + abs(self.centre_x), self.half_width)
        self.nose = self.centre_x + self.half_length
        self.start_space = self.turning_radius + START_GAP_MM
        self._corners = tuple(
            itertools.product(
                (-self.half_length, self.half_length), (-self.half_width, self.half_width)
            )
        )

    def middle(self, x: float, y: float, heading: float) -> tuple[float, float]:
        return x + self.centre_x * math.cos(heading), y + self.centre_x * math.sin(heading)

    def outline(self) -> NDArray[np.float64]:
        """Points in the robot's frame, from the middle of the nose round to it again."""
        if self.round:
            angles = np.linspace(0, math.tau, _ROUND_POINTS + 1)
            unit = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        else:
            unit = np.array([(1, 0), (1, 1), (-1, 1), (-1, -1), (1, -1), (1, 0)])
        return np.asarray(unit * (self.half_length, self.half_width) + (self.centre_x, 0))

    def gap(self, pose: Pose, posts: Iterable[Disc], edges: Iterable[Edge]) -> float:
        """0 when it touches one of them, and FAR_GAP_MM at most."""
        x, y, heading = pose
        cos, sin = math.cos(heading), math.sin(heading)
        x, y = x + self.centre_x * cos, y + self.centre_x * sin
        if self.round:
            return self._disc_gap(x, y, posts, edges)
        half_length, half_width, reach = self.half_length, self.half_width, self.radius
        least = FAR_GAP_MM
        for post_x, post_y, radius in posts:
            dx, dy = post_x - x, post_y - y
            if math.hypot(dx, dy) - radius - reach < least:
                to_post = self._to_point(dx * cos + dy * sin, dy * cos - dx * sin)
                least = min(least, to_post - radius)
        for x0, y0, along_x, along_y, length in edges:
            dx, dy = x0 - x, y0 - y
            ux, uy = along_x * cos + along_y * sin, along_y * cos - along_x * sin
            extent = half_length * abs(uy) + half_width * abs(ux)
            to_line = abs(dx * along_y - dy * along_x) - extent
            if to_line >= least:
                continue
            middle = -dx * along_x - dy * along_y
            if reach < middle < length - reach:
                least = to_line
            elif -reach - least < middle < length + reach + least:
                start = dx * cos + dy * sin, dy * cos - dx * sin
                least = min(least, self._to_edge(*start, ux, uy, length, to_line <= 0))
        return max(least, 0.0)

    def _disc_gap(self, x: float, y: float, posts: Iterable[Disc], edges: Iterable[Edge]) -> float:
        least = self.radius + FAR_GAP_MM
        for post_x, post_y, radius in posts:
            least = min(least, math.hypot(post_x - x, post_y - y) - radius)
        for x0, y0, along_x, along_y, length in edges:
            along = min(max((x - x0) * along_x + (y - y0) * along_y, 0), length)
            least = min(least, math.hypot(x0 + along * along_x - x, y0 + along * along_y - y))
        return max(least - self.radius, 0.0)

    def _to_point(self, x: float, y: float) -> float:
        return math.hypot(max(abs(x) - self.half_length, 0), max(abs(y) - self.half_width, 0))

    def _to_edge(
        self, x0: float, y0: float, ux: float, uy: float, length: float, line_crosses: bool
    ) -> float:
        """The edge is given in the rectangle's frame."""
        x1, y1 = x0 + ux * length, y0 + uy * length
        if (
            line_crosses
            and min(x0, x1) <= self.half_length
            and max(x0, x1) >= -self.half_length
            and min(y0, y1) <= self.half_width
            and max(y0, y1) >= -self.half_width
        ):
            return 0.0
        least = min(self._to_point(x0, y0), self._to_point(x1, y1))
        for x, y in self._corners:
            if 0 < (x - x0) * ux + (y - y0) * uy < length:
                least = min(least, abs((x - x0) * uy - (y - y0) * ux))
        return least
