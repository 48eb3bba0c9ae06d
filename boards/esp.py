"""What every robot on a classic ESP32 shares."""

import machine

from drivers.watchdog import Watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_HALF_HOUR_MS = 1_800_000


def adc(pin: int) -> "Callable[[], int]":
    """Reads microvolts. The converter is linear up to 2.45 V only."""
    converter = machine.ADC(machine.Pin(pin), atten=machine.ADC.ATTN_11DB)
    return converter.read_uv  # type: ignore[attr-defined, no-any-return]


def watchdog() -> Watchdog:
    bit = machine.reset_cause() == machine.WDT_RESET
    return Watchdog(lambda timeout_ms: machine.WDT(timeout=timeout_ms), _postpone, bit)


def _postpone() -> None:
    machine.WDT(timeout=_HALF_HOUR_MS)  # it cannot be stopped
