"""The file of a remembered home, or of an unfinished job. docs/home.md has the format.

It is written as a draft, read back, and only then renamed: a power cut leaves the old or the new.
"""

import json
import os
import struct
from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterable, Iterator
    from typing import Any, BinaryIO

    Notes = dict[str, Any]

_DRAFT = "home.new"
_MAGIC = b"TRH"
_VERSION = 1
_HEADER = "<3sBH"  # the magic, the version, and the bytes of the notes
_HEADER_BYTES = 6
_CHECKSUM_BYTES = 4
_SLICE = 2048  # items of a buffer that are written in one tick


def exists(path: str) -> bool:
    return path in os.listdir()


def write(path: str, notes: "Notes", buffers: "Iterable[Any]") -> "Generator[None, None, None]":
    """Raises OSError, and leaves the old file, if the new one does not reach the flash whole."""
    text = json.dumps(notes).encode()
    head = struct.pack(_HEADER, _MAGIC, _VERSION, len(text)) + text
    try:
        with open(_DRAFT, "wb") as file:
            file.write(head)
            checksum = crc32(head)
            for buffer in buffers:
                for at in range(0, len(buffer), _SLICE):
                    part = memoryview(buffer)[at : at + _SLICE]
                    file.write(part)
                    checksum = crc32(part, checksum)
                    yield
            file.write(struct.pack("<I", checksum))
        verify(_DRAFT)
    except (OSError, ValueError) as error:
        remove(_DRAFT)
        raise OSError(str(error))
    getattr(os, "replace", os.rename)(_DRAFT, path)


def amend(path: str, changes: "Notes") -> "Generator[None, None, None]":
    """The same map, with some of its notes changed. Raises as `verify` and `write` do."""
    notes = verify(path)
    notes.update(changes)
    yield from write(path, notes, _map_bytes(path))


def remove(path: str) -> None:
    if exists(path):
        os.remove(path)


def verify(path: str) -> "Notes":
    """The file's notes. Raises ValueError, with the cause, unless it is whole."""
    size, checksum = os.stat(path)[6] - _CHECKSUM_BYTES, 0
    if size < _HEADER_BYTES:
        raise ValueError("it is cut short")
    with open(path, "rb") as file:
        for part in _parts(file, size):
            checksum = crc32(part, checksum)
        if struct.unpack("<I", file.read(_CHECKSUM_BYTES))[0] != checksum:
            raise ValueError("it fails its checksum")
        file.seek(0)
        return _read_notes(file)


def read_map(path: str, blanks: "Iterable[Any]") -> None:
    """Fills each buffer in turn, from a file that has been verified."""
    with open(path, "rb") as file:
        _read_notes(file)
        for buffer in blanks:
            file.readinto(buffer)
        if len(file.read(_CHECKSUM_BYTES + 1)) != _CHECKSUM_BYTES:
            raise ValueError("its map is not the size that it states")


def _read_notes(file: "BinaryIO") -> "Notes":
    magic, version, count = struct.unpack(_HEADER, file.read(_HEADER_BYTES))
    if magic != _MAGIC or version != _VERSION:
        raise ValueError(f"it is not in this firmware's format, version {_VERSION}")
    notes: Notes = json.loads(file.read(count).decode())
    return notes


def _map_bytes(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        _read_notes(file)
        yield from _parts(file, os.stat(path)[6] - _CHECKSUM_BYTES - file.tell())


def _parts(file: "BinaryIO", size: int) -> "Iterator[bytes]":
    for at in range(0, size, _SLICE):
        yield file.read(min(_SLICE, size - at))
