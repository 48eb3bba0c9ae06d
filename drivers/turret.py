"""The turret's hobby servo. It gives no feedback, so a model says where it points."""

from control.fixed import clamp
from filters.native import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_LEAST_NS = const(636_800)  # the servo's end stops: 9 and 167 degrees of the usual one
_MOST_NS = const(2_265_955)
_SLEW_MDEG_PER_MS = const(300)
_LATENCY_MS = const(10)  # a new pulse width waits half a 20 ms frame, on average
_FULL_SWING_MS = const(560)


class Turret:
    """Angles are to the left of ahead. Set `half_turn_us` before `calibrate`."""

    half_turn_us = 1856  # more pulse that turns the servo right by 180 degrees; it may be negative

    def __init__(self, pwm: "PWM") -> None:
        self.mdeg = 0
        self.right_mdeg = self.left_mdeg = 0  # its reach
        self.unsure_ms = _FULL_SWING_MS  # at power-on it may point anywhere
        self._pwm = pwm
        self._centre_ns = self._goal_mdeg = self._old_goal_mdeg = 0

    def calibrate(self, centre_us: int) -> None:
        self._centre_ns = centre_us * 1000
        shortest = (self._centre_ns - _LEAST_NS) * 180 // self.half_turn_us
        longest = -((_MOST_NS - self._centre_ns) * 180 // self.half_turn_us)
        self.right_mdeg, self.left_mdeg = min(shortest, longest), max(shortest, longest)
        self._send(self._goal_mdeg)

    def aim(self, mdeg: int) -> None:
        if mdeg != self._goal_mdeg:
            self._send(mdeg)

    def advance(self, dt_ms: int) -> int:
        """Where it points, `dt_ms` after the last call."""
        if self.unsure_ms > 0:
            self.unsure_ms -= dt_ms
        goal_mdeg, mdeg = self._goal_mdeg, self.mdeg
        if self._old_goal_mdeg != goal_mdeg:
            early_ms = dt_ms if dt_ms < _LATENCY_MS else _LATENCY_MS
            mdeg = _slew(mdeg, self._old_goal_mdeg, early_ms)
            self._old_goal_mdeg = goal_mdeg
            dt_ms -= early_ms
        self.mdeg = mdeg = _slew(mdeg, goal_mdeg, dt_ms)
        return mdeg

    def off(self) -> None:
        self._pwm.duty_ns(0)

    def _send(self, mdeg: int) -> None:
        self._goal_mdeg = mdeg = clamp(mdeg, self.right_mdeg, self.left_mdeg)
        self._pwm.duty_ns(self._centre_ns - mdeg * self.half_turn_us // 180)


@micropython.viper
def _slew(mdeg: int, goal_mdeg: int, ms: int) -> int:
    """Where a servo that set off from `mdeg` for its goal points after so many ms."""
    most = _SLEW_MDEG_PER_MS * ms
    if goal_mdeg > mdeg + most:
        return mdeg + most
    return goal_mdeg if goal_mdeg > mdeg - most else mdeg - most
