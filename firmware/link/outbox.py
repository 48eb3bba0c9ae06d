"""Lines on their way out of one port. They go whole or not at all, and nothing ever waits."""

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.uart import UartPort
    from drivers.usb import UsbPort

_TELEMETRY_BYTES = const(700)  # with more than this waiting, telemetry is dropped
_MOST_BYTES = const(2500)
_MOST_LINES = const(40)
_DEAF_MS = const(300)


class Outbox:
    def __init__(self, port: "UsbPort | UartPort") -> None:
        self.waiting_bytes = 0
        self.dropped = 0
        self.deaf = False  # the host has stopped reading
        self.missed_map = False  # a line of this snapshot was dropped
        self.spoken = False  # something was typed on this port, so it is worth a trace
        self._port = port
        self._lines: list[bytes | bytearray] = []
        self._sent = self._stuck_ms = 0

    def offer(self, line: "bytes | bytearray") -> bool:
        """Telemetry: taken only if there is room. One long answer does not crowd it out."""
        lines, spare_bytes = self._lines, _TELEMETRY_BYTES - self.waiting_bytes
        full = spare_bytes < 0 and spare_bytes + max(map(len, lines)) < 0
        if self.deaf or full or len(lines) > _MOST_LINES // 2:
            self.dropped += 1
            return False
        self.put(line)
        return True

    def put(self, line: "bytes | bytearray") -> None:
        """Always taken. If the host reads nothing for long, the oldest lines make way."""
        lines = self._lines
        lines.append(line)
        self.waiting_bytes += len(line)
        while len(lines) > 2 and (self.waiting_bytes > _MOST_BYTES or len(lines) > _MOST_LINES):
            self.waiting_bytes -= len(lines.pop(1))  # the first may be half sent
            self.dropped += 1

    def flush(self, dt_ms: int, hurried: bool) -> None:
        lines = self._lines
        room = self._port.room(hurried)
        if not self.deaf:
            self._stuck_ms += dt_ms
        while lines and room > 0:
            line, start = lines[0], self._sent
            stop = len(line) if len(line) < start + room else start + room
            taken = self._port.write(line, start, stop, hurried)
            if taken:
                self._stuck_ms = 0
            room -= taken
            self.waiting_bytes -= taken
            self._sent += taken
            if self._sent < len(line):
                break
            lines.pop(0)
            self._sent = 0
        self.deaf = self._stuck_ms >= _DEAF_MS
