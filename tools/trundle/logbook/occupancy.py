"""The robot's map as a grid, in the files that ROS's map server reads."""

import io
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import yaml
from PIL import Image, ImageDraw
from scipy import ndimage

from trundle.lidar import lines
from trundle.logbook.scene import Pose, Scene
from trundle.logbook.shape import Shape
from trundle.saving import replacing, save_text

CELL_MM = 20
OCCUPIED, UNKNOWN, FREE = 0, 205, 254
_MARGIN_MM = 300
_GAP_CELLS = 5  # half of a gap that the robot could not pass


def footprint(pose: Pose, body_mm: tuple[int, int] | Shape) -> list[tuple[float, float]]:
    shape = body_mm if isinstance(body_mm, Shape) else Shape(*body_mm)
    return [on_floor(pose, x, y) for x, y in shape.outline()]


def on_floor(pose: Pose, x_mm: float, y_mm: float) -> tuple[float, float]:
    """A point of the body."""
    angle = math.radians(pose.heading_mdeg / 1000)
    cos, sin = math.cos(angle), math.sin(angle)
    return pose.x_mm + x_mm * cos - y_mm * sin, pose.y_mm + x_mm * sin + y_mm * cos


class Grid:
    """Floor is free if it was swept, or if the map's obstacles close it in with the path."""

    def __init__(self, scene: Scene) -> None:
        known = scene.map
        points = [[0, 0], *known.dots, *([pose.x_mm, pose.y_mm] for pose in scene.path)]
        points += [wall[at : at + 2] for wall in known.walls for at in (0, 2)]
        points += [[x + d, y + d] for x, y, radius, _ in known.objects for d in (-radius, radius)]
        points += [
            [x + d, y + d] for x, y, _ in known.tiles for d in (_MARGIN_MM, 512 - _MARGIN_MM)
        ]
        points += [[*map(round, at)] for zone in scene.zone_list for at in zone.corners()]
        low = (np.min(points, axis=0) - _MARGIN_MM) // CELL_MM
        high = (np.max(points, axis=0) + _MARGIN_MM) // CELL_MM + 1
        self.origin_mm = int(low[0]) * CELL_MM, int(low[1]) * CELL_MM
        self.size = int(high[0] - low[0]), int(high[1] - low[1])
        self.swept = self.mask(footprint(pose, scene.shape) for pose in scene.path)
        if known.tiles:
            self.cells = self._from_tiles(known.tiles)
            self.solid = self.cells == OCCUPIED
            return
        self.solid = solid = self._solid(scene)
        self.cells = np.full(solid.shape, UNKNOWN, np.uint8)  # row 0 has the least y
        self.cells[self.swept | enclosed(solid, self.swept)] = FREE
        self.cells[solid] = OCCUPIED

    def save(self, folder: Path) -> None:
        left_mm, bottom_mm = self.origin_mm
        save_ros_map(folder, self.cells, (left_mm / 1000, bottom_mm / 1000), CELL_MM / 1000)

    def mask(self, polygons: Iterable[list[tuple[float, float]]]) -> "np.ndarray":
        """The cells that any of them covers."""
        image = Image.new("1", self.size)
        pen = ImageDraw.Draw(image)
        for polygon in polygons:
            pen.polygon([self._cell(x, y) for x, y in polygon], 1)
        return np.array(image)

    def _cell(self, x_mm: float, y_mm: float) -> tuple[float, float]:
        return (x_mm - self.origin_mm[0]) // CELL_MM, (y_mm - self.origin_mm[1]) // CELL_MM

    def _from_tiles(self, tiles: list[lines.Tile]) -> "np.ndarray":
        """A robot with a lidar sends its own grid."""
        squares, corner_mm = lines.raster(tiles)
        squares = np.pad(squares, 1)
        columns, rows = (
            (origin - corner + CELL_MM * np.arange(size) + CELL_MM // 2) // lines.QUARTER_MM + 1
            for origin, corner, size in zip(self.origin_mm, corner_mm, self.size)
        )
        at = np.ix_(rows.clip(0, squares.shape[0] - 1), columns.clip(0, squares.shape[1] - 1))
        return np.asarray(np.array([UNKNOWN, FREE, OCCUPIED], np.uint8)[squares[at]])

    def _solid(self, scene: Scene) -> "np.ndarray":
        image = Image.new("1", self.size)
        pen = ImageDraw.Draw(image)
        for x0, y0, x1, y1 in scene.map.walls:
            pen.line([self._cell(x0, y0), self._cell(x1, y1)], fill=1)
        for x, y, radius, _ in scene.map.objects:
            radius = abs(radius)
            pen.ellipse([self._cell(x - radius, y - radius), self._cell(x + radius, y + radius)], 1)
        for x, y in scene.map.dots + scene.map.corners:
            pen.point(self._cell(x, y), 1)
        return np.array(image)


def save_ros_map(
    folder: Path, cells: "np.ndarray", origin_m: tuple[float, float], cell_m: float
) -> None:
    """Row 0 of `cells` has the least y."""
    image = io.BytesIO()  # to a file, Pillow does not notice a short write
    Image.fromarray(cells[::-1]).save(image, "PPM")
    with replacing(folder / "map.pgm") as draft:
        draft.write_bytes(image.getvalue())
    description = {
        "image": "map.pgm",
        "mode": "trinary",
        "resolution": cell_m,
        "origin": [*origin_m, 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    text = yaml.safe_dump(description, sort_keys=False, default_flow_style=None)
    save_text(folder / "map.yaml", text)


def enclosed(solid: "np.ndarray", swept: "np.ndarray") -> "np.ndarray":
    """The floor that the solid cells close in with the swept ones."""
    if not solid.any():
        return solid
    regions, _ = ndimage.label(ndimage.distance_transform_edt(~solid) > _GAP_CELLS)
    outside = np.concatenate([regions[0], regions[-1], regions[:, 0], regions[:, -1], [0]])
    inside = np.isin(regions, np.setdiff1d(regions[swept], outside))
    # Grows back to the obstacles, and not through them.
    return np.asarray(ndimage.binary_dilation(inside, iterations=2 * _GAP_CELLS, mask=~solid))
