"""Two motors on hobby speed controllers, each held to its speed by an encoder."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

    from drivers.encoder import Encoder

_NEUTRAL_NS = const(1_500_000)
_FULL_US = const(500)
_DEAD_BAND_US = const(70)
_CURVE_MM_S = const(200)  # the top speed of the typical curve
_MOST_TRIM = const(60 * 16)  # 1/16 mm/s
_LAG_TICKS = const(6)  # of a typical motor


class Wheels:
    """Left, then right. They reach `rated_mm_s` on a supply of `rated_mv`."""

    def __init__(
        self,
        pwms: "list[PWM]",
        encoders: "list[Encoder]",
        rated_mm_s: int = 200,
        rated_mv: int = 8000,
    ) -> None:
        self.top_mm_s = 0  # what the weaker wheel can be relied on for, on this battery
        self.powered = self.pulsing = False
        self.signs = [1, -1]  # the side of neutral that drives each forward
        self._pwms, self._encoders = pwms, encoders
        self._expected_mm_s = [0, 0]  # what was asked for, after a typical motor's lag
        self._trims = [0, 0]  # extra speed to ask for, in 1/16 mm/s
        self._rated_mm_s, self._rated_mv = rated_mm_s, rated_mv
        self.compensate(rated_mv)

    def compensate(self, supply_mv: int) -> None:
        self._supply_mv = max(supply_mv, self._rated_mv // 2)
        self.top_mm_s = self._rated_mm_s * self._supply_mv * 10 // (11 * self._rated_mv)

    def drive(self, rims_mm_s: "list[int]") -> None:
        self.pulsing = True
        self.powered = rims_mm_s[0] != 0 or rims_mm_s[1] != 0
        self._drive(0, rims_mm_s[0])
        self._drive(1, rims_mm_s[1])

    def pulse(self, offsets_us: "list[int]") -> None:
        """From neutral, with no calibration and no feedback."""
        self.pulsing, self.powered = True, any(offsets_us)
        for pwm, offset_us in zip(self._pwms, offsets_us):
            pwm.duty_ns(_NEUTRAL_NS + offset_us * 1000)

    def stop(self) -> None:
        self.powered = False
        self._expected_mm_s[0] = self._expected_mm_s[1] = 0
        if self.pulsing:
            for pwm in self._pwms:
                pwm.duty_ns(_NEUTRAL_NS)

    def off(self) -> None:
        """No pulses. Never `deinit`: that can freeze a pin high."""
        self.powered = self.pulsing = False
        self._trims[0] = self._trims[1] = 0
        for pwm in self._pwms:
            pwm.duty_ns(0)

    def _drive(self, wheel: int, mm_s: int) -> None:
        way = 1 if mm_s > 0 else -1
        short = (self._expected_mm_s[wheel] - self._encoders[wheel].mm_s) * way
        self._expected_mm_s[wheel] += (
            mm_s - self._expected_mm_s[wheel] + _LAG_TICKS // 2
        ) // _LAG_TICKS
        us = 0
        if mm_s:
            trim = self._trims[wheel] = max(
                -_MOST_TRIM, min(_MOST_TRIM, self._trims[wheel] + short)
            )
            speed = max(0, mm_s * way + (short + (trim >> 3) >> 1))
            speed = speed * self._rated_mv // self._supply_mv * _CURVE_MM_S // self._rated_mm_s
            # The typical curve: steep at first, and flat near the top.
            us = _DEAD_BAND_US + speed * 9 // 10 + (speed * speed >> 4) ** 2 // 25000
        self._pwms[wheel].duty_ns(_NEUTRAL_NS + min(us, _FULL_US) * way * self.signs[wheel] * 1000)
