"""A scan each second as a line of text, for the live map and `trundle slam`. See docs/lidar.md."""

from control.fixed import cos, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.estimate.pose import START_MM
from nav.map import occupancy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.lidar.mapper import LidarMapper

NEEDS = "lidar"

_EVERY_TURNS = const(6)
_MOST_POINTS = const(150)  # in a run, USB carries 2 kB a second


class ScanLines:
    def __init__(self, mapper: "LidarMapper") -> None:
        self._mapper = mapper
        self._text = bytearray(4 * _MOST_POINTS + 2)
        self._turns = self._t_ms = self._began_ms = 0
        # As the turn under way began: dead reckoning (1/4 mm), and the heading on the map.
        self._x = self._y = self._heading_mdeg = self._map_mdeg = 0

    def follow(self, dt_ms: int) -> bytes:
        """Call it on each tick. Mostly there is nothing to send."""
        self._t_ms += dt_ms
        mapper = self._mapper
        if mapper.turns == self._turns:
            return b""
        self._turns = mapper.turns
        line = self._line() if self._turns % _EVERY_TURNS == 1 else b""
        frame, drift_mdeg = mapper.deskewer.scan.frame, self._heading_mdeg - self._map_mdeg
        c, s = cos(drift_mdeg), sin(drift_mdeg)
        self._x += (frame.x + 8 >> 4) * c - (frame.y + 8 >> 4) * s + 8192 >> 14
        self._y += (frame.x + 8 >> 4) * s + (frame.y + 8 >> 4) * c + 8192 >> 14
        self._heading_mdeg += frame.heading_mdeg - self._map_mdeg
        self._map_mdeg, self._began_ms = mapper.deskewer.filling.frame.heading_mdeg, self._t_ms
        return line

    def _line(self) -> bytes:
        scan, placing = self._mapper.deskewer.scan, self._mapper.placing
        end = _spell(scan.points, scan.end, cos(self._map_mdeg), sin(self._map_mdeg), self._text)
        head = "scan version=1 t_ms=%d x_mm=%d y_mm=%d heading_mdeg=%d at=%d,%d,%d d=" % (
            self._began_ms,
            self._x + 2 >> 2,
            self._y + 2 >> 2,
            self._heading_mdeg,
            placing[occupancy.X] - START_MM,
            placing[occupancy.Y] - START_MM,
            self._map_mdeg + self._mapper.pose.heading_mdeg - scan.frame.heading_mdeg,
        )
        return head.encode() + memoryview(self._text)[:end]


@micropython.viper
def _spell(points: ptr16, rows: int, cos: int, sin: int, text: ptr8) -> int:
    """Every second point: ahead and left, in 3 mm from -6144, as two digits from "0" to "o"."""
    at = 0
    for row in range(0, rows, 6):
        dx = points[row] - 32768
        dy = points[row + 1] - 32768
        ahead = ((dx * cos + dy * sin + 8192 >> 14) + 6145) * 21846 >> 16
        left = ((dy * cos - dx * sin + 8192 >> 14) + 6145) * 21846 >> 16
        if (ahead | left) >> 12 == 0 and at < 4 * _MOST_POINTS:
            text[at] = 48 + (ahead >> 6)
            text[at + 1] = 48 + (ahead & 63)
            text[at + 2] = 48 + (left >> 6)
            text[at + 3] = 48 + (left & 63)
            at += 4
    text[at] = 13
    text[at + 1] = 10
    return at + 2
