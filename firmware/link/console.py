"""The serial ports as one: commands come from any, and every line goes to all."""

from filters.native import const
from firmware.link.inbox import Inbox
from firmware.link.outbox import Outbox

TYPE_CHECKING = False
if TYPE_CHECKING:
    from drivers.uart import UartPort
    from drivers.usb import UsbPort

_MOST_COMMANDS = const(12)
_NEARLY_EMPTY_BYTES = const(120)


class Console:
    def __init__(self, ports: "list[UsbPort | UartPort]") -> None:
        self.commands: list[str] = []  # heard, and not yet obeyed
        self.flooded = False  # lines were ignored, and that is not yet owned up to
        self.wrote = False  # a line, since this was last cleared
        self.outboxes = [Outbox(port) for port in ports]
        self._inboxes = [Inbox(port) for port in ports]
        self._trace = bytearray()

    def say(self, text: str) -> None:
        """An answer, or the end of a run: never dropped in favour of telemetry."""
        line = self._line(text)
        for outbox in self.outboxes:
            outbox.put(line)

    def tell(self, text: str) -> None:
        """Telemetry: dropped on a port that is not keeping up."""
        line = self._line(text)
        for outbox in self.outboxes:
            outbox.offer(line)

    def tell_map(self, text: str) -> None:
        """A port that misses a line of a snapshot gets no more, so half never passes for whole."""
        line = self._line(text)
        for outbox in self.outboxes:
            if not outbox.missed_map or text.startswith("map "):
                outbox.missed_map = not outbox.offer(line)

    def tell_trace(self, line: "bytes | bytearray | memoryview") -> None:
        """With its line end. Only for a port with a host, since it costs time on any.

        A view's buffer is free again at once. While the ports keep up, that makes no garbage.
        """
        if isinstance(line, memoryview):
            for outbox in self.outboxes:
                if outbox.waiting_bytes:
                    self._trace = bytearray()  # the last may be among them
            self._trace[:] = line
            line = self._trace
        for outbox in self.outboxes:
            if outbox.spoken:
                outbox.offer(line)

    def has_room(self, most_bytes: int = _NEARLY_EMPTY_BYTES) -> bool:
        """Whether every port that is being read has nearly caught up."""
        for outbox in self.outboxes:
            if outbox.waiting_bytes > most_bytes and not outbox.deaf:
                return False
        return True

    def flush(self, dt_ms: int, hurried: bool) -> None:
        i = len(self.outboxes)
        while i:  # a `for` would put this frame on the heap, fifty times a second
            i -= 1
            if self.outboxes[i].waiting_bytes:
                self.outboxes[i].flush(dt_ms, hurried)

    def receive(self, dt_ms: int, hurried: bool) -> None:
        i = len(self._inboxes)
        while i:
            i -= 1
            inbox = self._inboxes[i]
            if (inbox.busy or inbox.has_news()) and inbox.fill(dt_ms, hurried):
                self.outboxes[i].spoken = True
                self._take(inbox, hurried)

    def _line(self, text: str) -> bytes:
        self.wrote = True
        return (text + "\r\n").encode()

    def _take(self, inbox: Inbox, hurried: bool) -> None:
        """At leisure, excess input waits in the port. In a run it is searched for `stop`."""
        commands = self.commands
        while hurried or len(commands) < _MOST_COMMANDS:
            line = inbox.next_line(len(commands) >= _MOST_COMMANDS)
            self.flooded = self.flooded or inbox.skipped
            if line is None:
                return
            if len(commands) < _MOST_COMMANDS or (line == "stop" and commands[-1] != line):
                commands.append(line)
            else:
                self.flooded = True
