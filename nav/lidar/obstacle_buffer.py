"""The local obstacle buffer: the lidar's nearest points, as discs for the safety filter.

A point lasts a few turns, which bridges dropouts, and widens as it ages. One that the lidar cannot
see now, being too near or out of its view, is kept for as long as that is so. But a thing that is
too near to answer still casts a shadow, so a point there that casts none is let go.
"""

from array import array

from control.fixed import HALF_TURN_MDEG, atan2, cos
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.estimate.pose import Pose
from nav.lidar.scan import Scan

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_MOST_POINTS = const(220)
_USUAL_REACH_MM = const(400)
_NEW_MM = const(8)  # a point's radius, for its noise and the lidar's mount; it grows by 1 a turn
_OLD_MM = const(12)
# The safety filter heeds the nearest point, and so the worst of the noise. A mean has less.
_NEIGHBOURS = const(2)  # to each side
_SAME_SURFACE_MM = const(26)
_DENSE_MM = const(250)  # farther off, they lie so far apart that it would cut corners
_ASKEW_DIVISOR = const(32)  # nearly 2°
_BLIND_SLACK_MM = const(12)  # a point this near to where the lidar is blind may be missed
_VIEW_SLACK_MDEG = const(8000)

# The sectors of nav/lidar/deskew.py.
_SECTORS = const(120)
_SECTOR_MDEG = const(3000)
_SHADOW_SECTORS = const(5)  # to each side, as a remembered point may be 3 cm off
_SHADOW_MM = const(40)  # a return from this near to the blind circle may be of the same thing

# A row of the table, and of a scan, starts with x. All are in mm.
_Y = const(1)
_RADIUS = const(2)
_POINT_RANGE = const(2)
_ROW = const(3)
_POINT_BIAS = const(32768)

# One point is kept in each 16 mm square. A bitmap of 64 by 64, which wraps round, says which.
_SQUARE_BITS = const(4)
_BYTE_BITS = const(7)  # a byte's eight squares lie along x
_BITMAP_ROW = const(0o770)
_BITMAP_COLUMN = const(0o7)
_BITMAP_ROW_SHIFT = const(1)
_BITMAP_BYTES = const(512)
_MOST_REACH_MM = const(500)  # under half of the bitmap's width

# The kernel's words: the lidar's pose on the map, and what it can see.
_EYE_X = const(0)
_EYE_Y = const(1)
_COS = const(2)
_SIN = const(3)
_BLIND_MM = const(4)
_VIEW_COS = const(5)  # of the edge of its view
_REACH_MM = const(6)
_BERTH_MM = const(7)
_VIEW_BITS = const(7)  # of fraction, in that cosine
_ALL_ROUND = const(-200)  # less than any cosine

# A placing: see nav/map/occupancy.py.
_PLACING_COS = const(0)
_PLACING_SIN = const(1)
_PLACING_X = const(2)
_PLACING_Y = const(3)

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class ObstacleBuffer:
    def __init__(self, blind_mm: int, reach_mm: int = _USUAL_REACH_MM, berth_mm: int = 0) -> None:
        """It holds what lies within `reach_mm` of the lidar, which sees from `blind_mm` on.

        Each point is made wider by `berth_mm`.
        """
        self.berth_mm = berth_mm
        # What it can no longer see was placed from that far off, by a lidar that may sit askew.
        self.askew_mm = blind_mm // _ASKEW_DIVISOR
        self.table = array("H", range(_ROW * _MOST_POINTS))
        self.end = 0  # of the rows in use
        self._taken = bytearray(_BITMAP_BYTES)
        blind_mm += _BLIND_SLACK_MM
        reach_mm = min(reach_mm, _MOST_REACH_MM)
        self._words = array("i", (0, 0, 0, 0, blind_mm, 0, reach_mm, berth_mm))

    def reset(self, view_mdeg: int) -> None:
        self.end = 0
        edge = cos(view_mdeg - _VIEW_SLACK_MDEG) >> _TRIG_BITS - _VIEW_BITS
        self._words[_VIEW_COS] = edge if view_mdeg < HALF_TURN_MDEG else _ALL_ROUND

    def renew(
        self, scan: Scan, placing: "array[int]", pose: Pose, sectors: "array[int] | None" = None
    ) -> None:
        """`sectors` has the nearest return in each direction, by which shadows are told."""
        words, table, taken = self._words, self.table, self._taken
        words[_EYE_X], words[_EYE_Y] = pose.x_mm + scan.lever_x_mm, pose.y_mm + scan.lever_y_mm
        words[_COS], words[_SIN] = pose.cos, pose.sin
        end = _add_new(table, self.end, taken, placing, scan.points, scan.end, words)
        sectors = sectors or array("H", [0] * _SECTORS)
        self.end = _keep_old(table, end, taken, words, max(end, len(table) - self.end), sectors)


@micropython.viper
def _add_new(
    table: ptr16, old: int, taken: ptr8, placing: ptr32, points: ptr16, rows: int, words: ptr32
) -> int:
    """Start `table` and the bitmap `taken` afresh from a scan's near `points`. Returns the end.

    The `old` words in use move to its top first. If it fills, those that were newest are lost.
    """
    pad = int(PAD)
    cos = placing[_PLACING_COS] << pad >> pad
    sin = placing[_PLACING_SIN] << pad >> pad
    for at in range(1, old + 1):
        table[_ROW * _MOST_POINTS - at] = table[old - at]
    for at in range(_BITMAP_BYTES):
        taken[at] = 0
    end = 0
    for row in range(0, rows, _ROW):
        if points[row + _POINT_RANGE] < words[_REACH_MM] and end < _ROW * _MOST_POINTS:
            dx = points[row]
            dy = points[row + _Y]
            if _LARGE and points[row + _POINT_RANGE] < _DENSE_MM:
                count = 1
                at = row - _NEIGHBOURS * _ROW
                while at <= row + _NEIGHBOURS * _ROW:
                    if at >= 0 and at < rows and at != row:
                        x = points[at] - points[row]
                        y = points[at + _Y] - points[row + _Y]
                        if x * x + y * y < _SAME_SURFACE_MM * _SAME_SURFACE_MM:
                            dx += points[at]
                            dy += points[at + _Y]
                            count += 1
                    at += _ROW
                dx //= count
                dy //= count
            dx -= _POINT_BIAS
            dy -= _POINT_BIAS
            x = placing[_PLACING_X] + (dx * cos - dy * sin + _TRIG_HALF >> _TRIG_BITS)
            y = placing[_PLACING_Y] + (dx * sin + dy * cos + _TRIG_HALF >> _TRIG_BITS)
            at = y >> _BITMAP_ROW_SHIFT & _BITMAP_ROW | x >> _BYTE_BITS & _BITMAP_COLUMN
            bit = 1 << (x >> _SQUARE_BITS & 7)
            if taken[at] & bit == 0:
                taken[at] |= bit
                table[end] = x
                table[end + _Y] = y
                table[end + _RADIUS] = _NEW_MM + words[_BERTH_MM]
                end += _ROW
    return end


@micropython.viper
def _keep_old(table: ptr16, end: int, taken: ptr8, words: ptr32, first: int, sectors: ptr16) -> int:
    """Bring down each old point, from `first` on, that is young or hidden and in a free square.

    Returns the end. Squares that keep their sign stand in for a bearing's cosine, to spare a root.
    """
    pad = int(PAD)
    view = words[_VIEW_COS] << pad >> pad
    view *= view if view > 0 else 0 - view
    for row in range(first, _ROW * _MOST_POINTS, _ROW):
        x = table[row]
        y = table[row + _Y]
        dx = x - words[_EYE_X]
        dy = y - words[_EYE_Y]
        square = dx * dx + dy * dy
        at = y >> _BITMAP_ROW_SHIFT & _BITMAP_ROW | x >> _BYTE_BITS & _BITMAP_COLUMN
        bit = 1 << (x >> _SQUARE_BITS & 7)
        if square > words[_REACH_MM] * words[_REACH_MM] or taken[at] & bit != 0:
            continue
        ahead = dx * (words[_COS] << pad >> pad) + dy * (words[_SIN] << pad >> pad) >> _TRIG_BITS
        ahead *= ahead if ahead > 0 else 0 - ahead
        hidden = ahead < (square >> _VIEW_BITS) * view >> _VIEW_BITS
        if square < words[_BLIND_MM] * words[_BLIND_MM]:
            edge = int(atan2(dy, dx)) // _SECTOR_MDEG + _SECTORS - _SHADOW_SECTORS
            for sector in range(edge, edge + 2 * _SHADOW_SECTORS + 1):
                if sectors[sector % _SECTORS] < words[_BLIND_MM] + _SHADOW_MM:
                    hidden = True
                    break
        young = table[row + _RADIUS] < _OLD_MM + words[_BERTH_MM]
        if hidden or young:
            taken[at] |= bit
            table[end] = x
            table[end + _Y] = y
            table[end + _RADIUS] = table[row + _RADIUS] + (0 if hidden else 1)
            end += _ROW
    return end
