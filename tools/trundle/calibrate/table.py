"""Reads a table of a ranger's output against distance, as people and spreadsheets save one."""

import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from trundle.errors import BadInput
from trundle.text import decode

MOST_BYTES = 1_000_000
MOST_LINES = 20_000
MOST_SERIES = 32
LEAST_POINTS = 4
_MOST_PASSES = 4  # more than a robot has rangers, and they are repeats

_UNIT_WORDS = {
    "mm": r"mm|millimet(?:er|re)s?",
    "cm": r"cm|centimet(?:er|re)s?",
    "m": r"m|met(?:er|re)s?",
    "in": r"inch(?:es)?|in(?=\W*$)",
    "mV": r"mv|millivolts?",
    "V": r"v|volts?",
    "counts": r"counts?|adc|raw",
}
LENGTH_UNITS = ("mm", "cm", "m", "in")
_DISTANCE = re.compile(r"dist|abstand|entfernung|^range\b(?!.*(sensor|reading))", re.I)
_REPEAT = re.compile(r"(reading|trial|sample|run|try|repeat)\W*\d+", re.I)
_SUMMARY = re.compile(r"^(average|avg|mean|median|std|sd\b|min\b|max\b|total|sum\b)", re.I)
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:e[-+]?\d{1,2})?)(mm|cm|mv|m|v|in)?", re.I)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PADDING = re.compile(r"[\s'’\u200b\ufeff]")
_NO_VALUE = re.compile(r"|[-–—?]+|#.*|n/?a|nan|null|none", re.I)


@dataclass
class Series:
    """One ranger's readings, in the table's own units. A unit is None unless the table gives it."""

    name: str
    pairs: list[tuple[float, float]]  # distance, reading
    distance_unit: str | None
    reading_unit: str | None
    notes: list[str]


class _Column(NamedTuple):
    place: str  # as "column 2" or "row 14"
    label: str
    values: dict[int, float]  # by line
    unit: str | None
    unread: list[str]

    @property
    def name(self) -> str:
        return f"{self.place} ({self.label})" if self.label else self.place

    @property
    def is_distance(self) -> bool:
        if self.unit:
            return self.unit in LENGTH_UNITS
        return bool(_DISTANCE.search(self.label))


def read_table(path: Path, distance: str | None = None) -> list[Series]:
    """`distance` is the number or the heading of the column, or row, that holds the distances."""
    with path.open("rb") as file:
        raw = file.read(MOST_BYTES + 1)
    try:
        return parse_table(raw, distance)
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None


def parse_table(raw: bytes, distance: str | None = None) -> list[Series]:
    if len(raw) > MOST_BYTES:
        raise BadInput(f"it is over {MOST_BYTES // 10**6} MB; keep only the ranger's readings")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadInput("this is a workbook; save the sheet as CSV")
    text = decode(raw)
    if text.count("\n") > MOST_LINES:
        raise BadInput(f"it has over {MOST_LINES} lines; keep only the ranger's readings")
    rows = _rows(text)
    if _runs_across(rows):
        lines = [_column(f"row {i}", row) for i, row in enumerate(rows, 1)]
    else:
        width = min([*sorted(map(len, rows))[-LEAST_POINTS:], 8 * MOST_SERIES])
        body = [row for row in rows if not _is_remark(row)]
        cells = [[row[i] if i < len(row) else "" for row in body] for i in range(width)]
        with_numbers = {i for i, row in enumerate(body) if any(map(_number, row))}
        lines = [_column(f"column {i}", each, with_numbers) for i, each in enumerate(cells, 1)]
    columns = [line for line in lines if len(line.values) >= LEAST_POINTS]
    if len(columns) < 2:
        raise BadInput(
            f"it needs a column of distances and one of readings, with {LEAST_POINTS} numbers or "
            "more in each, parted by commas, semicolons or tabs"
        )
    series = _pair_up(columns, distance)
    if not series:
        raise BadInput(
            "it has no readings beside its distances; name the distances with --distance"
        )
    if len(series) > MOST_SERIES:
        raise BadInput(f"it has over {MOST_SERIES} series; keep only those of one ranger")
    return series


def _rows(text: str) -> list[list[str]]:
    """By the separator that gives the most lines with two numbers. A comma wins no tie."""
    text = unicodedata.normalize("NFKC", text).replace("\0", "")
    if stated := re.match(r'"?sep=(.)"?[^\n]*\n', text):
        return _split("\n" + text[stated.end() :], stated[1])

    def score(separator: str) -> int:
        rows = _split(text[:20_000], separator)
        return sum(sum(_number(cell) is not None for cell in row[:50]) >= 2 for row in rows)

    return _split(text, max("\t;|, ", key=score))


def _split(text: str, separator: str) -> list[list[str]]:
    try:
        rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        return [[cell.strip() for cell in row] for row in rows]
    except (csv.Error, ValueError) as error:
        raise BadInput(f"it does not read as CSV ({error}); save the sheet as CSV") from None


def _number(cell: str) -> tuple[str, str | None] | None:
    """The digits, and the unit that follows them."""
    if len(cell) > 40:
        return None
    match = _NUMBER.fullmatch(_PADDING.sub("", cell).replace("−", "-").strip('="'))
    return (match[1], match[2]) if match else None


def _runs_across(rows: list[list[str]]) -> bool:
    """Whether the distances lie in a row."""
    counts = [sum(_number(cell) is not None for cell in row) for row in rows]
    full = [row for row, count in zip(rows, counts) if count >= LEAST_POINTS]
    labelled = any(_column("", row).is_distance for row in full[:1] if not _number(row[0]))
    return labelled or (len(full) > 1 and sum(count > 0 for count in counts) < LEAST_POINTS)


def _is_remark(row: list[str]) -> bool:
    first = next((cell for cell in row if cell), "")
    return bool(_SUMMARY.match(first)) and any(map(_number, row))


def _column(place: str, cells: list[str], with_numbers: Collection[int] = ()) -> _Column:
    """`with_numbers` are the lines that hold data: a word in one of those is no heading."""
    numbers = {i: number for i, cell in enumerate(cells) if (number := _number(cell))}
    first, last = min(numbers, default=0), max(numbers, default=0)
    while first - 1 in with_numbers and any(cells[: first - 1]):
        first -= 1
    while last + 1 in with_numbers:
        last += 1
    above = [cell for cell in cells[:first] if cell]
    # A heading may have its unit on a line of its own.
    bare_unit = len(above) > 1 and len(above[-1].strip("()[] ")) <= 6 and _unit_in(above[-1])
    label = " ".join(" ".join(above[-2:] if bare_unit else above[-1:]).split())
    label = "".join(letter for letter in label if letter.isprintable())[:40]
    units = {_unit_in(unit) for _, unit in numbers.values() if unit}
    if len(units) > 1:
        raise BadInput(f"{place} mixes units; give all of it in one")
    unread = [cell for i, cell in enumerate(cells[first : last + 1], first) if i not in numbers]
    texts = {i: text for i, (text, _) in numbers.items()}
    values = _values(texts)
    unread += [text for i, text in texts.items() if i not in values]
    unread = [cell for cell in unread if not _NO_VALUE.fullmatch(cell) and cell != label]
    return _Column(place, label, values, units.pop() if units else _unit_in(label), unread)


def _values(texts: dict[int, str]) -> dict[int, float]:
    """A mark before three digits groups thousands only where the rest are large whole numbers."""
    plain = [text for text in texts.values() if not _GROUPED.fullmatch(text)]
    grouped = bool(plain) and all(text.isdecimal() and float(text) >= 10 for text in plain)
    values = {}
    for i, text in texts.items():
        if grouped:
            text = re.sub("[.,]", "", text)
        elif "." in text and "," in text:
            text = text.replace(min(".,", key=text.rindex), "")
        try:
            values[i] = float(text.replace(",", "."))
        except ValueError:
            continue
    return values


def _unit_in(label: str) -> str | None:
    """The last one named, as in "Voltage at 5 V (mV)". One that follows a number is no unit."""
    found = [
        (match.start(), unit)
        for unit, words in _UNIT_WORDS.items()
        for match in re.finditer(rf"(?<![a-z0-9])(?<!\d )(?:{words})(?![a-z])", label, re.I)
    ]
    return max(found)[1] if found else None


def _pair_up(columns: list[_Column], choice: str | None) -> list[Series]:
    """Each column of readings goes with the nearest distances before it, or else the first."""
    rulers, notes = _rulers(columns, choice)
    readings = [c for c in columns if c not in rulers and not c.is_distance and not _is_index(c)]
    readings = [c for c in readings if not _SUMMARY.match(c.label)] or readings
    groups: dict[tuple[int, str], list[_Column]] = {}
    for column in readings:
        earlier = [i for i, r in enumerate(rulers) if columns.index(r) < columns.index(column)]
        repeats = "repeats" if _REPEAT.search(column.label) else column.place
        groups.setdefault((earlier[-1] if earlier else 0, repeats), []).append(column)
    series = []
    for (ruler_at, _), group in groups.items():
        ruler, runs = rulers[ruler_at], _runs(rulers[ruler_at])
        name = group[0].name if len(group) == 1 else f"{group[0].place} to {group[-1].place}"
        unread = [f"{cell[:20]!r} in {c.place}" for c in (ruler, *group) for cell in c.unread]
        said = notes + [f"left out, as no number: {', '.join(unread[:5])}"] * bool(unread)
        for count, run in enumerate(runs, 1):
            pairs = [(ruler.values[i], c.values[i]) for c in group for i in run if i in c.values]
            part = f", part {count}" * (len(runs) > 1)
            if pairs:
                series.append(Series(name + part, pairs, ruler.unit, group[0].unit, said[:]))
    return series


def _rulers(columns: list[_Column], choice: str | None) -> tuple[list[_Column], list[str]]:
    """The columns of distances, and a word on how they were chosen."""
    if len(columns) > 16 * MOST_SERIES:
        raise BadInput(f"it has over {16 * MOST_SERIES} lines of readings; keep one ranger's")
    choices = ", ".join(column.name for column in columns[:8])
    if choice is not None:
        wanted = choice.strip().lower()
        named = [c for c in columns if wanted in (c.label.lower(), c.place.split()[1])]
        if not named:
            raise BadInput(f"--distance {choice} is none of these: {choices}")
        return named, []
    if labelled := [column for column in columns if column.is_distance]:
        return labelled, []
    even = [column for column in columns if _is_stepped(column) and not _is_index(column)]
    if len(even) != 1:
        raise BadInput(
            f"it does not say which of these holds the distances: {choices}; "
            'head that one "distance", or give its number with --distance'
        )
    return even, [f"nothing is headed as distance; {even[0].place} is taken, for its even steps"]


def _is_stepped(column: _Column) -> bool:
    """Distances are chosen, so they go in a few sizes of step. Readings do not."""
    levels = sorted(set(column.values.values()))
    steps = {round(after - before, 6) for before, after in itertools.pairwise(levels)}
    return len(levels) >= LEAST_POINTS and len(steps) <= min(3, len(levels) // 3)


def _is_index(column: _Column) -> bool:
    values = list(column.values.values())
    return values[0] in (0, 1) and all(b - a == 1 for a, b in itertools.pairwise(values))


def _runs(ruler: _Column) -> list[list[int]]:
    """The lines of each pass, where the same distances are gone through again for another unit."""
    lines, values = list(ruler.values), list(ruler.values.values())
    length = values.index(values[0], 1) if values[0] in values[1:] else len(values)
    passes = len(values) // length
    if length >= LEAST_POINTS and passes <= _MOST_PASSES and values == values[:length] * passes:
        return [lines[start : start + length] for start in range(0, len(lines), length)]
    return [lines]
