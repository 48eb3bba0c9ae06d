"""Lines that come faster than a run's telemetry does. They never crowd out a trace or an answer.

A run gives a port a few bytes a tick. A stream spends time to send more, for as long as the port
takes them. What still does not fit is counted, and the next line owns up to it with `lost=`.
"""

import time

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from firmware.link.outbox import Outbox

_NEARLY_EMPTY_BYTES = const(60)  # an outbox takes our next line with no more than this in it
_MOST_LINES = const(24)  # held back for one port
_MOST_BYTES = const(1000)
_MOST_MS = const(25)  # of sending, in a tick


class Backlog:
    """Of one port."""

    def __init__(self, outbox: "Outbox") -> None:
        self.lost = 0
        self._outbox = outbox
        self._lines: list[bytes] = []
        self._bytes = 0

    def add(self, text: str) -> None:
        if len(self._lines) >= _MOST_LINES or self._bytes >= _MOST_BYTES:
            self.lost += 1
            return
        line = (f"{text} lost={self.lost}\r\n" if self.lost else text + "\r\n").encode()
        self._lines.append(line)
        self._bytes += len(line)
        self.lost = 0

    def send_some(self) -> bool:
        """Whether it is worth trying for more."""
        outbox = self._outbox
        if not self._lines:
            return False
        if outbox.waiting_bytes <= _NEARLY_EMPTY_BYTES:
            self._bytes -= len(self._lines[0])
            outbox.put(self._lines.pop(0))
        waiting_bytes = outbox.waiting_bytes
        outbox.flush(0, True)
        return outbox.waiting_bytes < waiting_bytes

    def hand_over(self) -> None:
        while self._lines:
            self._outbox.put(self._lines.pop(0))
        self._bytes = 0


class Stream:
    """`blank` is a line that says nothing, to carry the last count of lost ones."""

    def __init__(self, outboxes: "Sequence[Outbox]", blank: str) -> None:
        self._backlogs, self._blank = [Backlog(outbox) for outbox in outboxes], blank
        self._spent_us = 0

    def send(self, text: str) -> None:
        for backlog in self._backlogs:
            backlog.add(text)
        self._pump()

    def tick(self) -> None:
        self._spent_us = 0
        self._pump()

    def close(self) -> None:
        for backlog in self._backlogs:
            backlog.hand_over()
            if backlog.lost:
                backlog.add(self._blank)
                backlog.hand_over()

    def _pump(self) -> None:
        for backlog in self._backlogs:
            more = True
            while more and self._spent_us < 1000 * _MOST_MS:
                began_us = time.ticks_us()
                more = backlog.send_some()
                self._spent_us += time.ticks_diff(time.ticks_us(), began_us)
