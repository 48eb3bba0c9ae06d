"""Analog inputs, read in bursts so that the spikes from the IR rangers' LEDs fall out."""

import time
from array import array

from filters.enhanced_mode import SIZE_BITS, largest_group
from filters.native import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import Pin

# About one sample in eleven is a spike. A burst with two or more is in doubt, and is made longer.
_BURST = const(7)
_CONVINCING = const(6)
_LONG_BURST = const(15)
# A spike lasts up to 100 µs, so after every fourth sample comes a pause. One spike then spoils too
# few samples to be convincing, or to outvote the rest of a long burst.
_PAUSE_US = const(70)
_RUN = const(4)
_SETTLE_US = const(24)  # twice what 12 bits need from a 10 kΩ source
_samples = array("i", range(_LONG_BURST))
_sleep_us = getattr(time, "sleep_us", int)  # CPython has none


class AnalogSwitch:
    """A 74HC4051: eight channels into one ADC pin."""

    def __init__(self, select_pins: "list[Pin]", sleep_us: "Callable[[int], None]") -> None:
        self._s0, self._s1, self._s2 = (pin.value for pin in select_pins)
        self._sleep_us = sleep_us
        self._channel = 0
        for select in self._s0, self._s1, self._s2:
            select(0)

    def select(self, channel: int) -> None:
        """Returns once the output has settled."""
        changed, self._channel = channel ^ self._channel, channel
        if changed & 1:
            self._s0(channel & 1)
        if changed & 2:
            self._s1(channel >> 1 & 1)
        if changed & 4:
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
        self._select = switch and switch.select
        self._channel = channel

    def millivolts(self, tolerance_mv: int) -> int:
        """The level that most of a burst agrees on, within `tolerance_mv`."""
        if self._select:
            self._select(self._channel)
        mv_q16 = self._mv_q16
        return burst(self._read, _samples, (tolerance_mv << 16) // mv_q16) * mv_q16 + 32768 >> 16

    def sample_mv(self, samples: "list[int]") -> None:
        """Fills the list with single samples, for another filter."""
        if self._select:
            self._select(self._channel)
        for i in range(len(samples)):
            samples[i] = self._read() * self._mv_q16 + 32768 >> 16


@micropython.viper
def burst(read: object, samples: object, tolerance: int) -> int:
    """The enhanced mode of a short burst of readings, or of a long one if that is in doubt."""
    words = ptr32(samples)
    count = group = 0
    while count < _LONG_BURST:
        words[count] = int(read())  # type: ignore[operator]
        count += 1
        if count == _BURST or count == _LONG_BURST:
            group = int(largest_group(samples, count, tolerance))
            if group & (1 << int(SIZE_BITS)) - 1 >= _CONVINCING:
                break
        elif count & _RUN - 1 == 0:
            _sleep_us(_PAUSE_US)
    return group >> int(SIZE_BITS)
