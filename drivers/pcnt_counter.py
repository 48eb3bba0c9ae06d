"""Counts quadrature signals in the pulse counters of an ESP32."""

import machine

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_GLITCH_NS = const(1000)


def pcnt_counters(pairs: "tuple[tuple[int, int], ...]") -> "list[Any]":
    """Each has `value()`, the count of all four edges."""
    encoder: Any = machine.Encoder  # type: ignore[attr-defined, unused-ignore]
    return [
        encoder(unit, _input(a), _input(b), phases=4, filter_ns=_GLITCH_NS)
        for unit, (a, b) in enumerate(pairs)
    ]


def _input(pin: int) -> machine.Pin:
    return machine.Pin(pin, machine.Pin.IN, machine.Pin.PULL_UP)
