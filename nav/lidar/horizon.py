"""Notices the directions in which the lidar has lately found nothing near, or nothing at all.

One missing return proves nothing. Many in a row, over a wide angle, mean open floor.
"""

from control.fixed import cos, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import EDGE, SEEN
from nav.map.ray_cast import Sight

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.lidar.mapper import LidarMapper

_SECTORS = const(120)
_SECTOR_MDEG = const(3000)
_TURNS = const(5)  # in a row
_ERASED_A_TICK = const(7)
_TRUSTED_MM = const(1200)  # farther off, a wall may be too slanted to answer


class Horizon:
    def __init__(self, mapper: "LidarMapper", sight: Sight, open_mm: int) -> None:
        self._mapper, self._sight, self._open_mm = mapper, sight, open_mm
        self._counts = bytearray(2 * _SECTORS)  # turns with no return, and then with no near one
        self._turns = self._erased = 0
        self.open_mdeg = 0  # the width of the widest fan with nothing near
        self.outward_mdeg = 0  # its middle

    def update(self) -> None:
        """Call it on each tick."""
        mapper = self._mapper
        if mapper.turns != self._turns:
            self._turns = mapper.turns
            view = mapper.view_mdeg // _SECTOR_MDEG
            first = (mapper.pose.heading_mdeg // _SECTOR_MDEG - view + 1) % _SECTORS
            count = _SECTORS if view == _SECTORS // 2 else 2 * view - 1
            fan = _count(self._counts, mapper.sweep.sectors, first, count, self._open_mm)
            self.open_mdeg = (fan >> 8) * _SECTOR_MDEG
            self.outward_mdeg = ((fan & 255) + 1) * _SECTOR_MDEG - (self.open_mdeg >> 1)

    def is_silent(self, mdeg: int) -> bool:
        """A slanted wall can silence 10°, so it takes 15°."""
        middle = mdeg // _SECTOR_MDEG
        for sector in range(middle - 2, middle + 3):
            if self._counts[sector % _SECTORS] < _TURNS:
                return False
        return True

    def fill(self) -> "Iterator[None]":
        """Mark the floor as seen in the silent directions, as far as any known wall."""
        pose = self._mapper.pose
        for sector in range(_SECTORS):
            mdeg = sector * _SECTOR_MDEG + _SECTOR_MDEG // 2
            if self._counts[sector] >= _TURNS and self.is_silent(mdeg):
                clear_mm = self._sight.run(pose.x_mm, pose.y_mm, mdeg, _TRUSTED_MM + 60) - 60
                self._mapper.grid.see(pose.x_mm, pose.y_mm, cos(mdeg), sin(mdeg), clear_mm)
                if not sector % 3:
                    yield

    def erase(self, reach_mm: int) -> None:
        """At rest: in the next few sectors, forget the walls that the lidar now sees through.

        Its rays alone would leave both ends of a door that has opened.
        """
        mapper, pose = self._mapper, self._mapper.pose
        for _ in range(_ERASED_A_TICK):
            self._erased = (self._erased + 1) % _SECTORS
            mdeg, clear_mm = self._erased * _SECTOR_MDEG + _SECTOR_MDEG // 2, reach_mm
            for aside_mdeg in (-_SECTOR_MDEG, 0, _SECTOR_MDEG):
                if not self.is_silent(mdeg + aside_mdeg):
                    clear_mm = min(clear_mm, mapper.range_mm(mdeg + aside_mdeg) - 110)
            wall_mm = self._sight.run(pose.x_mm, pose.y_mm, mdeg, max(clear_mm, 0))
            if wall_mm < clear_mm:
                self._sight.step(pose.x_mm, pose.y_mm, mdeg, wall_mm + 8)
                mapper.grid.mark(self._sight.x_mm, self._sight.y_mm, 46, SEEN, EDGE)


@micropython.viper
def _count(counts: ptr8, ranges: ptr16, first: int, in_view: int, far: int) -> int:
    """Returns the sectors in the widest open fan << 8, and the last of them."""
    for index in range(_SECTORS):
        at = (first + index) % _SECTORS
        reach = ranges[at] if index < in_view else 1
        counts[at] = 0 if reach else counts[at] + (1 if counts[at] < _TURNS else 0)
        at += _SECTORS
        near = reach != 0 and reach < far
        counts[at] = 0 if near else counts[at] + (1 if counts[at] < _TURNS else 0)
    best = 0
    run = 0
    for index in range(2 * _SECTORS):
        at = index if index < _SECTORS else index - _SECTORS
        run = run + 1 if counts[_SECTORS + at] == _TURNS else 0
        if run > best >> 8 and run <= _SECTORS:
            best = run << 8 | at
    return best
