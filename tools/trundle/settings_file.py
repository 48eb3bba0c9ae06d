"""Settings on the laptop, in the format of the robot's own settings.json."""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from trundle.errors import BadInput
from trundle.json_file import check_keys, parse_json
from trundle.saving import replacing
from trundle.text import decode, naming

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
    with replacing(path) as draft:
        draft.write_bytes(text)
        if path.is_file() and path.read_bytes() not in (text, b""):
            names = (path.with_name(f"{path.name}.old{count or ''}") for count in range(10**6))
            kept = path.rename(next(name for name in names if not name.exists()))
    return kept


def read(path: Path) -> dict[str, str]:
    with path.open("rb") as file:
        raw = file.read(MOST_BYTES + 1)
    with naming(path):
        if len(raw) > MOST_BYTES:
            raise BadInput(f"a settings file is {MOST_BYTES} bytes at most")
        return _parse(decode(raw))


def _parse(text: str) -> dict[str, str]:
    content = parse_json(text)
    if not isinstance(content, dict) or not isinstance(content.get("settings"), dict):
        raise BadInput('it has no "settings"; start from a file that trundle settings export wrote')
    if content.get("version") not in (VERSION, str(VERSION)):
        version = str(content.get("version", "missing"))[:20]
        raise BadInput(f"its version is {version}, and this Trundle reads version {VERSION}")
    check_keys(content, ("version", "settings"))
    return {name: spelled(name, value) for name, value in content["settings"].items()}
