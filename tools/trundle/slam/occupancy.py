"""Lays every scan down along the estimated path, as an occupancy grid."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from trundle.logbook.occupancy import FREE, OCCUPIED, UNKNOWN
from trundle.slam.poses import Floats
from trundle.slam.recording import Scan, Step

_FARTHEST_M = 12.0  # beyond this, a small error of heading smears the map
_SMALL_PLACE_M = 12.0
_MOST_CELLS = 3000  # along a side
_WIDEST_GAP_RAD = math.radians(4)  # between two returns, for the floor between to count as seen
_SAME_SURFACE_M = 0.14
_SOLID_SHARE = 0.25  # of the scans that reached a cell, how many must have ended in it


class Occupancy(NamedTuple):
    cells: NDArray[np.uint8]  # row 0 has the least y
    origin_m: tuple[float, float]
    cell_m: float


def lay_scans(steps: list[Step], poses: Floats) -> Occupancy | None:
    """None if there are no scans."""

    def views() -> Iterator[tuple[Floats, Floats]]:  # one at a time: each is 16 times its scan
        return (_view(step.scan, pose) for step, pose in zip(steps, poses) if step.scan)

    bounds = np.array([(outline.min(axis=0), outline.max(axis=0)) for _, outline in views()])
    if not len(bounds):
        return None
    low, high = bounds[:, 0].min(axis=0) - 0.3, bounds[:, 1].max(axis=0) + 0.3
    span_m = (high - low).max()
    cell_m = 0.02 if span_m < _SMALL_PLACE_M else 0.05 * math.ceil(span_m / 0.05 / _MOST_CELLS)
    low = np.floor(low / cell_m) * cell_m
    columns, rows = ((high - low) // cell_m + 1).astype(int)
    hits, reached = np.zeros((2, rows, columns), np.int32)
    for ends, outline in views():
        corners = ((outline - low) // cell_m).astype(int)
        (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0) + 1
        seen = Image.new("1", (right - left, top - bottom))
        ImageDraw.Draw(seen).polygon((corners - (left, bottom)).ravel().tolist(), fill=1)
        reached[bottom:top, left:right] += np.array(seen)
        x, y = ((ends - low) // cell_m).astype(int).T
        hits[y, x] += 1
    cells = np.where(reached > 0, FREE, UNKNOWN).astype(np.uint8)
    cells[hits > _SOLID_SHARE * reached] = OCCUPIED
    return Occupancy(cells, (round(float(low[0]), 3), round(float(low[1]), 3)), round(cell_m, 3))


def _view(scan: Scan, pose: Floats) -> tuple[Floats, Floats]:
    """Where the beams ended, and the outline of the floor that they crossed."""
    returned = (scan.ranges_m > 0) & (scan.ranges_m < _FARTHEST_M)
    angles = scan.angles_rad[returned]
    ends = scan.ranges_m[returned] * np.exp(1j * angles)
    gaps = np.flatnonzero(abs(np.angle(np.exp(1j * np.diff(angles)))) > _WIDEST_GAP_RAD) + 1
    outline = np.concatenate([[0], np.insert(ends, gaps, 0), [0]])

    # Between two returns from one surface there is surface too.
    strides = np.diff(ends)
    joined = abs(strides) < _SAME_SURFACE_M
    between = ends[:-1][joined, None] + strides[joined, None] * np.arange(1, 8) / 8

    def on_the_map(points: NDArray[np.complex128]) -> Floats:
        turned = (points + scan.ahead_m) * np.exp(1j * pose[2])
        return np.asarray(np.column_stack([turned.real, turned.imag]) + pose[:2])

    return on_the_map(np.append(ends, between)), on_the_map(outline)
