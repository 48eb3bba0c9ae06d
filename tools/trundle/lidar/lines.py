"""Reads the `scan` and `tile` lines of a robot with a lidar. docs/lidar.md has their formats."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

QUARTER_MM = 32
UNKNOWN, FREE, OCCUPIED = 0, 1, 2
_TILE_QUARTERS = 16
_NUMBER = r"(-?[0-9]{1,10})"
_SCAN = re.compile(
    rf"scan version=1 t_ms={_NUMBER} x_mm={_NUMBER} y_mm={_NUMBER} heading_mdeg={_NUMBER} "
    rf"at={_NUMBER},{_NUMBER},{_NUMBER} d=((?:[0-o]{{4}}){{0,500}})"
)
_TILE = re.compile(r"tile x_mm=(-?[0-9]{1,5}) y_mm=(-?[0-9]{1,5}) cells=([a-pA-P]{64})")

Pose = tuple[int, int, int]  # mm, mm, mdeg
Tile = tuple[int, int, str]


class ScanLine(NamedTuple):
    t_ms: int
    reckoned: Pose  # by wheels and gyro alone
    at: Pose  # on the robot's map
    points: list[tuple[int, int]]  # mm ahead and to the left

    def on_map(self) -> list[tuple[int, int]]:
        x, y, mdeg = self.at
        cos, sin = math.cos(math.radians(mdeg / 1000)), math.sin(math.radians(mdeg / 1000))
        return [
            (round(x + a * cos - b * sin), round(y + a * sin + b * cos)) for a, b in self.points
        ]


def parse_scan(text: str) -> ScanLine | None:
    """None for any other line, or a garbled one."""
    if not (match := _SCAN.fullmatch(text.strip())):
        return None
    t_ms, x, y, heading, map_x, map_y, map_heading = map(int, match.groups()[:7])
    digits = match[8].encode()
    mm = [((a - 48 << 6) + b - 48) * 3 - 6144 for a, b in zip(digits[::2], digits[1::2])]
    return ScanLine(t_ms, (x, y, heading), (map_x, map_y, map_heading), [*zip(mm[::2], mm[1::2])])


def parse_tile(text: str) -> Tile | None:
    match = _TILE.fullmatch(text.strip())
    return (int(match[1]), int(match[2]), match[3]) if match else None


def raster(tiles: Iterable[Tile]) -> tuple[NDArray[np.uint8], tuple[int, int]]:
    """UNKNOWN, FREE or OCCUPIED for each 32 mm square, least y first; and its corner in mm."""
    tiles = list(tiles) or [(0, 0, "a" * 64)]
    corners = np.array([tile[:2] for tile in tiles]) // QUARTER_MM
    low = corners.min(axis=0)
    squares = np.zeros(tuple(corners.max(axis=0) - low + _TILE_QUARTERS)[::-1], np.uint8)
    for (column, row), (_, _, letters) in zip(corners - low, tiles):
        cells = np.frombuffer(letters.encode(), np.uint8).reshape(8, 8)
        unseen = np.where(cells < ord("a"), OCCUPIED, UNKNOWN)
        tile = squares[row : row + _TILE_QUARTERS, column : column + _TILE_QUARTERS]
        for quarter in range(4):
            seen = (cells - 1) >> quarter & 1
            tile[quarter >> 1 :: 2, quarter & 1 :: 2] = np.where(seen, FREE, unseen)
    return squares, (int(low[0]) * QUARTER_MM, int(low[1]) * QUARTER_MM)
