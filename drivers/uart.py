"""A UART that never waits: it is given no more than its buffer is known to have room for."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import UART

_BUFFER_BYTES = const(256)


class UartPort:
    def __init__(self, uart: "UART", baud: int, clock: "Any") -> None:
        """`clock` is the `time` module."""
        self._uart, self._clock = uart, clock
        self.has_news = uart.any
        self._bytes_per_s = baud // 10
        self._room = _BUFFER_BYTES
        self._checked_ms = clock.ticks_ms()

    def read_into(self, buffer: bytearray, _hurried: bool) -> int:
        waiting = self._uart.any()
        if not waiting:
            return 0
        # Asked for more than has come, the UART would wait for it.
        view = memoryview(buffer)[:waiting]
        return self._uart.readinto(view) or 0

    def room(self, _hurried: bool) -> int:
        now_ms = self._clock.ticks_ms()
        passed_ms = min(abs(self._clock.ticks_diff(now_ms, self._checked_ms)), 1000)
        self._checked_ms = now_ms
        self._room = min(self._room + passed_ms * self._bytes_per_s // 1000, _BUFFER_BYTES)
        return self._room

    def write(self, data: "bytes | bytearray", start: int, stop: int, _hurried: bool) -> int:
        """How many of those bytes were taken."""
        taken = self._uart.write(data if stop - start == len(data) else data[start:stop]) or 0
        self._room -= taken
        return taken
