"""A scan each second as a line of text, for the live map and `trundle slam`. See docs/lidar.md."""

from control.fixed import ONE, TRIG_BITS, cos, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.estimate.pose import START_MM
from nav.map import occupancy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.lidar.mapper import LidarMapper

NEEDS = "lidar"

_EVERY_TURNS = const(6)
_MOST_POINTS = const(150)  # in a run, USB carries 2 kB a second
_FINE = const(16)  # a frame's units in a quarter of a millimetre

_POINT_ROW = const(3)
_BIAS_MM = const(32768)  # added to a scan's coordinates
_TRIG_BITS = const(14)
_TRIG_HALF = const(8192)
_OFFSET_MM = const(6145)  # with one more, to round
_THIRD = const(21846)  # of 2**16
_DIGIT_BITS = const(6)
_DIGIT_MASK = const(63)
_ZERO = const(48)
_CR = const(13)
_LF = const(10)


class ScanLines:
    def __init__(self, mapper: "LidarMapper") -> None:
        self._mapper = mapper
        self._turns = self._t_ms = self._began_ms = 0
        # As the turn under way began: dead reckoning (1/4 mm), and the heading on the map.
        self._x = self._y = self._heading_mdeg = self._map_mdeg = 0

    def follow(self, dt_ms: int) -> "bytes | bytearray":
        """Call it on each tick. Mostly there is nothing to send."""
        self._t_ms += dt_ms
        mapper = self._mapper
        if mapper.turns == self._turns:
            return b""
        self._turns = mapper.turns
        line = self._line() if self._turns % _EVERY_TURNS == 1 else b""
        frame, drift_mdeg = mapper.deskewer.scan.frame, self._heading_mdeg - self._map_mdeg
        c, s = cos(drift_mdeg), sin(drift_mdeg)
        x, y = (frame.x + _FINE // 2) // _FINE, (frame.y + _FINE // 2) // _FINE
        self._x += x * c - y * s + ONE // 2 >> TRIG_BITS
        self._y += x * s + y * c + ONE // 2 >> TRIG_BITS
        self._heading_mdeg += frame.heading_mdeg - self._map_mdeg
        self._map_mdeg, self._began_ms = mapper.deskewer.filling.frame.heading_mdeg, self._t_ms
        return line

    def _line(self) -> bytearray:
        scan, placing = self._mapper.deskewer.scan, self._mapper.placing
        head = b"scan version=1 t_ms=%d x_mm=%d y_mm=%d heading_mdeg=%d at=%d,%d,%d d=" % (
            self._began_ms,
            (self._x + 2) // 4,
            (self._y + 2) // 4,
            self._heading_mdeg,
            placing[occupancy.X] - START_MM,
            placing[occupancy.Y] - START_MM,
            self._map_mdeg + self._mapper.pose.heading_mdeg - scan.frame.heading_mdeg,
        )
        text = bytearray(len(head) + 4 * min(_MOST_POINTS, scan.end // (2 * _POINT_ROW) + 1) + 2)
        text[: len(head)] = head
        c, s = cos(self._map_mdeg), sin(self._map_mdeg)
        text[_spell(scan.points, scan.end, c, s, text, len(head)) :] = b""
        return text


@micropython.viper
def _spell(points: ptr16, rows: int, cos: int, sin: int, text: ptr8, at: int) -> int:
    """Every second point: ahead and left, in 3 mm from -6144, as two digits from "0" to "o".

    It writes them to `text` from `at` on, and returns the end of the line.
    """
    full = at + 4 * _MOST_POINTS
    for row in range(0, rows, 2 * _POINT_ROW):
        dx = points[row] - _BIAS_MM
        dy = points[row + 1] - _BIAS_MM
        ahead = ((dx * cos + dy * sin + _TRIG_HALF >> _TRIG_BITS) + _OFFSET_MM) * _THIRD >> 16
        left = ((dy * cos - dx * sin + _TRIG_HALF >> _TRIG_BITS) + _OFFSET_MM) * _THIRD >> 16
        if (ahead | left) >> 2 * _DIGIT_BITS == 0 and at < full:
            text[at] = _ZERO + (ahead >> _DIGIT_BITS)
            text[at + 1] = _ZERO + (ahead & _DIGIT_MASK)
            text[at + 2] = _ZERO + (left >> _DIGIT_BITS)
            text[at + 3] = _ZERO + (left & _DIGIT_MASK)
            at += 4
    text[at] = _CR
    text[at + 1] = _LF
    return at + 2
