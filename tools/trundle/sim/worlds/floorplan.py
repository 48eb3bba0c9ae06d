"""Makes a room out of a floor plan's pixels. Each pixel is a square: nothing is smoothed."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage
from shapely import affinity

from trundle.errors import BadInput
from trundle.sim.footprint import Footprint
from trundle.sim.worlds.mapfile import Grid
from trundle.sim.worlds.room import Room, Shape

MOST_CORNERS = 20_000
LONGEST_M = 200
_PASSAGE_GAP_MM = 20  # each side of the body, in a way that joins two parts of a home

Mask = NDArray[np.bool_]


class FloorPlan(Room):
    def __init__(self, name: str, floor: Shape, pixel_mm: float) -> None:
        super().__init__(name, floor)
        self.pixel_mm = pixel_mm
        self._zones: dict[tuple[float, float], Shape] = {}

    def start_zone_for(self, footprint: Footprint) -> Shape:
        """The largest part that this body can drive about in."""
        passage_mm = max(footprint.half_length, footprint.half_width) + _PASSAGE_GAP_MM
        if (key := (passage_mm, footprint.start_space)) not in self._zones:
            parts = shapely.get_parts(self.floor.buffer(-passage_mm, 4))
            zone = max(parts, key=lambda part: part.area, default=self.floor)
            self._zones[key] = zone.buffer(passage_mm - footprint.start_space, 4)
        return self._zones[key]


def room_of(grid: Grid, name: str) -> Room:
    """The plan's main stretch of floor."""
    mask, row, column = _main_floor(grid.free, name)
    depth_m, width_m = (pixels * grid.scale_m for pixels in mask.shape)
    if max(width_m, depth_m) > LONGEST_M:
        raise BadInput(
            f"{name} is {width_m:.0f} by {depth_m:.0f} m, and the limit is {LONGEST_M} m a side; "
            "check its scale"
        )
    if (corners := _count_corners(mask)) > MOST_CORNERS:
        raise BadInput(
            f"{name} has {corners:,} corners, and the limit is {MOST_CORNERS:,}; "
            "crop it, or clean up its speckle"
        )
    pixel_mm, (x_m, y_m, yaw) = grid.scale_m * 1000, grid.origin
    floor = shapely.transform(_outline(mask), lambda points: (points + (column, row)) * pixel_mm)
    floor = affinity.rotate(floor, yaw, (0, 0), use_radians=True)
    floor = affinity.translate(floor, x_m * 1000, y_m * 1000)
    return FloorPlan(name, floor, pixel_mm)


def _main_floor(free: Mask, name: str) -> tuple[Mask, int, int]:
    """The largest connected floor, cropped, with the row and column where the crop begins."""
    labels, count = ndimage.label(free)
    if not count:
        raise BadInput(f"{name} has no free floor; floor must be white, or black with negate: 1")
    sizes = np.bincount(labels.ravel(), minlength=3)
    sizes[0] = 0
    second, label = np.argsort(sizes, kind="stable")[-2:]
    # A drawing's white margin runs all round the house, and may be larger than any room in it.
    is_margin = all((side == label).all() for side in (*labels[[0, -1]], *labels.T[[0, -1]]))
    if is_margin and sizes[second] > sizes[label] / 10:
        label = second
    mask = labels == label
    rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
    return mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], rows[0], columns[0]


def _count_corners(mask: Mask) -> int:
    padded = np.pad(mask, 1).astype(np.int8)
    return int(abs(np.diff(np.diff(padded, axis=0), axis=1)).sum())


def _outline(mask: Mask) -> Shape:
    """Rows that repeat are taken together, so the work follows the corners and not the pixels."""
    bottoms = np.flatnonzero(np.append(True, (mask[1:] != mask[:-1]).any(axis=1)))
    tops = np.append(bottoms[1:], len(mask))
    bands, ends = np.nonzero(np.diff(mask[bottoms], axis=1, prepend=False, append=False))
    boxes = shapely.box(ends[::2], bottoms[bands[::2]], ends[1::2], tops[bands[::2]])
    return shapely.union_all(boxes).simplify(0)
