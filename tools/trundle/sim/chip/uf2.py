"""Reads a MicroPython UF2, and lays out the flash of a Pico that has it and an image on it."""

import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import numpy as np
from littlefs import LittleFS, LittleFSError, UserContext

from trundle.errors import BadInput

FLASH_ADDRESS = 0x1000_0000
FLASH_BYTES = 2 << 20
OLDEST_VERSION = (1, 28)

_BLOCK = struct.Struct("<8I476sI")
_MAGIC = (0x0A324655, 0x9E5D5157, 0x0AB16F30)
_NOT_FLASH, _HAS_FAMILY = 0x1, 0x2000
_RP2040 = 0xE48BFF56
_RP2350 = range(0xE48BFF57, 0xE48BFF5C)
_SECTOR_BYTES = 4096
_RAM, _STATICS_END, _HEAP_END, _RAM_END = 0x2000_0000, 0x2001_0000, 0x2004_0000, 0x2004_2000
_POOL_WORDS = 8  # the constants of one function lie this close together
_REMEDY = "download the RPI_PICO firmware, 1.28 or later, from micropython.org/download"


@dataclass(frozen=True)
class Firmware:
    flash: bytes
    version: str
    disk: slice  # where in the flash it keeps files

    def flash_with(self, files: Mapping[str, bytes]) -> bytes:
        """The whole flash, with a file system that holds `files`."""
        disk = _mount(bytearray(self.flash[self.disk]), fresh=True)
        try:
            for name, data in files.items():
                if "/" in name:
                    disk.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
                with disk.open(name, "wb") as file:
                    file.write(data)
        except LittleFSError as error:
            raise BadInput(f"the image does not fit the chip's flash ({error.name})") from error
        flash = bytearray(self.flash)
        flash[self.disk] = disk.context.buffer
        return bytes(flash)

    def with_more_heap(self, more_bytes: int) -> "Firmware":
        """Its heap is moved to above the RP2040's RAM, where only the emulator has any.

        main() holds both ends as constants. The start is the highest address of any static.
        """
        words = np.frombuffer(self.flash, "<u4").copy()
        statics = np.where((_RAM < words) & (words < _STATICS_END), words, 0)
        pairs = [
            (statics[start], start, end)
            for end in np.flatnonzero(words == _HEAP_END).tolist()
            for start in range(max(end - _POOL_WORDS, 0), min(end + _POOL_WORDS, len(words)))
        ]
        address, start, end = max(pairs, default=(0, 0, 0))
        if not address:
            raise BadInput(f"this UF2's heap cannot be made as large as an RP2350's; {_REMEDY}")
        words[start], words[end] = _RAM_END, _RAM_END + _HEAP_END - int(address) + more_bytes
        return replace(self, flash=words.tobytes())

    def files_in(self, flash: bytes) -> dict[str, bytes]:
        """What the file system in a copy of the flash holds."""
        disk, files = _mount(bytearray(flash[self.disk]), fresh=False), {}
        for folder, _, names in disk.walk("/"):
            for name in names:
                path = str(PurePosixPath(folder, name)).lstrip("/")
                with disk.open(path, "rb") as file:
                    files[path] = file.read()
        return files


def read_uf2(path: Path) -> Firmware:
    def refusal(why: str) -> BadInput:
        return BadInput(f"{path} {why}; {_REMEDY}")

    try:
        with path.open("rb") as file:
            raw = file.read(2 * FLASH_BYTES + 1)
    except OSError as error:
        raise refusal(f"cannot be read ({error.strerror})") from error
    if raw[:8] != struct.pack("<2I", *_MAGIC[:2]):
        raise refusal("is not a UF2 file")
    if len(raw) > 2 * FLASH_BYTES:
        raise refusal("is too large for a Pico's 2 MB of flash")
    if len(raw) % _BLOCK.size:
        raise refusal("is cut short")

    flash = bytearray(b"\xff" * FLASH_BYTES)
    for magic0, magic1, flags, address, size, _, count, family, data, end in _BLOCK.iter_unpack(
        raw
    ):
        if (magic0, magic1, end) != _MAGIC or size > len(data):
            raise refusal("is damaged")
        if flags & _NOT_FLASH:
            continue
        if not flags & _HAS_FAMILY or family != _RP2040:
            chip = "an RP2350 (Pico 2)" if family in _RP2350 else "another chip"
            raise refusal(f"is for {chip}, and only the RP2040 is emulated")
        if count * _BLOCK.size > len(raw):
            raise refusal("is cut short")
        start = address - FLASH_ADDRESS
        if not 0 <= start <= FLASH_BYTES - size:
            raise refusal("does not fit a Pico's 2 MB of flash")
        flash[start : start + size] = data[:size]

    banner = re.search(rb"MicroPython v((\d{1,3})\.(\d{1,3})[\w.-]*)", flash)
    if not banner:
        raise refusal("does not hold MicroPython")
    version = banner[1].decode()
    if (int(banner[2]), int(banner[3])) < OLDEST_VERSION:
        raise refusal(f"holds MicroPython {version}, which is too old")
    if b"CYW43" in flash:
        raise refusal("is for a Pico W, whose radio is not emulated")
    disk = _stated_disk(bytes(flash))
    if disk is None:
        raise refusal("keeps its files outside a Pico's 2 MB of flash")
    return Firmware(bytes(flash), version, disk)


def _stated_disk(flash: bytes) -> slice | None:
    """From the block device that MicroPython declares in the SDK's binary info."""
    for record in re.finditer(rb"\x07\x00MP...\x10(.{8})", flash, re.DOTALL):
        address, size = struct.unpack("<2I", record[1])
        if 0 < size < FLASH_BYTES and address + size == FLASH_ADDRESS + FLASH_BYTES:
            return slice(FLASH_BYTES - size, FLASH_BYTES)
    return None


def _mount(buffer: bytearray, *, fresh: bool) -> LittleFS:
    context = UserContext(len(buffer))
    context.buffer = buffer
    disk = LittleFS(
        context,
        mount=False,
        block_size=_SECTOR_BYTES,
        block_count=len(buffer) // _SECTOR_BYTES,
        prog_size=256,
    )
    if fresh:
        disk.format()
    disk.mount()
    return disk
