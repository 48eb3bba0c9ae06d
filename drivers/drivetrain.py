"""Two or four motors of any kind, each held to its speed if it has an encoder.

Left comes before right, and front before rear. A motor has `set(effort_us)` and `off()`.
"""

from array import array

from drivers.speed_loop import SpeedLoop
from filters.native import const, micropython, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

_FULL_US = const(500)
_HELD_PERCENT = const(94)  # of the top speed: the rest is the PID's to use
_DEAD_MS = const(1500)  # for which one wheel may stand while others turn
_STALLED_MS = const(4000)  # and all of them; the logic gives up sooner
# The columns of the table of wheels, each four long. Speeds in it are those of the curve.
_EFFORT = const(0)
_DEAD_BAND = const(4)
_SCALE = const(8)  # from a wheel's speed to the curve's, on this battery
_REVERSED = const(12)
_OWED = const(16)  # toward the next burst
_START = const(20)  # one word: the speed of a burst
_SCALE_BITS = const(12)
_MOST_MM_S = const(4096)  # keeps a scaled speed within 32 bits


class Drivetrain:
    """The speed curve holds at `curve_mv`. With `lag_ms` 0, nothing follows the wheels' speeds."""

    def __init__(
        self, motors: "Sequence[Any]", encoders: "Sequence[Any]", lag_ms: int, curve_mv: int
    ) -> None:
        self.top_mm_s = 0  # what every wheel can hold on this battery
        self.powered = self.pulsing = False
        self.encoders = encoders  # in the order of their pins, as are the motors
        self._motors = motors
        self._by_wheel = list(motors)
        self.loops = [
            SpeedLoop(each, lag_ms) for each in encoders or [None] * len(motors) if lag_ms
        ]
        self._wheels = array("i", [0] * (_START + 1))
        self._curve = array("H", (0, 0, _FULL_US, 1))
        self._gains_permille = [1000] * len(motors)
        self._corrected_mm_s = [0] * len(motors)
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
        self._by_wheel = [self._motors[index] for index in order]
        past_end_mm_s = min(_speed_at(curve, 2 * _FULL_US), _MOST_MM_S) + 1
        self._curve = array("H", curve + [2 * _FULL_US, max(past_end_mm_s, curve[-1] + 1)])
        self._gains_permille = gains_permille
        self._wheels[_START] = _speed_at(curve, start_us)
        top_mm_s = _MOST_MM_S
        for i, dead_band_us in enumerate(dead_bands_us):
            self._wheels[_DEAD_BAND + i], self._wheels[_REVERSED + i] = (
                dead_band_us,
                int(signs[i] < 0),
            )
            self._wheels[_OWED + i] = self._wheels[_START] >> 1
            own_mm_s = _speed_at(curve, _FULL_US - dead_band_us) * gains_permille[i] // 1000
            top_mm_s = min(top_mm_s, own_mm_s)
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
        scale = (self.curve_mv << _SCALE_BITS) // self._supply_mv * 1000
        for i in range(len(self._motors)):
            self._wheels[_SCALE + i] = scale // self._gains_permille[i]

    def drive(self, rims_mm_s: "list[int]") -> None:
        self.pulsing, self.powered = True, any(rims_mm_s)
        speeds_mm_s, wheels = rims_mm_s, self._wheels
        if self.loops:
            speeds_mm_s = self._corrected_mm_s
            for i in range(len(speeds_mm_s)):
                speeds_mm_s[i] = self.loops[i].correct(rims_mm_s[i])
        find_efforts(wheels, self._curve, len(self._motors), speeds_mm_s)
        at = _EFFORT
        for motor in self._by_wheel:
            motor.set(wheels[at])
            at += 1

    def pulse(self, efforts_us: "list[int]") -> None:
        """By wheel, with no sign, no calibration and no feedback."""
        self.pulsing, self.powered = True, any(efforts_us)
        for motor, effort_us in zip(self._by_wheel, efforts_us):
            motor.set(effort_us)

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
            loop.held_ms = 0

    def trouble(self) -> "str | None":
        """The name of the fault, if the encoders show one."""
        if not self.encoders:
            return None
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


@micropython.viper
def find_efforts(wheels: ptr32, curve: ptr16, count: int, speeds_mm_s: object) -> object:
    """Set each effort in the table `wheels`, for the list `speeds_mm_s`.

    An effort too weak to start a wheel is given in bursts that are strong enough.
    `curve` is µs and mm/s in turn. Its last point lies beyond any effort.
    """
    start_mm_s = wheels[_START]
    for i in range(count):
        mm_s = int(speeds_mm_s[i])  # type: ignore[index]
        speed = mm_s if mm_s > 0 else 0 - mm_s
        speed = (speed if speed < _MOST_MM_S else _MOST_MM_S) * wheels[_SCALE + i]
        speed = speed + (1 << _SCALE_BITS - 1) >> _SCALE_BITS
        us = 0
        if not mm_s:
            wheels[_OWED + i] = start_mm_s >> 1
        elif speed + wheels[_OWED + i] < start_mm_s:
            wheels[_OWED + i] += speed
            us = wheels[_DEAD_BAND + i] * 3 >> 2  # it neither drives nor brakes much
        else:
            if speed < start_mm_s:
                wheels[_OWED + i] += speed - start_mm_s
                speed = start_mm_s
            at = 2
            while speed > curve[at + 1] and curve[at] < _FULL_US:
                at += 2
            rise = curve[at + 1] - curve[at - 1]
            us = ((curve[at] - curve[at - 2]) * (speed - curve[at - 1]) + (rise >> 1)) // rise
            us += curve[at - 2] + wheels[_DEAD_BAND + i]
            us = us if us < _FULL_US else _FULL_US
        if wheels[_REVERSED + i]:
            mm_s = 0 - mm_s
        wheels[_EFFORT + i] = us if mm_s > 0 else 0 - us


def _speed_at(curve: "list[int]", us: int) -> int:
    """Past the last point, the last piece goes on."""
    at = 2
    while us > curve[at] and at + 2 < len(curve):
        at += 2
    start_us, start_mm_s, end_us, end_mm_s = curve[at - 2 : at + 2]
    return start_mm_s + (end_mm_s - start_mm_s) * (us - start_us) // (end_us - start_us)
