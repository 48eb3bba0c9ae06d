"""Brings a board's files into line with an image, so that a cut at any moment does no harm.

First main.py is swapped for a stub that starts nothing and lists every file that is ours, old
or new. The real main.py comes back last, when all else has been verified.
"""

import hashlib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from trundle.errors import TrundleError
from trundle.flash.device import Device, DiskFull, Entry
from trundle.image.build import BUILD_INFO, Image, listed_files

MAIN = "main.py"
_STUB_MARK = "# Written by trundle flash, format 1.\n"
_STUB_SAYS = 'fault name=half_flashed why="a flash was cut short" remedy="run trundle flash again"'
_SPARE_BLOCKS = 4  # for the stub, and for littlefs's own records

Progress = Callable[[int, int], None]  # bytes copied, bytes to copy


@dataclass
class Installed:
    """What an earlier flash left."""

    board: str | None = None
    files: set[str] = field(default_factory=set)
    missions: set[str] = field(default_factory=set)


@dataclass
class Changes:
    copied: list[str]
    removed: list[str]
    set_aside: dict[str, str]  # the user's files that were in the way, and their new names


def read_installed(device: Device) -> Installed:
    installed = Installed()
    found = device.look((BUILD_INFO, MAIN))
    texts = {name: device.head(name) for name, entry in found.items() if entry.sha256}
    for text in texts.values():
        if text.startswith("# Written by trundle"):
            installed.files |= listed_files(text)
            if board := re.search(r'^BOARD = "(\w+)"', text, re.MULTILINE):
                installed.board = board[1]
            if missions := re.search(r"^MISSIONS = (.*)", text, re.MULTILINE):
                installed.missions.update(re.findall(r"\w+", missions[1]))
    # Sources put there by mip hide our compiled modules, but leave them behind.
    sources = {name for name in installed.files - {MAIN, BUILD_INFO} if name.endswith(".py")}
    installed.files |= {_renamed(name, ".mpy") for name in sources}
    if "build_info" not in texts.get(MAIN, ""):  # the user has put their own in its place
        installed.files.discard(MAIN)
    return installed


def install(
    device: Device, image: Image, ours: set[str], progress: Progress, tell: Callable[[str], None]
) -> Changes:
    hiding = {_renamed(name, ".py") for name in image.files if name.endswith(".mpy")}
    found = device.look(image.files.keys() | ours | hiding | _folders(image.files))
    changed = _differing(image, found)
    stale = sorted(name for name in ours - image.files.keys() if _is_file(found.get(name)))
    in_the_way = sorted(
        name
        for name, entry in found.items()
        if (name in changed or name in hiding) and not (name in ours and _is_file(entry))
    )
    in_the_way += [name for name in sorted(_folders(image.files)) if _is_file(found.get(name))]
    if not (changed or stale or in_the_way):
        return Changes([], [], {})
    _check_space(device, image, found, changed, [n for n in (*changed, *stale) if n in ours])

    # Before the stub claims these names as ours.
    set_aside = {}
    for name in in_the_way:
        set_aside[name] = _set_aside(device, name)
        tell(f"your {name} was in the way, and is now {set_aside[name]}")
    device.replace(MAIN, _stub(image, {*stale, *image.files}))
    for name in stale:
        device.remove(name)
    for folder in sorted(_folders(stale) - _folders(image.files), reverse=True):
        device.remove_if_empty(folder)
    for folder in sorted(_folders(image.files)):
        if folder not in found or folder in set_aside:
            device.make_folder(folder)
    _copy(device, image, [name for name in changed if name != MAIN], progress)
    device.replace(MAIN, image.files[MAIN])
    if MAIN in _differing(image, device.look([MAIN])):
        device.remove(MAIN)
        raise TrundleError(_unverified([MAIN]))
    return Changes(changed, stale, set_aside)


def _copy(device: Device, image: Image, names: list[str], progress: Progress) -> None:
    total, copied = sum(len(image.files[name]) for name in names), 0
    for name in names:
        device.write(name, image.files[name])
        copied += len(image.files[name])
        progress(copied, total)
    if wrong := sorted(set(names) & set(_differing(image, device.look(names)))):
        raise TrundleError(_unverified(wrong))


def _unverified(names: list[str]) -> str:
    return f"{', '.join(names)} read back wrong; try another cable, or install MicroPython afresh"


def _differing(image: Image, found: dict[str, Entry]) -> list[str]:
    return sorted(
        name
        for name, data in image.files.items()
        if found.get(name) != (len(data), hashlib.sha256(data).digest())
    )


def _check_space(
    device: Device, image: Image, found: dict[str, Entry], changed: list[str], freed: list[str]
) -> None:
    block_bytes, free = device.space()

    def blocks(sizes: Iterable[int]) -> list[int]:
        return [-(-size // block_bytes) for size in sizes]

    new = blocks(len(image.files[name]) for name in changed)
    old = blocks(found[name].size for name in freed if name in found)
    folders = 2 * len(_folders(image.files) - found.keys())
    # The old copy of a file lasts until the new one is closed.
    short = sum(new) - sum(old) + max(old, default=0) + folders + _SPARE_BLOCKS - free
    if short > 0:
        raise DiskFull(
            f"the board on {device.port} is too full, and nothing was changed; free "
            f"{-(-short * block_bytes // 1000)} kB with `mpremote rm`"
        )


def _set_aside(device: Device, name: str) -> str:
    new_name, number = f"{name}.bak", 1
    while device.look([new_name]):
        number += 1
        new_name = f"{name}.bak{number}"
    device.rename(name, new_name)
    return new_name


def _stub(image: Image, names: set[str]) -> bytes:
    listing = "".join(f"# file {name}\n" for name in sorted(names))
    return f'{_STUB_MARK}{listing}BOARD = "{image.board}"\nprint({_STUB_SAYS!r})\n'.encode()


def _is_file(entry: Entry | None) -> bool:
    return entry is not None and entry.sha256 is not None


def _renamed(name: str, suffix: str) -> str:
    return str(PurePosixPath(name).with_suffix(suffix))


def _folders(names: Iterable[str]) -> set[str]:
    return {str(folder) for name in names for folder in PurePosixPath(name).parents} - {"."}
