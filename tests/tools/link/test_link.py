"""Real serial code on pseudo-terminals, and the simulator."""

import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.errors import BadInput, TrundleError
from trundle.link import LinkLost, Message, Refused, Silent, open_link
from trundle.link.ports import find_port


@pytest.fixture
def listed(monkeypatch):
    def list_ports(*ports):
        found = [SimpleNamespace(device=name, vid=vid, hwid="x") for name, vid in ports]
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)

    return list_ports


def test_the_one_board_is_found_among_other_ports(listed):
    listed(("modem", None), ("pico", 0x2E8A))
    assert find_port() == "pico"
    listed(("pico", 0x2E8A), ("esp", 0x10C4))
    with pytest.raises(BadInput, match="--port: esp, pico"):
        find_port()
    listed(("modem", None))
    with pytest.raises(TrundleError, match="no robot was found.*--port sim"):
        find_port()


def test_a_missing_port_names_those_that_there_are(listed, tmp_path):
    listed(("pico", 0x2E8A))
    with pytest.raises(TrundleError, match="there is no port.*choose from pico"):
        open_link(str(tmp_path / "gone"))


def test_a_busy_port(plug_in):
    device = plug_in()
    with open_link(device.port), pytest.raises(TrundleError, match="is busy; close the program"):
        open_link(device.port)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (b"", "is silent"),
        (b"\xf0\x80\x1b\n", "same baud rate"),
        (b"Traceback (most recent call last):\r\n>>> ", "Trundle is not running"),
    ],
)
def test_what_is_not_a_robot(plug_in, reply, words):
    with pytest.raises(Silent, match=words):
        open_link(plug_in(lambda line: reply).port)


def test_a_crash_before_the_port_was_opened_is_repeated_to_get_its_traceback(plug_in):
    header = b"Traceback (most recent call last):\r\n"
    prompt = b">>> status\r\n" + header + b'  File "<stdin>", line 1\r\nNameError: status\r\n'
    crash = header + b'  File "main.py", line 9\r\nMemoryError: no room\r\nMicroPython v1\r\n>>> '
    with pytest.raises(Silent, match='crashed.*\nTraceback.*\n  File "main.py".*\nMemoryError: no'):
        open_link(plug_in(lambda line: crash if line == "Ctrl-D" else prompt).port)


def test_a_robot_left_at_the_prompt_is_restarted(plug_in):
    def reply(line):
        if "Ctrl-D" not in device.heard:
            return b">>> \r\n"
        return b"ready\r\n" if line == "Ctrl-D" else b"ok board=mine build=abc\r\n"

    device = plug_in(reply)
    with open_link(device.port) as link:
        assert link.status["board"] == "mine"


@pytest.mark.parametrize("via", ["usb", "uart"])
def test_a_crash_at_boot_in_the_simulator_gives_its_traceback(tmp_path, via):
    board = tmp_path / "broken.py"
    board.write_text('ARCH = "armv6m"\n\n\ndef make():\n    return 1 // 0\n')
    with pytest.raises(Silent, match="(?s)crashed.*broken.py., line 5.*ZeroDivisionError"):
        open_link(f"sim:via={via},board={board}")


def test_another_build_is_warned_of(plug_in):
    warnings = []
    device = plug_in(lambda line: b"ok board=pico build=0123456789\r\n")
    open_link(device.port, warn=warnings.append).close()
    assert len(warnings) == 1 and "trundle flash" in warnings[0]


def test_an_exception_stops_the_robot(plug_in):
    device = plug_in()
    with pytest.raises(ZeroDivisionError), open_link(device.port) as link:
        link.ask("start")
        raise ZeroDivisionError
    assert device.heard[-2:] == ["start", "stop"]


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_stops_a_scripts_robot(plug_in, name):
    device = plug_in()
    script = "import sys,trundle; r=trundle.Robot(sys.argv[1]); r.start(); print(); r.sleep(60)"
    command = (sys.executable, "-u", "-c", script, device.port)
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(getattr(signal, name))
    assert device.heard[-2:] == ["start cover", "stop"]


def test_a_cable_pulled_out(plug_in):
    device = plug_in()
    with open_link(device.port) as link:
        device.unplug()
        with pytest.raises(LinkLost, match="check the cable"):
            link.ask("status")
    with pytest.raises(LinkLost):  # as the journal does, after the page has closed the port
        link.ask("map")


@pytest.mark.parametrize("via", ["usb", "uart"])
def test_the_simulator_answers_refuses_and_is_stopped_by_a_time_out(via):
    with open_link(f"sim:world=ell,seed=3,via={via}") as link:
        assert link.status["state"] == "IDLE"
        with pytest.raises(Refused, match=r"8\.\.100"):
            link.ask("set wall_gap_mm=1")
        with pytest.raises(BadInput, match="one line"):
            link.ask("status\nstart")
        with pytest.raises(Silent, match="was stopped"):
            link.run("start", seconds=2)
        assert not link.session.world.body.powered


@pytest.mark.parametrize(
    ("port", "words"),
    [("sim:colour=red", "world, seed"), ("sim:seed=x", "whole"), ("sim:world=moon", "course")],
)
def test_bad_simulator_options(port, words):
    with pytest.raises(BadInput, match=words):
        open_link(port)


@given(st.binary())
def test_any_bytes_make_a_printable_message(line):
    message = Message.from_bytes(line)
    assert message.explained().isprintable() and message.text.isascii()
