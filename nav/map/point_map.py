"""A sparse point map of the edges of things that the robot has left behind.

When it comes back, they return as stale obstacle points, until it has seen them afresh.
"""

from array import array

from filters.native import const, micropython, ptr16
from nav.map.obstacle_points import ObstaclePoints, farthest

# The table is made in mid-run, by the first point, since the heap is fullest before a run starts.
# So it must be too large to land in the 4 kB of firmware/heap_reserve.py.
_MOST_POINTS = const(1024)
ROW = const(2)  # x and y, in mm
_Y = const(1)
SPACING_MM = const(48)
_RECALL_MM = const(600)  # from the robot
_LEAVE_MM = const(750)
_SLICE = const(300 * ROW)  # searched in a tick


class PointMap:
    def __init__(self, dots: ObstaclePoints) -> None:
        self._points = dots
        self.reset()

    def reset(self) -> None:
        self.table = array("H", range(ROW))
        self.near_end = 0  # the rows that have been recalled come first
        self.end = self._cursor = 0

    def is_full(self) -> bool:
        return self.end == _MOST_POINTS * ROW

    def add(self, x_mm: int, y_mm: int) -> None:
        """Unless a point that is put away lies too near. The map must not be full."""
        if len(self.table) == ROW:
            self.table = array("H", range(_MOST_POINTS * ROW))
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
