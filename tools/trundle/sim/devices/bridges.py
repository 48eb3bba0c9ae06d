"""H-bridges, seen through their inputs. None has a time-out."""

from typing import NamedTuple

from trundle.description.model import Drive
from trundle.sim.wiring import Wiring

FULL_US = 500  # a Unit gives a bridge's dead band and stiction as so many 500ths of its duty


class Output(NamedTuple):
    duty: float  # -1 to 1: the mean voltage across the motor, over the supply's
    coasts: bool  # both sides are open, so that only friction slows the motor


OFF = Output(0.0, True)


class Bridges:
    """A DRV8833 for `two_pwm`, a DRV8835 for `pwm_dir`, a TB6612FNG for `pwm_two_dir`.

    Each input has a pull-down, and is known by the share of the time for which it is high.
    """

    def __init__(self, drive: Drive, wiring: Wiring) -> None:
        self._motor = drive.motor
        by_first_pin = {pins[0]: pins for pins in drive.pins}
        self._wheels = [by_first_pin.get(pin) for pin in wiring.motor_pins]
        self.inputs = {pin: 0.0 for pins in drive.pins for pin in pins}

    def outputs(self) -> list[Output]:
        """By wheel."""
        return [
            self._output(*(self.inputs[pin] for pin in pins)) if pins else OFF
            for pins in self._wheels
        ]

    def _output(self, *highs: float) -> Output:
        if self._motor == "two_pwm":
            in1, in2 = highs
            return Output(in1 - in2, min(in1, in2) == 0)
        if self._motor == "pwm_dir":
            enable, phase = highs
            return Output(enable * (1 - 2 * phase), False)
        pwm, in1, in2 = highs
        return Output(pwm * (in1 - in2), in1 == in2 == 0)
