"""The lidar robot's map as lines of text, in mm from the start. See docs/lidar.md."""

from control.fixed import isqrt
from filters.native import const, micropython, ptr8, ptr16
from fsm.reports import lines
from nav.estimate.ekf import JACOBIAN_ONE
from nav.estimate.pose import FINE, FINE_BITS, START_MM, arc_jacobian
from nav.lidar import features, landmarks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from nav.estimate.ekf import Ekf
    from nav.lidar.landmarks import Landmarks
    from nav.lidar.mapper import LidarMapper
    from nav.map.grid import Grid

NEEDS = "lidar"

_SMALL_A = const(97)
_CAPITAL_A = const(65)

# As in nav/map/grid.py.
_SLOTS = const(64)  # each way
_WEST = const(4096)
_SOUTH = const(4097)
_TILE_MM = const(512)
_TILE_CELLS = const(64)
_SEEN = const(0x00F0)
_SEEN_SHIFT = const(4)
_OCCUPIED = const(0x1000)


def snapshot(
    mapper: "LidarMapper", zones: "Iterable[lines.Zone]", more: "lines.MoreLines"
) -> "Iterator[str | None]":
    known = mapper.slam
    yield lines.BEGIN
    row = 0
    while row < known.end:
        if known.table[row + landmarks.HITS] >= landmarks.PROVEN_HITS:
            yield _landmark(known, mapper.pose.ekf, row)
        row += landmarks.ROW
    yield from tile_lines(mapper.grid)
    yield from lines.overlays(zones, more)
    counts = " landmarks=%d updates=%d" % (known.end // landmarks.ROW, known.updates)
    yield lines.end(mapper.coverage_permille()) + counts


def tile_lines(grid: "Grid") -> "Iterator[str]":
    text = bytearray(_TILE_CELLS)
    slot = _spell_next(grid.cells, grid.tiles, 0, text)
    while slot:
        west, south = grid.tiles[_WEST], grid.tiles[_SOUTH]
        x_mm = ((slot - west) % _SLOTS + west) * _TILE_MM - START_MM
        y_mm = ((slot // _SLOTS - south) % _SLOTS + south) * _TILE_MM - START_MM
        yield "tile x_mm=%d y_mm=%d cells=%s" % (x_mm, y_mm, str(text, "ascii"))
        slot = _spell_next(grid.cells, grid.tiles, slot, text)


def _landmark(known: "Landmarks", ekf: "Ekf", row: int) -> str:
    table, at = known.table, known.state_of(row)
    ekf.columns[0], ekf.columns[1], ekf.jacobian[0] = at, at + 1, JACOBIAN_ONE
    x0, y0 = known.place(row, table[row + landmarks.FIRST])
    start = START_MM, START_MM
    if table[row + landmarks.KIND] == features.SEGMENT:
        x1, y1 = known.place(row, table[row + landmarks.LAST])
        ekf.jacobian[1] = -arc_jacobian(table[row + landmarks.FIRST])
        first_mm = isqrt(ekf.variance(2)) + FINE // 2 >> FINE_BITS
        ekf.jacobian[1] = -arc_jacobian(table[row + landmarks.LAST])
        last_mm = isqrt(ekf.variance(2)) + FINE // 2 >> FINE_BITS
        return lines.wall(start, x0, y0, x1, y1) + " sd_mm=%d,%d" % (first_mm, last_mm)
    ekf.jacobian[1] = JACOBIAN_ONE
    xx, yy = ekf.state_variance(at), ekf.state_variance(at + 1)
    xy, bits = ekf.variance(2) - xx - yy >> 1, 2 * FINE_BITS  # from the variance of x + y
    covariance = " cov_mm2=%d,%d,%d" % (xx >> bits, xy >> bits, yy >> bits)
    if table[row + landmarks.KIND] == features.POST:
        return lines.disc(start, x0, y0, table[row + landmarks.LAST], 1) + covariance
    return lines.place("corner", start, x0, y0) + covariance


@micropython.viper
def _spell_next(cells: ptr16, tiles: ptr8, slot: int, text: ptr8) -> int:
    """The tile after `slot`, or 0. A cell's seen quarters count from "a", or "A" at an edge."""
    while slot < _SLOTS * _SLOTS - 1:
        slot += 1
        first = tiles[slot] * _TILE_CELLS
        known = 0
        for index in range(_TILE_CELLS if first else 0):
            cell = cells[first + index]
            known |= cell & (_OCCUPIED | _SEEN)
            text[index] = (_CAPITAL_A if cell & _OCCUPIED else _SMALL_A) + (
                (cell & _SEEN) >> _SEEN_SHIFT
            )
        if known:
            return slot
    return 0
