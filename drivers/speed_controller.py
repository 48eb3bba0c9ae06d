"""One motor on a hobby speed controller, for a drivetrain."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM

_NEUTRAL_US = const(1500)


class SpeedController:
    def __init__(self, pwm: "PWM") -> None:
        self._pwm = pwm

    def set(self, effort_us: int) -> None:
        """The pulse's offset from neutral."""
        self._pwm.duty_ns((_NEUTRAL_US + effort_us) * 1000)

    def off(self) -> None:
        """No pulses. Never `deinit`: that can freeze a pin high."""
        self._pwm.duty_ns(0)
