"""Loads `goto` and its map, in the heap that standby and the mapper leave."""

import gc
import sys
from array import array

from filters.native import const
from firmware import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BUFFERS = const(3)  # kept unbroken for the mission
_BUFFER_BYTES = const(2080)
# The code that only mapping needs. The rover loads it again at its next reset.
_MAPPING = (
    "fsm.reports.lidar_map",
    "fsm.reports.ranger_map",
    "nav.estimate.cloned_pose",
    "nav.lidar.",
    "nav.map.objects",
    "nav.map.obstacle_points",
    "nav.map.point_map",
    "nav.map.walls",
    "nav.plan.doorways",
    "nav.plan.inflation",
    "nav.plan.planner",
    "nav.rangers.",
)
_SCANS = ("nav.lidar.deskew", "nav.lidar.scan")  # which two wheels go on steering by


def load(
    rover: "Any", header: "tuple[int, ...]", body: "tuple[str, int, int]", x_mm: int, y_mm: int
) -> "Any":
    """`body` is the map's file, where its walls begin, and the bytes of each tile after them."""
    rover.use_stored_map()
    _drop_mapping(() if rover.chassis.holonomic else _SCANS)
    room = [bytearray(_BUFFER_BYTES) for _ in range(_BUFFERS)]  # or code would fill each gap
    chart = _read_map(rover.map.grid, header, body)
    module = lazy.load("fsm.goto")
    room.clear()
    gc.collect()
    return module.mission(rover, chart, None, x_mm, y_mm)


def _drop_mapping(kept: "tuple[str, ...]") -> None:
    for name in [name for name in lazy.logic() if name.startswith(_MAPPING) and name not in kept]:
        # The collector takes some numbers for pointers. One of them must not keep it all.
        names = sys.modules[name].__dict__
        lazy.drop(name)
        names.clear()
    gc.collect()


def _read_map(grid: "Any", header: "tuple[int, ...]", body: "tuple[str, int, int]") -> "Any":
    count, tiles, dx, dy, rough_mm = header
    path, start, tile_bytes = body
    walls = array("H", range(5 * count))
    with open(path, "rb") as file:
        file.seek(start)
        file.readinto(walls)
        chart = lazy.load("nav.map.stored_map").StoredMap(grid, walls, (dx, dy), rough_mm)
        grid.reset()
        for _ in range(tiles):
            tile = file.read(tile_bytes)
            chart.add_tile(tile[0] | tile[1] << 8, tile[2:])
    return chart
