"""The robot's end of the line to the world, and the virtual clock.

It allocates nothing in an ordinary tick, so that what the heap shows is the firmware's doing.
"""

import io
import sys
from array import array
from struct import pack_into

import micropython
import wire

FRESH_US = 2000  # inputs are fetched again once they are this old
LONGEST_SILENCE_US = 25_000

config = {}
now = 0  # µs since power-on
due = 0  # `service` has work from this time on
fresh_until = -1
alarm = 0  # a fault that the next read of the ADC or of the device raises
answer = None  # its length follows the robot
fifo = bytearray(wire.MOST_BYTES)
fifo_at = 0
fifo_end = -1
echo_levels = bytearray(8)  # by sonar
echo_pins = [None] * 8
pinged = False  # a sonar was triggered, and its edges are yet to be fetched
receivers = [None] * 4  # by port: called with a buffer and a count

_reader = _writer = None
_batch = bytearray(2048)
_size = 2
_incoming = bytearray(wire.MOST_DEVICE_BYTES)
_piece = bytearray(512)
_scratch = io.BytesIO()
_edges = []  # in order of time
_fresh_edges = array("i", [0] * 128)  # more than eight sonars can make between two answers
_sync_by = 0
_in_handler = False


def connect(reader, writer, settings):
    global _reader, _writer, now, answer
    _reader, _writer = reader, writer
    config.update(settings)
    now = settings["boot_us"]
    answer = array("i", [0] * (wire.LEVELS + len(settings["noise_shares"])))


def read_some(stream, into, count):
    stream.readinto(into, count)


def write_some(stream, data, count):
    stream.write(data, count)


def tell(kind, subject, value):
    global _size
    pack_into(wire.RECORD, _batch, _size, kind, subject, now, value)
    _size += wire.RECORD_SIZE
    if _size > 1024 and kind < wire.SERIAL:
        ask(wire.SYNC, 0, 0)


def attach(data, count):
    """The bytes that follow a record: 512 at most."""
    global _size
    if count == len(data):
        _batch[_size : _size + count] = data
    else:
        for i in range(count):
            _batch[_size + i] = data[i]
    _size += count


def stage(data):
    """Takes a str or any buffer for `transmit`, and returns its length in bytes."""
    _scratch.seek(0)
    return _scratch.write(data)


def transmit(port, count):
    _scratch.seek(0)
    while count:
        piece = min(count, len(_piece))
        _scratch.readinto(_piece)
        tell(wire.SERIAL, port, piece)
        attach(_piece, piece)
        count -= piece
        if _size > 1024:
            ask(wire.SYNC, 0, 0)


def flush():
    global _size
    pack_into(wire.LENGTH, _batch, 0, _size)
    _writer.write(_batch, _size)
    _size = 2


def ask(kind, subject, value, into=None):
    tell(kind, subject, value)
    return exchange(into)


def exchange(into):
    """Sends the batch, and takes in the answer to its last record."""
    global now, fresh_until, fifo_at, fifo_end, pinged, alarm, _sync_by, due
    flush()
    if not _reader.readinto(answer):
        raise SystemExit
    fifo_at, fifo_end = 0, answer[wire.FIFO_BYTES]
    if fifo_end > 0:
        _reader.readinto(fifo, fifo_end)
    if answer[wire.UART_BYTES]:
        _receive(wire.UART, answer[wire.UART_BYTES])
    if answer[wire.USB_BYTES]:
        _receive(wire.USB, answer[wire.USB_BYTES])
    if answer[wire.DATA_BYTES]:
        _reader.readinto(into, answer[wire.DATA_BYTES])
    if answer[wire.DEVICE_BYTES] & 0xFFFF:
        _receive(wire.DEVICE, answer[wire.DEVICE_BYTES] & 0xFFFF)
    if answer[wire.DEVICE_BYTES] >> 16:
        _receive(wire.DEVICE + 1, answer[wire.DEVICE_BYTES] >> 16)
    if answer[wire.EDGES]:
        _receive_edges(answer[wire.EDGES])
    pinged = False
    fresh_until = now + FRESH_US
    _sync_by = now + LONGEST_SILENCE_US
    due = min(_sync_by, _edges[0] >> wire.EDGE_BITS) if _edges else _sync_by
    now += answer[wire.STALL_US]
    if answer[wire.ALARM] == wire.CTRL_C:
        raise KeyboardInterrupt
    alarm = answer[wire.ALARM] or alarm
    return answer[wire.RESULT]


def _receive(port, count):
    _reader.readinto(_incoming, count)
    if receivers[port]:
        receivers[port](_incoming, count)


def _receive_edges(count):
    _reader.readinto(_fresh_edges, 4 * count)
    for i in range(count):
        _edges.append((now << wire.EDGE_BITS) + _fresh_edges[i])
    _edges.sort()


def refresh():
    if now > fresh_until and not _in_handler:
        ask(wire.SYNC, 0, 0)


def ping():
    global pinged, _sync_by, due
    pinged = True
    _sync_by = min(_sync_by, now + FRESH_US)
    due = min(due, _sync_by)


def spend(us):
    global now
    now += us
    if now >= due:
        service(0)


def sleep(us):
    global now, _sync_by
    while us > LONGEST_SILENCE_US:
        sleep(20_000)
        us -= 20_000
    now += us
    if us >= FRESH_US:
        _sync_by = now
        service(us)
    elif now >= due:
        service(us)


def service(slept_us):
    """Catches up with the world, and plays the echoes' edges, each at its own time."""
    global now, due, _in_handler
    if _in_handler:
        return
    if now >= _sync_by:
        ask(wire.SYNC, 0, slept_us)
    while _edges and _edges[0] >> wire.EDGE_BITS <= now:
        edge = _edges.pop(0)
        sonar, level = edge >> 1 & 7, edge & 1
        if level != echo_levels[sonar]:
            echo_levels[sonar] = level
            pin = echo_pins[sonar]
            if pin and pin.handler and pin.edges & (8 if level else 4):
                present, now, _in_handler = now, edge >> wire.EDGE_BITS, True
                _interrupt(pin)
                now, _in_handler = present, False
    due = min(_sync_by, _edges[0] >> wire.EDGE_BITS) if _edges else _sync_by


def _interrupt(pin):
    hard = pin.hard
    if hard:
        micropython.heap_lock()
    try:
        try:
            pin.handler(pin)
        finally:
            if hard:
                micropython.heap_unlock()
    except Exception as error:
        sys.print_exception(error)
        if hard:
            pin.handler = None


def read_echo(sonar):
    if pinged and not _in_handler:
        ask(wire.SYNC, 0, 0)
    spend(2)
    return echo_levels[sonar]
