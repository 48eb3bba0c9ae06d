"""The units that a heading or a cell may name."""

import math
import re
from typing import NamedTuple


class _Unit(NamedTuple):
    quantity: str
    size: float  # in metres, degrees, seconds or volts
    spellings: str


_UNITS = {
    "mm": _Unit("length", 0.001, r"mm|millimet(?:er|re)s?"),
    "cm": _Unit("length", 0.01, r"cm|[cz]entimet(?:er|re)s?"),
    "m": _Unit("length", 1, r"m(?!\d)|met(?:er|re)s?"),
    "in": _Unit("length", 0.0254, r"inch(?:es)?|zoll|(?<!v )(?<!v_)(?<!log )in(?=\W*$)"),
    "ft": _Unit("length", 0.3048, r"ft|feet"),
    "deg": _Unit("angle", 1, r"degs?|degr[eé]e?s?|grad|°(?![cf]\b)"),
    "mdeg": _Unit("angle", 0.001, r"mdeg|millidegrees?"),
    "cdeg": _Unit("angle", 0.01, r"cdeg|centidegrees?"),
    "rad": _Unit("angle", math.degrees(1), r"rads?|radians?"),
    "s": _Unit("time", 1, r"s(?!\d)|secs?|seconds?"),
    "ms": _Unit("time", 1e-3, r"ms|msec|millis(?:econds?)?"),
    "us": _Unit("time", 1e-6, r"[uμ]s|usec|micros(?:econds?)?"),
    "ns": _Unit("time", 1e-9, r"ns|nsec|nanos(?:econds?)?"),
    "V": _Unit("voltage", 1, r"v|volts?"),
    "mV": _Unit("voltage", 0.001, r"mv|millivolts?"),
    "counts": _Unit("counts", 1, r"counts?|adc|raw"),
}
_SPELLINGS = "|".join(f"(?P<_{name}>{unit.spellings})" for name, unit in _UNITS.items())
# One that follows a number is part of a remark, as in "Output at 5 V".
_NAMED = re.compile(
    rf"(?:(?<![^\W_])(?<!\d )(?<!['’])|(?=°))(?:{_SPELLINGS})(?P<rate>[/_ ]s(?:ec)?)?(?![^\W\d_])",
    re.IGNORECASE,
)
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])(?!V\b)")


def unit_in(label: str) -> str | None:
    """The last that it names, as "mm" or "deg/s". Any other outranks "raw" and "ADC"."""
    found = list(_NAMED.finditer(_HUMP.sub(" ", label)))
    return _name(max(found, key=lambda m: (not m["_counts"], m.start()))) if found else None


def as_unit(text: str) -> str | None:
    """The unit, if the text is one and no more, bare or in brackets."""
    match = _NAMED.fullmatch(text.strip("()[] "))
    return _name(match) if match else None


def _name(match: re.Match[str]) -> str:
    return next(name for name in _UNITS if match[f"_{name}"]) + "/s" * bool(match["rate"])


def quantity(unit: str | None) -> str | None:
    """As "length", or "length/s" for a speed."""
    base, slash, per = (unit or "").partition("/")
    return _UNITS[base].quantity + slash + per if unit else None


def units_of(wanted: str) -> list[str]:
    return [name for name, unit in _UNITS.items() if unit.quantity == wanted]


def ratio(unit: str, to: str) -> float:
    """How many of `to` make one `unit`, which measures the same quantity."""
    return _UNITS[unit.partition("/")[0]].size / _UNITS[to.partition("/")[0]].size
