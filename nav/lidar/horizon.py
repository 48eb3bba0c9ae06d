"""Notices the directions in which the lidar has lately found nothing near, or nothing at all.

One missing return proves nothing. Many in a row, over a wide angle, mean open floor.
"""

from control.fixed import cos, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import OCCUPIED, SEEN
from nav.map.ray_cast import RayCaster

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.lidar.mapper import LidarMapper

_SECTORS = const(120)
_SECTOR_MDEG = const(3000)
_TURNS = const(5)  # in a row
_ERASED_A_TICK = const(7)
_TRUSTED_MM = const(1200)  # farther off, a wall may be too slanted to answer
_SILENT_SECTORS = const(2)  # to each side: a slanted wall can silence 10°, so it takes 15°
_FILLED_A_TICK = const(3)
_SHORT_OF_WALL_MM = const(60)
_SHORT_OF_RETURN_MM = const(110)  # a wall that is nearer than a return by less may be the same
_INTO_WALL_MM = const(8)
_ERASED_MM = const(46)  # half of a cell's diagonal
_FAN_SHIFT = const(8)  # the kernel returns a fan's count of sectors above its last one
_FAN_LAST = const(0xFF)


class Horizon:
    def __init__(self, mapper: "LidarMapper", sight: RayCaster, open_mm: int) -> None:
        self._mapper, self._caster, self._open_mm = mapper, sight, open_mm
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
            fan = _count(self._counts, mapper.deskewer.sectors, first, count, self._open_mm)
            self.open_mdeg = (fan >> _FAN_SHIFT) * _SECTOR_MDEG
            self.outward_mdeg = ((fan & _FAN_LAST) + 1) * _SECTOR_MDEG - (self.open_mdeg >> 1)

    def is_silent(self, mdeg: int) -> bool:
        """Has nothing at all come back from about this direction?"""
        middle = mdeg // _SECTOR_MDEG
        for sector in range(middle - _SILENT_SECTORS, middle + _SILENT_SECTORS + 1):
            if self._counts[sector % _SECTORS] < _TURNS:
                return False
        return True

    def fill(self) -> "Iterator[None]":
        """Mark the floor as seen in the silent directions, as far as any known wall."""
        mapper = self._mapper
        for sector in range(_SECTORS):
            mdeg = sector * _SECTOR_MDEG + _SECTOR_MDEG // 2
            if self._counts[sector] >= _TURNS and self.is_silent(mdeg):
                x_mm, y_mm = mapper.lidar_x_mm(), mapper.lidar_y_mm()
                wall_mm = self._caster.run(x_mm, y_mm, mdeg, _TRUSTED_MM + _SHORT_OF_WALL_MM)
                mapper.grid.see(x_mm, y_mm, cos(mdeg), sin(mdeg), wall_mm - _SHORT_OF_WALL_MM)
                if not sector % _FILLED_A_TICK:
                    yield

    def erase(self, reach_mm: int) -> None:
        """At rest: in the next few sectors, forget the walls that the lidar now sees through.

        Its rays alone would leave both ends of a door that has opened.
        """
        mapper = self._mapper
        x_mm, y_mm, ranges = mapper.lidar_x_mm(), mapper.lidar_y_mm(), mapper.deskewer.sectors
        for _ in range(_ERASED_A_TICK):
            self._erased = (self._erased + 1) % _SECTORS
            mdeg, clear_mm = self._erased * _SECTOR_MDEG + _SECTOR_MDEG // 2, reach_mm
            for sector in range(self._erased - 1, self._erased + 2):
                range_mm = ranges[sector % _SECTORS]
                if range_mm - _SHORT_OF_RETURN_MM < clear_mm:
                    if range_mm or not self.is_silent(sector * _SECTOR_MDEG):
                        clear_mm = range_mm - _SHORT_OF_RETURN_MM
            if (
                clear_mm > 0
                and (wall_mm := self._caster.run(x_mm, y_mm, mdeg, clear_mm)) < clear_mm
            ):
                self._caster.step(x_mm, y_mm, mdeg, wall_mm + _INTO_WALL_MM)
                mapper.grid.mark(self._caster.x_mm, self._caster.y_mm, _ERASED_MM, SEEN, OCCUPIED)


@micropython.viper
def _count(counts: ptr8, ranges: ptr16, first: int, in_view: int, far: int) -> int:
    """Bring `counts` up to date from each sector's range, and return the widest open fan.

    The lidar sees `in_view` sectors, from `first` on. A return is near if under `far` mm.
    """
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
        if run > best >> _FAN_SHIFT and run <= _SECTORS:
            best = run << _FAN_SHIFT | at
    return best
