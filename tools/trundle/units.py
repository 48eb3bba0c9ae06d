"""Between a script's metres and radians, and the whole millimetres and degrees of the robot."""

import math
import re

from trundle.errors import BadInput

Point = tuple[float, float]

# The amounts of the commands that move the robot: a script's unit, and its size in theirs.
_AMOUNTS = {
    "mm": ("", "m", 1000),
    "degrees": ("", "rad", 180 / math.pi),
    "forward": ("forward ", "m/s", 1000),
    "left": ("left ", "m/s", 1000),
    "turn": ("turn ", "rad/s", 180 / math.pi),
}
_RANGE = re.compile(rf"\b({'|'.join(_AMOUNTS)}) -(\d+)\.\.\d+")
_LENGTH = re.compile(r"(?<![\w.])(\d+) mm\b")


def to_mm(metres: float) -> int:
    return _whole(metres, 1000)


def to_degrees(radians: float) -> int:
    return _whole(radians, 180 / math.pi)


def to_mdeg(radians: float) -> int:
    return _whole(radians, 180_000 / math.pi)


def to_point(mm: list[int]) -> Point:
    return mm[0] / 1000, mm[1] / 1000


def in_si(complaint: str) -> str:
    """What the robot says of a distance or an angle, in the units that the script gave it in."""
    if ranges := [_range(name, int(most)) for name, most in _RANGE.findall(complaint)]:
        return "that is too much; give " + ", ".join(ranges)
    return _LENGTH.sub(lambda found: f"{int(found[1]) / 1000:g} m", complaint)


def _range(name: str, most: int) -> str:
    label, unit, size = _AMOUNTS[name]
    limit = math.floor(most / size * 100) / 100
    return f"{label}{-limit:g} to {limit:g} {unit}"


def _whole(amount: float, size: float) -> int:
    try:
        if abs(amount * size) < 1e9 - 1:
            return round(amount * size)
    except TypeError:
        pass
    raise BadInput("an amount must be a finite number of metres or radians, and within reach")
