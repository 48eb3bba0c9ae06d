"""Decides whether the robot is fit to move: before a run, and on every tick of one."""

from filters.native import const
from firmware.problem import Problem
from firmware.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum
    from firmware.settings import Values

_SAGGING_MS = const(600)  # the battery must stay below a limit this long
_START_MARGIN_MV = const(100)
_NO_BATTERY_MV = const(3000)
_TILT_MG = const(500)


class Supervisor:
    def __init__(self, board: "Vacuum") -> None:
        self.battery_low = False
        self._board = board
        self._flat_mv = self._low_mv = self._flat_ms = self._low_ms = 0

    def admit(self, options: "Values") -> None:
        """Raises Problem unless a run may start."""
        board = self._board
        self._flat_mv, self._low_mv = options["battery_flat_mv"], options["battery_low_mv"]
        self._flat_ms = self._low_ms = 0
        self.battery_low = False
        if board.battery.loaded_mv < self._flat_mv + _START_MARGIN_MV:
            raise self._flat()  # first, since the sensors run on it too
        problem = self.dead_part(scan=True)
        if problem:
            raise problem
        gravity = board.mpu.acceleration_mg(numbers(options["accel_offsets_mg"]))
        if gravity and max(abs(gravity[0]), abs(gravity[1]), -gravity[2]) > _TILT_MG:
            why = "the IMU is tilted or upside down: it reads {},{},{} mg".format(*gravity)
            raise Problem("not_level", why, "stand the robot on the floor; mount the IMU face up")

    def check(self, dt_ms: int, trouble: "str | None") -> "Problem | None":
        """Why the run must end now, if it must. `trouble` is the logic's own."""
        mv = self._board.battery.loaded_mv
        self._flat_ms = self._flat_ms + dt_ms if mv < self._flat_mv else 0
        self._low_ms = self._low_ms + dt_ms if mv < self._low_mv else 0
        if self._low_ms >= _SAGGING_MS:
            self.battery_low = True
        if self._flat_ms >= _SAGGING_MS:
            return self._flat()
        if trouble == "stalled":
            why = "the wheels are driven, but the robot does not move"
            return Problem(trouble, why, "free the wheels, and check the motors' power")
        if trouble:
            why = "what the rangers see no longer fits the map"
            return Problem(trouble, why, "start again, which makes a new map")
        return self.dead_part(False)

    def dead_part(self, scan: bool) -> "Problem | None":
        board = self._board
        if board.mpu.dead:
            why = "no reply from the IMU at I2C 0x68 or 0x69 on SDA {1}, SCL {2}".format(
                *board.i2c_pins
            )
            if scan:
                why += "; " + self._scan()
            return Problem("imu_dead", why, "check its 3V3, GND, SDA and SCL wires")
        for ranger in board.rangers:
            if ranger.dead:
                why = f"IR ranger {board.rangers.index(ranger)} reads {ranger.mv} mV"
                return Problem("ranger_dead", why, "check its plug and its 5 V supply")
        if board.sonar.dead:
            why = "no echo pulse from the sonar on trigger {}, echo {}".format(*board.sonar_pins)
            return Problem("sonar_dead", why, "check its wires; switch it off and on")
        return None

    def _scan(self) -> str:
        i2c = self._board.mpu.i2c
        if self._board.sda_stuck or i2c is None:
            return "SDA is held low, so a scan finds nothing"
        try:
            return "a scan finds " + (" ".join(hex(a) for a in i2c.scan()[:8]) or "nothing")
        except OSError:
            return "a scan fails"

    def _flat(self) -> Problem:
        mv = self._board.battery.mv
        remedy = "connect it and switch it on" if mv < _NO_BATTERY_MV else "charge it"
        return Problem("battery_flat", f"the battery reads {mv} mV", remedy)
