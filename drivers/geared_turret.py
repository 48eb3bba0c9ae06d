"""A turret that a hobby servo turns through 400 degrees, geared up 1 to 2.5."""

from drivers.turret import Turret
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_REACH_MDEG = const(200_000)
_FULL_SWING_MS = const(750)  # to the middle, from either end


class GearedTurret(Turret):
    def __init__(self, pwm: "PWM") -> None:
        super().__init__(pwm)
        self.unsure_ms = _FULL_SWING_MS
        self.right_mdeg, self.left_mdeg = -_REACH_MDEG, _REACH_MDEG

    def calibrate(self, centre_us: int) -> None:
        self._centre_ns = centre_us * 1000
        self._send(self._goal_mdeg)

    def _send(self, mdeg: int) -> None:
        self._goal_mdeg = max(-_REACH_MDEG, min(_REACH_MDEG, mdeg))
        self._pwm.duty_ns(self._centre_ns - self._goal_mdeg * 928 // 225)
