"""What every robot on a Pico, Pico W or Pico 2 shares."""

import sys

import machine

from boards.base import output
from drivers.watchdog import Watchdog
from filters.native import const

_IS_RP2350 = "RP2350" in getattr(sys.implementation, "_machine", "")
_WATCHDOG = 0x400D8000 if _IS_RP2350 else 0x40058000
_SCRATCH_4 = const(0x1C)
_CLEAR_BITS = const(0x3000)
_ENABLE = 1 << 30


def led() -> machine.Pin:
    try:
        return output("LED")  # a Pico W's hangs on its radio
    except (TypeError, ValueError):
        return output(25)


def watchdog() -> Watchdog:
    bit = machine.reset_cause() == machine.WDT_RESET
    if bit and _has_registers():
        # `machine.reset()` and the boot ROM restart by the watchdog too. Only `WDT` leaves this
        # word, which is then cleared so that a soft reset does not tell of the same hang again.
        bit = machine.mem32[_WATCHDOG + _SCRATCH_4] == 0x6AB73121
        machine.mem32[_WATCHDOG + _SCRATCH_4] = 0
    return Watchdog(lambda timeout_ms: machine.WDT(timeout=timeout_ms), _disarm, bit)


def _disarm() -> None:
    """MicroPython has no call for this, but the chip has a bit."""
    if _has_registers():
        machine.mem32[_WATCHDOG + _CLEAR_BITS] = _ENABLE


def _has_registers() -> bool:
    return sys.platform == "rp2"
