"""The turret's hobby servo. It gives no feedback, so a model says where it points."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_LEAST_NS = const(636_800)  # the servo's end stops: 9 and 167 degrees
_MOST_NS = const(2_265_955)
_SLEW_MDEG_PER_MS = const(300)
_LATENCY_MS = const(10)  # a new pulse width waits half a 20 ms frame, on average
_FULL_SWING_MS = const(560)


class Turret:
    """Angles are to the left of ahead. The servo turns right by 180 degrees in 1856 µs."""

    def __init__(self, pwm: "PWM") -> None:
        self.mdeg = 0
        self.right_mdeg = self.left_mdeg = 0  # its reach
        self.unsure_ms = _FULL_SWING_MS  # at power-on it may point anywhere
        self._pwm = pwm
        self._centre_ns = self._goal_mdeg = self._old_goal_mdeg = 0

    def calibrate(self, centre_us: int) -> None:
        self._centre_ns = centre_us * 1000
        self.left_mdeg = (self._centre_ns - _LEAST_NS) * 45 // 464
        self.right_mdeg = -((_MOST_NS - self._centre_ns) * 45 // 464)
        self._send(self._goal_mdeg)

    def aim(self, mdeg: int) -> None:
        if mdeg != self._goal_mdeg:
            self._send(mdeg)

    def advance(self, dt_ms: int) -> int:
        """Where it points, `dt_ms` after the last call."""
        if self.unsure_ms > 0:
            self.unsure_ms -= dt_ms
        if self._old_goal_mdeg != self._goal_mdeg:
            early_ms = min(dt_ms, _LATENCY_MS)
            self._slew(self._old_goal_mdeg, early_ms)
            self._old_goal_mdeg = self._goal_mdeg
            dt_ms -= early_ms
        if self.mdeg != self._goal_mdeg:
            self._slew(self._goal_mdeg, dt_ms)
        return self.mdeg

    def off(self) -> None:
        self._pwm.duty_ns(0)

    def _send(self, mdeg: int) -> None:
        self._goal_mdeg = max(self.right_mdeg, min(self.left_mdeg, mdeg))
        self._pwm.duty_ns(self._centre_ns - self._goal_mdeg * 464 // 45)

    def _slew(self, goal_mdeg: int, ms: int) -> None:
        most = _SLEW_MDEG_PER_MS * ms
        self.mdeg += max(-most, min(most, goal_mdeg - self.mdeg))
