"""The filter's walls, copied into the table that `cover` follows and lays its lanes by.

SLAM's own table cannot serve for that. It holds posts, corners and walls on trial too, its rows
move in mid-update, and a row's normal is fresh only when it has just been tried. The safety filter
reads this one on every tick.
"""

from control.fixed import cos, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar import landmarks
from nav.lidar.features import SEGMENT
from nav.map import walls
from nav.map.walls import Walls

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.estimate.pose import Pose
    from nav.lidar.obstacle_buffer import ObstacleBuffer

NEEDS = "lidar"

_EXTRA_GAP_MM = const(7)  # each wall's least margin: a lidar may sit 4 mm off
_SAME_MM = const(50)  # a row whose anchor moves more, along both axes, holds another wall
_COPIED_A_TICK = const(6)
_FLUSH_MM = const(9)  # a point that stands out no more than this is part of the wall
_END_MM = const(80)  # at each end, the points stay: a wall may be drawn out past its corner
_BEHIND_MM = const(30)
_FAR_MM = const(900)  # a wall this far from one of the points is hardly near any other

# A wall's row, for the kernel: see nav/map/walls.py.
_ANCHOR_Y = const(1)
_NORMAL_X = const(2)
_NORMAL_Y = const(3)
_FIRST = const(5)
_LAST = const(6)
_ROW = const(15)
_POINT_Y = const(1)
_POINT_ROW = const(3)
_TRIG_BITS = const(14)


class LidarWalls(Walls):
    _margin_mm = _EXTRA_GAP_MM

    def __init__(self, pose: "Pose", known: "landmarks.Landmarks") -> None:
        super().__init__()
        self._pose, self._slam = pose, known

    def copy(self) -> "Iterator[None]":
        """Between two updates of the filter."""
        known, table, end = self._slam, self.table, 0
        for row in range(0, known.end, landmarks.ROW):
            proven = known.table[row + landmarks.HITS] >= landmarks.PROVEN_HITS
            if known.table[row + landmarks.KIND] == SEGMENT and proven and end < len(table):
                self._copy(row, end)
                end += _ROW
                self.end = max(self.end, end)
                if not end % (_COPIED_A_TICK * _ROW):
                    yield
        self.end = end

    def absorb(self, dots: "ObstacleBuffer") -> None:
        """Drop the obstacle points that the walls stand for."""
        self._margin_mm = _EXTRA_GAP_MM + dots.askew_mm
        dots.end = _absorb(dots.table, dots.end, self.table, self.end)

    def _copy(self, row: int, to: int) -> None:
        known, table = self._slam, self.table
        normal_mdeg = self._pose.ekf.state[known.state_of(row) + 1]
        x_mm, y_mm = known.place(row)
        if abs(x_mm - table[to]) + abs(y_mm - table[to + _ANCHOR_Y]) > _SAME_MM:
            table[to + walls.LAPPED_MM] = 0
        table[to], table[to + _ANCHOR_Y] = x_mm, y_mm
        table[to + walls.MARGIN_MM] = self._margin_mm
        table[to + walls.NORMAL_X], table[to + walls.NORMAL_Y] = cos(normal_mdeg), sin(normal_mdeg)
        table[to + walls.FIRST] = known.table[row + landmarks.FIRST]
        table[to + walls.LAST] = known.table[row + landmarks.LAST]


@micropython.viper
def _absorb(points: ptr16, end: int, table: ptr32, rows: int) -> int:
    """Drop the obstacle `points` that lie on a wall of `table`. Returns their new end."""
    pad = int(PAD)
    for row in range(0, rows, _ROW):
        nx = table[row + _NORMAL_X] << pad >> pad
        ny = table[row + _NORMAL_Y] << pad >> pad
        first = (table[row + _FIRST] << pad >> pad) + _END_MM
        last = (table[row + _LAST] << pad >> pad) - _END_MM
        at = 0
        while at < end:
            dx = points[at] - table[row]
            dy = points[at + _POINT_Y] - table[row + _ANCHOR_Y]
            height = dx * nx + dy * ny >> _TRIG_BITS
            if height > _FAR_MM or height < -_FAR_MM:
                break
            along = dy * nx - dx * ny >> _TRIG_BITS
            if height < _FLUSH_MM and height > -_BEHIND_MM and along > first and along < last:
                end -= _POINT_ROW
                for word in range(_POINT_ROW):
                    points[at + word] = points[end + word]
            else:
                at += _POINT_ROW
    return end
