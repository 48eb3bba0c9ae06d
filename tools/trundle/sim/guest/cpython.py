"""Dresses CPython as MicroPython, for machines that have no MicroPython.

The real stdin and stdout carry the link, and the USB port rides inside it.
"""

import builtins
import gc
import io
import sys
import traceback
import types

POLLIN, POLLOUT = 1, 4


class _Pipe:
    """Takes a byte count, as MicroPython's streams do."""

    def __init__(self, stream):
        self._stream = stream

    def readinto(self, into, count=None):
        return self._stream.readinto(memoryview(into).cast("B")[:count])

    def write(self, data, count):
        self._stream.write(memoryview(data)[:count])
        self._stream.flush()


class _Poll:
    def __init__(self):
        self._masks = {}

    def register(self, stream, mask=POLLIN | POLLOUT):
        self._masks[stream] = mask

    modify = register

    def unregister(self, stream):
        self._masks.pop(stream, None)

    def poll(self, timeout_ms=-1, flags=0):
        events = [(stream, stream.ioctl(3, mask)) for stream, mask in self._masks.items()]
        return [event for event in events if event[1]]

    def ipoll(self, timeout_ms=-1, flags=0):
        return iter(self.poll())


def _module(name, **members):
    sys.modules[name] = types.ModuleType(name)
    vars(sys.modules[name]).update(members)


def _same(value=None):
    return value


def _print_exception(error, file=None):
    (file or sys.stdout).write("".join(traceback.format_exception(error)))


def imitate_micropython():
    """Returns the link's two ends."""
    names = ("const", "native", "viper", "heap_lock", "heap_unlock", "kbd_intr")
    _module("micropython", **dict.fromkeys(names, _same), schedule=lambda call, arg: call(arg))
    _module("select", poll=_Poll, POLLIN=POLLIN, POLLOUT=POLLOUT, POLLERR=8, POLLHUP=16)
    builtins.const = _same
    sys.print_exception = _print_exception
    sys.dont_write_bytecode = True
    sys.path.insert(1, "")
    gc.mem_free, gc.mem_alloc, gc.threshold = lambda: 200_000, lambda: 0, _same
    gc.collect = _same
    return _Pipe(sys.stdin.buffer), _Pipe(sys.stdout.buffer)


def connect_usb():
    import link
    import wire
    from fake_buses import Inbox

    inbox, stage = Inbox(wire.USB, 4096), link.stage
    link.stage = lambda data: stage(data.encode() if isinstance(data, str) else data)
    link.read_some = lambda stream, into, count: _Pipe(stream).readinto(into, count)
    link.write_some = lambda stream, data, count: _Pipe(stream).write(data, count)

    class Usb(io.IOBase):
        def __init__(self, buffer=None):
            self.buffer = buffer

        def readinto(self, into, most=None):
            most = len(into) if most is None else most
            while inbox.count < most:
                link.sleep(link.FRESH_US)
            return inbox.take(into, most)

        def read(self, count):
            data = bytearray(count)
            self.readinto(data)
            return data.decode("latin-1") if self.buffer else bytes(data)

        def write(self, data, *span):
            if span:
                data = data[span[0] : sum(span)] if len(span) == 2 else data[: span[0]]
            count = link.stage(data)
            link.transmit(wire.USB, count)
            return count

        def ioctl(self, request, flags):
            return flags & ((POLLIN if inbox.count else 0) | POLLOUT)

    sys.stdin, sys.stdout = Usb(Usb()), Usb(Usb())
