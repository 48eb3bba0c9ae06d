"""Finds walls and corners in one turn of a sonar.

A sonar hears the nearest point of a wall over a wide arc, all at much the same range. The middle
of that arc is square to the wall, and only that reading says where the wall is.
"""

from array import array

from control.fixed import sin, wrap
from filters.native import const
from nav.estimate.beam_model import ECHO, MASKED, ROW, SILENT, Beams

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_MOST_PINGS = const(120)
_MOST_ECHOES = const(10)
_SILENT_MDEG = const(15000)  # between the beams that tell where no wall is
_SILENT_MM = const(2400)


class Echoes:
    def __init__(self, reach_mm: int, slant_mdeg: int) -> None:
        self.count = 0
        self._reach_mm, self._least_facing = reach_mm, sin(90000 - slant_mdeg)
        self._bearings = array("i", range(_MOST_PINGS))
        self._ranges = array("H", range(_MOST_PINGS))
        self._taken = bytearray(_MOST_PINGS)

    def add(self, bearing_mdeg: int, range_mm: int) -> None:
        """From the robot's centre; 0 for no echo. Pings past one whole turn are left out."""
        at = self.count
        if at:
            bearings = self._bearings
            if abs(bearing_mdeg - bearings[0]) >= 360000 or at == _MOST_PINGS:
                return
            if abs(bearing_mdeg - bearings[at - 1]) < 3000:
                return
        self._bearings[at], self._taken[at] = bearing_mdeg, 0
        self._ranges[at] = range_mm or self._reach_mm + 999
        self.count += 1

    def extract(self, beams: Beams, noise_mm: int) -> "Generator[None, None, tuple[int, int]]":
        """Adds the echoes, nearest first, and then the silences. Returns the rows of the echoes."""
        count, ranges, bearings, taken = self.count, self._ranges, self._bearings, self._taken
        for at in range(count):
            before, after = ranges[(at - 1) % count], ranges[(at + 1) % count]
            if ranges[at] > self._reach_mm and abs(before - after) < 40:
                ranges[at] = max(before, after)  # one ping was lost
        yield
        first = beams.end
        for key in sorted([ranges[at] << 7 | at for at in range(count)]):
            mm, at = key >> 7, key & 127
            if taken[at] or mm > self._reach_mm or beams.end - first == _MOST_ECHOES * ROW:
                continue
            taken[at], kind, ends = 1, ECHO, [at, at]
            for side in (0, 1):
                while True:
                    other = (ends[side] + 2 * side - 1) % count
                    if taken[other] or ranges[other] > mm + 12 + mm // 100:
                        break
                    taken[other], ends[side] = 1, other
                if taken[other]:
                    skirt = mm - ranges[other] < 30 + mm // 16  # of a nearer echo
                    kind = kind and not skirt and MASKED
            if kind:
                half_mdeg = wrap(bearings[ends[1]] - bearings[ends[0]]) // 2
                kind = MASKED if abs(half_mdeg) < 7000 else kind
                self._add(beams, kind, bearings[ends[0]] + half_mdeg, mm + 2, noise_mm + mm // 150)
                if beams.end // ROW % 3 == 0:
                    yield
        end, last_mdeg = beams.end, 1 << 28
        for at in range(count):
            if abs(bearings[at] - last_mdeg) >= _SILENT_MDEG:
                last_mdeg = bearings[at]
                mm = min(ranges[at], ranges[(at + 1) % count], self._reach_mm, _SILENT_MM)
                self._add(beams, SILENT, last_mdeg, mm, self._least_facing)
            if at == count // 2:
                yield
        return first, end

    def _add(self, beams: Beams, kind: int, mdeg: int, mm: int, noise_mm: int) -> None:
        beams.add(kind, beams.x_mm, beams.y_mm, sin(mdeg + 90000), sin(mdeg), mm, noise_mm)
