"""A Slamtec RPLIDAR A1 on a UART. Nothing here waits: each poll takes what has come."""

from drivers.rplidar_nodes import MOST_BYTES, NodeDecoder
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    from machine import UART, Pin

BAUD = const(115200)

_STOP, _RESET, _SCAN, _INFO, _HEALTH = (
    b"\xa5\x25",
    b"\xa5\x40",
    b"\xa5\x20",
    b"\xa5\x50",
    b"\xa5\x52",
)
_SCAN_REPLY = b"\xa5\x5a\x05\x00\x00\x40\x81"
_INFO_REPLY = b"\xa5\x5a\x14\x00\x00\x00\x04"
_HEALTH_REPLY = b"\xa5\x5a\x03\x00\x00\x00\x06"
_BROKEN = const(2)  # a health status

_REPLY_MS = const(200)
_RESET_MS = const(1000)
_SPIN_UP_MS = const(2500)
_SILENT_MS = const(200)  # in a scan: the robot covers 6 cm
_IDLE_CHECK_MS = const(1000)


class Rplidar:
    def __init__(self, uart: "UART", motor: "Pin", upside_down: bool = False) -> None:
        self.decoder = NodeDecoder(upside_down)
        self.wanted = False  # set it to spin and scan
        self.asked = False  # a command wants samples
        self.scanning = False
        self.trouble: str | None = "silent"  # or "unhealthy", or "still"
        self.model = self.firmware = self.health_code = 0  # firmware 1.29 is 129
        self.age_ms = 0  # of the newest sample
        self.behind = False  # the last poll left bytes waiting
        self.decoded = 0  # samples since power-on
        self._uart, self._motor = uart, motor
        self._dt_ms = self._end = 0
        self._steps = self._run()

    def poll(self, dt_ms: int) -> int:
        """Returns the end of this tick's words in `decoder.samples`."""
        self._dt_ms, self._end = dt_ms, 0
        next(self._steps)
        return self._end

    def off(self) -> None:
        self._uart.write(_STOP)
        self._motor.value(0)
        self.scanning = False

    def _run(self) -> "Iterator[None]":
        while True:
            # It may be streaming still, for a program that did not stop it.
            self.off()
            yield
            info = yield from self._ask(_INFO, _INFO_REPLY, 20, _REPLY_MS)
            health = info and (yield from self._ask(_HEALTH, _HEALTH_REPLY, 3, _REPLY_MS))
            if not info or not health:
                self.trouble = "silent"
                continue
            self.model, self.firmware = info[0], 100 * info[2] + info[1]
            if health[0] == _BROKEN:
                self.trouble, self.health_code = "unhealthy", health[1] | health[2] << 8
                self._uart.write(_RESET)
                yield from self._wait(_RESET_MS, False)
                continue
            self.trouble = None
            yield from self._wait(_IDLE_CHECK_MS, True)
            if self.wanted:
                self._motor.value(1)
                if (yield from self._ask(_SCAN, _SCAN_REPLY, 0, _SPIN_UP_MS)) is None:
                    self.trouble = "still"
                else:
                    yield from self._stream()

    def _stream(self) -> "Iterator[None]":
        uart, decoder = self._uart, self.decoder
        decoder.restart()
        quiet_ms = _SILENT_MS - _SPIN_UP_MS  # it holds back until it spins evenly
        while self.wanted:
            waiting = uart.any()  # a read for more than this would block
            if waiting:
                count = uart.readinto(decoder.inlet, min(waiting, MOST_BYTES)) or 0
                self._end = decoder.decode(count)
                self.age_ms = 1 + (waiting - count) // 10
                self.behind = self.age_ms > 1
            if self._end:
                self.decoded = self.decoded + (self._end >> 1) & 0xFFFFFFF
                self.scanning, quiet_ms = True, 0
            else:
                quiet_ms += self._dt_ms
                if quiet_ms > _SILENT_MS:
                    self.trouble = "silent" if self.scanning else "still"
                    return
            yield

    def _wait(self, ms: int, until_wanted: bool) -> "Iterator[None]":
        while ms > 0 and not (until_wanted and self.wanted):
            yield
            ms -= self._dt_ms

    def _ask(
        self, request: bytes, header: bytes, size: int, ms: int
    ) -> "Generator[None, None, bytes | None]":
        """The reply's body. Stale samples or a banner may come before its header."""
        uart, heard = self._uart, b""
        uart.write(request)
        while ms > 0:
            yield
            ms -= self._dt_ms
            waiting = uart.any()
            if waiting:
                heard = heard[-32:] + (uart.read(waiting) or b"")
                at = heard.find(header) + len(header)
                if len(header) <= at <= len(heard) - size:
                    return heard[at : at + size]
        return None
