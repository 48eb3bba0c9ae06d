"""Finds line segments, corners and posts in a scan.

The scan is cut into clusters where neighbours lie far apart. A small cluster that stands before
its neighbours is a post. Any other is split where it bends, and a line is fitted to each piece.
"""

from array import array

from control.fixed import atan2, cos, hypot, isqrt, sin, wrap
from filters.native import const, micropython, ptr16, ptr32
from nav.lidar.scan import BIAS, Frame, Scan, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

SEGMENT = const(0)
CORNER = const(1)
POST = const(2)

# A row of the table. Places are mm in the scan's frame.
KIND = const(0)
X = const(1)  # the middle
Y = const(2)
SIZE = const(3)  # half a segment's length, or a post's radius
NORMAL = const(4)  # of a segment, toward the lidar; mdeg
POINTS = const(5)
ROW = const(6)

_POINT = const(3)  # a row of the scan
_PROUD_MM = const(70)  # a post stands this far before what is seen on each side of it
_CORNER_REACH_MM = const(130)  # from the ends of two segments to where their lines cross
_SLICE = const(12)  # of work: a cluster or a piece is one, and a segment three


class Features:
    def __init__(self, sensor: Sensor, capacity: int = 36) -> None:
        self.table = array("i", range(capacity * ROW))
        self.end = 0  # of the rows in use
        self.frame = Frame()
        self._sensor = sensor
        self._sums = array("i", range(4))

    def extract(self, scan: Scan) -> "Iterator[None]":
        """Fill the table, yielding between slices of the work."""
        sensor, points = self._sensor, scan.points
        self.frame.set(scan.frame.x, scan.frame.y, scan.frame.heading_mdeg)
        self.end = first = pieces = 0
        spread = sensor.step_mdeg * 4 // 56  # four steps, in 1/1024 radians
        while first < scan.end:
            last = _cluster(points, first, scan.end, sensor.gap_mm, spread)
            previous = -1
            if last == first or self._post(scan, first, last):
                first = last
            while last - first >= (sensor.fewest_points - 1) * _POINT:
                bend = _straight(points, first, last, sensor.bend_mm)
                row = self._segment(points, first, bend)
                if row >= 0:
                    if previous >= 0:
                        self._corner(previous, row)
                    previous = row
                    pieces += 2
                first = bend
                pieces += 1
                if pieces >= _SLICE:
                    pieces = 0
                    yield
            first = last + _POINT
            pieces += 1

    def _add(self, kind: int, x_mm: int, y_mm: int, size_mm: int, count: int) -> int:
        table, row = self.table, self.end
        if row == len(table) or hypot(x_mm, y_mm) > self._sensor.farthest_mm:
            return -1
        table[row + KIND], table[row + X], table[row + Y] = kind, x_mm, y_mm
        table[row + SIZE], table[row + NORMAL], table[row + POINTS] = size_mm, 0, count
        self.end += ROW
        return row

    def _post(self, scan: Scan, first: int, last: int) -> bool:
        """Is the cluster too small to be more than a post? If it is one, it is added."""
        points, count = scan.points, (last - first) // _POINT + 1
        width_mm = hypot(points[last] - points[first], points[last + 1] - points[first + 1])
        middle = first + count // 2 * _POINT
        depth_mm = hypot(points[middle] - points[first], points[middle + 1] - points[first + 1])
        if max(width_mm, depth_mm) > self._sensor.widest_post_mm:
            return False
        near_mm = points[middle + 2]
        if count < 3 or not first or last + _POINT == scan.end:
            return True
        if min(points[first - 1], points[last + _POINT + 2]) < near_mm + _PROUD_MM:
            return True
        x_mm = (points[first] + points[last] >> 1) - BIAS
        y_mm = (points[first + 1] + points[last + 1] >> 1) - BIAS
        # The outermost samples fall short of its sides by half a step each, on average.
        radius_mm = (width_mm >> 1) + near_mm * self._sensor.step_mdeg // 114600
        chord_mm = (points[first + 2] + points[last + 2] >> 1) or 1
        if chord_mm + (radius_mm >> 2) >= near_mm:  # it is not hollow
            behind_mm = near_mm + radius_mm - chord_mm
            way_mm = hypot(x_mm, y_mm) or 1
            x_mm += x_mm * behind_mm // way_mm
            y_mm += y_mm * behind_mm // way_mm
            self._add(POST, x_mm, y_mm, radius_mm, count)
        return True

    def _segment(self, points: "array[int]", first: int, last: int) -> int:
        """Least squares, about the chord. Returns the new row, or -1."""
        count = (last - first) // _POINT + 1
        dx, dy = points[last] - points[first], points[last + 1] - points[first + 1]
        length_mm = hypot(dx, dy)
        if count < self._sensor.fewest_points or length_mm < self._sensor.shortest_mm:
            return -1
        sums = self._sums
        c, s = (dx << 14) // length_mm, (dy << 14) // length_mm
        _moments(points, first, last, c, s, length_mm, sums)
        tilt_mdeg = atan2(sums[3], sums[2])
        aside = sums[1] + ((length_mm >> 1) - sums[0]) * sin(tilt_mdeg) // 4096  # 1/4 mm
        x_mm = points[first] - BIAS + (dx * 8192 - (aside * s >> 2) + 8192 >> 14)
        y_mm = points[first + 1] - BIAS + (dy * 8192 + (aside * c >> 2) + 8192 >> 14)
        row = self._add(SEGMENT, x_mm, y_mm, length_mm >> 1, count)
        if row >= 0:
            toward = 90000 if x_mm * s > y_mm * c else -90000
            self.table[row + NORMAL] = wrap(atan2(dy, dx) + tilt_mdeg + toward)
        return row

    def _corner(self, a: int, b: int) -> None:
        """Where two segments of one cluster meet, if they do so sharply and near their ends."""
        table = self.table
        crossing = sin(table[b + NORMAL] - table[a + NORMAL])
        if abs(crossing) < 11000:
            return
        dx, dy = table[b + X] - table[a + X], table[b + Y] - table[a + Y]
        c, s = cos(table[a + NORMAL]), sin(table[a + NORMAL])
        along_a = (dx * cos(table[b + NORMAL]) + dy * sin(table[b + NORMAL])) // crossing
        along_b = (dx * c + dy * s) // crossing
        past_a, past_b = abs(along_a) - table[a + SIZE], abs(along_b) - table[b + SIZE]
        if isqrt(past_a * past_a + past_b * past_b) < _CORNER_REACH_MM:
            x_mm = table[a + X] - (along_a * s + 8192 >> 14)
            y_mm = table[a + Y] + (along_a * c + 8192 >> 14)
            self._add(CORNER, x_mm, y_mm, 0, min(table[a + POINTS], table[b + POINTS]))


@micropython.viper
def _cluster(points: ptr16, at: int, end: int, gap: int, spread: int) -> int:
    """The last point of the cluster that starts here."""
    while at + _POINT < end:
        dx = points[at + _POINT] - points[at]
        dy = points[at + _POINT + 1] - points[at + 1]
        most = gap + (points[at + 2] * spread >> 10)
        if dx * dx + dy * dy > most * most:
            break
        at += _POINT
    return at


@micropython.viper
def _straight(points: ptr16, first: int, last: int, bend: int) -> int:
    """Cuts the run short at the point farthest from its chord, until none is too far."""
    x0 = points[first]
    y0 = points[first + 1]
    while True:
        dx = points[last] - x0
        dy = points[last + 1] - y0
        wide = dx if dx > 0 else 0 - dx
        tall = dy if dy > 0 else 0 - dy
        length = wide + (tall * 3 >> 3) if wide > tall else tall + (wide * 3 >> 3)  # within 7 %
        worst = 0
        worst_at = last
        at = first + _POINT
        while at < last:
            off = (points[at + 1] - y0) * dx - (points[at] - x0) * dy
            if off < 0:
                off = 0 - off
            if off > worst:
                worst = off
                worst_at = at
            at += _POINT
        if worst <= (bend + (points[worst_at + 2] >> 7)) * length:
            return last
        last = worst_at


@micropython.viper
def _moments(
    points: ptr16, first: int, last: int, cos: int, sin: int, length: int, sums: ptr32
) -> object:
    """The mean along the chord (mm) and aside of it (1/4 mm), then the run and rise of the fit.

    The two end points are left out, as they may lie round a corner.
    """
    shift = 0
    while length >> shift > 1000:
        shift += 1
    count = 0
    sum_u = 0
    sum_v = 0
    sum_uu = 0
    sum_uv = 0
    at = first + _POINT
    while at < last:
        dx = points[at] - points[first]
        dy = points[at + 1] - points[first + 1]
        u = dx * cos + dy * sin >> 14 + shift
        v = dy * cos - dx * sin + 2048 >> 12
        count += 1
        sum_u += u
        sum_v += v
        sum_uu += u * u
        sum_uv += u * v
        at += _POINT
    mean = sum_u // count
    rest = sum_u - mean * count
    sums[0] = mean << shift
    sums[1] = (2 * sum_v + count) // (2 * count)
    sums[2] = sum_uu - mean * (sum_u + rest)
    sums[3] = sum_uv - mean * sum_v - rest * sum_v // count >> shift + 2
