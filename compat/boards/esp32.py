"""The Mecanum vacuum on a classic ESP32."""

import machine

from boards.base import output, pulse_output
from boards.vacuum import Vacuum, kit_chassis
from drivers.analog import AnalogInput
from drivers.watchdog import Watchdog

ARCH = "xtensawin"
_HALF_HOUR_MS = 1_800_000


def make() -> Vacuum:
    motors = [pulse_output(pin) for pin in (25, 26, 27, 13)]  # first, in case they are running
    return Vacuum(
        chassis=kit_chassis(),
        motors=motors,
        servo=18,
        rangers=[_analog(pin, divider=2) for pin in (36, 39, 34, 35)],
        battery=_analog(32, divider=4),
        trigger=19,
        echo=33,
        i2c=(0, 21, 22),
        uart=(2, 17, 16),
        fan=23,
        buzzer=4,
        led=output(2),
        watchdog=Watchdog(
            lambda timeout_ms: machine.WDT(timeout=timeout_ms),
            _postpone_watchdog,
            machine.reset_cause() == machine.WDT_RESET,
        ),
    )


def _analog(pin: int, divider: int) -> AnalogInput:
    """The converter is linear up to 2.45 V only, so every input has a divider."""
    adc = machine.ADC(machine.Pin(pin), atten=machine.ADC.ATTN_11DB)
    return AnalogInput(adc.read_uv, round(divider * 65.536))  # type: ignore[attr-defined]


def _postpone_watchdog() -> None:
    machine.WDT(timeout=_HALF_HOUR_MS)  # it cannot be stopped
