"""One motor on an H-bridge, in each of the three wirings.

An effort is the microseconds of each 500 for which the bridge drives; negative is backward. For the
rest it brakes, which makes speed nearly linear in the effort. A bridge has no time-out: it drives
until it is told not to. Never `deinit` its PWM, as that can freeze a pin high.
"""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import PWM, Pin

HZ = const(2000)
_PERIOD_US = const(500)
_HIGH = const(65535)


class Bridge:
    def __init__(self) -> None:
        self._driven = False
        self.off()

    def set(self, effort_us: int) -> None:
        """0 brakes a motor that was driven, and leaves one that is off so."""
        if effort_us:
            self._driven = True
            self._drive(effort_us > 0, abs(effort_us) * _HIGH // _PERIOD_US)
        elif self._driven:
            self._brake()
        else:
            self._release()

    def off(self) -> None:
        """Every input low. They stay outputs, since an RP2350's input can latch high."""
        self._release()
        self._driven = False

    def _drive(self, forward: bool, duty_u16: int) -> None:
        raise NotImplementedError

    def _brake(self) -> None:
        self._release()

    def _release(self) -> None:
        raise NotImplementedError


class TwoPwm(Bridge):
    """A DRV8833, or the XRP's DRV8411A. One input stays high, and the other is low to drive."""

    def __init__(self, in1: "PWM", in2: "PWM") -> None:
        self._in1, self._in2 = in1, in2
        super().__init__()

    def _drive(self, forward: bool, duty_u16: int) -> None:
        self._in1.duty_u16(_HIGH if forward else _HIGH - duty_u16)
        self._in2.duty_u16(_HIGH - duty_u16 if forward else _HIGH)

    def _brake(self) -> None:
        self._drive(True, 0)

    def _release(self) -> None:
        self._in1.duty_u16(0)
        self._in2.duty_u16(0)


class PwmDir(Bridge):
    """A DRV8835 in phase/enable mode. Low is forward."""

    def __init__(self, pwm: "PWM", direction: "Pin") -> None:
        self._pwm, self._direction = pwm, direction
        super().__init__()

    def _drive(self, forward: bool, duty_u16: int) -> None:
        self._direction.value(not forward)
        self._pwm.duty_u16(duty_u16)

    def _release(self) -> None:
        self._pwm.duty_u16(0)
        self._direction.value(0)


class PwmTwoDir(Bridge):
    """A TB6612FNG or an L298N."""

    def __init__(self, pwm: "PWM", in1: "Pin", in2: "Pin") -> None:
        self._pwm, self._in1, self._in2 = pwm, in1, in2
        super().__init__()

    def _drive(self, forward: bool, duty_u16: int) -> None:
        self._pwm.duty_u16(duty_u16)
        self._in1.value(forward)
        self._in2.value(not forward)

    def _brake(self) -> None:
        self._in1.value(1)
        self._in2.value(1)
        self._pwm.duty_u16(_HIGH)  # an L298N brakes only while it is enabled

    def _release(self) -> None:
        self._pwm.duty_u16(0)
        self._in1.value(0)
        self._in2.value(0)
