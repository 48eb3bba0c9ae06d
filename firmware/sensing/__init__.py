"""Turns what the drivers read into the tick's Senses. Each other file here reads one part."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from boards.base import Board
    from control.signals import Senses
    from firmware.sensing.compass_aid import CompassAid


class Sensing:
    """It lives through runs. A reader has `read(dt_ms)`, and `settled` once a run may begin."""

    def __init__(self, board: "Board", senses: "Senses", readers: "Sequence[Any]" = ()) -> None:
        self.heading_source: Any
        if board.encoders:
            from firmware.sensing.wheels import WheelReader

            self.heading_source = WheelReader(board, senses)
        else:
            from firmware.sensing.gyro import GyroReader

            self.heading_source = GyroReader(board, senses)
        self.heading = self.heading_source.heading
        self.readers = list(readers)
        if board.rangers:
            from firmware.sensing.rangers import InfraredReader

            self.readers.append(InfraredReader(board, senses))
        self.compass: CompassAid | None = None
        self.calibration: dict[str, Any] = {}  # the settings that the drivers were last given
        self._board, self._senses = board, senses

    def settled(self) -> bool:
        """Whether the gyro's bias and the turret's angle are known, and a lidar is up to speed."""
        turret = self._board.turret
        if turret and turret.unsure_ms > 0:
            return False
        for reader in self.readers:  # `all` would make garbage on each tick
            if not reader.settled:
                return False
        return bool(self.heading_source.settled)

    def read(self, dt_ms: int) -> None:
        board, senses = self._board, self._senses
        senses.dt_ms = dt_ms
        self.heading_source.read(dt_ms, self.compass)
        if board.turret is not None:
            senses.turret_mdeg = board.turret.advance(dt_ms)
        for reader in self.readers:
            reader.read(dt_ms)
        sonar = board.sonar
        if sonar is not None:
            senses.sonar_mm = sonar.read_mm(dt_ms)
            senses.sonar_index = sonar.index
            senses.sonar_age_ms = sonar.age_ms
        motors, battery = board.motors, board.battery
        if battery is not motors:  # a Create regulates its own wheels
            if battery.poll(dt_ms, motors.powered):
                motors.compensate(battery.loaded_mv)
            senses.top_mm_s = motors.top_mm_s
