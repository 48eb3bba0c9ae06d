"""Makes the map that `goto` uses out of a room, and sends it. docs/goto.md has the format."""

import struct
import zlib
from collections.abc import Callable, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from trundle.errors import BadInput
from trundle.sim.worlds.room import Room, Shape

MOST_WALLS = 240
MOST_TILES = 195
LONGEST_MM = 24_000
FARTHEST_MM = 30_000  # from the origin, as the page and the logs take no more
_CELL_MM = 64
_TILE_MM = 8 * _CELL_MM
_BORDER_MM = 130  # beyond a wall, where a reading that is a little long must still find it
_LEAST_MM = 4096 + _BORDER_MM  # of the robot's coordinates
_CRACK_MM = 60  # half the width of floor that is too narrow to matter
_LOOSEST_MM = 120
_LINE_BYTES = 108


def check_extent(room: Room, farthest_mm: int) -> None:
    left, bottom, right, top = room.bounds
    if max(right - left, top - bottom) > LONGEST_MM or max(map(abs, room.bounds)) > farthest_mm:
        raise BadInput(
            f"a map is at most {LONGEST_MM // 1000} m a side, within {farthest_mm // 1000} m of "
            f"its origin, and {room.name} is not; crop it, or move its origin"
        )


def make_chart(room: Room) -> bytes:
    check_extent(room, FARTHEST_MM)
    floor, walls, rough_mm = _simplify(room)
    shift = np.ceil(_LEAST_MM - np.array(room.bounds[:2])).astype(int)
    floor, walls = shapely.transform(floor, lambda p: p + shift), np.round(walls + shift)
    slots = _slots(floor)
    if len(slots) > MOST_TILES:
        raise BadInput(
            f"{room.name} has {floor.area / 1e6:.0f} square metres of floor in {len(slots)} tiles, "
            f"and the robot holds {MOST_TILES}, or about 35 square metres; crop the map"
        )
    spans = walls[:, 1] - walls[:, 0]
    lengths = np.hypot(*spans.T)
    rows = np.column_stack([walls[:, 0], 16384 * (1 + spans / lengths[:, None]), lengths])
    data = struct.pack("<4sHHiiH", b"TRC\x01", len(walls), len(slots), *shift, rough_mm)
    data += np.round(rows).astype("<u2").tobytes()
    shapely.prepare(floor)
    for slot in slots:
        cells = np.arange(64)
        x = slot % 64 * _TILE_MM + (cells % 8 + 0.5) * _CELL_MM
        y = slot // 64 * _TILE_MM + (cells // 8 + 0.5) * _CELL_MM
        data += struct.pack("<H", slot) + _nearest(walls, np.column_stack([x, y])).tobytes()
        data += np.packbits(shapely.contains_xy(floor, x, y), bitorder="little").tobytes()
    return data + struct.pack("<I", zlib.crc32(data))


def chart_commands(chart: bytes) -> Iterator[str]:
    yield f"chart begin {len(chart)}"
    for at in range(0, len(chart), _LINE_BYTES):
        yield f"chart data {at} {chart[at : at + _LINE_BYTES].hex()}"
    yield "chart end"


def send_chart(chart: bytes, ask: Callable[[str], str]) -> str:
    """Returns the last answer, which is the first `error` if there was one."""
    for command in chart_commands(chart):
        if not (answer := ask(command)).startswith("ok"):
            break
    return answer


def _simplify(room: Room) -> tuple[Shape, NDArray[np.float64], int]:
    """The floor with few enough walls, those walls, and about how far out they are."""
    floor = room.floor
    if room.pixel_mm:
        # Rounding off the pixels first lets a line run through the middle of their steps.
        step_mm = min(room.pixel_mm * 0.6, _CRACK_MM)
        floor = floor.buffer(-_CRACK_MM, 2).buffer(
            _CRACK_MM + step_mm, join_style="mitre", mitre_limit=1.5
        )
        floor = floor.intersection(room.floor.buffer(step_mm, 2)).buffer(-step_mm, 2)
    tolerance_mm = max(5.0, room.pixel_mm * 0.6)
    while floor.area:
        simple = floor.simplify(tolerance_mm)
        edges = np.array([edge for edge in Room("", simple).edges if edge[4] > 3])
        if len(edges) <= MOST_WALLS:
            walls = np.stack([edges[:, :2], edges[:, :2] + edges[:, 2:4] * edges[:, 4:]], axis=1)
            return simple, walls, round(tolerance_mm * 0.6) - 3
        if (tolerance_mm := tolerance_mm * 1.15) > _LOOSEST_MM:
            raise BadInput(
                f"{room.name} needs over {MOST_WALLS} straight walls; crop it, or clean it up"
            )
    raise BadInput(f"{room.name} has no floor wide enough for a robot; check its scale")


def _slots(floor: Shape) -> list[int]:
    slots = np.arange(64 * 64)
    x, y = slots % 64 * _TILE_MM, slots // 64 * _TILE_MM
    near = floor.buffer(_BORDER_MM - 2, 2)
    shapely.prepare(near)
    return list(slots[shapely.intersects(near, shapely.box(x, y, x + _TILE_MM, y + _TILE_MM))])


def _nearest(walls: NDArray[np.float64], points: NDArray[np.float64]) -> NDArray[np.uint8]:
    """Of two walls that meet at the nearest corner, the one that the point is squarer to."""
    spans, offsets = walls[:, 1] - walls[:, 0], points[:, None] - walls[:, 0]
    shares = (offsets * spans).sum(axis=2) / (spans**2).sum(axis=1)
    inside = shares.clip(0, 1)
    distances = np.linalg.norm(offsets - inside[..., None] * spans, axis=2)
    beyond = abs(shares - inside) * np.hypot(*spans.T)
    return np.asarray((distances + beyond / 1000).argmin(axis=1), np.uint8)
