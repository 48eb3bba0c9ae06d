"""Turns what a Create and its IMU read into the tick's senses, and obeys the play button."""

from drivers.mpu import add_words
from filters.native import const
from firmware.sensing.gyro import GyroSensing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.pico_create import CreateBoard
    from control.touch import TouchSenses
    from firmware.loop import Firmware

_ACCELERATION = const(0x3B)


class CreateSensing(GyroSensing):
    rest_ms = 400  # for the wheels to stop

    def __init__(self, firmware: "Firmware", board: "CreateBoard", senses: "TouchSenses") -> None:
        super().__init__(board.mpu)
        self._firmware, self._board, self._senses = firmware, board, senses
        self._raw = bytearray(4)
        self._second = memoryview(self._raw)[2:]

    def settled(self) -> bool:
        return self.heading.bias.known

    def read(self, dt_ms: int) -> None:
        create, senses = self._board.motors, self._senses
        create.poll(dt_ms)
        senses.touch, senses.travel_um = create.touch, create.travel_um
        if self.read_heading(senses, dt_ms, create.powered):
            self._read_acceleration()
        if create.played:
            run = self._firmware.run
            command = "resume" if run.paused else "pause" if run.active else "start"
            self._firmware.console.commands.append(command)

    def _read_acceleration(self) -> None:
        """As `Mpu.acceleration_mg`, but with no garbage."""
        mpu = self._board.mpu
        try:
            if mpu.i2c:
                mpu.i2c.readfrom_mem_into(mpu.address, _ACCELERATION, self._raw)
        except OSError:
            mpu.errors += 1
            return
        self._senses.forward_mg = add_words(self._raw, 1) * 1000 >> 14
        self._senses.left_mg = add_words(self._second, 1) * 1000 >> 14
