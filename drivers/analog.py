"""Analog inputs, read in bursts so that the spikes from the IR rangers' LEDs fall out."""

from filters.enhanced_mode import EnhancedMode
from filters.native import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import Pin

# About one sample in eleven is a spike. A burst with two or more is in doubt, and is made longer.
_BURST = const(7)
_CONVINCING = const(6)
_LONG_BURST = const(15)
_SETTLE_US = const(24)  # twice what 12 bits need from a 10 kΩ source
_mode = EnhancedMode(_LONG_BURST)


class AnalogSwitch:
    """A 74HC4051: eight channels into one ADC pin."""

    def __init__(self, select_pins: "list[Pin]", sleep_us: "Callable[[int], None]") -> None:
        self._s0, self._s1, self._s2 = (pin.value for pin in select_pins)
        self._sleep_us = sleep_us

    def select(self, channel: int) -> None:
        """Returns once the output has settled."""
        self._s0(channel & 1)
        self._s1(channel >> 1 & 1)
        self._s2(channel >> 2)
        self._sleep_us(_SETTLE_US)


class AnalogInput:
    """One voltage. `mv_q16` is the millivolts, ahead of any divider, of 65536 units of `read`."""

    def __init__(
        self,
        read: "Callable[[], int]",
        mv_q16: int,
        switch: "AnalogSwitch | None" = None,
        channel: int = 0,
    ) -> None:
        self._read = read
        self._mv_q16 = mv_q16
        self._switch = switch
        self._channel = channel

    def millivolts(self, tolerance_mv: int) -> int:
        """The level that most of a burst agrees on, within `tolerance_mv`."""
        mode = _mode
        if self._switch:
            self._switch.select(self._channel)
        sample(self._read, mode.samples, 0, _BURST)
        tolerance = (tolerance_mv << 16) // self._mv_q16
        level = mode.value(_BURST, tolerance)
        if mode.support < _CONVINCING:
            sample(self._read, mode.samples, _BURST, _LONG_BURST)
            level = mode.value(_LONG_BURST, tolerance)
        return (level * self._mv_q16 + 32768) >> 16


@micropython.viper
def sample(read: object, samples: object, at: int, stop: int) -> int:
    words = ptr32(samples)
    while at < stop:
        words[at] = int(read())  # type: ignore[operator]
        at += 1
    return at
