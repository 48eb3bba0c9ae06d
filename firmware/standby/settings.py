"""Reads and checks the values of settings. setting_table.py lists them.

The default shows the kind. A number is a whole number, "1,2,3" is a list of just that length, and
"1:2,3:4" is a curve of x:y points. A range is (least, most), a curve's is that of x and then of y,
and a word's is its choices.
"""

from firmware import lazy
from firmware.problem import Problem
from firmware.standby.parts import UNUSED
from firmware.standby.setting_table import NAMES
from firmware.standby.setting_table import TABLE as TABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Values = dict[str, Any]
    Setting = tuple[str, int | str, tuple[Any, ...], str, str]

_MOST_POINTS = 16
_SIGNED = "servo_half_turn_us"  # its range is that of its size

lazy.drop("firmware.standby.setting_table")  # it holds the rows of other robots too


def pick(*names: str) -> "tuple[Setting, ...]":
    """Rows of our table, for a profile of the user's own."""
    return tuple(setting for setting in TABLE if setting[0] in names)


def defaults() -> "Values":
    return {setting[0]: setting[1] for setting in lazy.profile().SETTINGS}


def find(name: str) -> "Setting":
    table: tuple[Setting, ...] = tuple(lazy.profile().SETTINGS) + UNUSED
    for setting in table:
        if setting[0] == name:
            return setting
    why = lacking(name) or f"no setting is called {name[:30]}"
    raise Problem("unknown_setting", why, "type help settings")


def lacking(name: str) -> str:
    """Why this robot has no such setting, if another has."""
    own = tuple(lazy.profile().SETTINGS) + UNUSED
    if name not in NAMES.split() or any(row[0] == name for row in own):
        return ""
    return "this robot lacks the part that " + name + " is for"


def numbers(text: str) -> "list[int]":
    """Those of a list or a curve, in order."""
    return [whole(part) for part in text.replace(":", ",").split(",")]


def whole(text: str) -> int:
    """Stricter than `int`, whose liberties differ between Pythons."""
    digits = text[1:] if text[:1] in ("-", "+") else text
    if not 0 < len(digits) < 10 or digits.strip("0123456789"):
        raise ValueError(text)
    return int(text)


def parse(name: str, text: str) -> "int | str":
    """The value that `text` gives this setting. Raises Problem, with the range, if none."""
    setting = find(name)
    try:
        return _checked(setting, text)
    except ValueError:
        raise Problem("bad_value", f"{name} cannot be {text[:30]}", "give " + allowed(setting))


def assignments(words: "list[str]") -> "Values":
    """The values of all these NAME=VALUE words, or Problem."""
    values = {}
    for word in words:
        if "=" not in word:
            raise Problem("bad_argument", f"{word[:30]} has no value", "write NAME=VALUE")
        name, text = word.split("=", 1)
        values[name] = find(name)[1] if text == "default" else parse(name, text)
    return values


def allowed(setting: "Setting") -> str:
    name, default, limits, unit, _ = setting
    if isinstance(limits[0], str):
        return "one of " + ", ".join(limits)
    if len(limits) == 4:
        trend = "both rising from 0:0" if name == "speed_curve" else "mm rising and mV falling"
        ranges = "{}..{}:{}..{}".format(*limits)
        return f"2 to {_MOST_POINTS} points {unit} in {ranges}, {trend}"
    each = "1 or -1" if name[-6:] == "_signs" else f"{limits[0]}..{limits[1]} {unit}".strip()
    if name[-6:] == "_order":
        return f"each of {each} once"
    if name == _SIGNED:
        return each + ", of either sign"
    return each if isinstance(default, int) else f"{default.count(',') + 1} numbers, each {each}"


def _checked(setting: "Setting", text: str) -> "int | str":
    name, default, limits, _, _ = setting
    if isinstance(limits[0], str):
        if text in limits:
            return text
    elif isinstance(default, int):
        size = abs(whole(text)) if name == _SIGNED else whole(text)
        if limits[0] <= size <= limits[1]:
            return whole(text)
    elif len(limits) == 4:
        points = [numbers(point) for point in text.split(",")]
        if _is_curve(points, limits, rising=name == "speed_curve"):
            return ",".join(f"{x}:{y}" for x, y in points)
    else:
        values = [whole(part) for part in text.split(",")]
        fits = limits[0] <= min(values) and max(values) <= limits[1]
        fits = fits and (name[-6:] != "_order" or len(set(values)) == len(values))
        if fits and len(values) == len(numbers(default)) and (name[-6:] != "_signs" or all(values)):
            return ",".join(str(value) for value in values)
    raise ValueError(text)


def _is_curve(points: "list[list[int]]", limits: "tuple[int, ...]", rising: bool) -> bool:
    if not 2 <= len(points) <= _MOST_POINTS or (rising and points[0] != [0, 0]):
        return False
    for x, y in points:
        if not (limits[0] <= x <= limits[1] and limits[2] <= y <= limits[3]):
            return False
    for (x, y), (next_x, next_y) in zip(points, points[1:]):
        if next_x <= x or (next_y <= y if rising else next_y >= y):
            return False
    return True
