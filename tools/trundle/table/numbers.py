"""Reads one cell as a number, however it is spelled."""

import re
from datetime import UTC, datetime
from functools import lru_cache
from typing import NamedTuple

from trundle.table.units import as_unit

_LONGEST_CELL = 60
_NUMBER = re.compile(r"([-+]?)(\d[\d.,' ]*|[.,]\d+)(e[-+]?\d{1,3})? ?(\D*)", re.I | re.ASCII)
_GROUPS = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*")
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d")
_TRUTHS = {"true": 1.0, "false": 0.0}
_LARGEST = 1e30
_NO_VALUE = re.compile(r"[-–—?:]*|#[A-Z].*|n/?a|[-+]?(nan|inf|infinity)|null|none", re.I)


class Number(NamedTuple):
    value: float
    unit: str | None = None
    decimal: str = ""  # the decimal mark, where the spelling proves which it is
    doubtful: str = ""  # the mark in 1.234 or 1,234, which is read as decimal and may not be


def is_blank(cell: str) -> bool:
    """Whether it is empty, or says that there is no value."""
    return bool(_NO_VALUE.fullmatch(cell))


def is_word(cell: str) -> bool:
    return not is_blank(cell) and not parse_number(cell)


def count_numbers(cells: list[str]) -> int:
    return sum(map(bool, map(parse_number, cells)))


@lru_cache(maxsize=1 << 14)
def parse_number(cell: str) -> Number | None:
    """A time of day, or a date with one, is a number of seconds."""
    if len(cell) > _LONGEST_CELL:
        return None
    cell = cell.replace("−", "-").replace("’", "'").strip("=\"' ")
    if not (match := _NUMBER.fullmatch(cell)):
        return Number(_TRUTHS[cell.lower()]) if cell.lower() in _TRUTHS else _seconds(cell)
    sign, digits, exponent, suffix = match.groups("")
    unit = as_unit(suffix) if suffix else None
    if (suffix and not unit) or not (plain := _plain(digits.rstrip())):
        return None
    value = float(sign + plain.digits + exponent)
    if abs(value) > _LARGEST:
        return None
    return Number(value, unit, plain.decimal, "" if exponent else plain.doubtful)


class _Plain(NamedTuple):
    digits: str
    decimal: str = ""
    doubtful: str = ""


def _plain(digits: str) -> _Plain | None:
    """As `float` takes them."""
    if digits.isdecimal():
        return _Plain(digits)
    if grouped := _GROUPS.fullmatch(digits):
        mark = grouped[1]
        if mark in ".," and digits.count(mark) == 1:
            return _Plain(digits.replace(",", "."), doubtful=mark)
        return _Plain(digits.replace(mark, ""))
    mark = max(".,", key=digits.rfind)
    whole, found, fraction = digits.rpartition(mark)
    if _GROUPS.fullmatch(whole) and mark not in whole:
        whole = re.sub(r"\D", "", whole)
    if not found or not (whole + fraction).isdecimal() or (mark == "," and not fraction):
        return None
    return _Plain(f"{whole}.{fraction}", mark)


def _seconds(cell: str) -> Number | None:
    if clock := _CLOCK.fullmatch(cell):
        seconds = 0.0
        for part in filter(None, clock.groups()[:3]):
            seconds = 60 * seconds + int(part)
        return Number(seconds + float((clock[4] or "0").replace(",", ".")), "s")
    if not _DATE.match(cell):
        return None
    try:
        moment = datetime.fromisoformat(cell)
        return Number(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), "s")
    except (ValueError, OverflowError):
        return None
