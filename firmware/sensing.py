"""Turns what the drivers read into the tick's Senses."""

from control.signals import NO_NEWS, Senses
from drivers.mpu import DELAY_MS
from filters.heading import Heading
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum
    from firmware.compass_aid import CompassAid
    from firmware.standby.settings import Values

_REST_MS = const(1500)  # for slow motors to coast to less than the gyro's noise
_REST_TICKS = const(4)
_TURNING_MDPS = const(30000)


class Sensing:
    def __init__(self, board: "Vacuum", senses: Senses) -> None:
        self.heading = Heading()
        self.compass: CompassAid | None = None
        self._board, self._senses = board, senses
        self._unpowered_ms = _REST_MS
        self._turn = 0
        self._unread_ms = [0] * len(board.rangers)
        self._swept = sum(each.on_turret << i for i, each in enumerate(board.chassis.rangers))
        self.calibration: Values = {}  # the settings that the drivers were last given

    def settled(self) -> bool:
        """Whether the gyro's bias and the turret's angle are known."""
        return self.heading.bias.known and self._board.turret.unsure_ms <= 0

    def read(self, dt_ms: int) -> None:
        board, senses, heading = self._board, self._senses, self.heading
        motors, mpu = board.motors, board.mpu
        senses.dt_ms = dt_ms
        if motors.powered:
            self._unpowered_ms = 0
        elif self._unpowered_ms < _REST_MS:
            self._unpowered_ms += dt_ms

        if mpu.poll(dt_ms):
            heading.update(mpu.turned_udeg, mpu.span_ms, self._unpowered_ms >= _REST_MS)
        elif mpu.dead:
            heading.turn_mdps = 0
        if self.compass:
            self.compass.steer(heading, dt_ms)
        senses.turn_mdps = heading.turn_mdps
        senses.heading_mdeg = heading.mdeg + heading.turn_mdps * (DELAY_MS + mpu.silent_ms) // 1000
        senses.turret_mdeg = board.turret.advance(dt_ms)

        # A ranger that is fixed to the body sees little new until that turns, so it may rest.
        self._turn = turn = (self._turn + 1) % _REST_TICKS
        resting = -_TURNING_MDPS < heading.turn_mdps < _TURNING_MDPS
        due = (
            self._swept | (0x11 << turn if resting else 0x55 << (turn & 1))
            if motors.powered
            else -1
        )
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
        if board.battery.poll(dt_ms, motors.powered):
            motors.compensate(board.battery.loaded_mv)
        senses.top_mm_s = motors.top_mm_s
