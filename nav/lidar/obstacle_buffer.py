"""The lidar's points round the robot, as the discs that the guard keeps clear of.

A point lasts a few turns, which bridges dropouts, and widens as it ages. One that the lidar cannot
see now, being too near or out of its view, is kept for as long as that is so.
"""

from array import array

from control.fixed import cos
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.estimate.pose import Pose
from nav.lidar.scan import Scan

_MOST_DOTS = const(220)
_REACH_MM = const(400)
_NEW_MM = const(4)  # a dot's radius
_OLD_MM = const(8)

# The kernel's words.
_X = const(0)
_Y = const(1)
_COS = const(2)
_SIN = const(3)
_BLIND_MM = const(4)
_VIEW_COS = const(5)  # 2**-7


class Nearby:
    def __init__(self, blind_mm: int) -> None:
        self.table = array("H", range(3 * _MOST_DOTS))  # x, y and radius, in mm
        self.end = 0  # of the rows in use
        self._spare = array("H", self.table)
        self._taken = bytearray(512)  # a bit for each 16 mm square that has a dot
        self._words = array("i", (0, 0, 0, 0, blind_mm + 12, 0))

    def reset(self, view_mdeg: int) -> None:
        self.end = 0
        self._words[_VIEW_COS] = cos(view_mdeg - 8000) >> 7 if view_mdeg < 180000 else -200

    def renew(self, scan: Scan, placing: "array[int]", pose: Pose) -> None:
        words, old = self._words, self.table
        words[_X], words[_Y] = pose.x_mm, pose.y_mm
        words[_COS], words[_SIN] = pose.cos, pose.sin
        self.table, self._spare = self._spare, old
        end = _add_new(self.table, self._taken, placing, scan.points, scan.end)
        self.end = _keep_old(self.table, end, self._taken, words, old, self.end)


@micropython.viper
def _add_new(dots: ptr16, taken: ptr8, placing: ptr32, points: ptr16, rows: int) -> int:
    pad = int(PAD)
    cos = placing[0] << pad >> pad
    sin = placing[1] << pad >> pad
    for at in range(512):
        taken[at] = 0
    end = 0
    for row in range(0, rows, 3):
        if points[row + 2] < _REACH_MM and end < 3 * _MOST_DOTS:
            dx = points[row] - 32768
            dy = points[row + 1] - 32768
            x = placing[2] + (dx * cos - dy * sin + 8192 >> 14)
            y = placing[3] + (dx * sin + dy * cos + 8192 >> 14)
            at = y >> 1 & 504 | x >> 7 & 7
            if taken[at] >> (x >> 4 & 7) & 1 == 0:
                taken[at] |= 1 << (x >> 4 & 7)
                dots[end] = x
                dots[end + 1] = y
                dots[end + 2] = _NEW_MM
                end += 3
    return end


@micropython.viper
def _keep_old(dots: ptr16, end: int, taken: ptr8, words: ptr32, old: ptr16, rows: int) -> int:
    pad = int(PAD)
    view = words[_VIEW_COS] << pad >> pad
    view *= view if view > 0 else 0 - view
    for row in range(0, rows, 3):
        x = old[row]
        y = old[row + 1]
        dx = x - words[_X]
        dy = y - words[_Y]
        square = dx * dx + dy * dy
        at = y >> 1 & 504 | x >> 7 & 7
        if square > _REACH_MM * _REACH_MM or taken[at] >> (x >> 4 & 7) & 1 != 0:
            continue
        ahead = dx * (words[_COS] << pad >> pad) + dy * (words[_SIN] << pad >> pad) >> 14
        ahead *= ahead if ahead > 0 else 0 - ahead
        hidden = square < words[_BLIND_MM] * words[_BLIND_MM] or ahead < (square >> 7) * view >> 7
        if end < 3 * _MOST_DOTS and (hidden or old[row + 2] < _OLD_MM):
            taken[at] |= 1 << (x >> 4 & 7)
            dots[end] = x
            dots[end + 1] = y
            dots[end + 2] = old[row + 2] + (0 if hidden else 1)
            end += 3
    return end
