"""Remembers the edges of things that the robot has left behind, as sparse points.

When it comes back, they return as stale dots, and fresh hits are held against them. That is
what keeps the pose in a room with no straight wall.
"""

from array import array

from filters.native import const, micropython, ptr16
from nav.estimate.pose import Pose
from nav.map.obstacle_points import Dots, farthest
from nav.rangers.occlusion_grid import Shadows
from nav.rangers.ray import Ray

_MOST_POINTS = const(900)
_ROW = const(2)  # x and y, in mm
SPACING_MM = const(48)
_RECALL_MM = const(600)
_LEAVE_MM = const(750)
_SLICE = const(300 * _ROW)
_BEAM_MM = const(20)  # to each side of a ray
_REACH_MM = const(220)  # along it, from its end
_MOST_MISS_MM = const(45)
_STIFFNESS = const(30)  # mm of misses that move the pose by one


class Outline:
    def __init__(self, dots: Dots) -> None:
        self._dots = dots
        self.table = array("H", range(_MOST_POINTS * _ROW))
        self.reset()

    def reset(self) -> None:
        self.near_end = 0  # the rows that have been recalled come first
        self.end = self._cursor = self._pull_x = self._pull_y = 0

    def is_full(self) -> bool:
        return self.end == _MOST_POINTS * _ROW

    def add(self, x_mm: int, y_mm: int) -> None:
        table, end = self.table, self.end
        if _within(table, self.near_end, end, x_mm, y_mm, SPACING_MM) < 0:
            table[end], table[end + 1] = x_mm, y_mm
            self.end += _ROW

    def remove_farthest(self, x_mm: int, y_mm: int) -> "tuple[int, int]":
        table = self.table
        row = farthest(table, self.end, _ROW, x_mm, y_mm)
        place = table[row], table[row + 1]
        self._remove(row)
        return place

    def recall(self, x_mm: int, y_mm: int) -> None:
        """Bring back a point that has come near, and let one go that is left behind.

        Its dot is put away in its place, unless the robot has seen better.
        """
        table, near_end = self.table, self.near_end
        first = self._cursor if near_end < self._cursor < self.end else near_end
        self._cursor = min(self.end, first + _SLICE)
        row = _within(table, first, self._cursor, x_mm, y_mm, _RECALL_MM)
        if row >= 0:
            x, y = table[row], table[row + 1]
            table[row], table[row + 1] = table[near_end], table[near_end + 1]
            table[near_end], table[near_end + 1] = x, y
            self.near_end += _ROW
            self._cursor = row
            self._dots.add_stale(x, y)
        elif near_end:
            row = farthest(table, near_end, _ROW, x_mm, y_mm)
            if _within(table, row, row + _ROW, x_mm, y_mm, _LEAVE_MM) < 0:
                self._remove(row)

    def recognise(self, ray: Ray) -> None:
        """Note how far the ray's end misses the recalled point on its line, if there is one."""
        miss_mm = _beyond(self.table, self.near_end, ray.end_x_mm, ray.end_y_mm, ray.cos, ray.sin)
        self._pull_x += miss_mm * ray.cos >> 14
        self._pull_y += miss_mm * ray.sin >> 14

    def settle(self, pose: Pose, shadows: Shadows) -> None:
        """Slide the pose by a share of those misses. What was placed from it moves along."""
        x_mm, y_mm = self._pull_x // _STIFFNESS, self._pull_y // _STIFFNESS
        self._pull_x -= x_mm * _STIFFNESS
        self._pull_y -= y_mm * _STIFFNESS
        pose.slide(x_mm, y_mm)
        shadows.slide(x_mm, y_mm)
        self._dots.shift(x_mm, y_mm)

    def _remove(self, row: int) -> None:
        table = self.table
        if row < self.near_end:
            self.near_end = last = self.near_end - _ROW
            table[row], table[row + 1] = table[last], table[last + 1]
            row = last
        self.end = last = self.end - _ROW
        table[row], table[row + 1] = table[last], table[last + 1]


@micropython.viper
def _within(table: ptr16, row: int, end: int, x: int, y: int, reach: int) -> int:
    reach *= reach
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        if dx * dx + dy * dy < reach:
            return row
        row += _ROW
    return -1


@micropython.viper
def _beyond(table: ptr16, end: int, x: int, y: int, cos: int, sin: int) -> int:
    beyond = 0
    least = _REACH_MM * _REACH_MM
    for row in range(0, end, _ROW):
        dx = table[row] - x
        dy = table[row + 1] - y
        side = dy * cos - dx * sin + 8192 >> 14
        if side * side <= _BEAM_MM * _BEAM_MM:
            along = dx * cos + dy * sin + 8192 >> 14
            if along * along + 16 * side * side < least:
                least = along * along + 16 * side * side
                beyond = along
    most = _MOST_MISS_MM
    return most if beyond > most else 0 - most if beyond < 0 - most else beyond
