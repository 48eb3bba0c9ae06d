"""Makes the map of a whole flat for a robot with a large grid. docs/home.md has the format.

Unlike the straight walls of chart.py, it is what the robot's own lidar would have drawn.
"""

import math
import struct
import zlib

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from trundle.chart import check_extent
from trundle.errors import BadInput
from trundle.image import large_map
from trundle.sim.worlds.room import Room, Shape

MOST_TILES = large_map.MOST_TILES - 1  # the first stays blank
MOST_POINTS = 2450  # which leaves the robot room for what has moved
FARTHEST_MM = 19_000  # from the origin
_QUARTER_MM = 32
_TILE_QUARTERS = 16
_TILE_MM = _QUARTER_MM * _TILE_QUARTERS
_SPACING_MM = 125.0  # between points along a wall
_CHORD_MM = 70.0  # to each side of a point: the stretch of wall that gives its normal
_CRACK_MM = 40.0  # half the width of floor that is too narrow to matter
_FACINGS = 256


def make_grid_chart(room: Room) -> bytes:
    check_extent(room, FARTHEST_MM)
    floor = room.floor.buffer(-_CRACK_MM, 2).buffer(_CRACK_MM, join_style="mitre")
    floor = floor.intersection(room.floor)
    if not floor.area:
        raise BadInput(f"{room.name} has no floor wide enough for a robot; check its scale")
    points = _wall_points(floor)
    tiles = _tiles(floor, points)
    if len(tiles) > MOST_TILES or len(points) > MOST_POINTS:
        raise BadInput(
            f"{room.name} has {floor.area / 1e6:.0f} square metres of floor in {len(tiles)} tiles, "
            f"and {floor.length / 1000:.0f} m of wall; the robot holds {MOST_TILES} tiles, or "
            f"about 105 square metres, and {MOST_POINTS * _SPACING_MM / 1000:.0f} m; crop the map"
        )
    data = struct.pack("<4sHH", b"TRC\x02", len(points), len(tiles))
    data += b"".join(tiles) + points.astype("<i2").tobytes()
    return data + struct.pack("<I", zlib.crc32(data))


def _wall_points(floor: Shape) -> NDArray[np.int64]:
    """Rows of x, y and the facing, which is toward the floor."""
    rows = []
    for part in shapely.get_parts(floor):
        for ring in shapely.get_rings(shapely.geometry.polygon.orient(part)) if part.area else ():
            count = max(3, round(ring.length / _SPACING_MM))
            along = (np.arange(count) + 0.5) * ring.length / count
            chord_mm = min(_CHORD_MM, ring.length / 8)
            behind, here, ahead = (
                shapely.get_coordinates(
                    shapely.line_interpolate_point(ring, (along + mm) % ring.length)
                )
                for mm in (-chord_mm, 0, chord_mm)
            )
            dx, dy = (ahead - behind).T
            facing = np.round(np.arctan2(dx, -dy) / math.tau * _FACINGS) % _FACINGS
            rows.append(np.column_stack([np.round(here), facing]))
    return np.concatenate(rows).astype(np.int64)


def _tiles(floor: Shape, points: NDArray[np.int64]) -> list[bytes]:
    """Each has its column and row, and the letters that a snapshot gives its cells."""
    first = np.floor_divide(floor.bounds[:2], _TILE_MM).astype(int) - 1
    columns, rows = np.floor_divide(floor.bounds[2:], _TILE_MM).astype(int) + 2 - first
    x, y = (
        corner * _TILE_MM + (np.arange(count * _TILE_QUARTERS) + 0.5) * _QUARTER_MM
        for corner, count in zip(first, (columns, rows))
    )
    shapely.prepare(floor)
    seen = shapely.contains_xy(floor, x[None, :], y[:, None])
    struck = (points[:, :2] - first * _TILE_MM) // _QUARTER_MM
    seen[struck[:, 1], struck[:, 0]] = False  # or a thin leg could fall between the centres
    solid = ndimage.binary_dilation(seen, np.ones((3, 3))) & ~seen
    letters = np.full((len(y) // 2, len(x) // 2), ord("a"), np.uint8)
    letters[solid.reshape(len(y) // 2, 2, -1, 2).any(axis=(1, 3))] = ord("A")
    for quarter in range(4):
        letters += seen[quarter >> 1 :: 2, quarter & 1 :: 2].astype(np.uint8) << quarter
    squares = letters.reshape(rows, 8, columns, 8).swapaxes(1, 2)
    return [
        struct.pack("<bb", first[0] + column, first[1] + row) + squares[row, column].tobytes()
        for row, column in np.argwhere((squares != ord("a")).any(axis=(2, 3)))
    ]
