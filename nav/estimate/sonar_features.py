"""Finds walls and corners in one turn of a sonar.

A sonar hears the nearest point of a wall over a wide arc, all at much the same range: a region of
constant depth. The middle of that arc is square to the wall, and only that says where the wall is.
"""

from array import array

from control.fixed import TURN_MDEG, cos, sin, wrap
from filters.native import const
from nav.estimate.beam_model import ECHO, MASKED, ROW, SILENT, Beams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_MOST_PINGS = const(120)
_SAMPLE_BITS = const(7)  # hold a ping's number
_LEAST_STEP_MDEG = const(3000)  # between pings that are kept
_NO_ECHO_MM = const(999)  # beyond the reach: the range that stands for silence
_SAME_WALL_MM = const(40)  # between the pings either side of one that was lost
_MOST_ECHOES = const(10)
_PINGS_A_TICK = const(40)  # that are gathered into arcs
_PINGS_AN_ARC = const(4)  # an arc itself takes as long as so many
_DEPTH_MM = const(12)  # by which ranges in one arc may differ, with a hundredth of the range
_SKIRT_MM = const(30)  # and an arc may be only the edge of a nearer one, with a sixteenth
_LEAST_HALF_MDEG = const(7000)  # of an arc whose middle can be believed
_NOISE_BIAS_MM = const(2)  # the least of several noisy ranges is short by about this
_MDEG_PER_RADIAN = const(57296)
_WIDEST_MDEG = const(45_000)  # of an arc from one wall
_SILENT_MDEG = const(15_000)  # between the beams that tell where no wall is
SILENT_MM = const(2400)  # silence says nothing of what is farther


class SonarFeatures:
    """A wall is sure to echo within `reach_mm`, and up to `slant_mdeg` off square.

    A sonar that looks along a line `offset_mm` beside the robot's centre swings nearer to a wall,
    or farther, as it crosses the arc. Its ranges then slope by that much a radian.
    """

    def __init__(
        self, reach_mm: int, slant_mdeg: int, offset_mm: int = 0, silent_mm: int = SILENT_MM
    ) -> None:
        self.count, self._silent_mm = 0, min(reach_mm, silent_mm)
        self._reach_mm, self._least_facing, self._offset_mm = reach_mm, cos(slant_mdeg), offset_mm
        self._bearings = array("i", range(_MOST_PINGS))
        self._ranges = array("H", range(_MOST_PINGS))
        self._taken = bytearray(_MOST_PINGS)

    def add(self, bearing_mdeg: int, range_mm: int) -> None:
        """From the robot's centre; 0 for no echo. Pings past one whole turn are left out."""
        at = self.count
        if at:
            bearings = self._bearings
            if abs(bearing_mdeg - bearings[0]) >= TURN_MDEG or at == _MOST_PINGS:
                return
            if abs(bearing_mdeg - bearings[at - 1]) < _LEAST_STEP_MDEG:
                return
        self._bearings[at], self._taken[at] = bearing_mdeg, 0
        self._ranges[at] = range_mm or self._reach_mm + _NO_ECHO_MM
        self.count += 1

    def extract(self, beams: Beams, noise_mm: int) -> "Generator[None, None, tuple[int, int]]":
        """Adds the echoes, nearest first, and then the silences. Returns the rows of the echoes."""
        count, ranges = self.count, self._ranges
        for at in range(count):
            before, after = ranges[(at - 1) % count], ranges[(at + 1) % count]
            if ranges[at] > self._reach_mm and abs(before - after) < _SAME_WALL_MM:
                ranges[at] = max(before, after)  # one ping was lost
        keys = [0] * count
        for at in range(count):
            keys[at] = ranges[at] << _SAMPLE_BITS | at
        keys.sort()
        yield
        first, pings = beams.end, 0
        for key in keys:
            at = key & (1 << _SAMPLE_BITS) - 1
            if ranges[at] > self._reach_mm or beams.end - first == _MOST_ECHOES * ROW:
                break
            if not self._taken[at]:
                pings += _PINGS_AN_ARC + self._add_arc(beams, at, noise_mm)
                if pings >= _PINGS_A_TICK:
                    pings = 0
                    yield
        end, last_mdeg = beams.end, self._bearings[0] - TURN_MDEG
        for at in range(count):
            if abs(self._bearings[at] - last_mdeg) >= _SILENT_MDEG:
                last_mdeg = self._bearings[at]
                mm = min(ranges[at], ranges[(at + 1) % count], self._silent_mm)
                self._add(beams, SILENT, last_mdeg, mm, self._least_facing)
            if at == count // 2:
                yield
        yield
        return first, end

    def _add_arc(self, beams: Beams, at: int, noise_mm: int) -> int:
        """Grow an arc both ways from its nearest ping, and return how many pings it took.

        It makes no beam if it is only the edge of a nearer arc.
        """
        ranges, bearings, taken = self._ranges, self._bearings, self._taken
        mm, first, last, masked, skirt = ranges[at], at, at, False, False
        taken[at] = 1
        for step in (-1, 1):
            first, last = last, at  # the end that the first pass reaches becomes `first`
            while True:
                other = (last + step) % self.count
                depth_mm = _DEPTH_MM + mm // 100
                if self._offset_mm:
                    depth_mm += self._slope_mm(bearings[other] - bearings[at])
                if taken[other] or ranges[other] > mm + depth_mm:
                    break
                taken[other], last = 1, other
            if taken[other]:
                masked, skirt = True, skirt or mm - ranges[other] < _SKIRT_MM + mm // 16
        if not skirt:
            half_mdeg = wrap(bearings[last] - bearings[first]) // 2
            mm += min(abs(ranges[first] - ranges[last]) // 2, self._slope_mm(half_mdeg))
            kind = MASKED if masked or abs(half_mdeg) < _LEAST_HALF_MDEG else ECHO
            mdeg = bearings[first] + half_mdeg
            self._add(beams, kind, mdeg, mm + _NOISE_BIAS_MM, noise_mm + mm // 150)
        return (last - first) % self.count + 1

    def _slope_mm(self, mdeg: int) -> int:
        """The most that the sonar's offset changes a wall's range in such a turn."""
        return self._offset_mm * min(abs(wrap(mdeg)), _WIDEST_MDEG) // _MDEG_PER_RADIAN

    def _add(self, beams: Beams, kind: int, mdeg: int, mm: int, noise_mm: int) -> None:
        beams.add(kind, beams.x_mm, beams.y_mm, cos(mdeg), sin(mdeg), mm, noise_mm)
