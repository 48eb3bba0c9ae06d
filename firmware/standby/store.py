"""The settings file. Imported only when there is one to read, or one to write.

A save writes a new file and then renames it, which is atomic: a power cut leaves old or new.
"""

import json
import os

from firmware import lazy
from firmware.problem import Problem
from firmware.standby import settings
from firmware.standby.parts import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from firmware.commands import Firmware
    from firmware.standby.settings import Values

FILE = "settings.json"
VERSION = 1
_DRAFT = "settings.new"
_MOST_BYTES = 4096
_MOST_BRACKETS = 8  # deep nesting would exhaust the parser
_LONGEST_VALUE = 190
_OF_A_VALUE = "abcdefghijklmnopqrstuvwxyz_0123456789,:-+"


def load() -> "Values":
    """What the file holds. A damaged one is renamed, and raises Problem."""
    try:
        return _read(FILE)
    except (OSError, ValueError, TypeError, Problem) as error:
        cause = error.why if isinstance(error, Problem) else str(error)
    taken = os.listdir()
    aside, number = "settings.bad", 1
    while aside in taken:
        number += 1
        aside = f"settings.bad{number}"
    try:
        os.rename(FILE, aside)
    except OSError:
        aside = FILE
    why = f"{FILE} is damaged ({cause}), so the defaults are in use; it is kept as {aside}"
    raise Problem("settings_damaged", why, "mend that file, or set the values again and save")


def write(values: "Values") -> int:
    """Keeps the values that differ from the defaults, and returns how many do."""
    defaults = settings.defaults()
    changed = {name: value for name, value in values.items() if value != defaults.get(name)}
    count = len(changed)
    if "own_missions" in PARTS:
        changed = lazy.standby("own_missions").save_parameters(changed)
    lines = ",\n".join(f'  "{name}": {json.dumps(changed[name])}' for name in sorted(changed))
    try:
        with open(_DRAFT, "w") as file:
            file.write('{"version": %d, "settings": {\n%s\n}}\n' % (VERSION, lines))
        if _read(_DRAFT) != changed:
            raise ValueError("it reads back wrong")
        getattr(os, "replace", os.rename)(_DRAFT, FILE)
    except (OSError, ValueError) as error:
        why = f"the new file could not be written ({error}); the old one is unchanged"
        raise Problem("save_failed", why, "free some space on the board, and save again")
    return count


def save(firmware: "Firmware", _words: "list[str]") -> "Generator[None, None, str]":
    """The command. Writing to flash stalls the chip, so the wheels must have come to rest."""
    while firmware.run.coast_ms > 0:
        yield
    count = write(firmware.settings)
    firmware.settings_state = "saved"
    return f"file={FILE} changed={count}"


def _read(path: str) -> "Values":
    with open(path, "rb") as file:
        raw = file.read(_MOST_BYTES + 1)
    if len(raw) > _MOST_BYTES:
        raise ValueError(f"over {_MOST_BYTES} bytes")
    # All that is valid here is ASCII, whichever encoding an editor saved it in.
    if raw[:3] == b"\xef\xbb\xbf":
        raw = raw[3:]
    elif raw[:2] in (b"\xff\xfe", b"\xfe\xff"):
        raw = raw[2:].replace(b"\0", b"")
    if not raw or max(raw) > 126:
        raise ValueError("not plain text")
    if raw.count(b"[") + raw.count(b"{") > _MOST_BRACKETS:
        raise ValueError("too many brackets")
    content = json.loads(raw.decode())
    if not isinstance(content, dict) or not isinstance(content.get("settings"), dict):
        raise ValueError("it has no settings")
    if content.get("version") != VERSION:
        raise ValueError(f"its version is not {VERSION}")
    if len(content) != 2:
        raise ValueError("a key is outside its settings")
    # MicroPython's parser passes over a repeated key, and over the 200 in 1,200. So count them.
    pieces = raw.replace(b":", b" ").replace(b",", b" ").replace(b"{", b" ").replace(b"}", b" ")
    bare = pieces.split(b'"')[::2]
    values = {name: _value(name, value) for name, value in content["settings"].items()}
    if len(bare) - 1 + len(b" ".join(bare).split()) != 3 + 2 * len(values):
        raise ValueError("a key is there twice, or a number has a comma or a space in it")
    return values


def _value(name: str, value: object) -> object:
    """One for a part that this robot lacks does nothing, and is kept for the day it is fitted."""
    if not settings.lacking(name):
        return settings.parse(name, str(value))
    if not str(value) or str(value).strip(_OF_A_VALUE) or len(str(value)) > _LONGEST_VALUE:
        raise ValueError(name + " cannot be that")
    return value
