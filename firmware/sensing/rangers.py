"""Turns what the drivers read into the tick's Senses."""

from control.signals import NO_NEWS, Senses
from filters.native import const
from firmware.sensing.gyro import GyroSensing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum

_REST_TICKS = const(4)
_TURNING_MDPS = const(30000)


class Sensing(GyroSensing):
    def __init__(self, board: "Vacuum", senses: Senses) -> None:
        super().__init__(board.mpu)
        self._board, self._senses = board, senses
        self._turn = 0
        self._unread_ms = [0] * len(board.rangers)
        self._swept = sum(each.on_turret << i for i, each in enumerate(board.chassis.rangers))

    def settled(self) -> bool:
        """Whether the gyro's bias and the turret's angle are known."""
        return self.heading.bias.known and self._board.turret.unsure_ms <= 0

    def read(self, dt_ms: int) -> None:
        board, senses = self._board, self._senses
        motors = board.motors
        powered = motors.powered
        self.read_heading(senses, dt_ms, powered)
        senses.turret_mdeg = board.turret.advance(dt_ms)

        # A ranger that is fixed to the body sees little new until that turns, so it may rest.
        self._turn = turn = (self._turn + 1) % _REST_TICKS
        resting = -_TURNING_MDPS < senses.turn_mdps < _TURNING_MDPS
        due = self._swept | (0x11 << turn if resting else 0x55 << (turn & 1)) if powered else -1
        i, ranges_mm, unread_ms = 0, senses.ir_mm, self._unread_ms
        for ranger in board.rangers:
            if due >> i & 1:
                ranges_mm[i] = ranger.read_mm(unread_ms[i] + dt_ms)
                senses.ir_age_ms[i] = ranger.age_ms
                unread_ms[i] = 0
            else:
                ranges_mm[i] = NO_NEWS
                unread_ms[i] += dt_ms
            i += 1
        senses.sonar_mm = board.sonar.read_mm(dt_ms)
        senses.sonar_age_ms = board.sonar.age_ms
        if board.battery.poll(dt_ms, powered):
            motors.compensate(board.battery.loaded_mv)
        senses.top_mm_s = motors.top_mm_s
