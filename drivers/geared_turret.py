"""A turret that a hobby servo turns through gears: by 400 degrees, at 1 to 2.5."""

from drivers.turret import Turret
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_SERVO_DEG = const(80)  # to either side of the middle
_SWING_MS = const(300)  # to the middle from either end, before the gearing


class GearedTurret(Turret):
    def __init__(self, pwm: "PWM", gearing_permille: int = 2500) -> None:
        super().__init__(pwm)
        self.unsure_ms = _SWING_MS * max(gearing_permille, 1000) // 1000
        self.left_mdeg = _SERVO_DEG * gearing_permille
        self.right_mdeg = -self.left_mdeg
        self._geared_90 = 90 * gearing_permille // 1000

    def calibrate(self, centre_us: int) -> None:
        self._centre_ns = centre_us * 1000
        self._send(self._goal_mdeg)

    def _send(self, mdeg: int) -> None:
        self._goal_mdeg = max(self.right_mdeg, min(self.left_mdeg, mdeg))
        quarter_us = self.half_turn_us // 2
        self._pwm.duty_ns(self._centre_ns - self._goal_mdeg * quarter_us // self._geared_90)
