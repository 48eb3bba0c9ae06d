"""One motor on an H-bridge, in each of the three wirings.

An effort is the microseconds of each 500 for which the bridge drives; negative is backward. For the
rest it brakes, which makes speed nearly linear in the effort. A bridge has no time-out: it drives
until it is told not to. An effort of 0 brakes a motor that was driven, and leaves one that is off
so. Off is every input low: they stay outputs, since an RP2350's input can latch high. Never
`deinit` a PWM, as that can freeze a pin high.
"""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM, Pin

HZ = const(2000)
_PERIOD_US = const(500)
_HIGH = const(65535)


class TwoPwm:
    """A DRV8833, or the XRP's DRV8411A. One input stays high, and the other is low to drive."""

    def __init__(self, in1: "PWM", in2: "PWM") -> None:
        self._in1, self._in2 = in1.duty_u16, in2.duty_u16
        self.off()

    def set(self, effort_us: int) -> None:
        if effort_us > 0:
            self._in1(_HIGH)
            self._in2(_HIGH - effort_us * _HIGH // _PERIOD_US)
            self._idle = _HIGH
        elif effort_us:
            self._in1(_HIGH + effort_us * _HIGH // _PERIOD_US)
            self._in2(_HIGH)
            self._idle = _HIGH
        else:
            self._in1(self._idle)
            self._in2(self._idle)

    def off(self) -> None:
        self._idle = 0
        self.set(0)


class PwmDir:
    """A DRV8835 in phase/enable mode. Low is forward. It has no way to coast."""

    def __init__(self, pwm: "PWM", direction: "Pin") -> None:
        self._pwm, self._direction = pwm.duty_u16, direction.value
        self.off()

    def set(self, effort_us: int) -> None:
        self._pwm(abs(effort_us) * _HIGH // _PERIOD_US)
        self._direction(effort_us < 0)

    def off(self) -> None:
        self.set(0)


class PwmTwoDir:
    """A TB6612FNG, or an L298N, which brakes only while its PWM pin is high."""

    def __init__(self, pwm: "PWM", in1: "Pin", in2: "Pin") -> None:
        self._pwm, self._in1, self._in2 = pwm.duty_u16, in1.value, in2.value
        self.off()

    def set(self, effort_us: int) -> None:
        if effort_us:
            self._pwm(abs(effort_us) * _HIGH // _PERIOD_US)
            self._in1(effort_us > 0)
            self._in2(effort_us < 0)
            self._idle = _HIGH
        else:
            self._in1(self._idle > 0)
            self._in2(self._idle > 0)
            self._pwm(self._idle)

    def off(self) -> None:
        self._pwm(0)
        self._idle = 0
        self.set(0)
