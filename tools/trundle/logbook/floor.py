"""Which of the floor that a run was to clean it has swept, and which it left."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from trundle.logbook.occupancy import CELL_MM, FREE, Grid, enclosed, footprint
from trundle.logbook.scene import Scene

_SLIVER_CELLS = 2.5  # half of the width of the strip that every run leaves along a wall


class Floor(NamedTuple):
    """Masks on a `Grid`."""

    grid: Grid
    wanted: "np.ndarray"  # open floor that the zones allow
    swept: "np.ndarray"

    @property
    def share(self) -> float:
        return float((self.swept & self.wanted).sum() / max(self.wanted.sum(), 1))

    def unreached(self) -> list[list[int]]:
        """Strips one cell high, as x, y, width and height in mm."""
        left = self.wanted & ~self.swept
        cores = ndimage.distance_transform_edt(left) > _SLIVER_CELLS
        patches = ndimage.binary_dilation(cores, np.ones((3, 3)), iterations=2, mask=left)
        rows, columns = np.nonzero(np.diff(np.pad(patches, ((0, 0), (1, 1)))))
        x_mm, y_mm = self.grid.origin_mm
        return [
            [x_mm + first * CELL_MM, y_mm + row * CELL_MM, (end - first) * CELL_MM, CELL_MM]
            for row, first, end in zip(
                *(a.tolist() for a in (rows[::2], columns[::2], columns[1::2]))
            )
        ]


def floor_of(scene: Scene, grid: Grid | None = None) -> Floor:
    grid = grid or Grid(scene)
    swept = grid.mask(
        footprint(pose, scene.shape) for pose in (scene.run.swept() if scene.run else ())
    )
    areas = [zone.corners() for zone in scene.zone_list if zone.kind == "area"]
    wanted = grid.cells == FREE
    if areas:
        inside = grid.mask(areas)
        if not scene.map.tiles:  # the area's own sides close in floor that no wall does
            wanted |= enclosed(grid.solid | ~inside, swept & inside)
        wanted &= inside
    keep_out = grid.mask(zone.corners() for zone in scene.zone_list if zone.kind != "area")
    return Floor(grid, wanted & ~keep_out, swept)
