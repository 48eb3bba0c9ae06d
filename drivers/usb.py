"""The USB serial port, which is the REPL's stdin and stdout.

A write that does not fit waits up to 500 ms for the host, and polling promises room for one byte
only. So while the loop is hurried, which is whenever a wheel may turn, bytes go out one by one.
"""

import select

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

_HURRIED_BYTES = const(40)  # in one tick
_HURRIED_READ_BYTES = const(20)
_LEISURELY_BYTES = const(1024)
_PACKET_BYTES = const(64)


class UsbPort:
    def __init__(self, stdin: "Any", stdout: "Any") -> None:
        self._readable = _poller(stdin, select.POLLIN)
        self._writable = _poller(stdout, select.POLLOUT)
        self._read_into = getattr(stdin, "buffer", stdin).readinto
        self._write = getattr(stdout, "buffer", stdout).write
        self._byte = bytearray(1)

    def read_into(self, buffer: bytearray, hurried: bool) -> int:
        count = 0
        while count < (_HURRIED_READ_BYTES if hurried else len(buffer)) and any(self._readable(0)):
            if not self._read_into(self._byte):
                break
            buffer[count] = self._byte[0]
            count += 1
        return count

    def room(self, hurried: bool) -> int:
        return _HURRIED_BYTES if hurried else _LEISURELY_BYTES

    def write(self, data: bytes, start: int, stop: int, hurried: bool) -> int:
        """How many of those bytes were taken."""
        byte, writable, write = self._byte, self._writable, self._write
        at = start
        try:
            while at < stop:
                for _ in writable(0):
                    break
                else:
                    break
                if hurried:
                    byte[0] = data[at]
                    taken = write(byte)
                else:
                    taken = write(data[at : min(at + _PACKET_BYTES, stop)])
                if not taken:
                    break
                at += taken
        except OSError:
            pass  # the host has gone; the robot carries on
        return at - start


def _poller(stream: "Any", event: int) -> "Callable[[int], Iterable[Any]]":
    """A function of a time-out, whose result is empty unless the stream is ready."""
    poller: Any = select.poll()
    poller.register(stream, event)
    return poller.ipoll if hasattr(poller, "ipoll") else poller.poll  # type: ignore[no-any-return]
