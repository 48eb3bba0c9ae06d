"""Tells which columns of a table are a ranger's output, and against which distances."""

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from trundle import table as tables
from trundle.errors import BadInput
from trundle.moves import keep_released_names
from trundle.table import Column, Table, listed
from trundle.table.reader import SUMMARY
from trundle.table.same import most_exact
from trundle.text import naming, too_long

MOST_BYTES = 1_000_000
MOST_LINES = 20_000
MOST_SERIES = 32
LEAST_POINTS = 4
_MOST_PASSES = 4  # more than a robot has rangers, and they are repeats

_DISTANCE = r"dist|abstand|entfernung|^range\b(?!.*(sensor|reading))"
_DERIVED = re.compile(r"^1 ?/|\binv(erse)?\b|^(log|ln)\b|\b(error|residual)\b", re.IGNORECASE)
_REPEAT = r"(reading|trial|sample|run|try|repeat|obs) ?\d+"


@dataclass
class Series:
    """One ranger's readings, in the table's own units. A unit is None unless the table gives it."""

    name: str
    pairs: list[tuple[float, float]]  # distance, reading
    distance_unit: str | None
    reading_unit: str | None
    notes: list[str]


def read_table(
    path: Path, distance: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> list[Series]:
    """`distance` is the number or the heading of the column, or row, that holds the distances."""
    table = tables.read_table(path, decimal, sheet, least_columns=2, most_bytes=MOST_BYTES)
    with naming(path):
        return _series_of(table, distance)


def parse_table(raw: bytes, distance: str | None = None) -> list[Series]:
    if len(raw) > MOST_BYTES:
        raise too_long(MOST_BYTES)
    return _series_of(tables.parse_table(raw, least_columns=2), distance)


def _series_of(table: Table, distance: str | None) -> list[Series]:
    if len(table.lines) > MOST_LINES:
        raise BadInput(f"it has over {MOST_LINES} lines; keep only the ranger's readings")
    table.columns = [column for column in table.columns if len(column.numbers) >= LEAST_POINTS]
    if len(table.columns) < 2:
        raise BadInput(
            f"it needs a column of distances and one of readings, with {LEAST_POINTS} numbers or "
            "more in each, parted by commas, semicolons, tabs or spaces"
        )
    series = [
        each
        for ruler, readings in _pair_up(table, distance)
        for each in _split(ruler, readings, table.notes)
    ]
    if not series:
        raise BadInput(
            "it has no readings beside its distances; name the distances with --distance"
        )
    if len(series) > MOST_SERIES:
        raise BadInput(f"it has over {MOST_SERIES} series; keep only those of one ranger")
    return series


def _pair_up(table: Table, choice: str | None) -> list[tuple[Column, list[Column]]]:
    """Blocks of distances and of readings take turns, and either may come first."""
    rulers, readings = _rulers(table, choice), list(filter(_may_be_readings, table.columns))
    readings = [column for column in readings if column not in rulers]
    readings = [column for column in readings if not SUMMARY.match(column.label)] or readings
    used = (column for column in table.columns if column in rulers or column in readings)
    blocks = [list(block) for _, block in itertools.groupby(used, rulers.__contains__)]
    distances = [block for block in blocks if block[0] in rulers]
    outputs = [block for block in blocks if block[0] not in rulers]
    if len(distances) == len(outputs) > 1:
        return [(_one_of(block, table.notes), out) for block, out in zip(distances, outputs)]
    return [(_one_of(rulers, table.notes), readings)] if readings else []


def _rulers(table: Table, choice: str | None) -> list[Column]:
    """The columns of distances."""
    if choice is not None:
        same = [c for c in table.columns if c.label.lower() == choice.strip().lower()]
        return same or [table.named(choice, "--distance")]
    if headed := [c for c in table.columns if _is_distance(c) and not _DERIVED.search(c.label)]:
        return headed
    even = [column for column in table.columns if _may_be_readings(column) and _is_stepped(column)]
    if len(even) != 1:
        raise BadInput(
            f"it does not say which of these holds the distances: {listed(table.columns)}; "
            'head that one "distance", or give its number with --distance'
        )
    table.notes.append(
        f"nothing is headed as distance; {even[0].place} is taken, for its even steps"
    )
    return even


def _one_of(rulers: list[Column], notes: list[str]) -> Column:
    if not (ruler := most_exact(rulers)):
        raise BadInput(
            f"the distances could be any of {listed(rulers)}; "
            "give the number of the measured ones with --distance"
        )
    if len(rulers) > 1:
        notes.append(f"of {listed(rulers)}, which agree, {ruler.place} is taken as the most exact")
    return ruler


def _is_distance(column: Column) -> bool:
    return column.quantity == "length" if column.unit else column.is_headed(_DISTANCE)


def _may_be_readings(column: Column) -> bool:
    if column.quantity not in (None, "voltage", "counts") or _DERIVED.search(column.label):
        return False
    values = column.numbers
    is_index = values[0] in (0, 1) and (np.diff(values) == 1).all()
    return not (is_index or _is_distance(column))


def _is_stepped(column: Column) -> bool:
    """Distances are chosen, so they go in a few sizes of step. Readings do not."""
    levels = np.unique(column.numbers)
    steps = np.unique(np.diff(levels).round(6))
    return len(levels) >= LEAST_POINTS and len(steps) <= min(3, len(levels) // 3)


def _split(ruler: Column, readings: list[Column], notes: list[str]) -> list[Series]:
    """One for each ranger. Columns that are numbered as repeats belong to one."""
    groups: dict[str, list[Column]] = {}
    for column in readings:
        groups.setdefault("" if column.is_headed(_REPEAT) else column.place, []).append(column)
    series, passes = [], _passes(ruler)
    for group in groups.values():
        name = group[0].name if len(group) == 1 else f"{group[0].place} to {group[-1].place}"
        unread = [f"{text!r} in {c.place}" for c in (ruler, *group) for _, text in c.unread]
        said = notes + [f"left out, as no number: {', '.join(unread[:5])}"] * bool(unread)
        unit = ruler.unit if ruler.quantity == "length" else None
        for count, rows in enumerate(passes, 1):
            cells = np.vstack([np.column_stack([ruler.values, c.values])[rows] for c in group])
            pairs = [(d, reading) for d, reading in cells[~np.isnan(cells[:, 1])].tolist()]
            part = f", part {count}" * (len(passes) > 1)
            if pairs:
                series.append(Series(name + part, pairs, unit, group[0].unit, said[:]))
    return series


def _passes(ruler: Column) -> list[list[int]]:
    """The rows of each, where the same distances are gone through again for another unit."""
    rows, values = np.flatnonzero(~np.isnan(ruler.values)).tolist(), ruler.numbers.tolist()
    length = values.index(values[0], 1) if values[0] in values[1:] else len(values)
    passes = len(values) // length
    if length >= LEAST_POINTS and passes <= _MOST_PASSES and values == values[:length] * passes:
        return [rows[start : start + length] for start in range(0, len(rows), length)]
    return [rows]


keep_released_names(globals())
