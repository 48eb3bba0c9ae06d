"""Finds the interpreter that runs an image on this machine."""

import functools
import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from trundle.errors import BadInput
from trundle.image.build import ROBOT_ROOT, Image, make_image
from trundle.notes import warn
from trundle.own.mission import OwnMission

# By the number in sys.implementation._mpy. A build with none of these cannot run viper.
_ARCHES = {1: "x86", 2: "x64", 3: "armv6", 5: "armv7m", 6: "armv7em", 8: "armv7emdp"}
_MPY_FORMAT = 6 | 3 << 8
_PACKAGED = "import sys,micropython_run as m;sys.exit(m.run_main(['micropython']+sys.argv[1:]))"
FALLBACK_NOTE = (
    "no MicroPython with viper was found, so the image runs under CPython: "
    "slower, and with no limit on its heap"
)

# Read once, so that every run of a batch gets the same.
GUEST_FILES = {path.name: path.read_bytes() for path in Path(__file__).parent.glob("guest/*.py")}


class Interpreter(NamedTuple):
    command: tuple[str, ...]
    arch: str | None  # None: it is CPython


CPYTHON = Interpreter((sys.executable, "-S", "-E", "-X", "utf8"), None)


@functools.cache
def find_interpreter() -> Interpreter:
    """TRUNDLE_MICROPYTHON may name a MicroPython, or be `none` for CPython."""
    chosen = os.environ.get("TRUNDLE_MICROPYTHON")
    if chosen == "none" or os.name != "posix":
        return CPYTHON
    if chosen:
        if arch := _arch_of((chosen,)):
            return Interpreter((chosen,), arch)
        raise BadInput(f"TRUNDLE_MICROPYTHON={chosen} is no MicroPython 1.23 or later with viper")
    commands: list[tuple[str, ...]] = []
    if (spec := importlib.util.find_spec("micropython_run")) and spec.origin:
        start = f"import sys;sys.path.append({str(Path(spec.origin).parent)!r});{_PACKAGED}"
        commands.append((sys.executable, "-S", "-E", "-c", start))
    if path := shutil.which("micropython"):
        commands.append((path,))
    for command in commands:
        if arch := _arch_of(command):
            return Interpreter(command, arch)
    return CPYTHON


def warn_of_fallback() -> None:
    if find_interpreter() == CPYTHON:
        warn(FALLBACK_NOTE)


def laptop_image(
    board: str,
    root: Path = ROBOT_ROOT,
    own: Sequence[OwnMission] = (),
    kept: Sequence[OwnMission] = (),
) -> Image:
    """The board's image, compiled for this machine's MicroPython."""
    arch = find_interpreter().arch
    return make_image(board, source=arch is None, arch=arch, root=root, own=own, kept=kept)


def _arch_of(command: tuple[str, ...]) -> str | None:
    probe = (*command, "-c", "import sys;print(sys.implementation._mpy)")
    try:
        said = subprocess.run(probe, stdin=subprocess.DEVNULL, capture_output=True, timeout=20)
        mpy = int(said.stdout)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    return _ARCHES.get(mpy >> 10 & 0x3F) if mpy & 0x3FF == _MPY_FORMAT else None
