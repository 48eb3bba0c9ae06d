"""Gathers a spinning lidar's samples into scans, undoing the robot's motion as it goes."""

from array import array

from control.fixed import sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar.scan import Scan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.lidar_signals import Senses
    from nav.estimate.pose import Pose

_MOST_POINTS = const(420)  # a whole turn at 4.8 Hz
_SECTORS = const(120)
_FEW_SECTORS = const(48)  # with fewer returns, as on leaving a maze, a leap or two proves nothing
_TURN = const(360 * 64)

# The kernel's words. Lengths are 1/64 mm, angles 1/64 degree, and rates are for half a millisecond.
_X = const(0)
_Y = const(1)
_HEADING = const(2)
_X_RATE = const(3)  # 2**-8
_Y_RATE = const(4)
_TURN_RATE = const(5)
_AGE = const(6)  # of the newest sample, in samples
_VIEW = const(7)
_NEAR = const(8)  # mm
_FAR = const(9)
_END = const(10)  # of the scan's rows


class Sweep:
    """`scan` is the last whole turn. Its frame has the map's axes and the lidar's place then.

    From that turn's ranges and the one before, with no help from the map: `shift_mm` is roughly how
    far the robot moved, and `upheaval_percent` the share that changed past all reason.
    """

    def __init__(self, pose: "Pose", near_mm: int, far_mm: int) -> None:
        self.scan, self.filling = Scan(_MOST_POINTS), Scan(_MOST_POINTS)
        self.sectors, self._sectors = array("H", range(_SECTORS)), array("H", range(_SECTORS))
        self._pose = pose
        self._words = array("i", (0, 0, 0, 0, 0, 0, 0, 0, near_mm, far_mm, 0))
        self._sines = array("H", (16384 + sin(1000 * degree) for degree in range(452)))

    def reset(self, view_mdeg: int) -> None:
        self._words[_VIEW] = view_mdeg * 64 // 1000
        self._swap()
        self._swap()
        self.turns = -1  # the first is never whole

    def take(self, senses: "Senses") -> bool:
        """Take in this tick's samples. True if they ended a turn."""
        pose, words = self._pose, self._words
        words[_X_RATE] = pose.x_speed * 8389 >> 10
        words[_Y_RATE] = pose.y_speed * 8389 >> 10
        words[_TURN_RATE] = pose.turn_mdps // 122
        words[_AGE] = 2 * senses.lidar_age_ms
        at = self._add(senses, 0, 0x8000)
        if at == senses.lidar_end:
            return False
        self._swap()
        self._add(senses, at, 0)
        self.turns += 1
        return self.turns > 0

    def _add(self, senses: "Senses", at: int, stop_flag: int) -> int:
        scan, words = self.filling, self._words
        words[_X], words[_Y], words[_END] = scan.frame.x, scan.frame.y, scan.end
        words[_HEADING] = scan.frame.heading_mdeg % 360000 * 8 // 125
        at = _add(
            senses.lidar,
            at,
            senses.lidar_end,
            stop_flag,
            words,
            self._sines,
            scan.points,
            self._sectors,
        )
        scan.end = words[_END]
        return at

    def _swap(self) -> None:
        self.scan, self.filling = self.filling, self.scan
        self.sectors, self._sectors = self._sectors, self.sectors
        change = _compare(self.sectors, self._sectors, self._sines)
        self.shift_mm, self.upheaval_percent = change >> 8, change & 255
        self.filling.clear(self._pose.heading_mdeg)
        _clear(self._sectors)


@micropython.viper
def _clear(sectors: ptr16) -> object:
    for sector in range(_SECTORS):
        sectors[sector] = 0


@micropython.viper
def _compare(sectors: ptr16, before: ptr16, sines: ptr16) -> int:
    """The shift, above eight bits of upheaval."""
    count = 1
    leaps = 0
    x = 0
    y = 0
    for sector in range(_SECTORS):
        if sectors[sector] != 0 and before[sector] != 0:
            count += 1
            change = sectors[sector] - before[sector]
            size = change if change > 0 else 0 - change
            if size > 100 + (before[sector] >> 3):
                leaps += 1
            else:
                change = change if size < 40 else 40 if change > 0 else -40
                x += change * (sines[3 * sector + 91] - 16384)
                y += change * (sines[3 * sector + 1] - 16384)
    shift = ((x if x > 0 else 0 - x) + (y if y > 0 else 0 - y) >> 13) // count
    return shift << 8 | 100 * leaps // (count if count > _FEW_SECTORS else _FEW_SECTORS)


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
    """Places each sample from where the robot was then. Returns where it had to stop."""
    pad = int(PAD)
    row = words[_END]
    while at < end and samples[at] & stop_flag == 0 and row < 3 * _MOST_POINTS:
        angle = samples[at] & 0x7FFF
        reach = samples[at + 1]
        at += 2
        if reach < words[_NEAR] or reach > words[_FAR]:
            continue
        if angle > words[_VIEW] and angle < _TURN - words[_VIEW]:
            continue
        age = words[_AGE] + (end - at >> 1)
        angle += words[_HEADING] - ((words[_TURN_RATE] << pad >> pad) * age + 128 >> 8)
        angle += _TURN if angle < 0 else 0
        while angle >= _TURN:
            angle -= _TURN
        for axis in range(2):
            degree = (angle >> 6) + (0 if axis else 90)
            share = (
                sines[degree] - 16384 + ((sines[degree + 1] - sines[degree]) * (angle & 63) >> 6)
            )
            moved = (words[_X_RATE + axis] << pad >> pad) * age >> 8
            place = (words[_X + axis] << pad >> pad) - moved + (reach * share >> 8)
            points[row + axis] = 32768 + (place + 32 >> 6)
        points[row + 2] = reach
        row += 3
        sector = angle * 21846 >> 22  # of 3°
        if sectors[sector] == 0 or reach < sectors[sector]:
            sectors[sector] = reach
    words[_END] = row
    return at
