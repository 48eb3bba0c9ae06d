"""The watchdog, which resets the chip if the loop hangs. A reset ends the motors' pulses."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import WDT

_TIGHT_MS = const(380)  # leaves a speed controller 100 ms to miss its pulses
_LOOSE_MS = const(8000)  # enough to import a mission or write to flash


class Watchdog:
    """Off until the first `tighten`. Each port has its own way, `disarm`, to be rid of it."""

    def __init__(
        self, start: "Callable[[int], WDT]", disarm: "Callable[[], None]", bit: bool
    ) -> None:
        self.bit = bit  # it caused the last reset
        self._start, self._disarm = start, disarm
        self._wdt: WDT | None = None

    def tighten(self) -> None:
        self._set(_TIGHT_MS)

    def loosen(self) -> None:
        if self._wdt:
            self._set(_LOOSE_MS)

    def feed(self) -> None:
        if self._wdt:
            self._wdt.feed()

    def release(self) -> None:
        """Nothing feeds it at the REPL, where a reset would cut a file copy short."""
        if self._wdt:
            self.loosen()
            self._disarm()

    def _set(self, timeout_ms: int) -> None:
        try:
            self._wdt = self._start(timeout_ms)
        except (OSError, ValueError):
            if not self._wdt:  # else this port keeps its first time-out, which is the safe one
                raise
        self.feed()
