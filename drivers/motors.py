"""Four motors on hobby speed controllers: 50 Hz pulses of 1500 µs, plus or minus 500.

Speed is far from linear in the pulse, starts only beyond a dead band, and follows the battery.
"""

from array import array

from filters.native import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_NEUTRAL_NS = const(1_500_000)
_FULL_US = const(500)
_CURVE_MV = const(8000)  # the supply at which the speed curve holds
_STILL = [0, 0, 0, 0]


class Motors:
    """Front-left, front-right, rear-left, rear-right."""

    def __init__(self, pwms: "list[PWM]") -> None:
        self.top_mm_s = 0  # what every wheel can reach on this battery
        self.powered = False
        self.pulsing = False
        self._pwms = pwms
        self._supply_mv = _CURVE_MV
        self._curve_top_mm_s = 0
        self._us_by_speed = array("H", [0])
        self._dead_bands_us = self._signs = self._scales_q12 = [0, 0, 0, 0]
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
        self._dead_bands_us, self._gains_permille = dead_bands_us, gains_permille
        self._signs, self._scales_q12 = signs, [0, 0, 0, 0]
        self._curve_top_mm_s = min(
            self._fastest_mm_s(_FULL_US - dead_bands_us[i]) * gains_permille[i] // 1000
            for i in range(4)
        )
        self.compensate(self._supply_mv)

    def compensate(self, supply_mv: int) -> None:
        """Allow for this voltage under load."""
        self._supply_mv = supply_mv = max(supply_mv, _CURVE_MV // 2)
        self.top_mm_s = self._curve_top_mm_s * supply_mv // _CURVE_MV
        supply_q12 = (_CURVE_MV << 12) // supply_mv
        for i in range(4):
            self._scales_q12[i] = supply_q12 * 1000 // self._gains_permille[i]

    @micropython.native
    def drive(self, rims_mm_s: "list[int]") -> None:
        self.pulsing = True
        self.powered = rims_mm_s != _STILL
        table, fastest = self._us_by_speed, len(self._us_by_speed) - 1
        for i in (0, 1, 2, 3):
            mm_s = rims_mm_s[i] * self._signs[i]
            us = 0
            if mm_s:
                speed = ((mm_s if mm_s > 0 else -mm_s) * self._scales_q12[i] + 2048) >> 12
                us = self._dead_bands_us[i] + table[speed if speed < fastest else fastest]
                us = us if us < _FULL_US else _FULL_US
            self._pwms[i].duty_ns(_NEUTRAL_NS + us * (1000 if mm_s > 0 else -1000))

    def pulse(self, offsets_us: "list[int]") -> None:
        """From neutral, with no calibration."""
        self.pulsing, self.powered = True, any(offsets_us)
        for pwm, offset_us in zip(self._pwms, offsets_us):
            pwm.duty_ns(_NEUTRAL_NS + offset_us * 1000)

    def stop(self) -> None:
        """A neutral pulse acts within a frame. Missing pulses take longer to be noticed."""
        self.powered = False
        if self.pulsing:
            for pwm in self._pwms:
                pwm.duty_ns(_NEUTRAL_NS)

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
