"""Reads text however an editor saved it."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from trundle.errors import BadInput

_GZIP = b"\x1f\x8b"
_OR_WINDOWS = "trundle.cp1252"


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_OR_WINDOWS, _as_windows_text)


def decode(raw: bytes) -> str:
    """With LF line ends and no byte order mark."""
    text = raw.decode(_encoding(raw), _OR_WINDOWS)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _encoding(start: bytes) -> str:
    if start[:4] in (b"\xff\xfe\0\0", b"\0\0\xfe\xff"):
        return "utf-32"
    if start[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8-sig"


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Puts the file's name before any complaint about it."""
    try:
        yield
    except BadInput as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise BadInput(f"{path}{joint}{error}") from None


class _Bounded(io.RawIOBase):
    """Bytes that end in a complaint if there are too many, or if they do not unpack."""

    def __init__(self, file: io.BufferedReader | gzip.GzipFile, most_bytes: int) -> None:
        self._file, self._most_bytes = file, most_bytes
        self._bytes = self._lines = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        try:
            piece = self._file.read1(len(buffer))
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise BadInput(
                f"line {self._lines + 1}: the gzip data is cut short or damaged; "
                "copy the file again"
            ) from None
        self._bytes += len(piece)
        self._lines += piece.count(b"\n")
        if self._bytes > self._most_bytes:
            raise too_long(self._most_bytes)
        buffer[: len(piece)] = piece
        return len(piece)


def too_long(most_bytes: int) -> BadInput:
    return BadInput(f"it holds over {most_bytes / 10**6:g} MB; cut out the part that you want")


@contextmanager
def open_bytes(path: Path, most_bytes: int) -> Iterator[io.BufferedReader]:
    """Plain or gzipped, whatever its name says."""
    with path.open("rb") as file:
        if path.stat().st_size > most_bytes:
            raise too_long(most_bytes)
        source = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
        yield io.BufferedReader(_Bounded(source, most_bytes), 1 << 16)


def in_memory(raw: bytes) -> io.BufferedReader:
    return io.BufferedReader(cast(io.RawIOBase, io.BytesIO(raw)))


def stream_lines(file: io.BufferedReader, longest: int) -> Iterator[str]:
    """As `decode` would give them, each with its LF, and of `longest` characters at most."""
    text = io.TextIOWrapper(file, _encoding(file.peek(4)), _OR_WINDOWS)
    for number, line in enumerate(iter(lambda: text.readline(longest + 1), ""), 1):
        if len(line) > longest:
            raise BadInput(f"line {number}: it has over {longest} characters; is this text?")
        yield line.removesuffix("\x1a")
