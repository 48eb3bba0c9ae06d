"""The surfaces round a two-wheeled robot, as points in its odometry's frame.

A lidar's noise is half of the gap that is kept from a wall, so neighbouring samples are averaged.
A point lasts until its surface is seen anew, or for a few turns, which bridges dropouts. One that
the lidar cannot see, being too near or out of its view, is kept for as long as that is so.
"""

from array import array

from control.fixed import HALF_TURN_MDEG, TRIG_BITS, atan2, cos, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.estimate.pose import FINE_BITS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.chassis import Chassis
    from nav.estimate.wheel_odometry import WheelOdometry
    from nav.lidar.deskew import Deskewer

NEEDS = "differential", "lidar"

MOST_POINTS = const(200)
SIGHT_MM = const(330)  # beyond the turning circle

# A row has x and y, which wrap round at 16 bits, and a radius, which is its age in turns.
_Y = const(1)
_RADIUS = const(2)
_ROW = const(3)
_WRAP = const(0xFFFF)
_HALF_WRAP = const(0x8000)
_OLDEST = const(3)

_BLEND_MM = const(22)  # samples this near to one another are averaged
_BLEND_ROWS = const(2 * _ROW)  # to each side
_SPACING_MM = const(11)  # between two points
_THINNING_SHIFT = const(4)  # and a sixteenth of how far they are beyond the turning circle
_SAME_SURFACE_MM = const(30)
_BLIND_SLACK_MM = const(12)  # a point this near to where the lidar is blind may be missed
_VIEW_SLACK_MDEG = const(8000)

# The kernels' words. The first four take a scan's points into the odometry's frame.
_COS = const(0)
_SIN = const(1)
_ORIGIN_X = const(2)
_ORIGIN_Y = const(3)
_EYE_X = const(4)  # the lidar
_EYE_Y = const(5)
_HEADING = const(6)  # the robot's, from 0 up to a turn
_TO_SECTORS = const(7)  # from a direction in the odometry's frame to the scan's; likewise
_VIEW_MDEG = const(8)
_BLIND_MM = const(9)
_REACH_MM = const(10)
_NEAR_MM = const(11)  # of the lidar, the whole turning circle lies within this
_WORDS = const(12)

# See nav/lidar/scan.py and deskew.py.
_POINT_RANGE = const(2)
_POINT_BIAS = const(32768)
_SECTOR_MDEG = const(3000)

_TURN_MDEG = const(360_000)
_HALF_TURN_MDEG = const(180_000)
_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class Surroundings:
    def __init__(self, chassis: "Chassis") -> None:
        self._lidar = lidar = chassis.lidar or chassis.rangers[0]
        self.table = array("H", range(_ROW * MOST_POINTS))
        self._spare = array("H", self.table)
        self._words = words = array("i", range(_WORDS))
        words[_BLIND_MM] = lidar.near_mm + _BLIND_SLACK_MM
        words[_NEAR_MM] = abs(lidar.x_mm) + abs(lidar.y_mm) + chassis.radius_mm
        words[_REACH_MM] = words[_NEAR_MM] + SIGHT_MM
        self.reset(HALF_TURN_MDEG)

    def reset(self, view_mdeg: int) -> None:
        self.end = 0  # of the rows in use
        self._words[_VIEW_MDEG] = view_mdeg - _VIEW_SLACK_MDEG * (view_mdeg < HALF_TURN_MDEG)

    def renew(self, deskewer: "Deskewer", odometry: "WheelOdometry") -> None:
        """The lidar has ended a turn."""
        words, lidar, scan = self._words, self._lidar, deskewer.scan
        turn_mdeg = odometry.heading_mdeg - scan.frame.heading_mdeg
        words[_COS], words[_SIN] = c, s = cos(turn_mdeg), sin(turn_mdeg)
        half = 1 << FINE_BITS - 1
        x_mm, y_mm = scan.frame.x + half >> FINE_BITS, scan.frame.y + half >> FINE_BITS
        words[_ORIGIN_X] = odometry.x_mm - (x_mm * c - y_mm * s + _TRIG_HALF >> TRIG_BITS) & _WRAP
        words[_ORIGIN_Y] = odometry.y_mm - (x_mm * s + y_mm * c + _TRIG_HALF >> TRIG_BITS) & _WRAP
        c, s = odometry.cos, odometry.sin
        words[_EYE_X] = odometry.x_mm + (lidar.x_mm * c - lidar.y_mm * s >> TRIG_BITS) & _WRAP
        words[_EYE_Y] = odometry.y_mm + (lidar.x_mm * s + lidar.y_mm * c >> TRIG_BITS) & _WRAP
        words[_HEADING] = odometry.heading_mdeg % _TURN_MDEG
        words[_TO_SECTORS] = -turn_mdeg % _TURN_MDEG
        old, self.table = self.table, self._spare
        end = _blend(self.table, scan.points, scan.end, words)
        self.end = _keep_unseen(self.table, end, old, self.end, deskewer.sectors, words)
        self._spare = old


@micropython.viper
def _blend(table: ptr16, points: ptr16, rows: int, words: ptr32) -> int:
    """Fill `table` from a scan's near `points`, each averaged with its neighbours on its surface.

    Returns the end. A quarter of the table is left for the points that are kept.
    """
    pad = int(PAD)
    cos = words[_COS] << pad >> pad
    sin = words[_SIN] << pad >> pad
    end = 0
    last_x = 0
    last_y = 0
    for row in range(0, rows, _ROW):
        if points[row + _POINT_RANGE] > words[_REACH_MM] or end == _ROW * (3 * MOST_POINTS // 4):
            continue
        x = 0
        y = 0
        count = 0
        for other in range(row - _BLEND_ROWS, row + _BLEND_ROWS + 1, _ROW):
            if other >= 0 and other < rows:
                dx = points[other] - points[row]
                dy = points[other + _Y] - points[row + _Y]
                if dx * dx + dy * dy < _BLEND_MM * _BLEND_MM:
                    # The farther count for less, or the tip of a corner would be rounded off.
                    weight = _BLEND_ROWS + _ROW - (other - row if other > row else row - other)
                    x += points[other] * weight
                    y += points[other + _Y] * weight
                    count += weight
        x = (x + (count >> 1)) // count - _POINT_BIAS
        y = (y + (count >> 1)) // count - _POINT_BIAS
        beyond = points[row + _POINT_RANGE] - words[_NEAR_MM]
        spacing = _SPACING_MM + (beyond >> _THINNING_SHIFT if beyond > 0 else 0)
        if (x - last_x) * (x - last_x) + (y - last_y) * (y - last_y) < spacing * spacing:
            continue
        last_x = x
        last_y = y
        table[end] = words[_ORIGIN_X] + (x * cos - y * sin + _TRIG_HALF >> _TRIG_BITS) & _WRAP
        table[end + _Y] = words[_ORIGIN_Y] + (x * sin + y * cos + _TRIG_HALF >> _TRIG_BITS) & _WRAP
        table[end + _RADIUS] = 0
        end += _ROW
    return end


@micropython.viper
def _keep_unseen(
    table: ptr16, end: int, old: ptr16, rows: int, sectors: ptr16, words: ptr32
) -> int:
    """Add to `table` each `old` point whose surface this turn did not show. Returns the end.

    `sectors` has the turn's nearest return in each direction.
    """
    fresh = end
    for row in range(0, rows, _ROW):
        dx = (old[row] - words[_EYE_X] + _HALF_WRAP & _WRAP) - _HALF_WRAP
        dy = (old[row + _Y] - words[_EYE_Y] + _HALF_WRAP & _WRAP) - _HALF_WRAP
        square = dx * dx + dy * dy
        if square > words[_REACH_MM] * words[_REACH_MM] or end == _ROW * MOST_POINTS:
            continue
        mdeg = int(atan2(dy, dx)) + _TURN_MDEG
        bearing = (mdeg - words[_HEADING] + _TURN_MDEG + _HALF_TURN_MDEG) % _TURN_MDEG
        bearing -= _HALF_TURN_MDEG
        age = old[row + _RADIUS]
        hidden = square < words[_BLIND_MM] * words[_BLIND_MM]
        if hidden or bearing > words[_VIEW_MDEG] or 0 - bearing > words[_VIEW_MDEG]:
            # One point to a place, or those at the edge of sight would pile up.
            for other in range(fresh, end, _ROW):
                dx = table[other] - old[row]
                dy = table[other + _Y] - old[row + _Y]
                if dx * dx + dy * dy < _SPACING_MM * _SPACING_MM:
                    age = _OLDEST + 1
        else:
            seen = sectors[(mdeg + words[_TO_SECTORS]) % _TURN_MDEG // _SECTOR_MDEG]
            seen_before = seen - _SAME_SURFACE_MM
            age += 1
            if seen != 0 and (seen_before < 0 or seen_before * seen_before < square):
                continue
        if age <= _OLDEST:
            table[end] = old[row]
            table[end + _Y] = old[row + _Y]
            table[end + _RADIUS] = age
            end += _ROW
    return end
