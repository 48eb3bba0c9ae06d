"""Notices when the wheels of a differential base have stalled or hang in the air, or one is dead.

The body's travel and turn say how far each wheel has really rolled.
"""

from control.chassis import Chassis
from control.signals import Demands, Senses
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.drive.differential import DifferentialPilot
    from nav.map.differential_mapper import DifferentialMapper

NEEDS = "differential"

_DRIVEN_MM_S = const(25)  # a wheel that is asked for less may well stand
_ROLLED_UM = const(4000)  # a wheel has rolled once it has gone so far,
_ROLLED_DIVISOR = const(4)  # and this part of what was asked of it on top
# Times for which a wheel has been driven in vain.
_COASTED_MS = const(500)  # in a stall, the other wheel has stopped by then too
_SUSPECT_MS = const(700)  # from then on, each is tried at a speed that it cannot ignore
_PUSHED_MS = const(1200)  # one way
_STALLED_MS = const(2000)  # whichever ways the mission tries

_FIRM_MM_S = const(100)
_TURNING_MDPS = const(4000)
_HANGING_MS = const(2000)
_LIFTED_MS = const(500)  # of both wheels hanging
_MDEG_PER_TWO_RADIANS = const(114_592)


class Wheel:
    """Counts from when it last rolled."""

    def __init__(self) -> None:
        self._forward = True
        self.reset()

    def reset(self) -> None:
        self.vain_ms = self.push_ms = self._asked_um = self._rolled_um = 0
        self.alone = False  # the other wheel has rolled meanwhile

    def rolls(self, asked_mm_s: int, rolled_um: int, dt_ms: int) -> bool:
        self._rolled_um += rolled_um
        if abs(asked_mm_s) >= _DRIVEN_MM_S:
            self.vain_ms += dt_ms
            self.push_ms = dt_ms + self.push_ms * (self._forward == (asked_mm_s > 0))
            self._forward = asked_mm_s > 0
            self._asked_um += abs(asked_mm_s) * dt_ms
        if abs(self._rolled_um) < _ROLLED_UM + self._asked_um // _ROLLED_DIVISOR:
            return False
        self.reset()
        return True


class WheelMonitor:
    def __init__(
        self,
        chassis: Chassis,
        mapper: "DifferentialMapper",
        pilot: "DifferentialPilot",
        demands: Demands,
    ) -> None:
        self._mapper, self._track_mm = mapper, chassis.track_um // 1000
        self._asked_mm_s, self._trial_mm_s = demands.wheel_mm_s, pilot.trial_mm_s
        self._wheels = Wheel(), Wheel()
        self.reset()

    def reset(self) -> None:
        self._hanging_ms = self._trial_mm_s[0] = self._trial_mm_s[1] = 0
        for wheel in self._wheels:
            wheel.reset()

    def check(self, senses: Senses) -> "str | None":
        """The name of the trouble, if there is any. That of a dead wheel ends with its number."""
        mapper, dt_ms, wheels = self._mapper, senses.dt_ms, self._wheels
        self._hanging_ms = self._hanging_ms + dt_ms if mapper.hanging else 0
        if self._hanging_ms > (_LIFTED_MS if mapper.lifted else _HANGING_MS):
            return "wheel_drop"
        swing_um = senses.turn_mdps * self._track_mm // _MDEG_PER_TWO_RADIANS * dt_ms
        for side in range(2):
            wheel, other = wheels[side], wheels[1 - side]
            rolled_um = mapper.travel_um + (swing_um if side else -swing_um)
            if wheel.rolls(self._asked_mm_s[side], rolled_um, dt_ms):
                if other.vain_ms > _COASTED_MS and abs(senses.turn_mdps) > _TURNING_MDPS:
                    other.alone = True
            elif wheel.push_ms > _PUSHED_MS or wheel.vain_ms > _STALLED_MS:
                trouble = "wheel_dead %d" % side if wheel.alone else "stalled"
                self.reset()
                return trouble
            if wheel.vain_ms > _SUSPECT_MS:
                self._trial_mm_s[side] = _FIRM_MM_S
            else:  # if it rolls backward, away from any obstacle, this is no stall
                trying = other.vain_ms > _SUSPECT_MS and not other.alone
                self._trial_mm_s[side] = -_FIRM_MM_S if trying else 0
        return None
