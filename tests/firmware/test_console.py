"""Lines in and out, on ports that are slow, deaf or noisy."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmware.link.console import Console
from firmware.link.xy_stream import XyStream
from firmware.problem import quoted


class Port:
    def __init__(self, bytes_per_write=1000):
        self.typed, self.sent, self.bytes_per_write = bytearray(), bytearray(), bytes_per_write

    def read_into(self, buffer, hurried):
        count = min(len(buffer), len(self.typed))
        buffer[:count], self.typed = self.typed[:count], self.typed[count:]
        return count

    def room(self, hurried):
        return 200

    def write(self, data, start, stop, hurried):
        taken = data[start:stop][: self.bytes_per_write]
        self.sent += taken
        return len(taken)

    def lines(self):
        return self.sent.decode().split("\r\n")[:-1]


def heard(*chunks):
    """The lines of input that comes a chunk a tick."""
    port, lines = Port(), []
    console = Console([port])
    for chunk in (*chunks, *[b""] * 50):
        port.typed += chunk
        console.receive(20, False)
        lines += console.commands
        console.commands.clear()
    return lines


def drain(console, ticks=3000):
    for _ in range(ticks):
        console.flush(20, True)


@given(
    st.lists(st.from_regex(r"[A-Za-z][A-Za-z =0-9]{0,20}", fullmatch=True), max_size=30),
    st.sampled_from(["\r", "\n", "\r\n"]),
    st.integers(1, 300),
)
def test_lines_survive_any_ending_case_and_split(lines, ending, size):
    data = "".join(line + ending for line in lines).encode()
    chunks = [data[at : at + size] for at in range(0, len(data), size)]
    assert heard(*chunks) == [line.lower().strip() for line in lines]


@given(st.binary(max_size=600))
def test_a_command_is_heard_after_any_noise(noise):
    lines = heard(noise + b"\nstop\n")
    assert lines[-1] == "stop"
    assert all(line.isascii() and line.isprintable() for line in lines)


def test_editing_blank_and_overlong_lines():
    assert heard(b"\n  \r\n\tstp\x7fop \n") == ["stop"]
    assert heard(b"a" * 240 + b"\n", b"a" * 241 + b"\n") == ["a" * 240, ""]
    assert heard(b"sta\xffrt\n") == [""]


def test_noise_with_no_line_end_is_forgotten_but_slow_typing_is_not():
    pause = [b""] * 20
    assert heard(b"\xfe\x00", *pause, b"st", *pause, b"op\n") == ["stop"]


def test_stop_is_found_in_a_flood():
    port = Port()
    console = Console([port])
    port.typed += b"status\n" * 30 + b"stop\n"
    console.receive(20, True)
    assert console.commands[-1] == "stop"
    assert len(console.commands) == 13 and console.flooded


@given(st.lists(st.booleans(), max_size=60), st.integers(1, 80))
def test_a_slow_port_drops_whole_telemetry_lines_and_no_answer(is_answers, speed):
    port = Port(speed)
    console = Console([port])
    lines = [
        f"ok n={n}" if n < 15 and is_ok else f"pose {n:070}" for n, is_ok in enumerate(is_answers)
    ]
    for line in [*lines, "done"]:
        (console.tell if line.startswith("pose") else console.say)(line)
        console.flush(20, True)
    drain(console)
    got = port.lines()
    assert got == [line for line in [*lines, "done"] if line in got or not line.startswith("pose")]


def test_a_deaf_port_holds_up_nothing_and_still_gets_the_last_line():
    deaf, live = Port(0), Port()
    console = Console([deaf, live])
    for n in range(1000):
        console.say(f"ok n={n}")
        console.tell("pose")
        console.flush(20, True)
    console.say("done")
    assert console.has_room() and console.outboxes[0].waiting_bytes < 2600
    deaf.bytes_per_write = 64
    drain(console)
    assert (deaf.lines()[-2:], len(live.lines())) == (["ok n=999", "done"], 2001)


def test_half_a_snapshot_never_looks_whole():
    port = Port(0)
    console = Console([port])
    for line in ["map version=1", *["wall " + "0" * 90] * 10]:
        console.tell_map(line)
    port.bytes_per_write = 64
    drain(console)
    for line in ("mapped n=1", "map version=1", "mapped n=2"):
        console.tell_map(line)
    drain(console)
    assert [line for line in port.lines() if line.startswith("mapped")] == ["mapped n=2"]


@given(st.text())
def test_any_text_stays_one_value(text):
    value = quoted(text)
    assert value[0] == value[-1] == '"'
    assert not set(value[1:-1]) & set('"\\\r\n')


@pytest.mark.parametrize(("x_mm", "points"), [(304, "x:150y:70#"), (9000, "")])
def test_the_xy_stream(x_mm, points):
    port = Port()
    console = Console([port])
    stream = XyStream(console, 120)
    corners = [f"corner x_mm={x_mm} y_mm=-500", "corner x_mm=0 y_mm=16"]
    for line in ["map version=1", *corners, "wall x0_mm=0", "mapped coverage_permille=1"]:
        stream.map_line(line)
    drain(console)
    expected = ["Starting corner update...", points + "x:120y:122#", "Corner update complete"]
    assert port.lines() == expected


@given(st.lists(st.integers(0, 3), min_size=1, max_size=8), st.integers(1, 60))
def test_a_trace_s_buffer_may_be_filled_again_at_once(ticks_between, speed):
    port, buffer = Port(speed), bytearray(42)
    console = Console([port])
    console.outboxes[0].spoken = True
    for n, ticks in enumerate(ticks_between):
        buffer[:] = b"%040d\r\n" % n
        console.tell_trace(memoryview(buffer)[n:])
        drain(console, ticks)
    drain(console, 400)
    assert port.lines() == [f"{n:040}"[n:] for n in range(len(ticks_between))]
