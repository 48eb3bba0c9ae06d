"""The lidar robot's map as lines of text, in mm from the start. See docs/lidar.md."""

from control.fixed import isqrt
from filters.native import const, micropython, ptr8, ptr16
from nav.estimate.pose import START_MM, turn_slope
from nav.lidar import features, landmarks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.lidar_rover import Rover
    from nav.estimate.ekf import Ekf
    from nav.lidar.landmarks import Landmarks

_PAUSE_TICKS = const(4)  # after each line: they are dear, in time and in garbage


def map_lines(rover: "Rover") -> "Generator[str | None, None, None]":
    """One snapshot. The map may change between lines; None is a tick's work with nothing to say."""
    if rover.reporter:
        yield from rover.reporter()
        return
    known, grid = rover.map.slam, rover.map.grid
    yield "map version=1"
    row = 0
    while row < known.end:
        if known.table[row + landmarks.HITS] >= landmarks.PROVEN_HITS:
            yield _landmark(known, rover.map.pose.ekf, row)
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
    zones = rover.pilot.guard.zones
    for rect in zones.rects if zones else ():
        yield "zone kind=%s x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d" % rect
    if rover.extra_lines:
        yield from rover.extra_lines()
    yield "mapped coverage_permille=%d landmarks=%d updates=%d" % (
        rover.coverage_permille,
        known.end // landmarks.ROW,
        known.updates,
    )


def _landmark(known: "Landmarks", ekf: "Ekf", row: int) -> str:
    table, at = known.table, known.state_of(row)
    ekf.terms[0], ekf.terms[1], ekf.slopes[0] = at, at + 1, 4096
    x0, y0 = known.place(row, table[row + landmarks.FIRST])
    x0, y0 = x0 - START_MM, y0 - START_MM
    if table[row + landmarks.KIND] == features.SEGMENT:
        x1, y1 = known.place(row, table[row + landmarks.LAST])
        ekf.slopes[1] = -turn_slope(table[row + landmarks.FIRST])
        first_mm = isqrt(ekf.variance(2)) + 32 >> 6
        ekf.slopes[1] = -turn_slope(table[row + landmarks.LAST])
        ends = x0, y0, x1 - START_MM, y1 - START_MM, first_mm, isqrt(ekf.variance(2)) + 32 >> 6
        return "wall x0_mm=%d y0_mm=%d x1_mm=%d y1_mm=%d sd_mm=%d,%d" % ends
    ekf.slopes[1] = 4096
    xx, yy = ekf.state_variance(at), ekf.state_variance(at + 1)
    spread = "cov_mm2=%d,%d,%d" % (xx >> 12, ekf.variance(2) - xx - yy >> 13, yy >> 12)
    if table[row + landmarks.KIND] == features.POST:
        post = x0, y0, table[row + landmarks.LAST], spread
        return "object x_mm=%d y_mm=%d radius_mm=%d confirmed=1 %s" % post
    return "corner x_mm=%d y_mm=%d %s" % (x0, y0, spread)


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
