"""What a Create feels, how it is tilted, and its play button."""

from drivers.mpu import COUNTS_PER_G_BITS, add_words
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from boards.base import Board
    from control.signals import Senses

_ACCELERATION = const(0x3B)  # the IMU's register


class CreateReader:
    settled = True
    rest_ms = 400  # for its wheels to stop

    def __init__(self, firmware: "Any", board: "Board", senses: "Senses") -> None:
        self._firmware, self._board, self._senses = firmware, board, senses
        senses.forward_mg = senses.left_mg = 0
        self._raw = bytearray(4)
        self._second = memoryview(self._raw)[2:]

    def read(self, dt_ms: int) -> None:
        create, mpu, senses = self._board.motors, self._board.mpu, self._senses
        create.poll(dt_ms)
        senses.touch, senses.travel_um = create.touch, create.travel_um
        if mpu.span_ms and not mpu.dead:  # the gyro had news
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
        self._senses.forward_mg = add_words(self._raw, 1) * 1000 >> COUNTS_PER_G_BITS
        self._senses.left_mg = add_words(self._second, 1) * 1000 >> COUNTS_PER_G_BITS
