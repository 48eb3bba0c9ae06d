"""Writes files so that a full disk spoils none."""

import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path

_NO_SPACE = errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC)


def explain(error: OSError, path: Path | None = None) -> str:
    """One line, with the remedy if the disk is full."""
    place = path or (error.filename and os.fsdecode(error.filename))
    if error.errno in _NO_SPACE:
        return (
            f"{place or 'a file'} cannot be written, as the disk is full ({error.strerror}); "
            "free some space, or choose another disk"
        )
    return f"{place}: " * bool(place) + f"{error.strerror or error}"


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft with the same suffix, which takes the file's place only once it is whole."""
    if path.exists() and not path.is_file():  # such as /dev/stdout
        yield path
        return
    draft = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield draft
        draft.replace(path)
    except OSError as error:
        error.filename = str(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def save_text(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
