"""Four motors on hobby speed controllers: 50 Hz pulses of 1500 µs, plus or minus 500.

Speed is far from linear in the pulse, starts only beyond a dead band, and follows the battery.
"""

from array import array

from filters.native import const, micropython, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_NEUTRAL_US = const(1500)
_FULL_US = const(500)
# The columns of the table of wheels, each four long.
_PULSE = const(0)
_DEAD_BAND = const(4)
_SCALE = const(8)
_REVERSED = const(12)
_SCALE_BITS = const(12)  # of fraction, in a wheel's scale
_MOST_MM_S = const(4096)  # keeps a scaled speed within 32 bits


class Motors:
    """Front-left, front-right, rear-left, rear-right. The speed curve holds at `curve_mv`."""

    def __init__(self, pwms: "list[PWM]", curve_mv: int = 8000) -> None:
        self.top_mm_s = 0  # what every wheel can reach on this battery
        self.powered = False
        self.pulsing = False
        self._pwms = pwms
        self._supply_mv = self.curve_mv = curve_mv
        self._curve_top_mm_s = 0
        self._us_by_speed = array("H", [0])
        self._wheels = array("H", bytes(32))
        self._gains_permille = [1000] * 4

    def calibrate(
        self,
        curve: "list[int]",
        dead_bands_us: "list[int]",
        gains_permille: "list[int]",
        signs: "list[int]",
    ) -> None:
        """`curve` is µs beyond the dead band, mm/s, µs, mm/s and so on, rising from 0, 0."""
        table = array("H", [0])
        for i in range(2, len(curve), 2):
            us, mm_s, next_us, next_mm_s = curve[i - 2 : i + 2]
            rise = next_mm_s - mm_s
            for step in range(1, rise + 1):
                table.append(us + ((next_us - us) * step + rise // 2) // rise)
        self._us_by_speed = table
        self._gains_permille = gains_permille
        for i in range(4):
            self._wheels[_DEAD_BAND + i] = dead_bands_us[i]
            self._wheels[_REVERSED + i] = signs[i] < 0
        self._curve_top_mm_s = min(
            self._fastest_mm_s(_FULL_US - dead_bands_us[i]) * gains_permille[i] // 1000
            for i in range(4)
        )
        self.compensate(self._supply_mv)

    def compensate(self, supply_mv: int) -> None:
        """Allow for this voltage under load."""
        self._supply_mv = supply_mv = max(supply_mv, self.curve_mv // 2)
        self.top_mm_s = self._curve_top_mm_s * supply_mv // self.curve_mv
        scale = (self.curve_mv << _SCALE_BITS) // supply_mv
        for i in range(4):
            self._wheels[_SCALE + i] = scale * 1000 // self._gains_permille[i]

    def drive(self, rims_mm_s: "list[int]") -> None:
        self.pulsing = True
        wheels, pwms = self._wheels, self._pwms
        self.powered = find_pulses(wheels, self._us_by_speed, len(self._us_by_speed) - 1, rims_mm_s)
        pwms[0].duty_ns(wheels[_PULSE] * 1000)
        pwms[1].duty_ns(wheels[_PULSE + 1] * 1000)
        pwms[2].duty_ns(wheels[_PULSE + 2] * 1000)
        pwms[3].duty_ns(wheels[_PULSE + 3] * 1000)

    def pulse(self, offsets_us: "list[int]") -> None:
        """From neutral, with no calibration."""
        self.pulsing, self.powered = True, any(offsets_us)
        for pwm, offset_us in zip(self._pwms, offsets_us):
            pwm.duty_ns((_NEUTRAL_US + offset_us) * 1000)

    def stop(self) -> None:
        """A neutral pulse acts within a frame. Missing pulses take longer to be noticed."""
        self.powered = False
        if self.pulsing:
            for pwm in self._pwms:
                pwm.duty_ns(_NEUTRAL_US * 1000)

    def off(self) -> None:
        """No pulses. Never `deinit`: that can freeze a pin high."""
        self.powered = self.pulsing = False
        for pwm in self._pwms:
            pwm.duty_ns(0)

    def _fastest_mm_s(self, us: int) -> int:
        speed = len(self._us_by_speed) - 1
        while self._us_by_speed[speed] > us:
            speed -= 1
        return speed


@micropython.viper
def find_pulses(wheels: ptr16, us_by_speed: ptr16, fastest: int, rims_mm_s: object) -> bool:
    """Set each pulse in the table `wheels`, in µs, for the list of speeds `rims_mm_s`.

    `us_by_speed` has the µs beyond the dead band for each mm/s, up to the index `fastest`.
    Returns whether any wheel is to turn.
    """
    powered = False
    for i in range(4):
        mm_s = int(rims_mm_s[i])  # type: ignore[index]
        if wheels[_REVERSED + i]:
            mm_s = 0 - mm_s
        us = 0
        if mm_s:
            powered = True
            speed = mm_s if mm_s > 0 else 0 - mm_s
            speed = (speed if speed < _MOST_MM_S else _MOST_MM_S) * wheels[_SCALE + i]
            speed = speed + (1 << _SCALE_BITS - 1) >> _SCALE_BITS
            us = wheels[_DEAD_BAND + i] + us_by_speed[speed if speed < fastest else fastest]
            us = us if us < _FULL_US else _FULL_US
        wheels[_PULSE + i] = _NEUTRAL_US + (us if mm_s > 0 else 0 - us)
    return powered
