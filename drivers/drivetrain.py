"""Two or four motors of any kind, each held to its speed if it has an encoder.

Left comes before right, and front before rear. A motor has `set(effort_us)` and `off()`.
"""

from drivers.speed_loop import SpeedLoop
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_FULL_US = const(500)
_HELD_PERCENT = const(94)  # of the top speed: the rest is the PID's to use
_DEAD_MS = const(1500)  # for which one wheel may stand while others turn
_STALLED_MS = const(4000)  # and all of them; the logic gives up sooner


class Wheel:
    """From a speed to an effort, for one motor. Speeds are those of the curve's supply."""

    def __init__(self, motor: "Any") -> None:
        self.motor = motor
        self.calibrate([0, 0, _FULL_US, 1], 0, 0, 1000, 1)

    def calibrate(
        self, curve: "list[int]", dead_band_us: int, start_us: int, gain_permille: int, sign: int
    ) -> None:
        self._efforts_us = curve[::2]
        self._speeds_mm_s = [mm_s * gain_permille // 1000 for mm_s in curve[1::2]]
        self._dead_band_us, self._sign = dead_band_us, sign
        self.top_mm_s = _interpolate(self._efforts_us, self._speeds_mm_s, _FULL_US - dead_band_us)
        self._start_mm_s = _interpolate(self._efforts_us, self._speeds_mm_s, start_us)
        self._owed_mm_s = 0

    def drive(self, mm_s: int) -> None:
        """An effort too weak to start the wheel is given in bursts that are strong enough."""
        if not mm_s:
            self._owed_mm_s = 0
            self.motor.set(0)
            return
        speed = abs(mm_s)
        if speed < self._start_mm_s:
            owed = self._owed_mm_s + speed
            speed = self._start_mm_s if 2 * owed >= self._start_mm_s else 0
            self._owed_mm_s = owed - speed
        if speed:
            us = self._dead_band_us + _interpolate(self._speeds_mm_s, self._efforts_us, speed)
        else:
            us = self._dead_band_us * 3 // 4  # it neither drives nor brakes much
        self.motor.set(min(us, _FULL_US) * (self._sign if mm_s > 0 else -self._sign))


class Drivetrain:
    """The speed curve holds at `curve_mv`."""

    def __init__(
        self, motors: "Sequence[Any]", encoders: "Sequence[Any]", lag_ms: int, curve_mv: int
    ) -> None:
        self.top_mm_s = 0  # what every wheel can hold on this battery
        self.powered = self.pulsing = False
        self.encoders = encoders  # in the order of their pins, as are the motors
        self._motors = motors
        self._wheels = [Wheel(motor) for motor in motors]
        self.loops = [SpeedLoop(each, lag_ms) for each in encoders or [None] * len(motors)]
        self._supply_mv = self.curve_mv = curve_mv
        self._curve_top_mm_s = 0

    def calibrate(
        self,
        curve: "list[int]",
        dead_bands_us: "list[int]",
        gains_permille: "list[int]",
        signs: "list[int]",
        start_us: int,
        order: "list[int]",
    ) -> None:
        """`curve` is µs beyond the dead band, mm/s, µs, mm/s and so on, rising from 0, 0.

        `order` has the motor that turns each wheel. The other lists go by wheel.
        """
        for i, wheel in enumerate(self._wheels):
            wheel.motor = self._motors[order[i]]
            wheel.calibrate(curve, dead_bands_us[i], start_us, gains_permille[i], signs[i])
        top_mm_s = min([wheel.top_mm_s for wheel in self._wheels])
        self._curve_top_mm_s = top_mm_s * _HELD_PERCENT // 100 if self.encoders else top_mm_s
        self.compensate(self._supply_mv)

    def calibrate_encoders(
        self, turns_um: "list[int]", order: "list[int]", gains_permille: "list[int]"
    ) -> None:
        """How far a turn that counts up rolls each wheel, its encoder, and the PID's gains."""
        for loop, turn_um, index in zip(self.loops, turns_um, order):
            loop.encoder = self.encoders[index]
            loop.encoder.calibrate(turn_um)
            loop.doubt_direction()
            loop.pid.tune(*gains_permille)
            loop.pid.limit = self._curve_top_mm_s // 2

    def compensate(self, supply_mv: int) -> None:
        """Allow for this voltage under load."""
        self._supply_mv = max(supply_mv, self.curve_mv // 2)
        self.top_mm_s = self._curve_top_mm_s * self._supply_mv // self.curve_mv

    def drive(self, rims_mm_s: "list[int]") -> None:
        self.pulsing, self.powered = True, False
        for i in range(len(self._wheels)):
            if rims_mm_s[i]:
                self.powered = True
            mm_s = self.loops[i].correct(rims_mm_s[i])
            speed = (abs(mm_s) * self.curve_mv + self._supply_mv // 2) // self._supply_mv
            self._wheels[i].drive(speed if mm_s > 0 else -speed)

    def pulse(self, efforts_us: "list[int]") -> None:
        """By wheel, with no sign, no calibration and no feedback."""
        self.pulsing, self.powered = True, any(efforts_us)
        for wheel, effort_us in zip(self._wheels, efforts_us):
            wheel.motor.set(effort_us)

    def stop(self) -> None:
        self.powered = False
        if self.pulsing:
            for motor in self._motors:
                motor.set(0)
        for loop in self.loops:
            loop.rest()

    def off(self) -> None:
        for motor in self._motors:
            motor.off()
        self.powered = self.pulsing = False
        for loop in self.loops:
            loop.rest()

    def trouble(self) -> "str | None":
        """The name of the fault, if the encoders show one."""
        worst, turning = 0, False
        for i in range(len(self.encoders)):
            loop = self.loops[i]
            if loop.encoder.dead:
                return "encoder_dead"
            if loop.held_ms > self.loops[worst].held_ms:
                worst = i
            if loop.mm_s and not loop.held_ms:
                turning = True
        held_ms = self.loops[worst].held_ms
        if turning and held_ms >= _DEAD_MS:
            return "wheel_dead %d" % worst
        return "stalled" if held_ms >= _STALLED_MS else None


def _interpolate(xs: "list[int]", ys: "list[int]", x: int) -> int:
    """Along the line through these points, which rise. Past the last, its last piece goes on."""
    i = 1
    while i < len(xs) - 1 and x > xs[i]:
        i += 1
    run = max(xs[i] - xs[i - 1], 1)
    return ys[i - 1] + ((ys[i] - ys[i - 1]) * (x - xs[i - 1]) + run // 2) // run
