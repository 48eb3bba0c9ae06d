"""The lidar robot's map as lines of text, in mm from the start. See docs/lidar.md."""

from control.fixed import isqrt
from filters.native import const, micropython, ptr8, ptr16
from fsm.reports import lines
from nav.estimate.pose import START_MM, arc_jacobian
from nav.lidar import features, landmarks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from nav.estimate.ekf import Ekf
    from nav.lidar.landmarks import Landmarks
    from nav.lidar.mapper import LidarMapper

NEEDS = "lidar"

_PAUSE_TICKS = const(4)  # after each line: they are dear, in time and in garbage


def map_lines(rover: "Any") -> "Any":
    """The name by which a board's own profile knows `Rover.map_lines`."""
    return rover.map_lines()


def snapshot(
    mapper: "LidarMapper", zones: "Iterable[lines.Zone]", more: "lines.MoreLines"
) -> "Iterator[str | None]":
    known, grid = mapper.slam, mapper.grid
    yield lines.BEGIN
    row = 0
    while row < known.end:
        if known.table[row + landmarks.HITS] >= landmarks.PROVEN_HITS:
            yield _landmark(known, mapper.pose.ekf, row)
            for _ in range(_PAUSE_TICKS):
                yield None
        row += landmarks.ROW
    text = bytearray(64)
    slot = _spell_next(grid.cells, grid.tiles, 0, text)
    while slot:
        x_mm, y_mm = (slot & 63) * 512 - START_MM, (slot >> 6) * 512 - START_MM
        yield "tile x_mm=%d y_mm=%d cells=%s" % (x_mm, y_mm, str(text, "ascii"))
        for _ in range(_PAUSE_TICKS):
            yield None
        slot = _spell_next(grid.cells, grid.tiles, slot, text)
    yield from lines.overlays(zones, more)
    counts = " landmarks=%d updates=%d" % (known.end // landmarks.ROW, known.updates)
    yield lines.end(mapper.coverage_permille()) + counts


def _landmark(known: "Landmarks", ekf: "Ekf", row: int) -> str:
    table, at = known.table, known.state_of(row)
    ekf.columns[0], ekf.columns[1], ekf.jacobian[0] = at, at + 1, 4096
    x0, y0 = known.place(row, table[row + landmarks.FIRST])
    start = START_MM, START_MM
    if table[row + landmarks.KIND] == features.SEGMENT:
        x1, y1 = known.place(row, table[row + landmarks.LAST])
        ekf.jacobian[1] = -arc_jacobian(table[row + landmarks.FIRST])
        first_mm = isqrt(ekf.variance(2)) + 32 >> 6
        ekf.jacobian[1] = -arc_jacobian(table[row + landmarks.LAST])
        last_mm = isqrt(ekf.variance(2)) + 32 >> 6
        return lines.wall(start, x0, y0, x1, y1) + " sd_mm=%d,%d" % (first_mm, last_mm)
    ekf.jacobian[1] = 4096
    xx, yy = ekf.state_variance(at), ekf.state_variance(at + 1)
    spread = " cov_mm2=%d,%d,%d" % (xx >> 12, ekf.variance(2) - xx - yy >> 13, yy >> 12)
    if table[row + landmarks.KIND] == features.POST:
        return lines.disc(start, x0, y0, table[row + landmarks.LAST], 1) + spread
    return lines.place("corner", start, x0, y0) + spread


@micropython.viper
def _spell_next(cells: ptr16, tiles: ptr8, slot: int, text: ptr8) -> int:
    """The tile after `slot`, or 0. A cell's seen quarters count from "a", or "A" at an edge."""
    while slot < 4095:
        slot += 1
        first = tiles[slot] << 6
        known = 0
        for index in range(64 if first else 0):
            cell = cells[first + index]
            known |= cell & 0x10F0
            text[index] = (65 if cell & 0x1000 else 97) + (cell >> 4 & 15)
        if known:
            return slot
    return 0
