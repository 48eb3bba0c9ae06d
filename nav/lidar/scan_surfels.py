"""A scan as surfels: points some 50 mm apart along each surface, with the way that it faces."""

from array import array

from control.fixed import atan2
from filters.native import const, micropython, ptr16
from nav.lidar.scan import ROW as SCAN_ROW
from nav.lidar.scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

NEEDS = "large_map"

# A row starts with x. Places are mm in the scan's frame, with its bias.
Y = const(1)
RANGE = const(2)  # from the lidar
FACING = const(3)  # the normal, toward the lidar
ROW = const(4)

FACINGS = const(256)  # in a turn
FACING_MDEG = const(1406)
_UNKNOWN = const(FACINGS)  # the facing of a lone point on a wall that is seen end on
_TURN_MDEG = const(360000)

# A scan's rows: see nav/lidar/scan.py.
_POINT_Y = const(1)
_POINT_RANGE = const(2)
_POINT_ROW = const(3)
_POINT_BIAS = const(32768)

_GROUP_MM = const(44)  # points this near to the first of them become one surfel
_CHORD_MM = const(70)  # a normal is that of the chord to so far on each side
_GAP_MM = const(110)  # neighbours this far apart, and an eighth of the range more, are two things
_GAP_SHIFT = const(3)
_UNEVEN = const(3)  # so are those that are this many times as far apart as the other two
_PROUD_MM = const(100)  # a lone point so far before both its neighbours is a post
_SLICE = const(100 * ROW)


class ScanSurfels:
    def __init__(self, capacity: int) -> None:
        self.table = array("H", range(capacity * ROW))
        self.end = 0  # of the rows in use

    def extract(self, scan: Scan) -> "Iterator[None]":
        """The scan is read before the first yield."""
        table = self.table
        end = _group(scan.points, min(scan.end, len(table) // ROW * SCAN_ROW), table)
        for first in range(0, end, _SLICE):
            yield
            _orient(table, first, min(first + _SLICE, end), end, scan.lever_x_mm, scan.lever_y_mm)
        self.end = _drop_unknown(table, end)


@micropython.viper
def _group(points: ptr16, rows: int, table: ptr16) -> int:
    """Write to `table` the mean of each run of a scan's `points` that lie close. Gives its end."""
    end = 0
    at = 0
    while at < rows:
        first = at
        count = 0
        x = 0
        y = 0
        while at < rows:
            dx = points[at] - points[first]
            dy = points[at + _POINT_Y] - points[first + _POINT_Y]
            if dx * dx + dy * dy > _GROUP_MM * _GROUP_MM:
                break
            x += dx
            y += dy
            count += 1
            at += _POINT_ROW
        table[end] = points[first] + (2 * x + count) // (2 * count)
        table[end + Y] = points[first + _POINT_Y] + (2 * y + count) // (2 * count)
        table[end + RANGE] = points[first + _POINT_RANGE]
        end += ROW
    return end


@micropython.viper
def _orient(table: ptr16, first: int, last: int, end: int, eye_x: int, eye_y: int) -> object:
    """Fill in the facing of the rows from `first` up to `last`, of a table that has `end`."""
    for row in range(first, last, ROW):
        x = table[row]
        y = table[row + Y]
        most = _GAP_MM + (table[row + RANGE] >> _GAP_SHIFT)
        most *= most
        before = after = most  # the squares of the ways to its two neighbours
        if row:
            dx = table[row - ROW] - x
            dy = table[row - ROW + Y] - y
            before = dx * dx + dy * dy
        if row + ROW < end:
            dx = table[row + ROW] - x
            dy = table[row + ROW + Y] - y
            after = dx * dx + dy * dy
        nearer = before if before < after else after
        if nearer < (most - _GROUP_MM * _GROUP_MM) // (_UNEVEN * _UNEVEN):
            most = nearer * (_UNEVEN * _UNEVEN) + _GROUP_MM * _GROUP_MM

        # The chord's ends: a neighbour on the same surface, or the next if that is very near.
        tail = row - ROW if before < most else row
        head = row + ROW if after < most else row
        if before < _CHORD_MM * _CHORD_MM and tail:
            dx = table[tail - ROW] - table[tail]
            dy = table[tail - ROW + Y] - table[tail + Y]
            tail -= ROW if dx * dx + dy * dy < most else 0
        if after < _CHORD_MM * _CHORD_MM and head + ROW < end:
            dx = table[head + ROW] - table[head]
            dy = table[head + ROW + Y] - table[head + Y]
            head += ROW if dx * dx + dy * dy < most else 0

        x = eye_x + _POINT_BIAS - x  # toward the lidar
        y = eye_y + _POINT_BIAS - y
        if head != tail:
            dx = table[tail + Y] - table[head + Y]
            dy = table[head] - table[tail]
            side = 1 if dx * x + dy * y > 0 else -1
            x = side * dx
            y = side * dy
        else:
            behind = table[row + RANGE] + _PROUD_MM
            inner = row != 0 and row + ROW < end
            if not inner or table[row - ROW + RANGE] < behind or table[row + ROW + RANGE] < behind:
                table[row + FACING] = _UNKNOWN
                continue
        facing = (int(atan2(y, x)) + _TURN_MDEG + FACING_MDEG // 2) * FACINGS // _TURN_MDEG
        table[row + FACING] = facing & FACINGS - 1


@micropython.viper
def _drop_unknown(table: ptr16, end: int) -> int:
    """Close up the rows whose facing is known. Returns their end."""
    kept = 0
    for row in range(0, end, ROW):
        if table[row + FACING] != _UNKNOWN:
            for word in range(ROW):
                table[kept + word] = table[row + word]
            kept += ROW
    return kept
