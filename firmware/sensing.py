"""Turns what the drivers read into the tick's Senses, and gives them their calibration."""

import time

from control.signals import Senses
from drivers.mpu import DELAY_MS
from filters.heading import Heading
from filters.native import const
from firmware.settings import numbers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from boards.vacuum import Vacuum
    from firmware.compass_aid import CompassAid
    from firmware.settings import Values

_REST_MS = const(1500)  # for slow motors to coast to less than the gyro's noise


class Sensing:
    def __init__(self, board: "Vacuum", senses: Senses) -> None:
        self.heading = Heading()
        self.compass: CompassAid | None = None
        self._board, self._senses = board, senses
        self._unpowered_ms = _REST_MS
        self._values: Values = {}

    @property
    def settled(self) -> bool:
        """Whether the gyro's bias and the turret's angle are known."""
        return self.heading.bias.known and self._board.turret.unsure_ms <= 0

    def calibrate(self, values: "Values") -> None:
        """Takes some milliseconds when anything has changed: not for a robot in motion."""
        if values == self._values:
            return
        board, chassis = self._board, self._board.chassis
        for i, mount in enumerate(chassis.rangers):
            curve = numbers(values[f"ir{i}_curve"])
            board.rangers[i].calibrate(curve)
            mount.near_mm, mount.far_mm = curve[0], curve[-2]
        board.motors.calibrate(
            numbers(values["speed_curve"]),
            numbers(values["dead_bands_us"]),
            numbers(values["wheel_gains"]),
            numbers(values["motor_signs"]),
        )
        board.turret.calibrate(values["servo_centre_us"])
        chassis.turret_left_mdeg = board.turret.left_mdeg
        chassis.turret_right_mdeg = board.turret.right_mdeg
        chassis.strafe_permille, chassis.turn_permille = values["strafe_gain"], values["turn_gain"]
        self.heading.scale_per_10k = values["gyro_scale"]
        self._values = values.copy()
        self._find_compass()

    def connect_imu(self) -> None:
        self._board.connect_imu()
        self._find_compass()

    def zero_heading(self) -> None:
        self.heading.mdeg = self._senses.heading_mdeg = 0
        if self.compass:
            self.compass.north.forget()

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

        i = 0
        for ranger in board.rangers:
            senses.ir_mm[i] = ranger.read_mm(dt_ms)
            senses.ir_age_ms[i] = ranger.age_ms
            i += 1
        senses.sonar_mm = board.sonar.read_mm(dt_ms)
        senses.sonar_age_ms = board.sonar.age_ms
        if board.battery.poll(dt_ms, motors.powered):
            motors.compensate(board.battery.loaded_mv)
        senses.top_mm_s = motors.top_mm_s

    def _find_compass(self) -> None:
        self.compass = None
        if self._values["compass_field_nt"] and not self._board.mpu.dead:
            from firmware.compass_aid import find

            self.compass = find(self._board.mpu, self._values, time.sleep_ms)
