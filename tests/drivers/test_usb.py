"""The USB port, against a model of MicroPython's queue with a host that reads when it likes."""

import itertools
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from drivers.usb import UsbPort

QUEUE_BYTES, PACKET_BYTES = 256, 64


class Stack:
    """`reads` says, before each call of the driver's, whether the host takes a packet."""

    def __init__(self, reads, queued):
        self.reads, self.queue, self.sent = reads, bytearray(queued), bytearray()
        self.busy, self.pid, self.writes = bool(queued), 0, 0

    def toggle(self):
        self._serve()
        return self.pid

    def poll(self, _timeout):
        self._serve()
        return [1] * (len(self.queue) < QUEUE_BYTES)

    def write(self, data, start=0, size=None):
        self._serve()
        data = data[start:][:size]
        assert len(self.queue) + len(data) <= QUEUE_BYTES, "this write would wait for the host"
        self.queue += data
        self.writes += 1
        self._serve()
        return len(data)

    readinto = None

    def _serve(self):
        self.busy = self.busy and not next(self.reads)
        if self.queue and not self.busy:
            self.sent += self.queue[:PACKET_BYTES]
            del self.queue[:PACKET_BYTES]
            self.busy, self.pid = True, self.pid ^ 1


def stream(stack, toggle, sizes):
    """One write a tick. Returns all that was taken."""
    with patch("drivers.usb._poller", lambda *_: stack.poll):
        port, taken = UsbPort(stack, stack, toggle), b""
    for size in sizes:
        data = bytes(range(min(size, port.room(True))))
        taken += data[: port.write(data, 0, len(data), True)]
    return taken


@given(
    st.lists(st.tuples(st.booleans(), st.integers(1, 200)), max_size=20),
    st.lists(st.integers(1, 128), min_size=20, max_size=40),
    st.integers(0, QUEUE_BYTES),
    st.booleans(),
)
def test_no_write_waits_and_no_byte_is_lost(spells, sizes, queued, has_toggle):
    reads = [reading for reading, calls in spells for _ in range(calls)]
    stack = Stack(itertools.chain(reads, itertools.repeat(False)), queued)
    taken = stream(stack, stack.toggle if has_toggle else None, sizes)
    assert stack.sent + stack.queue == bytes(queued) + taken


def test_a_host_that_reads_is_sent_blocks():
    stack = Stack(itertools.repeat(True), 0)
    assert len(stream(stack, stack.toggle, [128] * 10)) == 1280
    assert stack.writes < 50


class Sleeper(Stack):
    """A host whose frames can end. The port then polls writable, whatever the queue holds."""

    def __init__(self, now_ms):
        super().__init__(iter(lambda: self.awake and self.reading, None), 0)
        self.awake = self.reading = True
        self.now_ms, self.frames = now_ms, 0

    def poll(self, timeout):
        return super().poll(timeout) if self.awake else [1]

    def ticks_ms(self):
        return self.now_ms % (1 << 30)

    def send(self, port, ticks):
        taken = 0
        for _ in range(ticks):
            self.now_ms += 20
            self.frames += 20 * self.awake
            for _ in range(2):  # the end of a run flushes twice in a tick
                taken += port.write(bytes(128), 0, port.room(True), True)
        return taken


@given(st.sampled_from([0, (1 << 30) - 300]), st.booleans(), st.integers(0, 17))
def test_nothing_is_written_to_a_host_that_sleeps_or_is_unplugged(now_ms, reading, last_frames):
    host = Sleeper(now_ms)
    with patch("drivers.usb._poller", lambda *_: host.poll), patch("drivers.usb.time", host):
        port = UsbPort(host, host, host.toggle, lambda: host.frames % 2048)
        host.reading = reading  # a laptop on its way to sleep stops reading first
        assert host.send(port, 10) >= QUEUE_BYTES
        host.awake, host.frames = False, host.frames + last_frames
        assert host.send(port, 250) == 0
        host.awake = host.reading = True
        assert host.send(port, 3) >= 256
