"""The USB serial port, which is the REPL's stdin and stdout.

A write that does not fit waits up to 500 ms for the host, and polling promises room for one byte
only. So while the loop is hurried, which is whenever a wheel may turn, bytes go out one by one,
unless the board can show that a packet has left the queue and made room for more.

When the host sleeps or is unplugged, polling says that there is room though there is none. Such a
host sends no frames, so nothing is written while the frame number falls behind the clock.
"""

import select
import time

from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

_HURRIED_BYTES = const(189)  # in one tick
_SINGLE_BYTES = const(40)  # of those, one by one
_PRIMING_BYTES = const(14)  # enough, once blocks are known to follow; each is slow
_HURRIED_READ_BYTES = const(20)
_LEISURELY_BYTES = const(1024)
_BLOCK_BYTES = const(63)  # a packet's room, less a single byte that may have been put in it
_BLIND_BYTES = const(32)  # at leisure, when the room is not known
_FRAME_MASK = const(0x7FF)  # the frame number has 11 bits


class UsbPort:
    def __init__(
        self,
        stdin: "Any",
        stdout: "Any",
        toggle: "Callable[[], int] | None",
        frame: "Callable[[], int] | None" = None,
    ) -> None:
        """What `toggle` returns changes only when a packet leaves the queue.

        `frame` gives the number of the host's last frame, which goes up once a millisecond.
        """
        self._readable = _poller(stdin, select.POLLIN)
        self._writable = _poller(stdout, select.POLLOUT)
        self._read_into = getattr(stdin, "buffer", stdin).readinto
        self._write = getattr(stdout, "buffer", stdout).write
        self._byte = bytearray(1)
        self._toggle = toggle
        self._toggled = toggle and toggle()
        self._singles, self._most_singles = 0, _SINGLE_BYTES
        self._frame = frame
        self._last_frame = frame() if frame else 0
        self._frame_ms = -1  # when that changed. A port that has seen no host never waits for one
        self._asleep = False

    def has_news(self) -> bool:
        return any(self._readable(0))

    def read_into(self, buffer: bytearray, hurried: bool) -> int:
        count = 0
        while self.has_news() and count < (_HURRIED_READ_BYTES if hurried else len(buffer)):
            if not self._read_into(self._byte):
                break
            buffer[count] = self._byte[0]
            count += 1
        return count

    def room(self, hurried: bool) -> int:
        """Once a tick, before the writes."""
        if self._frame:
            frame = self._frame()
            now_ms: Any = time.ticks_ms()  # it wraps at a multiple of the frames' period
            late_ms = now_ms - self._frame_ms - frame + self._last_frame
            late = self._frame_ms >= 0 and late_ms + 1 & _FRAME_MASK > 2  # 1 ms is rounding
            if frame != self._last_frame:
                self._last_frame, self._frame_ms, self._asleep = frame, now_ms, False
            self._asleep = self._asleep or late
            if self._asleep:
                return 0
        self._singles = self._most_singles
        return _HURRIED_BYTES if hurried else _LEISURELY_BYTES

    def write(self, data: "bytes | bytearray", start: int, stop: int, hurried: bool) -> int:
        """How many of those bytes were taken."""
        at, toggle = start, self._toggle
        try:
            while at < stop:
                before, self._toggled = self._toggled, toggle and toggle()
                if not any(self._writable(0)):
                    break
                size = stop - at if stop - at < _BLOCK_BYTES else _BLOCK_BYTES
                if self._toggled != before:
                    self._singles = 0  # the next tick will bring more blocks
                    self._most_singles = _PRIMING_BYTES
                    taken = self._write(data, at, size)
                elif not hurried:
                    taken = self._write(data[at : at + min(size, _BLIND_BYTES)])
                elif self._singles:
                    self._singles -= 1
                    self._byte[0] = data[at]
                    taken = self._write(self._byte)
                else:
                    break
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
