"""Turns what the lidar robot's drivers read into the tick's Senses."""

import gc
import sys

from drivers.mpu import DELAY_MS
from filters.heading import Heading
from filters.native import const
from firmware import lazy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.pico_lidar import LidarVacuum
    from firmware.compass_aid import CompassAid
    from firmware.loop import Firmware
    from firmware.standby.settings import Values
    from fsm.lidar_rover import Rover

_REST_MS = const(1500)  # for slow motors to coast to less than the gyro's noise
_STANDBY_BYTES = const(32000)
_LINGER_MS = const(15000)  # the lidar spins on for so long, as another command may follow


class LidarSensing:
    def __init__(self, firmware: "Firmware", board: "LidarVacuum", rover: "Rover") -> None:
        self.heading = Heading()
        self.compass: CompassAid | None = None
        self.calibration: Values = {}  # the settings that the drivers were last given
        self._firmware, self._board, self._rover = firmware, board, rover
        self._unpowered_ms = _REST_MS
        self._spin_ms = 0
        rover.senses.lidar = board.lidar.decoder.samples

    def settled(self) -> bool:
        return self.heading.bias.known and self._board.lidar.scanning

    def spin(self) -> None:
        self._spin_ms = _LINGER_MS

    def read(self, dt_ms: int) -> None:
        board, senses, heading = self._board, self._rover.senses, self.heading
        motors, mpu, lidar = board.motors, board.mpu, board.lidar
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

        self._spin_ms = _LINGER_MS if self._firmware.run.active else max(0, self._spin_ms - dt_ms)
        lidar.wanted = self._spin_ms > 0
        senses.lidar_end = lidar.poll(dt_ms)
        senses.lidar_age_ms = lidar.age_ms
        if board.battery.poll(dt_ms, motors.powered):
            motors.compensate(board.battery.loaded_mv)
        senses.top_mm_s = motors.top_mm_s
        if self._rover.scan_line:
            for outbox in self._firmware.console.outboxes:
                outbox.offer(self._rover.scan_line)
            self._rover.scan_line = b""

    def make_room(self) -> None:
        """Drops the mission that has ended, if standby would not fit beside it."""
        if "firmware.standby" in sys.modules or not hasattr(gc, "mem_free"):
            return
        gc.collect()
        if gc.mem_free() < _STANDBY_BYTES:
            self._rover.release()
            lazy.make_way("")
