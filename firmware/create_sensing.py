"""Turns what a Create and its IMU read into the tick's senses, and obeys the play button."""

from drivers.mpu import DELAY_MS, add_words
from filters.heading import Heading
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.pico_create import CreateBoard
    from control.touch import TouchSenses
    from firmware.loop import Firmware
    from firmware.standby.settings import Values

_REST_MS = const(400)  # for the wheels to stop
_ACCELERATION = const(0x3B)


class CreateSensing:
    def __init__(self, firmware: "Firmware", board: "CreateBoard", senses: "TouchSenses") -> None:
        self.heading = Heading()
        self.compass = None
        self.calibration: Values = {}
        self._firmware, self._board, self._senses = firmware, board, senses
        self._unpowered_ms = _REST_MS
        self._raw = bytearray(4)
        self._second = memoryview(self._raw)[2:]

    def settled(self) -> bool:
        return self.heading.bias.known

    def read(self, dt_ms: int) -> None:
        create, mpu, senses, heading = (
            self._board.motors,
            self._board.mpu,
            self._senses,
            self.heading,
        )
        create.poll(dt_ms)
        senses.dt_ms, senses.touch, senses.travel_um = dt_ms, create.touch, create.travel_um
        self._unpowered_ms = 0 if create.powered else min(self._unpowered_ms + dt_ms, _REST_MS)
        if mpu.poll(dt_ms):
            heading.update(mpu.turned_udeg, mpu.span_ms, self._unpowered_ms == _REST_MS)
            self._read_acceleration()
        senses.turn_mdps = heading.turn_mdps
        senses.heading_mdeg = heading.mdeg + heading.turn_mdps * (DELAY_MS + mpu.silent_ms) // 1000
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
