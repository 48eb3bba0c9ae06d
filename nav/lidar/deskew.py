"""De-skews a spinning lidar's samples: each is placed from where the lidar was at that instant."""

from array import array

from control.fixed import ONE, TURN_MDEG, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar.scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.signals import Senses
    from nav.estimate.pose import Pose

_MOST_POINTS = const(370)  # a whole turn at 5.4 Hz; or at 4.6 Hz, with the fewest dropouts seen
_SAMPLES_A_MS = const(2)

# A sample is two words: its angle, and its range in mm. See drivers/rplidar_nodes.py.
_NEW_TURN = const(0x8000)  # a flag above the angle
_ANGLE = const(0x7FFF)
_DEGREE = const(64)
_TURN = const(360 * _DEGREE)

# The kernel's words. They describe the lidar, in the scan's frame, at the end of the tick.
_X = const(0)  # fine
_Y = const(1)
_HEADING = const(2)  # in a sample's unit
_X_RATE = const(3)  # the changes in those three from one sample to the next
_Y_RATE = const(4)
_TURN_RATE = const(5)
_AGE = const(6)  # of the newest sample, in samples
_VIEW = const(7)  # to each side of ahead
_NEAR = const(8)  # mm
_FAR = const(9)
_END = const(10)  # of the scan's rows

_FINE_BITS = const(6)
_RATE_BITS = const(8)  # of fraction
_RATE_A_MM_S = const(8389)
_RATE_A_MM_S_BITS = const(10)  # of fraction
_MDPS_A_RATE = const(122)
_MDEG_A_RADIAN = const(57296)

# Sectors, each with the nearest return in it.
SECTORS = const(120)
SECTOR_MDEG = const(3000)
_SECTORS_AN_ANGLE = const(21846)  # a reciprocal, as the chip divides slowly
_RECIPROCAL_BITS = const(22)
_SHARE_BITS = const(8)  # of fraction, in the way across a sector

# The table of sines has one for each sector, plus 1.0, and runs on so as to hold the cosines too.
_COSINE = const(SECTORS // 4)
_SINES = const(SECTORS + _COSINE + 1)

# Comparing two turns' sectors.
_LEAP_MM = const(100)  # a change by this much and an eighth of the range is past all reason
_LEAP_SHIFT = const(3)
_MOST_CHANGE_MM = const(40)  # a greater one counts as this
_FEW_SECTORS = const(48)  # with fewer returns, as on leaving a maze, a leap or two proves nothing
_PERCENT_BITS = const(8)

# A scan's rows: see nav/lidar/scan.py.
_POINT_RANGE = const(2)
_POINT_ROW = const(3)
_POINT_BIAS = const(32768)

_TRIG_BITS = const(14)
_ONE = const(16384)


class Deskewer:
    """`scan` is the last whole turn. Its frame has the map's axes and the robot's place then.

    From that turn's ranges and the one before, with no help from the map: `shift_mm` is roughly how
    far the lidar moved, and `upheaval_percent` the share that changed past all reason.
    """

    aim_mdeg = 0  # of the lidar, left of where the settings have it

    def __init__(
        self, pose: "Pose", near_mm: int, far_mm: int, x_mm: int = 0, y_mm: int = 0
    ) -> None:
        """The lidar is `x_mm` ahead of the point that the robot turns about, and `y_mm` left."""
        self.scan, self.filling = Scan(_MOST_POINTS), Scan(_MOST_POINTS)
        self.sectors, self._sectors = array("H", range(SECTORS)), array("H", range(SECTORS))
        self.lever_x_mm = self.lever_y_mm = 0  # from the robot to the lidar, along the map's axes
        self._pose, self._x_mm, self._y_mm = pose, x_mm, y_mm
        self._words = array("i", (0, 0, 0, 0, 0, 0, 0, 0, near_mm, far_mm, 0))
        self._sines = array("H", (ONE + sin(SECTOR_MDEG * sector) for sector in range(_SINES)))

    def reset(self, view_mdeg: int) -> None:
        self._words[_VIEW] = view_mdeg * _DEGREE // 1000
        self._swap()
        self._swap()
        self.turns = -1  # the first is never whole

    def take(self, senses: "Senses") -> bool:
        """Take in this tick's samples. True if they ended a turn."""
        if not senses.lidar_end:
            return False
        pose, words = self._pose, self._words
        x_speed, y_speed, turn_mdps = pose.x_speed, pose.y_speed, pose.turn_mdps
        if self._x_mm or self._y_mm:
            self.lever_x_mm = x = self._x_mm * pose.cos - self._y_mm * pose.sin >> _TRIG_BITS
            self.lever_y_mm = y = self._x_mm * pose.sin + self._y_mm * pose.cos >> _TRIG_BITS
            x_speed -= y * turn_mdps // _MDEG_A_RADIAN
            y_speed += x * turn_mdps // _MDEG_A_RADIAN
        words[_X_RATE] = x_speed * _RATE_A_MM_S >> _RATE_A_MM_S_BITS
        words[_Y_RATE] = y_speed * _RATE_A_MM_S >> _RATE_A_MM_S_BITS
        words[_TURN_RATE] = turn_mdps // _MDPS_A_RATE
        words[_AGE] = _SAMPLES_A_MS * senses.lidar_age_ms
        at = self._add(senses, 0, _NEW_TURN)
        if at == senses.lidar_end:
            return False
        self._swap()
        self._add(senses, at, 0)
        self.turns += 1
        return self.turns > 0

    def _add(self, senses: "Senses", at: int, stop_flag: int) -> int:
        scan, words = self.filling, self._words
        words[_X] = scan.frame.x + (self.lever_x_mm << _FINE_BITS)
        words[_Y] = scan.frame.y + (self.lever_y_mm << _FINE_BITS)
        words[_HEADING] = (scan.frame.heading_mdeg + self.aim_mdeg) % TURN_MDEG * _DEGREE // 1000
        words[_END] = scan.end
        samples, end = senses.lidar, senses.lidar_end
        at = _add(samples, at, end, stop_flag, words, self._sines, scan.points, self._sectors)
        scan.end = words[_END]
        return at

    def _swap(self) -> None:
        self.scan, self.filling = self.filling, self.scan
        self.sectors, self._sectors = self._sectors, self.sectors
        change = _compare(self.sectors, self._sectors, self._sines)
        self.shift_mm = change >> _PERCENT_BITS
        self.upheaval_percent = change & (1 << _PERCENT_BITS) - 1
        self.filling.clear(self._pose.heading_mdeg)
        self.filling.lever_x_mm, self.filling.lever_y_mm = self.lever_x_mm, self.lever_y_mm
        _clear(self._sectors)


@micropython.viper
def _clear(sectors: ptr16) -> object:
    """No sector has a return."""
    for sector in range(SECTORS):
        sectors[sector] = 0


@micropython.viper
def _compare(sectors: ptr16, before: ptr16, sines: ptr16) -> int:
    """How two turns' ranges differ: the shift in mm, above the percentage that leapt.

    A shift changes each range by the cosine of its bearing, so it is their first Fourier term.
    """
    count = 1
    leaps = 0
    x = 0
    y = 0
    for sector in range(SECTORS):
        if sectors[sector] != 0 and before[sector] != 0:
            count += 1
            change = sectors[sector] - before[sector]
            size = change if change > 0 else 0 - change
            if size > _LEAP_MM + (before[sector] >> _LEAP_SHIFT):
                leaps += 1
            else:
                if size > _MOST_CHANGE_MM:
                    change = _MOST_CHANGE_MM if change > 0 else -_MOST_CHANGE_MM
                x += change * (sines[sector + _COSINE] - _ONE)
                y += change * (sines[sector] - _ONE)
    shift = ((x if x > 0 else 0 - x) + (y if y > 0 else 0 - y) >> _TRIG_BITS - 1) // count
    return shift << _PERCENT_BITS | 100 * leaps // (count if count > _FEW_SECTORS else _FEW_SECTORS)


@micropython.viper
def _add(
    samples: ptr16,
    at: int,
    end: int,
    stop_flag: int,
    words: ptr32,
    sines: ptr16,
    points: ptr16,
    sectors: ptr16,
) -> int:
    """Add the `samples` from `at` on to a scan's `points`, and to `sectors`.

    It stops at one with `stop_flag`, or when the scan is full, and returns where.
    """
    pad = int(PAD)
    row = words[_END]
    while at < end and samples[at] & stop_flag == 0 and row < _POINT_ROW * _MOST_POINTS:
        angle = samples[at] & _ANGLE
        reach = samples[at + 1]
        at += 2
        if reach < words[_NEAR] or reach > words[_FAR]:
            continue
        if angle > words[_VIEW] and angle < _TURN - words[_VIEW]:
            continue
        age = words[_AGE] + (end - at >> 1)
        turned = (words[_TURN_RATE] << pad >> pad) * age + (1 << _RATE_BITS - 1) >> _RATE_BITS
        angle += words[_HEADING] - turned
        angle += _TURN if angle < 0 else 0
        while angle >= _TURN:
            angle -= _TURN
        share = angle * _SECTORS_AN_ANGLE >> _RECIPROCAL_BITS - _SHARE_BITS
        sector = share >> _SHARE_BITS
        share -= sector << _SHARE_BITS
        for axis in range(2):
            entry = sector if axis else sector + _COSINE
            rise = (sines[entry + 1] - sines[entry]) * share >> _SHARE_BITS
            moved = (words[_X_RATE + axis] << pad >> pad) * age >> _RATE_BITS
            place = (words[_X + axis] << pad >> pad) - moved
            place += reach * (sines[entry] - _ONE + rise) >> _TRIG_BITS - _FINE_BITS
            points[row + axis] = _POINT_BIAS + (place + (1 << _FINE_BITS - 1) >> _FINE_BITS)
        points[row + _POINT_RANGE] = reach
        row += _POINT_ROW
        if sectors[sector] == 0 or reach < sectors[sector]:
            sectors[sector] = reach
    words[_END] = row
    return at
