"""From a drivetrain: each wheel's speed, the way covered, and with no gyro the heading too."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.signals import Senses

_SCALE_BITS = const(4)  # taken off both sides of the quotient, to keep it a small integer
_MDEG_PER_RADIAN = const(3581)  # 57296, less those bits


class OdometryReader:
    settled = True

    def __init__(self, board: "Any", senses: "Senses", heading: "Any") -> None:
        """`heading` is the one to keep, or None if a gyro keeps it."""
        self._loops, self._chassis = board.motors.loops, board.chassis
        self._senses, self._heading = senses, heading
        self._carry = 0
        senses.rims_mm_s, senses.forward_um = [0] * len(self._loops), 0

    def read(self, dt_ms: int) -> None:
        senses, count = self._senses, len(self._loops)
        total_um = gained_um = 0  # by the right side over the left
        for i in range(count):
            loop = self._loops[i]
            loop.measure(dt_ms)
            senses.rims_mm_s[i] = loop.mm_s
            total_um += loop.rolled_um
            gained_um += loop.rolled_um if i & 1 else -loop.rolled_um
        senses.forward_um = total_um // count
        if self._heading is not None:
            self._turn(gained_um, dt_ms)

    def _turn(self, gained_um: int, dt_ms: int) -> None:
        chassis, senses = self._chassis, self._senses
        span_um = chassis.track_um
        if chassis.holonomic:  # two wheels a side, which lose some of the turn
            span_um = 2 * span_um // chassis.turn_permille * 1000
        span = span_um >> _SCALE_BITS
        turned = self._carry + gained_um * _MDEG_PER_RADIAN
        self._carry = turned % span
        self._heading.mdeg += turned // span
        senses.heading_mdeg, senses.turn_mdps = self._heading.mdeg, turned // span * 1000 // dt_ms
