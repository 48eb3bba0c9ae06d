"""Tells when one of two wheels does not roll, though the other does.

The body's travel and turn say how far each has really rolled.
"""

from control.signals import Senses
from filters.native import const

NEEDS = "differential", "lidar"

# It is given only a sample of the ticks, and these are sums over that.
_TRIAL_UM = const(30_000)  # that a wheel is asked to roll, either way, before it is judged
_OTHER_UM = const(7000)  # and the other
_DEAD_DIVISOR = const(6)
_SOUND_DIVISOR = const(2)
_MDEG_PER_TWO_RADIANS = const(114_592)


class DeadWheel:
    def __init__(self) -> None:
        self._asked_um, self._rolled_um = [0, 0], [0, 0]

    def reset(self) -> None:
        self._asked_um[0] = self._asked_um[1] = self._rolled_um[0] = self._rolled_um[1] = 0

    def check(self, senses: Senses, forward_mm_s: int, turn_mdps: int, track_mm: int) -> int:
        """The dead one's number, or -1. The wheels should be making this motion."""
        asked, rolled, dt_ms = self._asked_um, self._rolled_um, senses.dt_ms
        swing_mm_s = turn_mdps * track_mm // _MDEG_PER_TWO_RADIANS
        swung_um = senses.turn_mdps * track_mm // _MDEG_PER_TWO_RADIANS * dt_ms
        for side in range(2):
            asked[side] += abs(forward_mm_s + (swing_mm_s if side else -swing_mm_s)) * dt_ms
            rolled[side] += abs(senses.forward_um + (swung_um if side else -swung_um))
        dead = -1
        if max(asked[0], asked[1]) > _TRIAL_UM and min(asked[0], asked[1]) > _OTHER_UM:
            for side in range(2):
                sound = rolled[1 - side] > asked[1 - side] // _SOUND_DIVISOR
                if sound and asked[side] > max(_TRIAL_UM, _DEAD_DIVISOR * rolled[side]):
                    dead = side
            self.reset()
        return dead
