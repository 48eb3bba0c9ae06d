"""`print` for a user's mission. The real one would cut into a line that is half sent."""

import builtins
import sys

from filters.native import const
from firmware.standby.stream import Stream

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from firmware.link.console import Console

_LONGEST = const(300)  # characters; a longer line is sent in pieces


class Printer:
    """From when it is made until it is closed, each printed line is `print text="..."`."""

    def __init__(self, console: "Console") -> None:
        self._console, self._stream = console, Stream(console.outboxes, "print")
        self._unended = ""
        self._real = builtins.print
        builtins.print = self.print  # type: ignore[assignment]

    def print(
        self, *values: object, sep: str = " ", end: str = "\n", file: "Any" = None, flush: int = 0
    ) -> None:
        if file and file is not sys.stdout and file is not sys.stderr:
            self._real(*values, sep=sep, end=end, file=file)
            return
        lines = (self._unended + sep.join([str(value) for value in values]) + end).split("\n")
        self._unended = lines.pop()
        for line in lines:
            self._send(line)
        if len(self._unended) > _LONGEST:
            self.end_line()

    def end_line(self) -> None:
        if self._unended:
            self._send(self._unended)
            self._unended = ""

    def tick(self) -> None:
        self._stream.tick()

    def close(self) -> None:
        builtins.print = self._real
        self.end_line()
        self._stream.close()

    def _send(self, line: str) -> None:
        self._console.wrote = True
        for start in range(0, len(line) or 1, _LONGEST):
            self._stream.send('print text="' + escaped(line[start : start + _LONGEST]) + '"')


def escaped(text: str) -> str:
    """A quote, a backslash and any byte that is not printable ASCII become \\xNN."""
    data = text.encode()
    if not data or (min(data) >= 32 and max(data) < 127 and '"' not in text and "\\" not in text):
        return text
    return "".join([chr(b) if 32 <= b < 127 and b not in (34, 92) else "\\x%02x" % b for b in data])
