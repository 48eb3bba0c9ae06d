"""Notices a dead Mecanum wheel: the body keeps turning otherwise than its wheels should make it.

A wheel that does not turn takes a quarter of its speed out of the body's spin. A turn on the spot
is no evidence either way: a rug slows it as much, and a stall more.
"""

from control.signals import TICK_MS
from filters.native import const

_SMOOTHING = const(12)  # ticks
# What a sound drive may miss by: a floor that resists turning, unequal wheels, and dead bands.
_OF_SPIN_PERCENT = const(35)
_OF_SPEED_PERCENT = const(9)
_ALWAYS_MM_S = const(6)
_PIVOTING_PERCENT = const(67)  # of the wheels' speed goes into the spin
_CLEARLY = const(3)  # times better than the next
_LEAST_LEAD_MM_S = const(20)  # and by this much, in the mean
_DEAD_MS = const(1200)


class DriveMonitor:
    """Speeds are those of a wheel's rim."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._miss_mm_s = self._missed_ms = 0
        self._misfits = [0, 0, 0, 0]  # how badly each wheel, were it the dead one, explains that

    def check(
        self, spin_mm_s: int, expected_mm_s: int, wheels: "list[int]", mean_mm_s: int, dt_ms: int
    ) -> "str | None":
        """`wheel_dead`, with the wheel's number if one explains it much better than the others."""
        if 100 * abs(expected_mm_s) > _PIVOTING_PERCENT * mean_mm_s:
            return None
        miss_mm_s, misfits = spin_mm_s - expected_mm_s, self._misfits
        self._miss_mm_s += miss_mm_s - self._miss_mm_s // _SMOOTHING
        spun_mm_s = min(abs(spin_mm_s), abs(expected_mm_s))
        allowed_mm_s = (spun_mm_s * _OF_SPIN_PERCENT + mean_mm_s * _OF_SPEED_PERCENT) // 100
        if abs(self._miss_mm_s) < (allowed_mm_s + _ALWAYS_MM_S) * _SMOOTHING:
            if 0 < self._missed_ms <= dt_ms // 2:
                self.reset()
            self._missed_ms = max(0, self._missed_ms - dt_ms // 2)
            return None
        self._missed_ms += dt_ms
        for wheel in range(4):  # the right-hand ones turn the body to the left
            misfits[wheel] += abs(miss_mm_s + (wheels[wheel] if wheel & 1 else -wheels[wheel]) // 4)
        if self._missed_ms < _DEAD_MS:
            return None
        best, second = sorted(misfits)[:2]
        if second < _CLEARLY * best or second - best < _LEAST_LEAD_MM_S * (_DEAD_MS // TICK_MS):
            return "wheel_dead"
        return "wheel_dead %d" % misfits.index(best)
