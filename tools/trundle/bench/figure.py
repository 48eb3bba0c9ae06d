"""A measured figure, and a table of them."""

import math
import statistics
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

# For each unit that is shown: its SI unit, how many of it make one of those, and its decimals.
_UNITS = {
    "%": ("share", 100, 1),
    "points": ("share", 100, 1),
    "s": ("s", 1, 2),
    "ms": ("s", 1e3, 1),
    "µs": ("s", 1e6, 0),
    "m": ("m", 1, 1),
    "mm": ("m", 1e3, 1),
    "B": ("B", 1, 0),
    "kB": ("B", 1e-3, 1),
    "MB": ("B", 1e-6, 0),
    "times": ("ratio", 1, 2),
    "each": ("count", 1, 2),
    "": ("count", 1, 0),
}


class Figure(NamedTuple):
    """The value and its bounds are in SI units. A value of None could not be measured."""

    name: str
    value: float | None
    unit: str = ""
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool | None:
        if self.least is None and self.most is None:
            return None
        if self.value is None:
            return False
        too_low = self.least is not None and self.value < self.least
        return not too_low and (self.most is None or self.value <= self.most)

    @property
    def target(self) -> str:
        if self.least is not None:
            return "at least " + show(self.least, self.unit)
        return "" if self.most is None else "at most " + show(self.most, self.unit)

    def line(self) -> str:
        target = self.target
        verdict = {None: "", True: "met", False: "MISSED"}[self.met]
        return f"  {self.name:52}{show(self.value, self.unit):>12}   {target:22}{verdict}".rstrip()


class Column(NamedTuple):
    key: str
    heading: str
    unit: str = ""


@dataclass
class Table:
    """Rows of a profile: each has a `name`, and a value in SI units for each column."""

    key: str
    title: str
    columns: tuple[Column, ...]
    rows: list[dict[str, Any]]

    def lines(self) -> Iterator[str]:
        yield f"  {self.title:52}" + "".join(f"{column.heading:>12}" for column in self.columns)
        for row in self.rows:
            cells = (f"{show(row[column.key], column.unit):>12}" for column in self.columns)
            yield f"    {row['name'][-50:]:50}" + "".join(cells)


@dataclass
class Report:
    """What one suite found."""

    suite: str
    method: str
    figures: list[Figure]
    tables: list[Table] = field(default_factory=list)
    coverage_by_second: list[list[float]] = field(default_factory=list)  # for each run

    def lines(self) -> Iterator[str]:
        yield f"{self.suite}: {self.method}"
        yield from (figure.line() for figure in self.figures)
        for table in self.tables:
            yield ""
            yield from table.lines()

    def records(self) -> Iterator[dict[str, Any]]:
        common = {"version": 1, "suite": self.suite}
        for figure in self.figures:
            said = {"unit": _UNITS[figure.unit][0], "met": figure.met, "method": self.method}
            yield common | figure._asdict() | said
        for table in self.tables:
            yield from (common | {"table": table.key} | row for row in table.rows)


def show(value: float | None, unit: str) -> str:
    if value is None:
        return "none"
    _, scale, decimals = _UNITS[unit]
    return f"{value * scale:.{decimals}f} {unit}".removesuffix("each").rstrip()


def percentile(values: Iterable[float | None], per_cent: int = 50) -> float | None:
    """A run with no value, such as one that mapped no post, counts as the highest of all."""
    ranked = sorted(math.inf if value is None else value for value in values)
    if not ranked:
        return None
    # Other than the median, it is a value that the rest of the runs really reached.
    place = min(len(ranked) * per_cent // 100, len(ranked) - 1)
    value = statistics.median(ranked) if per_cent == 50 else ranked[place]
    return value if math.isfinite(value) else None
