"""Tells from a lidar's ranges alone whether the body goes where its wheels drive it."""

from array import array

from control.fixed import TRIG_BITS, TURN_MDEG, atan2, hypot
from filters.native import const, micropython, ptr16
from nav.lidar.deskew import SECTOR_MDEG, SECTORS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NEEDS = "differential", "lidar"

_TELLING_MM = const(55)  # a shorter way is lost in the noise,
_LEAST_MM = const(30)  # but even this must show after
_LONGEST_MS = const(1200)  # of driving
_HELD_MM = const(125)
_DRIVEN_MM_S = const(15)

_SECTORS = const(120)
_CONE = const(10)  # sectors to each side of the way, ahead and behind
_SQUARE_ON = const(1)  # likewise: no wall that runs beside the way is seen in these
_LEAST_WITNESSES = const(3)
_LEAST_VOTES = const(3)
_MOVED = const(1)
_STOOD = const(-1)


class RangeShift:
    """It holds each turn's ranges against those of the last turn that showed motion."""

    def __init__(self, mapper: "Any") -> None:
        self._mapper = mapper
        self._before = array("H", range(SECTORS))
        self.forward = True  # the way that the wheels drove, when the body was held
        self.moves = self._turns = 0  # the times that the ranges have shown motion

    def reset(self) -> None:
        pose, deskewer = self._mapper.pose, self._mapper.deskewer
        self.x_mm, self.y_mm = pose.x_mm, pose.y_mm  # where it last moved
        self._x_um, self._y_um = -1000 * deskewer.lever_x_mm, -1000 * deskewer.lever_y_mm
        self._driven_ms = 0
        _copy(self._before, deskewer.sectors)

    def is_held(self, speed_mm_s: int, dt_ms: int) -> bool:
        """Call it on each tick, with the speed that the wheels should have."""
        mapper = self._mapper
        pose, deskewer = mapper.pose, mapper.deskewer
        self._x_um += speed_mm_s * dt_ms * pose.cos >> TRIG_BITS
        self._y_um += speed_mm_s * dt_ms * pose.sin >> TRIG_BITS
        if abs(speed_mm_s) > _DRIVEN_MM_S:
            self._driven_ms += dt_ms
            self.forward = speed_mm_s > 0
        if mapper.turns == self._turns:
            return False
        self._turns = mapper.turns
        x_mm = self._x_um // 1000 + deskewer.lever_x_mm
        y_mm = self._y_um // 1000 + deskewer.lever_y_mm
        way_mm, late = hypot(x_mm, y_mm), self._driven_ms > _LONGEST_MS
        if way_mm < (_LEAST_MM if late else _TELLING_MM):
            return False
        sector = atan2(y_mm, x_mm) % TURN_MDEG // SECTOR_MDEG
        verdict = _judge(deskewer.sectors, self._before, sector, way_mm)
        if verdict != _STOOD:
            self.moves += verdict == _MOVED
            self.reset()
            return False
        return late or way_mm > _HELD_MM


@micropython.viper
def _copy(to: ptr16, sectors: ptr16) -> object:
    """Of one turn's ranges."""
    for sector in range(_SECTORS):
        to[sector] = sectors[sector]


@micropython.viper
def _judge(now: ptr16, before: ptr16, way: int, way_mm: int) -> int:
    """`_MOVED` if ranges show `way_mm` toward the sector `way`, `_STOOD` if not, 0 if too few tell.

    Noise changes as many the wrong way as the right, so those votes cancel.
    """
    votes = 0
    witnesses = 0
    for behind in range(2):
        for off in range(-_CONE, _CONE + 1):
            sector = (way + off + _SECTORS + behind * (_SECTORS // 2)) % _SECTORS
            if now[sector] != 0 and before[sector] != 0:
                nearer = now[sector] - before[sector] if behind else before[sector] - now[sector]
                size = nearer if nearer > 0 else 0 - nearer
                if size < 2 * way_mm:
                    if 5 * size > 2 * way_mm:
                        votes += 1 if nearer > 0 else -1
                    if off >= -_SQUARE_ON and off <= _SQUARE_ON:
                        witnesses += 1
    if votes >= _LEAST_VOTES:
        return _MOVED
    return _STOOD if witnesses >= _LEAST_WITNESSES else 0
