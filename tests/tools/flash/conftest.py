"""Boards at the far end of a pty: the laptop's MicroPython, and the emulated chip."""

import os
import select
import subprocess
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from trundle.sim.chip.emulator import Emulator
from trundle.sim.chip.uf2 import read_uf2
from trundle.sim.interpreter import CPYTHON, find_interpreter
from trundle.sim.world import World
from trundle.sim.worlds.rooms import make_room

TINY_MAIN = "from build_info import *\nprint(f'ready board={BOARD} build={BUILD}')"


class Cable:
    """A serial port for the product to open, and a thread that calls `carry` for ever."""

    def __init__(self):
        import tty

        self.near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self.near, False)
        self.port = os.ttyname(self._far)
        self.lock = threading.Lock()
        self._plugged = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def _run(self):
        while self._plugged:
            with self.lock:
                wait_s = self.carry()
            time.sleep(wait_s)

    def unplug(self):
        if self._plugged:
            self._plugged = False
            self._thread.join()
            os.close(self.near)
            os.close(self._far)


class LaptopBoard(Cable):
    """Its files are the folder `disk`. Its own terminal doubles each carriage return."""

    def __init__(self, disk, program):
        self.disk = disk
        self._terminal, inner = os.openpty()
        command = (*find_interpreter().command, "-i", "-c", program)
        self._process = subprocess.Popen(command, cwd=disk, preexec_fn=lambda: os.login_tty(inner))
        os.close(inner)
        self.heard = bytearray()
        self.single_returns = False
        super().__init__()

    def carry(self):
        with suppress(OSError):
            for end in select.select([self.near, self._terminal], [], [], 0.02)[0]:
                data = os.read(end, 4096)
                if end == self._terminal:
                    self.heard += data
                    if self.single_returns:
                        data = data.replace(b"\r", b"").replace(b"\n", b"\r\n")
                os.write(self.near if end == self._terminal else self._terminal, data)
        return 0

    def files(self):
        paths = (path for path in self.disk.rglob("*") if path.is_file())
        return {path.relative_to(self.disk).as_posix(): path.read_bytes() for path in paths}

    def close(self):
        self.unplug()
        self._process.kill()
        self._process.wait()
        os.close(self._terminal)


class ChipBoard(Cable):
    """Runs no faster than real time, so that its watchdog is as patient as a real one."""

    def __init__(self, uf2, files):
        self.world = World(make_room("course", 1), 1)
        self.emulator = Emulator(read_uf2(uf2), files, self.world)
        self.cut_after_bytes = None  # from the laptop; then the power goes, once
        super().__init__()

    def carry(self):
        began, usb = time.monotonic(), self.world.usb
        with suppress(BlockingIOError):
            data = os.read(self.near, 4096)
            usb.send(data, self.world.now_us)
            if self.cut_after_bytes is not None:
                self.cut_after_bytes -= len(data)
                if self.cut_after_bytes < 0:
                    self.cut_after_bytes = None
                    usb.waiting.clear()
                    self.emulator.cut_power()
        self.emulator.run_until(self.world.now_us + 2000)
        with suppress(BlockingIOError):
            os.write(self.near, usb.output)
        usb.output.clear()
        return max(began + 0.002 - time.monotonic(), 1e-5)

    def type(self, line):
        with self.lock:
            self.world.usb.send(line.encode() + b"\n", self.world.now_us)

    def until(self, happened, seconds=10):
        deadline_us = self.world.now_us + seconds * 1e6
        while not happened():
            assert self._thread.is_alive()
            assert self.world.now_us < deadline_us, self.world.usb.lines[-12:]
            time.sleep(0.01)

    def said(self, words):
        return any(words in line.text for line in self.world.usb.lines)

    def files(self):
        with self.lock:
            return self.emulator.files()

    def close(self):
        self.unplug()
        self.emulator.close()


@pytest.fixture
def laptop_board(tmp_path_factory):
    if find_interpreter() == CPYTHON:
        pytest.skip("there is no MicroPython for this machine")
    with ExitStack() as boards:

        def plug_in(files=(), program="pass", until=b">>> "):
            disk = tmp_path_factory.mktemp("disk")
            for name, data in dict(files).items():
                (disk / name).parent.mkdir(parents=True, exist_ok=True)
                (disk / name).write_bytes(data)
            board = LaptopBoard(disk, program)
            boards.callback(board.close)
            deadline = time.monotonic() + 30
            while until not in board.heard:
                assert time.monotonic() < deadline
                time.sleep(0.01)
            return board

        yield plug_in


@pytest.fixture
def chip_board():
    if not os.environ.get("TRUNDLE_UF2"):
        pytest.skip("set TRUNDLE_UF2 to a MicroPython UF2 for RPI_PICO, to test on the chip")
    with ExitStack() as boards:

        def plug_in(files):
            board = ChipBoard(Path(os.environ["TRUNDLE_UF2"]), files)
            boards.callback(board.close)
            return board

        yield plug_in


@pytest.fixture
def tree(tmp_path_factory):
    """Makes the source tree of a tiny firmware, with these modules."""

    def make(**modules):
        root = tmp_path_factory.mktemp("tree")
        # An image holds only what may be imported. Each tree names them all, to keep main.py as is.
        names = "nav.old control.new fsm.gone fsm.same fsm.new fsm.a fsm.b fsm.c".split()
        imported = (
            f"    try:\n        import {', '.join(names)}\n    except ImportError:\n        pass"
        )
        texts = {
            "boards/pico": 'ARCH = "armv6m"',
            "firmware/main": f"{TINY_MAIN}\ndef later():\n{imported}",
            **{name.replace("_", "/"): text for name, text in modules.items()},
        }
        for name, text in texts.items():
            (root / name).parent.mkdir(exist_ok=True)
            (root / f"{name}.py").write_text(text + "\n")
        return root

    return make
