"""Runs the firmware under CPython with its kernels watched, and replays their calls."""

import collections
import dataclasses
import functools
import json
import pickle
import runpy
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

from trundle.image.build import ROBOT_ROOT, Image, board_names, make_image, write_image
from trundle.sim.interpreter import CPYTHON, find_interpreter, laptop_image
from trundle.sim.session import open_session

HARNESS = Path(__file__).with_name("harness")
instrument = runpy.run_path(str(HARNESS / "instrument.py"))


@dataclasses.dataclass
class Log:
    """By kernel."""

    calls: dict = dataclasses.field(default_factory=lambda: collections.defaultdict(list))
    breaches: dict = dataclasses.field(default_factory=lambda: collections.defaultdict(list))

    def read(self, folder):
        with open(folder / "kernels.log", "a+b") as file:  # there is none if no kernel was called
            file.seek(0)
            while file.peek(1):
                kind, name, entry = pickle.load(file)
                (self.calls if kind == "call" else self.breaches)[name].append(entry)
        return self


class Harness:
    @staticmethod
    def watched(sources):
        files = {"watch.py": (HARNESS / "watch.py").read_bytes()}
        for path, text in sources.items():
            if instrument["kernels_in"](text):
                text = instrument["instrumented"](text, _module(path)).encode()
            files[path] = text
        return files

    @classmethod
    def record(cls, folder, script, world, seed, log=None, board="pico"):
        """`script` is given a session on the watched firmware."""
        image = make_image(board, source=True)
        image = dataclasses.replace(image, files=cls.watched(image.files))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("trundle.sim.laptop.find_interpreter", lambda: CPYTHON)
            with open_session(world, seed, image=image, flash=folder) as session:
                script(session)
        return (log or Log()).read(folder)

    @classmethod
    def drill(cls, folder, program, sources, log=None):
        """Runs `program` beside the watched sources. Returns the log, and any traceback."""
        write_image(Image("pico", "", None, cls.watched(sources)), folder)
        command = (sys.executable, "-c", program)
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
        return (log or Log()).read(folder), done.stderr

    @staticmethod
    def replay_on_laptop(folder, calls, files=None):
        if find_interpreter() == CPYTHON:
            pytest.skip("there is no MicroPython for this machine")
        files = (files or _of_every_board(laptop_image)) | _replay_files(calls)
        write_image(Image("pico", "", None, files), folder)
        command = (*find_interpreter().command, "main.py")
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
        return _verdicts((done.stdout + done.stderr).splitlines())

    @staticmethod
    def replay_on_chip(uf2, calls):
        image = make_image("pico")
        short = {name: _short_name(name) for name in calls}
        files = _of_every_board(make_image) | _replay_files({short[n]: calls[n] for n in calls})
        files["main.py"] = b"import time\ntime.sleep_ms(200)\n" + files["main.py"]  # for USB
        with open_session(image=dataclasses.replace(image, files=files), chip=uf2) as session:
            session.wait_for(("finished", "MicroPython"), 300)
            verdicts = _verdicts(session.lines())
        return {name: verdicts[short[name]] for name in calls}


@functools.cache
def _chip_images():
    return [make_image(name) for name in board_names() if name.startswith("pico")]


def _short_name(kernel):
    """As the last of the chips' images to hold its module calls it."""
    module, function = kernel.rsplit(".", 1)
    paths = {module.replace(".", "/") + end for end in (".mpy", "/__init__.mpy")}
    image = [image for image in _chip_images() if paths & image.files.keys()][-1]
    short = {long: name for name, long in image.long_names.items()}
    return short.get(f"{module}:{function}", kernel).replace(":", ".")


def _of_every_board(image_of):
    boards = [name for name in board_names() if name.startswith("pico")]
    return {path: data for name in boards for path, data in image_of(name).files.items()}


def _module(path):
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def _replay_files(calls):
    buffers, starts, lines = bytearray(), {}, []

    def stored(kind, value):
        if not isinstance(value, bytes):
            return kind, value
        if value not in starts:
            starts[value] = len(buffers)
            buffers.extend(value)
        return kind, (starts[value], len(value) // struct.calcsize(kind))

    for name, sample in calls.items():
        for before, result, after in sample:
            left = [zlib.crc32(value) if isinstance(value, bytes) else value for _, value in after]
            lines.append(json.dumps([name, [stored(*each) for each in before], result, left]))
    return {
        "main.py": (HARNESS / "replay.py").read_bytes(),
        "calls.txt": "\n".join(lines).encode(),
        "buffers.bin": bytes(buffers),
    }


def _verdicts(lines):
    assert "finished" in lines, "\n".join(lines[-12:])
    verdicts = collections.defaultdict(list)
    for line in lines:
        if line.startswith("replayed "):
            _, name, verdict = line.split(" ", 2)
            verdicts[name].append(verdict)
    return verdicts


@pytest.fixture(scope="session")
def harness():
    return Harness


@pytest.fixture(scope="session")
def kernels():
    """The name of every viper function in the robot's folders, in an image or not."""
    folders = ("boards", "control", "drivers", "filters", "firmware", "fsm", "nav")
    return [
        f"{_module(path.relative_to(ROBOT_ROOT).as_posix())}.{kernel.name}"
        for folder in folders
        for path in sorted((ROBOT_ROOT / folder).rglob("*.py"))
        for kernel in instrument["kernels_in"](path.read_bytes())
    ]
