"""Settings on the laptop, in the format of the robot's own settings.json."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from trundle.errors import BadInput
from trundle.text import decode

VERSION = 1
MOST_BYTES = 65_536


def typed(text: str) -> int | str:
    return int(text) if re.fullmatch("-?[0-9]{1,12}", text) else text


def spelled(name: str, value: object) -> str:
    """A value as the robot takes it. A list may be of numbers, or of a curve's points."""
    if not re.fullmatch(r"\w{1,40}", name, re.ASCII):
        raise BadInput(f"no setting is called {name[:40]!r}")
    text = _spelled(value, ",:")
    if not re.fullmatch(r"[\w,:+.-]{1,190}", text, re.ASCII):
        raise BadInput(f"{name} cannot be {str(value)[:40]!r}")
    return text


def _spelled(value: object, separators: str) -> str:
    if isinstance(value, list | tuple) and separators:
        return separators[0].join(_spelled(part, separators[1:]) for part in value)
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return str(int(value))
    return "" if value is None else re.sub(r"\s*([,:])\s*", r"\1", str(value).strip())


def text_of(values: Mapping[str, str]) -> str:
    settings = {name: typed(values[name]) for name in sorted(values)}
    return json.dumps({"version": VERSION, "settings": settings}, indent=2) + "\n"


def write(path: Path, values: Mapping[str, str]) -> Path | None:
    """Returns where a different file of that name was moved to."""
    text, kept = text_of(values).encode(), None
    if path.is_file() and path.read_bytes() not in (text, b""):
        names = (path.with_name(f"{path.name}.old{count or ''}") for count in range(10**6))
        kept = path.rename(next(name for name in names if not name.exists()))
    path.write_bytes(text)
    return kept


def read(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        raw = file.read(MOST_BYTES + 1)
    try:
        if len(raw) > MOST_BYTES:
            raise BadInput(f"a settings file is {MOST_BYTES} bytes at most")
        return _parse(decode(raw))
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from error


def _parse(text: str) -> dict[str, str]:
    try:
        content = json.loads(text, object_pairs_hook=_once_each)
    except json.JSONDecodeError as error:
        raise BadInput(f"line {error.lineno} is not JSON ({error.msg}); mend it there") from error
    except (RecursionError, ValueError) as error:
        raise BadInput("this is not a settings file") from error
    if not isinstance(content, dict) or not isinstance(content.get("settings"), dict):
        raise BadInput('it has no "settings"; start from a file that trundle settings export wrote')
    if content.get("version") not in (VERSION, str(VERSION)):
        version = str(content.get("version", "missing"))[:20]
        raise BadInput(f"its version is {version}, and this Trundle reads version {VERSION}")
    return {name: spelled(name, value) for name, value in content["settings"].items()}


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        name = key.strip().lower()
        if name in values and values[name] != value:
            raise BadInput(f"{key[:40]!r} is there twice, with different values; keep one")
        values[name] = value
    return values
