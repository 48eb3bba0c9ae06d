"""The keys of the format, and the values that each may have. docs/robots.md lists them."""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from trundle.description import catalogue
from trundle.description.chips import CHIPS
from trundle.description.mistake import Mistake, Place, nearest, printable

VERSION = 1
MOST_RANGERS = 8


class Value(Protocol):
    @property
    def wanted(self) -> str:
        """What to write, for a remedy."""

    def read(self, value: Any, place: Place) -> Any:
        """The value in the model's form. Raises Mistake."""


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return str(value)
    if isinstance(value, int) and abs(value) > 2**63:
        return "that number"
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return printable(json.dumps(value, default=str, ensure_ascii=False))


@dataclass(frozen=True)
class Number:
    least: float
    most: float
    unit: str = ""
    whole: bool = False

    @property
    def wanted(self) -> str:
        noun = self.unit or ("a whole number" if self.whole else "a number")
        return f"{noun} from {self.least:g} to {self.most:g}"

    def read(self, value: Any, place: Place) -> float:
        if isinstance(value, str):
            remedy = f"give {self.wanted}, as a bare number with no quotes"
            raise Mistake(place, f"{_shown(value)} is text", remedy)
        if not (type(value) is int or type(value) is float and math.isfinite(value)):
            raise Mistake(place, f"{_shown(value)} is not a number", f"give {self.wanted}")
        if not self.least <= value <= self.most:
            raise Mistake(place, f"{_shown(value)} {self._why_not(value)}", f"give {self.wanted}")
        if self.whole and value % 1:
            raise Mistake(place, f"{value} is not whole", f"give {self.wanted}")
        return int(value) if self.whole else value

    def _why_not(self, value: float) -> str:
        if self.unit.startswith("millimetres") and 0 < value < self.least:
            unit = "metres" if value * 1000 <= self.most else "centimetres or inches"
            return f"is too small, and may be in {unit}"
        return "is out of range"


@dataclass(frozen=True)
class Choice:
    words: Collection[str]

    @property
    def wanted(self) -> str:
        return "one of " + ", ".join(f'"{word}"' for word in self.words)

    def read(self, value: Any, place: Place) -> str:
        if isinstance(value, str) and value.lower() in self.words:
            return value.lower()
        guess = nearest(value, self.words) if isinstance(value, str) else None
        remedy = (f'did you mean "{guess}"? Give ' if guess else "give ") + self.wanted
        raise Mistake(place, f"{_shown(value)} is unknown", remedy)


class Flag:
    wanted = "true or false"

    def read(self, value: Any, place: Place) -> bool:
        if not isinstance(value, bool):
            raise Mistake(place, f"{_shown(value)} is not true or false", "give one, unquoted")
        return value


@dataclass(frozen=True)
class Several:
    item: Value
    wanted: str

    def read(self, value: Any, place: Place) -> tuple[Any, ...]:
        """One item may stand without its brackets."""
        items = value if isinstance(value, list) else [value]
        return tuple(self.item.read(item, place) for item in items)


@dataclass(frozen=True)
class Section:
    required: Mapping[str, Value]
    optional: Mapping[str, Value]
    wanted: str = "that section"

    @property
    def keys(self) -> dict[str, Value]:
        return {**self.required, **self.optional}

    def read(self, value: Any, place: Place) -> dict[str, Any]:
        if not isinstance(value, dict):
            remedy = f"write [{place[0]}] once, on a line of its own, with its keys below it"
            raise Mistake(place, f"{_shown(value)} is not a section", remedy)
        for key in value:
            if key not in self.keys:
                raise self._unknown(key, value[key], place)
        for key, kind in self.required.items():
            if key not in value:
                raise Mistake((*place, key), "missing", f"add it, as {kind.wanted}")
        return {key: self.keys[key].read(item, (*place, key)) for key, item in value.items()}

    def _unknown(self, key: str, value: Any, place: Place) -> Mistake:
        is_section = not place and isinstance(value, dict | list)
        homes = [name for name, section in SECTIONS.items() if key in section.keys]
        if place and key in FILE.keys:
            remedy = "move it above the first section"
        elif guess := nearest(key, self.keys):
            remedy = f"did you mean {guess}?"
        elif len(homes) == 1:
            remedy = f"it belongs under [{homes[0]}]"
        else:
            remedy = "choose from " + ", ".join(self.keys)
        return Mistake((*place, key), "unknown section" if is_section else "unknown key", remedy)


class Rangers:
    wanted = "a [[ranger]] section for each"

    def read(self, value: Any, place: Place) -> list[dict[str, Any]]:
        if not isinstance(value, list) or not all(isinstance(keys, dict) for keys in value):
            raise Mistake(place, "not a list of sections", "begin each with [[ranger]]")
        if len(value) > MOST_RANGERS:
            cause = f"{len(value)} rangers are too many"
            raise Mistake((*place, MOST_RANGERS), cause, f"keep at most {MOST_RANGERS}")
        return [SECTIONS["ranger"].read(keys, (*place, i)) for i, keys in enumerate(value)]


_PIN = Number(0, 99, "a GPIO number", whole=True)  # the chip narrows it
_SIZE = Number(60, 1000, "millimetres")
_SPAN = Number(40, 1000, "millimetres")
_OFFSET = Number(-1000, 1000, "millimetres")
_POSITION = {"x_mm": _OFFSET, "y_mm": _OFFSET}
_AIM = Number(-360, 360, "degrees")
_ANALOG = {"pin": _PIN, "channel": Number(0, 15, whole=True), "divider": Number(1, 20)}
_PINS = Several(_PIN, "a list of GPIO numbers")
_PER_WHEEL = Several(_PINS, "a list of pins for each wheel")
_SONAR = {"trigger": _PIN, "echo": _PIN}
_I2C = {"sda": _PIN, "scl": _PIN}

SECTIONS = {
    "body": Section(
        {}, {"length_mm": _SIZE, "width_mm": _SIZE, "diameter_mm": _SIZE, "centre_x_mm": _OFFSET}
    ),
    "drive": Section(
        {
            "kind": Choice(catalogue.WHEELS),
            "motor": Choice((*catalogue.MOTOR_PINS, *catalogue.CREATES)),
            "track_mm": _SPAN,
            "top_speed_mm_s": Number(50, 2000, "millimetres a second"),
        },
        {
            "wheelbase_mm": _SPAN,
            "pins": _PER_WHEEL,
            "encoders": _PER_WHEEL,
            "wheel_mm": Number(15, 300, "millimetres"),
            "counts_per_turn": Number(4, 100_000),
            **dict.fromkeys(("tx", "rx", "wake"), _PIN),
        },
    ),
    "ranger": Section(
        {"part": Choice(catalogue.RANGERS)},
        {**_POSITION, "aim_deg": _AIM, "on_turret": Flag(), **_ANALOG, **_SONAR},
    ),
    "turret": Section({"pin": _PIN}, {**_POSITION, "gearing": Number(0.25, 4)}),
    "lidar": Section(
        {"part": Choice(catalogue.LIDARS), "rx": _PIN},
        {"tx": _PIN, "motor": _PIN, **_POSITION, "aim_deg": _AIM, "upside_down": Flag()},
    ),
    "imu": Section({"part": Choice(catalogue.IMUS), **_I2C}, {}),
    "angle_encoders": Section(
        {
            "part": Choice(catalogue.ANGLE_ENCODERS),
            **_I2C,
            "addresses": Several(Number(8, 119, whole=True), "an I2C address for each wheel"),
        },
        {},
    ),
    "analog_switch": Section({"select": _PINS, "pin": _PIN}, {}),
    "battery": Section(
        {"cells": Number(1, 16, whole=True), "chemistry": Choice(catalogue.FULL_CELL_VOLTS)},
        _ANALOG,
    ),
    "serial": Section({"tx": _PIN, "rx": _PIN}, {}),
    "button": Section({"pin": _PIN}, {}),
    "outputs": Section({}, dict.fromkeys(("fan", "buzzer", "led"), _PIN)),
}


class Version:
    wanted = f"version = {VERSION}, above the first section"

    def read(self, value: Any, place: Place) -> int:
        if type(value) is int and value > VERSION:
            cause = f"{_shown(value)} is newer than this trundle, which reads version {VERSION}"
            raise Mistake(place, cause, "upgrade trundle")
        if isinstance(value, bool) or value != VERSION:
            raise Mistake(place, f"{_shown(value)} is no version", f"write version = {VERSION}")
        return VERSION


_NEEDED = ("body", "drive")
FILE = Section(
    {"version": Version(), "chip": Choice(CHIPS), **{name: SECTIONS[name] for name in _NEEDED}},
    {name: keys for name, keys in SECTIONS.items() if name not in _NEEDED} | {"ranger": Rangers()},
)


def read_keys(table: dict[str, Any]) -> dict[str, Any]:
    """Each key by itself. A newer version comes first, as it explains any unknown key."""
    Version().read(table.get("version", VERSION), ("version",))
    return FILE.read(table, ())
