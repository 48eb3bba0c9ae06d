"""A sparse point map of the edges of things that the robot has left behind.

When it comes back, they return as stale obstacle points, and fresh hits are matched against them.
That is what keeps the pose in a room with no straight wall.
"""

from array import array

from filters.native import const, micropython, ptr16
from nav.map.obstacle_points import ObstaclePoints, farthest
from nav.rangers.ray import Ray

_MOST_POINTS = const(900)
ROW = const(2)  # x and y, in mm
_Y = const(1)
SPACING_MM = const(48)
_RECALL_MM = const(600)  # from the robot
_LEAVE_MM = const(750)
_SLICE = const(300 * ROW)  # searched in a tick

# Matching a hit to a point.
_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds
_SIDE_WEIGHT = const(16)  # 1 mm to the side of the ray counts as 4 mm along it
_BEAM_MM = const(20)  # to each side of a ray
_REACH_MM = const(220)  # along it, from its end
_MOST_MISS_MM = const(45)
_STIFFNESS = const(60)  # mm of misses that move the pose by one


class PointMap:
    def __init__(self, dots: ObstaclePoints) -> None:
        self._points = dots
        self.table = array("H", range(_MOST_POINTS * ROW))
        self.reset()

    def reset(self) -> None:
        self.near_end = 0  # the rows that have been recalled come first
        self.end = self._cursor = self._pull_x = self._pull_y = 0

    def is_full(self) -> bool:
        return self.end == _MOST_POINTS * ROW

    def add(self, x_mm: int, y_mm: int) -> None:
        """Unless a point that is put away lies too near. The map must not be full."""
        table, end = self.table, self.end
        if _within(table, self.near_end, end, x_mm, y_mm, SPACING_MM) < 0:
            table[end], table[end + _Y] = x_mm, y_mm
            self.end += ROW

    def remove_farthest(self, x_mm: int, y_mm: int) -> "tuple[int, int]":
        table = self.table
        row = farthest(table, self.end, ROW, x_mm, y_mm)
        place = table[row], table[row + _Y]
        self._remove(row)
        return place

    def recall(self, x_mm: int, y_mm: int) -> None:
        """Bring back a point that has come near, and let one go that is left behind.

        Its obstacle point is put away in its place, unless the robot has seen better.
        """
        table, near_end = self.table, self.near_end
        first = self._cursor if near_end < self._cursor < self.end else near_end
        self._cursor = min(self.end, first + _SLICE)
        row = _within(table, first, self._cursor, x_mm, y_mm, _RECALL_MM)
        if row >= 0:
            x, y = table[row], table[row + _Y]
            table[row], table[row + _Y] = table[near_end], table[near_end + _Y]
            table[near_end], table[near_end + _Y] = x, y
            self.near_end += ROW
            self._cursor = row
            self._points.add_stale(x, y)
        elif near_end:
            row = farthest(table, near_end, ROW, x_mm, y_mm)
            if _within(table, row, row + ROW, x_mm, y_mm, _LEAVE_MM) < 0:
                self._remove(row)

    def recognise(self, ray: Ray) -> None:
        """Note how far the ray's end misses the recalled point on its line, if there is one."""
        miss_mm = _beyond(self.table, self.near_end, ray.end_x_mm, ray.end_y_mm, ray.cos, ray.sin)
        self._pull_x += miss_mm * ray.cos >> _TRIG_BITS
        self._pull_y += miss_mm * ray.sin >> _TRIG_BITS

    def take_pull(self) -> "tuple[int, int]":
        """A share of those misses, in mm, by which the pose should be slid."""
        x_mm, y_mm = self._pull_x // _STIFFNESS, self._pull_y // _STIFFNESS
        self._pull_x -= x_mm * _STIFFNESS
        self._pull_y -= y_mm * _STIFFNESS
        return x_mm, y_mm

    def _remove(self, row: int) -> None:
        table = self.table
        if row < self.near_end:
            self.near_end = last = self.near_end - ROW
            table[row], table[row + _Y] = table[last], table[last + _Y]
            row = last
        self.end = last = self.end - ROW
        table[row], table[row + _Y] = table[last], table[last + _Y]


@micropython.viper
def _within(table: ptr16, row: int, end: int, x: int, y: int, reach: int) -> int:
    """The first point from `row` up to `end` that is within `reach` mm of (x, y), or -1."""
    reach *= reach
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        if dx * dx + dy * dy < reach:
            return row
        row += ROW
    return -1


@micropython.viper
def _beyond(table: ptr16, end: int, x: int, y: int, cos: int, sin: int) -> int:
    """How far beyond a ray's end (x, y) the point that best matches it lies, in mm; 0 if none."""
    beyond = 0
    least = _REACH_MM * _REACH_MM
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + _Y] - y
        side = dy * cos - dx * sin + _TRIG_HALF >> _TRIG_BITS
        if side * side <= _BEAM_MM * _BEAM_MM:
            along = dx * cos + dy * sin + _TRIG_HALF >> _TRIG_BITS
            if along * along + _SIDE_WEIGHT * side * side < least:
                least = along * along + _SIDE_WEIGHT * side * side
                beyond = along
    most = _MOST_MISS_MM
    return most if beyond > most else 0 - most if beyond < 0 - most else beyond
