"""The filter's walls, copied into the table that `cover` laps along and lays its lanes by."""

from array import array

from control.fixed import cos, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar import landmarks
from nav.lidar.features import SEGMENT
from nav.lidar.obstacle_buffer import Nearby
from nav.map import walls
from nav.map.walls import Walls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.estimate.pose import Pose

NEEDS = "lidar"

_ROW = const(14)  # viper needs it as a literal
assert _ROW == walls.ROW
_DOUBT = const(7)  # a word of a row
_DOUBT_MM = const(4)
_FLUSH_MM = const(9)  # a dot that stands out no more than this is part of the wall


class LidarWalls(Walls):
    def __init__(self, pose: "Pose", known: landmarks.Landmarks) -> None:
        self._pose, self._slam = pose, known
        self.table = array("i", (0 for _ in range(walls.MOST_WALLS * _ROW)))
        self.end = 0

    def copy(self) -> "Iterator[None]":
        """Between two updates of the filter."""
        known, table, end = self._slam, self.table, 0
        for row in range(0, known.end, landmarks.ROW):
            proven = known.table[row + landmarks.HITS] >= landmarks.PROVEN_HITS
            if known.table[row + landmarks.KIND] == SEGMENT and proven and end < len(table):
                self._copy(row, end)
                end += _ROW
                self.end = max(self.end, end)
                if not end % (6 * _ROW):
                    yield
        self.end = end

    def absorb(self, dots: Nearby) -> None:
        """Drop the dots that the walls stand for."""
        dots.end = _absorb(dots.table, dots.end, self.table, self.end)

    def _copy(self, row: int, to: int) -> None:
        known, table = self._slam, self.table
        normal_mdeg = self._pose.ekf.state[known.state_of(row) + 1]
        x_mm, y_mm = known.place(row)
        if abs(x_mm - table[to]) + abs(y_mm - table[to + 1]) > 50:  # another wall had this row
            table[to + walls.LAPPED_MM] = 0
        table[to], table[to + 1], table[to + _DOUBT] = x_mm, y_mm, _DOUBT_MM
        table[to + walls.NORMAL_X], table[to + walls.NORMAL_Y] = cos(normal_mdeg), sin(normal_mdeg)
        table[to + walls.FIRST] = known.table[row + landmarks.FIRST]
        table[to + walls.LAST] = known.table[row + landmarks.LAST]


@micropython.viper
def _absorb(dots: ptr16, end: int, table: ptr32, rows: int) -> int:
    pad = int(PAD)
    for row in range(0, rows, _ROW):
        nx = table[row + 2] << pad >> pad
        ny = table[row + 3] << pad >> pad
        first = table[row + 5] << pad >> pad
        last = table[row + 6] << pad >> pad
        at = 0
        while at < end:
            dx = dots[at] - table[row]
            dy = dots[at + 1] - table[row + 1]
            height = dx * nx + dy * ny >> 14
            if height > 900 or height < -900:
                break  # all the dots are round the robot, and this wall is not
            along = dy * nx - dx * ny >> 14
            if height < _FLUSH_MM and height > -30 and along > first and along < last:
                end -= 3
                for word in range(3):
                    dots[at + word] = dots[end + word]
            else:
                at += 3
    return end
