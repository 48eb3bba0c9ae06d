"""Reads a description's file, and refuses one that no robot could be built from."""

import re
import tomllib
from pathlib import Path
from typing import Any

from trundle.description import model, rules
from trundle.description.mistake import Mistake, printable
from trundle.description.schema import read_keys
from trundle.description.wiring import check_wiring
from trundle.errors import BadInput
from trundle.text import decode

MOST_BYTES = 64_000
_PARTS = {
    "drive": model.Drive,
    "turret": model.Turret,
    "lidar": model.Lidar,
    "imu": model.Imu,
    "angle_encoders": model.AngleEncoders,
    "analog_switch": model.AnalogSwitch,
    "battery": model.Battery,
    "serial": model.Serial,
    "button": model.Button,
    "outputs": model.Outputs,
}
# What a word processor or a web page makes of plain characters, and what it adds.
_PLAIN = str.maketrans("“”„‘’\u00a0\u202f\u2212\u2013", '"""\'\'  --', "\ufeff\u200b")
_SYNTAX_REMEDIES = (
    (r"=\s*-?\d+,\d", "write a decimal point, not a comma"),
    (r"=\s*-?[\d.]+\s*[a-zA-Z°]", "write the number alone: the key names its unit"),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "write true or false, in small letters"),
    (r"=\s*\[*(GP|GPIO|IO)\d", "write the pin's number alone"),
    (r"=\s*[a-zA-Z]", 'put text in quotes, as in chip = "pico"'),
    (r"^\s*\[ranger\]", "begin each ranger with [[ranger]]"),
)


def read_description(path: Path) -> model.Description:
    """Raises BadInput, with one line that gives the place, the cause and the remedy."""
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}; give the path of a robot's .toml file")
    if len(raw) > MOST_BYTES:
        raise BadInput(f"{path} is over {MOST_BYTES // 1000} kB; give a robot's description")
    return parse_description(decode(raw), path.stem, str(path))


def parse_description(text: str, name: str, source: str | None = None) -> model.Description:
    """`source` is what an error calls the text."""
    source, text = source or name, text.translate(_PLAIN)
    try:
        table = read_keys(_parse_toml(text, source))
        rules.check_keys(table)
        robot = _assemble(table, name)
        check_wiring(robot)
        rules.check_sizes(robot)
    except Mistake as mistake:
        raise BadInput(mistake.in_file(source, text))
    return robot


def _parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        lines = text.rstrip().split("\n")
        cause, _, where = str(error).rpartition(" (at ")
        found = re.match(r"line (\d+)", where)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()[:200]
        remedy = "write key = value or [section], and close each quote and bracket"
        if re.search("overwrite|twice", cause):
            remedy = "give each key and section once, and begin each ranger with [[ranger]]"
        else:
            remedy = next((r for sign, r in _SYNTAX_REMEDIES if re.search(sign, line)), remedy)
        problem = f"`{printable(line)}` is not TOML ({printable(cause)})"
        raise BadInput(f"{source}, line {number}: {problem}; {remedy}")
    except (ValueError, RecursionError):
        raise BadInput(f"{source} has an endless number or list; give a robot's description")


def _assemble(table: dict[str, Any], name: str) -> model.Description:
    parts = {key: kind(**_aimed(table[key])) for key, kind in _PARTS.items() if key in table}
    body = dict(table["body"])
    if diameter_mm := body.pop("diameter_mm", None):
        body |= {"length_mm": diameter_mm, "width_mm": diameter_mm, "round": True}
    axis = {key: table.get("turret", {}).get(key, 0) for key in ("x_mm", "y_mm")}
    rangers = tuple(
        model.Ranger(**_aimed(keys) | (axis if keys.get("on_turret") else {}))
        for keys in table.get("ranger", ())
    )
    return model.Description(name, table["chip"], model.Body(**body), rangers=rangers, **parts)


def _aimed(keys: dict[str, Any]) -> dict[str, Any]:
    """With its aim above -180 and up to 180 degrees."""
    aim_deg = keys.get("aim_deg", 0)
    if -180 < aim_deg <= 180:
        return keys
    return keys | {"aim_deg": aim_deg - 360 if aim_deg > 0 else aim_deg + 360}
