"""Turns what the lidar robot's drivers read into the tick's Senses."""

import gc
import sys

from filters.native import const
from firmware.sensing.gyro import GyroSensing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.pico_lidar import LidarVacuum
    from firmware.loop import Firmware
    from fsm.rover_types import LidarRover as Rover

_STANDBY_BYTES = const(32000)
_LINGER_MS = const(15000)  # the lidar spins on for so long, as another command may follow


class LidarSensing(GyroSensing):
    def __init__(self, firmware: "Firmware", board: "LidarVacuum", rover: "Rover") -> None:
        super().__init__(board.mpu)
        self._firmware, self._board, self._rover = firmware, board, rover
        self._spin_ms = 0
        rover.senses.lidar = board.lidar.decoder.samples

    def settled(self) -> bool:
        return self.heading.bias.known and self._board.lidar.scanning

    def spin(self) -> None:
        self._spin_ms = _LINGER_MS

    def read(self, dt_ms: int) -> None:
        board, senses = self._board, self._rover.senses
        motors, lidar = board.motors, board.lidar
        self.read_heading(senses, dt_ms, motors.powered)
        self._spin_ms = _LINGER_MS if self._firmware.run.active else max(0, self._spin_ms - dt_ms)
        lidar.wanted = self._spin_ms > 0
        senses.lidar_end = lidar.poll(dt_ms)
        senses.lidar_age_ms = lidar.age_ms
        if board.battery.poll(dt_ms, motors.powered):
            motors.compensate(board.battery.loaded_mv)
        senses.top_mm_s = motors.top_mm_s
        if self._rover.scan_line:
            self._firmware.console.tell_trace(self._rover.scan_line)
            self._rover.scan_line = b""

    def make_room(self) -> None:
        """Drops the mission that has ended, if standby would not fit beside it."""
        if "firmware.standby" in sys.modules or not hasattr(gc, "mem_free"):
            return
        gc.collect()
        if gc.mem_free() < _STANDBY_BYTES:
            self._rover.release()
