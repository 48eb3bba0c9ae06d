"""From the IMU: the heading, and whether the robot has been picked up."""

from drivers.mpu import DELAY_MS
from filters.heading import Heading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from control.signals import Senses
    from firmware.sensing.compass_aid import CompassAid


class GyroReader:
    def __init__(self, board: "Board", senses: "Senses") -> None:
        self.heading = Heading()
        self.rest_ms = 1500  # for slow motors to coast to less than the gyro's noise
        self._board, self._senses = board, senses
        self._coast_ms = 0
        self._lift: Any = None  # a Create climbs slopes, and has switches in its wheels
        if board.chassis.holonomic or board.chassis.lidar and not board.chassis.bumpers:
            from filters.lift import Lift

            self._lift = Lift()

    @property
    def settled(self) -> bool:
        return self.heading.bias.known or not self._board.i2c_pins

    def read(self, dt_ms: int, compass: "CompassAid | None") -> None:
        mpu, heading, senses = self._board.mpu, self.heading, self._senses
        if self._board.motors.powered:
            self._coast_ms = self.rest_ms
        elif self._coast_ms > 0:
            self._coast_ms -= dt_ms
        if mpu.poll(dt_ms):
            heading.update(mpu.turned_udeg, mpu.span_ms, self._coast_ms <= 0)
            if self._lift is not None:
                senses.carried = self._lift.update(mpu.felt, senses.top_mm_s, heading.bias, dt_ms)
        elif mpu.dead:
            heading.turn_mdps = 0
        if compass:
            compass.steer(heading, dt_ms)
        senses.turn_mdps = turn_mdps = heading.turn_mdps
        senses.heading_mdeg = heading.mdeg + turn_mdps * (DELAY_MS + mpu.silent_ms) // 1000
