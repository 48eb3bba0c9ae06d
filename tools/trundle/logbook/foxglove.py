"""A run's pose, path, scans and map, as messages in the schemas that Foxglove draws."""

import base64
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trundle.lidar import lines
from trundle.link.message import Message
from trundle.logbook.log import POSE, Content, Drawn
from trundle.logbook.scene import Scene

_MAP_FRAME, _ROBOT_FRAME = "map", "base_link"
_UINT8, _FLOAT32 = 1, 7  # foxglove.NumericType
_LINE_LIST = 2  # foxglove.LineType
_FREE, _UNKNOWN, _OCCUPIED = 0, 50, 100
_MOST_PATH_POSES = 2000
# The whole map and path are sent each time, so they come ever less often.
_LEAST_PAUSE_S, _PAUSE_SHARE = 5.0, 0.1
_WALL_M = 0.02
_INK = {"r": 0.15, "g": 0.2, "b": 0.25, "a": 1.0}
_OUTLINE = np.exp(1j * np.linspace(0, math.tau, 13)).repeat(2)[1:-1]  # as pairs of ends


class Drawing:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._due_s = 0.0
        self._changed = False

    def after(self, message: Message, seconds: float) -> Iterator[Drawn]:
        """What to add for a line that the scene has just heard."""
        scene, word = self._scene, message.word
        if word == "pose" and (numbers := message.numbers("x_mm", "y_mm", "heading_mdeg")):
            self._changed = True
            pose = _pose(*numbers)
            yield Drawn(POSE, "foxglove.PoseInFrame", {"frame_id": _MAP_FRAME, "pose": pose})
            yield Drawn("/tf", "foxglove.FrameTransform", _transform(pose))
        elif word == "scan" and (scan := lines.parse_scan(message.text)):
            yield Drawn("/scan", "foxglove.PointCloud", _cloud(scan.on_map()))
        elif word == "done" and len(scene.runs) == 1:
            yield from self.last()
        elif word == "mapped":
            self._changed = True
            if seconds >= self._due_s:
                self._due_s = seconds + max(_LEAST_PAUSE_S, _PAUSE_SHARE * seconds)
                yield from self._path_and_walls()
                if scene.map.tiles:
                    squares, corner_mm = lines.raster(scene.map.tiles)
                    yield _grid(squares, lines.FREE, lines.OCCUPIED, corner_mm, lines.QUARTER_MM)

    def last(self) -> Iterator[Drawn]:
        """With the grid of map.pgm, which takes too long to make while the robot moves."""
        from trundle.logbook import occupancy

        if self._changed:
            self._changed = False
            yield from self._path_and_walls()
            grid = occupancy.Grid(self._scene)
            kinds = occupancy.FREE, occupancy.OCCUPIED
            yield _grid(grid.cells, *kinds, grid.origin_mm, occupancy.CELL_MM)

    def _path_and_walls(self) -> Iterator[Drawn]:
        path, known = self._scene.path, self._scene.map
        if path:
            thinned = path[:: -math.ceil(len(path) / _MOST_PATH_POSES)][::-1]
            poses = [_pose(each.x_mm, each.y_mm, each.heading_mdeg) for each in thinned]
            yield Drawn("/path", "foxglove.PosesInFrame", {"frame_id": _MAP_FRAME, "poses": poses})
        ends = [complex(*wall[at : at + 2]) for wall in known.walls for at in (0, 2)]
        for x, y, radius, *_ in known.objects:
            ends += (complex(x, y) + radius * _OUTLINE).tolist()
        if ends:
            yield Drawn("/walls", "foxglove.SceneUpdate", _line_list(ends))
        if known.dots:
            yield Drawn("/obstacles", "foxglove.PointCloud", _cloud(known.dots))


def _point(x_mm: float, y_mm: float) -> Content:
    return {"x": round(x_mm) / 1000, "y": round(y_mm) / 1000, "z": 0.0}


def _pose(x_mm: float = 0, y_mm: float = 0, heading_mdeg: float = 0) -> Content:
    half = math.radians(heading_mdeg / 2000)
    turn = {"x": 0.0, "y": 0.0, "z": round(math.sin(half), 6), "w": round(math.cos(half), 6)}
    return {"position": _point(x_mm, y_mm), "orientation": turn}


def _transform(pose: Content) -> Content:
    frames = {"parent_frame_id": _MAP_FRAME, "child_frame_id": _ROBOT_FRAME}
    return {**frames, "translation": pose["position"], "rotation": pose["orientation"]}


def _packed(values: NDArray[Any]) -> str:
    return base64.b64encode(values.tobytes()).decode()


def _cloud(points_mm: list[list[int]] | list[tuple[int, int]]) -> Content:
    xyz = np.pad(np.reshape(points_mm, (-1, 2)) / 1000, ((0, 0), (0, 1))).astype("<f4")
    return {
        "frame_id": _MAP_FRAME,
        "pose": _pose(),
        "point_stride": 3 * xyz.itemsize,
        "fields": [
            {"name": name, "offset": at * xyz.itemsize, "type": _FLOAT32}
            for at, name in enumerate("xyz")
        ],
        "data": _packed(xyz),
    }


def _grid(
    cells: NDArray[np.uint8], free: int, occupied: int, corner_mm: tuple[int, int], cell_mm: int
) -> Drawn:
    """Row 0 has the least y."""
    per_cent = np.full(256, _UNKNOWN, np.uint8)
    per_cent[[free, occupied]] = _FREE, _OCCUPIED
    content = {
        "frame_id": _MAP_FRAME,
        "pose": _pose(*corner_mm),
        "column_count": cells.shape[1],
        "cell_size": dict.fromkeys("xy", cell_mm / 1000),
        "row_stride": cells.shape[1],
        "cell_stride": 1,
        "fields": [{"name": "occupancy", "offset": 0, "type": _UINT8}],
        "data": _packed(per_cent[cells]),
    }
    return Drawn("/map", "foxglove.Grid", content)


def _line_list(ends_mm: list[complex]) -> Content:
    strokes = {
        "type": _LINE_LIST,
        "pose": _pose(),
        "thickness": _WALL_M,
        "scale_invariant": False,
        "points": [_point(end.real, end.imag) for end in ends_mm],
        "color": _INK,
        "colors": [],
        "indices": [],
    }
    unused = "metadata arrows cubes spheres cylinders triangles texts models".split()
    entity: Content = {
        "frame_id": _MAP_FRAME,
        "id": "walls",
        "lifetime": {"sec": 0, "nsec": 0},  # until it is replaced
        "frame_locked": False,
        "lines": [strokes],
        **dict.fromkeys(unused, ()),
    }
    return {"deletions": [], "entities": [entity]}
