"""A board at MicroPython's raw REPL: what it is, and its files."""

import errno
import struct
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, Self

from mpremote.transport import TransportError, TransportExecError
from mpremote.transport_serial import SerialTransport

from trundle.errors import TrundleError
from trundle.flash.ports import check_port
from trundle.link.conversation import LinkLost
from trundle.link.ports import BAUD

LAPTOPS = ("linux", "darwin")  # their MicroPython exits on a soft reset
PATIENCE_S = 10.0
_TRIES = 5
_CHUNK_BYTES = 1024
_RAW_BANNER = b"raw REPL; CTRL-B to exit"
_DRAFT = "trundle.tmp"
# In the order of their numbers in sys.implementation._mpy.
_ARCHES = (
    *(None, "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc"),
)

# Nothing feeds a watchdog at the REPL. MicroPython cannot stop one, but these chips can.
_STOP_WATCHDOG = """
import sys
if sys.platform == "rp2":
    import machine
    machine.mem32[0x400DB000 if "RP2350" in sys.implementation._machine else 0x4005B000] = 1 << 30
"""
_FREE_HEAP = "(lambda gc: (gc.collect(), gc.mem_free())[1])(__import__('gc'))"
_HELPERS = """
import hashlib, os, sys
def trundle_look(path):
    try:
        mode, size = os.stat(path)[0], os.stat(path)[6]
    except OSError:
        return None
    if mode & 0x4000:
        return 0, None
    digest, chunk = hashlib.sha256(), memoryview(bytearray(512))
    with open(path, "rb") as file:
        while count := file.readinto(chunk):
            digest.update(chunk[:count])
    return size, digest.digest()
def trundle_walk(path):
    if not os.stat(path)[0] & 0x4000:
        return [path]
    return [each for name in os.listdir(path) for each in trundle_walk(path + "/" + name)]
"""


class DiskFull(TrundleError):
    """The board has no room for the image."""


class Identity(NamedTuple):
    platform: str
    machine: str
    version: tuple[int, ...]
    mpy_format: tuple[int, int]
    arch: str | None


class Entry(NamedTuple):
    size: int
    sha256: bytes | None  # None for a folder


class Device:
    """Opening it interrupts whatever runs. Paths are relative, as the firmware's are."""

    def __init__(self, port: str) -> None:
        self.port = port
        check_port(port)
        with self._talking():
            self._link = SerialTransport(port, BAUD, timeout=PATIENCE_S)
        try:
            with self._talking():
                self._link.serial.write_timeout = PATIENCE_S
                self._take_over()
        except BaseException:
            self._link.serial.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            if self._link.in_raw_repl:
                self._link.exit_raw_repl()
            self._link.close()
        self._link.serial.close()

    def look(self, paths: Iterable[str]) -> dict[str, Entry]:
        """Those of the paths that exist."""
        names = sorted(paths)
        found: dict[str, Entry] = {}
        for start in range(0, len(names), 16):
            some = names[start : start + 16]
            entries = self._value(f"[trundle_look(path) for path in {some!r}]")
            found |= {name: Entry(*entry) for name, entry in zip(some, entries) if entry}
        return found

    def space(self) -> tuple[int, int]:
        """The size of a block, and how many are free."""
        sizes = self._value("os.statvfs(os.getcwd())")
        return sizes[0], sizes[4]

    def head(self, path: str) -> str:
        """The start of a file, as text."""
        self._run(f"with open({path!r}, 'rb') as f:\n trundle_head = f.read(16384)")
        return bytes(self._value("trundle_head")).decode(errors="replace")

    def files_under(self, folder: str) -> list[str]:
        return sorted(self._value(f"trundle_walk({folder!r})")) if self.look([folder]) else []

    def read(self, path: str) -> bytes:
        with self._talking():
            return bytes(self._link.fs_readfile(path, _CHUNK_BYTES))

    def write(self, path: str, data: bytes) -> None:
        with self._talking():
            self._link.fs_writefile(path, data, _CHUNK_BYTES)

    def replace(self, path: str, data: bytes) -> None:
        """All at once or not at all, whenever the power goes."""
        self.write(_DRAFT, data)
        self.rename(_DRAFT, path)

    def rename(self, path: str, new_path: str) -> None:
        self._run(f"os.rename({path!r}, {new_path!r})")

    def remove(self, path: str) -> None:
        self._run(f"os.remove({path!r})")

    def make_folder(self, path: str) -> None:
        self._run(f"os.mkdir({path!r})")

    def remove_if_empty(self, folder: str) -> None:
        self._run(f"if not os.listdir({folder!r}):\n os.rmdir({folder!r})")

    def restart(self) -> str:
        """Starts main.py, and returns all that it says up to its `ready` line or its end."""
        link = self._link
        with self._talking():
            if self.identity.platform == "esp32":  # only a hard reset stops its watchdog
                link.exec_raw_no_follow("import machine\nmachine.reset()")
                link.in_raw_repl = False
            else:
                link.exit_raw_repl()
                self._hear(b">>> ", PATIENCE_S)
                link.serial.write(b"\x04")
            said = self._hear((b"\nready ", b"\n>>> "), 2 * PATIENCE_S)
            if said.endswith(b"ready "):
                said += self._hear(b"\n", PATIENCE_S)
        return said.decode(errors="replace").replace("\r", "")

    def _take_over(self) -> None:
        self._interrupt()
        self._run(_STOP_WATCHDOG)
        if self._value("sys.platform") not in LAPTOPS:
            self._hear(b">", PATIENCE_S)
            self._link.serial.write(b"\x04")  # a soft reset frees the heap, and skips main.py
            if not self._hear(_RAW_BANNER, PATIENCE_S).endswith(_RAW_BANNER):
                self._interrupt()  # a boot.py that does not end
        platform, name, version, machine, mpy = self._value(
            "(lambda sys: (sys.platform, sys.implementation.name, sys.implementation.version[:3],"
            "getattr(sys.implementation, '_machine', ''), getattr(sys.implementation, '_mpy', 0)))"
            "(__import__('sys'))"
        )
        if name != "micropython":
            raise TrundleError(f"{self.port} runs {name}; install MicroPython on it first")
        arch = _ARCHES[number] if (number := mpy >> 10 & 15) < len(_ARCHES) else None
        self.identity = Identity(platform, machine, version, (mpy & 255, mpy >> 8 & 3), arch)
        self.free_heap_bytes: int = self._value(_FREE_HEAP)  # as main.py would find it
        self._run(_HELPERS)

    def _interrupt(self) -> None:
        """mpremote tries once, and wants one carriage return where a pty sends two."""
        serial = self._link.serial
        for _ in range(_TRIES):
            serial.reset_input_buffer()
            serial.write(b"\r\x03")
            # A second Ctrl-C too soon would interrupt the code that stops the motors.
            self._hear(b">>> ", PATIENCE_S / 10)
            serial.write(b"\r\x01")
            if self._hear(_RAW_BANNER, PATIENCE_S / 10).endswith(_RAW_BANNER):
                self._link.in_raw_repl = True
                return
        raise TrundleError(
            f"{self.port} does not answer as MicroPython does; unplug it and plug it in again, "
            "check that it is the robot's port, and that MicroPython is on it"
        )

    def _hear(self, ending: bytes | tuple[bytes, ...], seconds: float) -> bytes:
        serial, heard, deadline = self._link.serial, bytearray(), time.monotonic() + seconds
        while not heard.endswith(ending) and time.monotonic() < deadline:
            if serial.in_waiting:
                heard += serial.read(1)
            else:
                time.sleep(0.005)
        return bytes(heard)

    def _run(self, code: str) -> None:
        with self._talking():
            self._link.exec(code)

    def _value(self, expression: str) -> Any:
        with self._talking():
            return self._link.eval(expression)

    @contextmanager
    def _talking(self) -> Iterator[None]:
        full = f"the board on {self.port} is full; remove some files with `mpremote rm`"
        try:
            yield
        except TransportExecError as error:
            why = error.error_output.strip().splitlines()[-1]
            if "ENOSPC" in why or why.endswith(" 28"):
                raise DiskFull(full) from error
            raise TrundleError(f"the board on {self.port} failed: {why}; try again") from error
        except (TransportError, OSError, SyntaxError, ValueError, struct.error) as error:
            if getattr(error, "errno", None) == errno.ENOSPC:
                raise DiskFull(full) from error
            raise LinkLost(f"lost the board on {self.port}; check the cable") from error
