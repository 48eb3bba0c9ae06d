"""Keeps slow results on disk. The folder may be deleted at any time."""

import contextlib
import hashlib
import os
import zlib
from collections.abc import Callable
from pathlib import Path


def cached(key: bytes, make: Callable[[], bytes]) -> bytes:
    """What `make` returned the last time that `key` was the same."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    path = Path(home, "trundle", "1", hashlib.sha256(key).hexdigest())
    with contextlib.suppress(OSError, zlib.error):
        return zlib.decompress(path.read_bytes())  # its checksum exposes a half-written file
    value = make()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(zlib.compress(value))
    return value
