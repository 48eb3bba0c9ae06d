"""The floor that the body passed over, counted at the centres of a fine grid."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from trundle.sim.footprint import Footprint
from trundle.sim.worlds.room import Pose, Room

FINEST_MM = 5.0
MOST_CELLS = 6e6
_POSES_A_SECOND = 50

Floats = NDArray[np.float64]


class Sweep:
    """`poses` are 20 ms apart. `floor` and `swept` are indexed [row, column] from `origin`."""

    def __init__(
        self, room: Room, poses: Sequence[Pose], footprint: Footprint | None = None
    ) -> None:
        self._footprint = footprint or Footprint()
        left, bottom, right, top = room.bounds
        width, depth = right - left, top - bottom
        self.cell_mm = max(FINEST_MM, math.sqrt(width * depth / MOST_CELLS))
        self.origin = left, bottom
        shape = math.ceil(depth / self.cell_mm), math.ceil(width / self.cell_mm)
        self.floor = self._fill(room, shape)
        self.swept = np.zeros(shape, bool)
        table = np.array(poses)
        counts = [self._stamp(table[:1])] + [
            self._stamp(table[i : i + _POSES_A_SECOND])
            for i in range(1, len(table), _POSES_A_SECOND)
        ]
        # The share covered at 0 s, 1 s, 2 s and so on; the last is at the end of the run.
        self.by_second: list[float] = (np.cumsum(counts) / np.count_nonzero(self.floor)).tolist()
        self.coverage = self.by_second[-1]

    def _in_cells(self, points: Floats) -> Floats:
        """Whole numbers are the cells' centres."""
        return np.asarray((points - self.origin) / self.cell_mm - 0.5)

    def _fill(self, room: Room, shape: tuple[int, int]) -> NDArray[np.bool_]:
        """A cell is floor when an odd number of edges cross its row to the left of it."""
        crossings = np.zeros((shape[0], shape[1] + 1), np.uint8)
        for ring in shapely.get_rings(shapely.get_parts(room.floor)):
            points = self._in_cells(shapely.get_coordinates(ring))
            (x0, y0), (x1, y1) = points[:-1].T, points[1:].T
            first = np.ceil(np.minimum(y0, y1)).astype(int)
            spans = np.ceil(np.maximum(y0, y1)).astype(int) - first
            edge = np.repeat(np.arange(len(spans)), spans)
            rows = first[edge] + np.arange(len(edge)) - (np.cumsum(spans) - spans)[edge]
            x = x0[edge] + (rows - y0[edge]) * (x1 - x0)[edge] / (y1 - y0)[edge]
            np.add.at(crossings, (rows, np.ceil(x).astype(int)), 1)
        return (np.cumsum(crossings, axis=1, dtype=np.uint8)[:, :-1] & 1).astype(bool)

    def _spans(self, poses: Floats) -> tuple[NDArray[np.int64], Floats, Floats]:
        """For each pose: the rows of cells about the body, and where it begins and ends on each."""
        body = self._footprint
        cos, sin = np.cos(poses[:, 2:]), np.sin(poses[:, 2:])
        middles = poses[:, :2] + body.centre_x * np.hstack([cos, sin])
        x, y = self._in_cells(middles).T[:, :, None]
        radius = body.radius / self.cell_mm
        reach = math.ceil(radius) + 1
        rows = np.rint(y).astype(np.int64) + np.arange(-reach, reach + 1)
        if body.round:
            half = np.sqrt(np.maximum(radius**2 - (rows - y) ** 2, 0))
            return rows, x - half, x + half
        # On each row a rectangle is the overlap of two bands: one along it, and one across.
        low, high = np.full(rows.shape, -np.inf), np.full(rows.shape, np.inf)
        for nx, ny, half_mm in ((cos, sin, body.half_length), (-sin, cos, body.half_width)):
            nx = np.where(abs(nx) < 1e-9, 1e-9, nx)
            middle, half = x - (rows - y) * ny / nx, half_mm / self.cell_mm / abs(nx)
            low, high = np.maximum(low, middle - half), np.minimum(high, middle + half)
        return rows, low, high

    def _stamp(self, poses: Floats) -> int:
        """Marks the body at each pose, and counts the cells that are newly swept."""
        rows, low, high = self._spans(poses)
        depth, width = self.swept.shape
        low, high = np.ceil(low.clip(0, width)), np.ceil(high.clip(0, width))
        real = (low < high) & (rows >= 0) & (rows < depth)
        if not real.any():
            return 0
        rows, starts, stops = rows[real], low[real].astype(int), high[real].astype(int)
        bottom, top, left, right = rows.min(), rows.max() + 1, starts.min(), stops.max()
        stride = right - left + 1
        base, size = (rows - bottom) * stride - left, (top - bottom) * stride
        steps = np.bincount(base + starts, minlength=size) - np.bincount(
            base + stops, minlength=size
        )
        under = np.cumsum(steps).reshape(-1, stride)[:, :-1] > 0
        window = np.s_[bottom:top, left:right]
        fresh = under & self.floor[window] & ~self.swept[window]
        self.swept[window] |= fresh
        return int(np.count_nonzero(fresh))
