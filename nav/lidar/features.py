"""Extracts features from a scan: line segments, corners and posts.

The scan is cut into clusters where neighbours lie far apart. A small cluster that stands before
its neighbours is a post. Any other is split where it bends, by iterative end-point fit, and a line
is fitted to each piece by least squares.
"""

from array import array

from control.fixed import QUARTER_TURN_MDEG, atan2, cos, hypot, isqrt, sin, wrap
from filters.native import const, micropython, ptr16, ptr32
from nav.lidar.scan import BIAS, Frame, Scan, Sensor

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_LARGE = const(0)  # the build sets it, and then only segments are of use: see nav/map/grid.py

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

# A scan's rows: see nav/lidar/scan.py.
_POINT_Y = const(1)
_POINT_RANGE = const(2)
_POINT = const(3)

_MOST_FEATURES = const(36)
_GAP_STEPS = const(4)  # of the lidar's angle, that neighbours in a cluster may be apart
_RADIAN_BITS = const(10)  # of fraction, in that angle
_MDEG_A_STEP = const(56)  # and its unit
_BEND_SHIFT = const(7)  # a segment may bend by 1/128 of its range more
_FEWEST_POST_POINTS = const(3)
_TWO_RADIANS_MDEG = const(114600)
_PROUD_MM = const(70)  # a post stands this far before what is seen on each side of it
_CORNER_REACH_MM = const(130)  # from the ends of two segments to where their lines cross
_CORNER_SINE = const(11000)  # 42°: two segments that meet more gently make no corner
_SLICE = const(12)  # of work: a cluster or a piece is one
_SEGMENT_WORK = const(2)  # more

# The sums of a line's fit, about its chord.
_MEAN_ALONG = const(0)  # mm
_MEAN_ASIDE = const(1)
_RUN = const(2)  # the variance along the chord, and the covariance: their ratio is the slope
_RISE = const(3)
_SUMS = const(4)
_ASIDE_BITS = const(2)  # of fraction, in mm aside of the chord
_MOST_ALONG = const(1000)  # longer chords are scaled down, to keep the sums within 32 bits

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class Features:
    def __init__(self, sensor: Sensor, capacity: int = _MOST_FEATURES) -> None:
        self.table = array("i", range(capacity * ROW))
        self.end = 0  # of the rows in use
        self.new = bytearray(capacity)  # SLAM's note of those that fit no landmark
        self.frame = Frame()
        self._sensor = sensor
        self._sums = array("i", range(_SUMS))

    def extract(self, scan: Scan) -> "Iterator[None]":
        """Fill the table, yielding between slices of the work."""
        sensor, points = self._sensor, scan.points
        self.frame.set(scan.frame.x, scan.frame.y, scan.frame.heading_mdeg)
        self.end = first = pieces = 0
        spread = sensor.step_mdeg * _GAP_STEPS // _MDEG_A_STEP
        fewest = (sensor.fewest_points - 1) * _POINT  # from the first row of a segment to its last
        while first < scan.end:
            last = _cluster(points, first, scan.end, sensor.gap_mm, spread)
            previous = -1
            if last == first or self._post(scan, first, last):
                first = last
            while last - first >= fewest:
                bend = _straight(points, first, last, sensor.bend_mm)
                row = self._segment(scan, first, bend) if bend - first >= fewest else -1
                if row >= 0:
                    if not _LARGE and previous >= 0:
                        self._corner(previous, row)
                    previous = row
                    pieces += _SEGMENT_WORK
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
        width_mm = hypot(
            points[last] - points[first], points[last + _POINT_Y] - points[first + _POINT_Y]
        )
        middle = first + count // 2 * _POINT
        depth_mm = hypot(
            points[middle] - points[first], points[middle + _POINT_Y] - points[first + _POINT_Y]
        )
        if max(width_mm, depth_mm) > self._sensor.widest_post_mm:
            return False
        if _LARGE:
            return True
        near_mm = points[middle + _POINT_RANGE]
        if count < _FEWEST_POST_POINTS or not first or last + _POINT == scan.end:
            return True
        if (
            min(points[first - _POINT + _POINT_RANGE], points[last + _POINT + _POINT_RANGE])
            < near_mm + _PROUD_MM
        ):
            return True
        x_mm = (points[first] + points[last] >> 1) - BIAS
        y_mm = (points[first + _POINT_Y] + points[last + _POINT_Y] >> 1) - BIAS
        # The outermost samples fall short of its sides by half a step each, on average.
        radius_mm = (width_mm >> 1) + near_mm * self._sensor.step_mdeg // _TWO_RADIANS_MDEG
        chord_mm = (points[first + _POINT_RANGE] + points[last + _POINT_RANGE] >> 1) or 1
        if chord_mm + (radius_mm >> 2) >= near_mm:  # it is not hollow
            behind_mm = near_mm + radius_mm - chord_mm
            dx, dy = x_mm - scan.lever_x_mm, y_mm - scan.lever_y_mm
            way_mm = hypot(dx, dy) or 1
            x_mm += dx * behind_mm // way_mm
            y_mm += dy * behind_mm // way_mm
            self._add(POST, x_mm, y_mm, radius_mm, count)
        return True

    def _segment(self, scan: Scan, first: int, last: int) -> int:
        """Least squares, about the chord. Returns the new row, or -1."""
        points, count = scan.points, (last - first) // _POINT + 1
        dx, dy = points[last] - points[first], points[last + _POINT_Y] - points[first + _POINT_Y]
        length_mm = hypot(dx, dy)
        if length_mm < self._sensor.shortest_mm:
            return -1
        sums = self._sums
        c, s = (dx << _TRIG_BITS) // length_mm, (dy << _TRIG_BITS) // length_mm
        _moments(points, first, last, c, s, length_mm, sums)
        tilt_mdeg = atan2(sums[_RISE], sums[_RUN])
        # Its middle is the chord's, moved aside onto the line.
        aside = ((length_mm >> 1) - sums[_MEAN_ALONG]) * sin(tilt_mdeg) >> _TRIG_BITS - _ASIDE_BITS
        aside += sums[_MEAN_ASIDE]
        x = (dx << _TRIG_BITS - 1) - (aside * s >> _ASIDE_BITS)
        y = (dy << _TRIG_BITS - 1) + (aside * c >> _ASIDE_BITS)
        x_mm = points[first] - BIAS + (x + _TRIG_HALF >> _TRIG_BITS)
        y_mm = points[first + _POINT_Y] - BIAS + (y + _TRIG_HALF >> _TRIG_BITS)
        row = self._add(SEGMENT, x_mm, y_mm, length_mm >> 1, count)
        if row >= 0:
            on_left = (x_mm - scan.lever_x_mm) * s > (y_mm - scan.lever_y_mm) * c  # the lidar is
            toward = QUARTER_TURN_MDEG if on_left else -QUARTER_TURN_MDEG
            self.table[row + NORMAL] = wrap(atan2(dy, dx) + tilt_mdeg + toward)
        return row

    def _corner(self, a: int, b: int) -> None:
        """Where two segments of one cluster meet, if they do so sharply and near their ends."""
        table = self.table
        crossing = sin(table[b + NORMAL] - table[a + NORMAL])
        if abs(crossing) < _CORNER_SINE:
            return
        dx, dy = table[b + X] - table[a + X], table[b + Y] - table[a + Y]
        c, s = cos(table[a + NORMAL]), sin(table[a + NORMAL])
        along_a = (dx * cos(table[b + NORMAL]) + dy * sin(table[b + NORMAL])) // crossing
        along_b = (dx * c + dy * s) // crossing
        past_a, past_b = abs(along_a) - table[a + SIZE], abs(along_b) - table[b + SIZE]
        if isqrt(past_a * past_a + past_b * past_b) < _CORNER_REACH_MM:
            x_mm = table[a + X] - (along_a * s + _TRIG_HALF >> _TRIG_BITS)
            y_mm = table[a + Y] + (along_a * c + _TRIG_HALF >> _TRIG_BITS)
            self._add(CORNER, x_mm, y_mm, 0, min(table[a + POINTS], table[b + POINTS]))


@micropython.viper
def _cluster(points: ptr16, at: int, end: int, gap: int, spread: int) -> int:
    """The row of the last of a scan's `points` in the cluster that starts `at`.

    Neighbours may be `gap` mm apart, and more by the angle `spread` at their range.
    """
    while at + _POINT < end:
        dx = points[at + _POINT] - points[at]
        dy = points[at + _POINT + _POINT_Y] - points[at + _POINT_Y]
        most = gap + (points[at + _POINT_RANGE] * spread >> _RADIAN_BITS)
        if dx * dx + dy * dy > most * most:
            break
        at += _POINT
    return at


@micropython.viper
def _straight(points: ptr16, first: int, last: int, bend: int) -> int:
    """The row of the last of a scan's `points` in the straight piece that starts at `first`.

    It cuts the run short at the point farthest from its chord, until none is `bend` mm off.
    """
    x0 = points[first]
    y0 = points[first + _POINT_Y]
    while True:
        dx = points[last] - x0
        dy = points[last + _POINT_Y] - y0
        wide = dx if dx > 0 else 0 - dx
        tall = dy if dy > 0 else 0 - dy
        length = wide + (tall * 3 >> 3) if wide > tall else tall + (wide * 3 >> 3)  # within 7 %
        worst = 0
        worst_at = last
        at = first + _POINT
        while at < last:
            off = (points[at + _POINT_Y] - y0) * dx - (points[at] - x0) * dy
            if off < 0:
                off = 0 - off
            if off > worst:
                worst = off
                worst_at = at
            at += _POINT
        if worst <= (bend + (points[worst_at + _POINT_RANGE] >> _BEND_SHIFT)) * length:
            return last
        last = worst_at


@micropython.viper
def _moments(
    points: ptr16, first: int, last: int, cos: int, sin: int, length: int, sums: ptr32
) -> object:
    """Fill `sums` for a run of a scan's `points`, whose chord has this direction and length.

    The two end points are left out, as they may lie round a corner.
    """
    shift = 0
    while length >> shift > _MOST_ALONG:
        shift += 1
    count = 0
    sum_u = 0
    sum_v = 0
    sum_uu = 0
    sum_uv = 0
    at = first + _POINT
    while at < last:
        dx = points[at] - points[first]
        dy = points[at + _POINT_Y] - points[first + _POINT_Y]
        u = dx * cos + dy * sin >> _TRIG_BITS + shift
        v = dy * cos - dx * sin + (_TRIG_HALF >> _ASIDE_BITS) >> _TRIG_BITS - _ASIDE_BITS
        count += 1
        sum_u += u
        sum_v += v
        sum_uu += u * u
        sum_uv += u * v
        at += _POINT
    mean = sum_u // count
    rest = sum_u - mean * count
    sums[_MEAN_ALONG] = mean << shift
    sums[_MEAN_ASIDE] = (2 * sum_v + count) // (2 * count)
    sums[_RUN] = sum_uu - mean * (sum_u + rest)
    sums[_RISE] = sum_uv - mean * sum_v - rest * sum_v // count >> shift + _ASIDE_BITS
