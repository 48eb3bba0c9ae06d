"""Finds where a table's numbers begin, and what its columns are called."""

import re
from collections import Counter
from typing import NamedTuple

from trundle.errors import BadInput
from trundle.table.numbers import count_numbers, is_word, parse_number
from trundle.table.rows import SPACES, Row, split
from trundle.table.units import as_unit, unit_in

_LEAST_ACROSS = 4  # numbers in a row, for it to be a series
_LONGEST_LABEL = 40


class Heading(NamedTuple):
    labels: list[str]  # one for each column; empty where it has none
    start: int  # the index of the first row of numbers
    titles: list[Row]  # rows above that are neither


def runs_across(rows: list[Row]) -> bool:
    """Whether each series lies in a row, and not in a column."""
    counts = [count_numbers(cells) for _, cells in rows]
    full = [at for at, count in enumerate(counts) if count >= _LEAST_ACROSS]
    if not full or any(_is_heading_of(cells, counts[full[0]]) for _, cells in rows[: full[0]]):
        return False
    firsts = [next(filter(None, rows[at][1])) for at in full]
    labels = list(filter(is_word, firsts))
    if len(set(labels)) > 1 and 2 * len(labels) > len(full):
        return True
    return sum(map(bool, counts)) < _LEAST_ACROSS


def _is_heading_of(cells: list[str], numbers: int) -> bool:
    return sum(map(is_word, cells)) >= numbers


def find_heading(head: list[Row], separator: str, comment: str) -> Heading:
    rows = [cells for _, cells in head]
    with_numbers = [cells for cells in rows if count_numbers(cells)]
    if not with_numbers:
        raise BadInput("it holds no rows of numbers")
    width = Counter(map(len, with_numbers[::-1])).most_common(1)[0][0]
    start = _first_clean_row(rows, width)
    above = [_fitted(cells, width, separator) for cells in rows[:start]]
    least = min(2, max(map(count_numbers, with_numbers)))
    worded = [at for at, cells in enumerate(above) if sum(map(is_word, cells)) >= least]
    worded = [at for at in worded if not count_numbers(above[at])] or worded
    if not worded and above and sum(map(bool, above[-1])) > 1:
        worded = [start - 1]  # as in "Distance, 1, 2, 3"
    if not worded:
        return Heading(_of_comment(comment, width, separator), start, head[:start])
    first = last = worded[-1]
    labels = above[last]
    if last - 1 in worded and _is_units(labels) and not _is_units(above[last - 1]):
        first -= 1
        names = above[first] + [""] * len(labels)
        labels = list(map(_with_unit, names, labels))
        labels += above[first][len(labels) :]
    elif last + 1 < start and _is_units(above[last + 1]):  # for one column only
        last += 1
        units = above[last] + [""] * len(labels)
        labels = list(map(_with_unit, labels, units))
    if len(labels) < max(at for at, cell in enumerate(rows[start], 1) if parse_number(cell)):
        _refuse_split_decimals(head[start], len(labels), separator)
        return Heading([""] * width, start, head[:start])
    labels = [_printable(label) for label in labels]
    return Heading(labels + [""] * (width - len(labels)), last + 1, head[:first])


def _first_clean_row(rows: list[list[str]], width: int) -> int:
    """The first with numbers, and no words, in the columns that are mostly numbers."""
    numbers, words = Counter[int](), Counter[int]()
    for cells in rows:
        if count_numbers(cells):
            numbers.update(at for at, cell in enumerate(cells) if parse_number(cell))
            words.update(at for at, cell in enumerate(cells) if is_word(cell))
    numeric = [at for at in numbers if numbers[at] > words[at]]
    for start, cells in enumerate(rows):
        ours = [cells[at] for at in numeric if at < len(cells)]
        if count_numbers(ours) >= min(2, len(numeric), width) and not any(map(is_word, ours)):
            if count_numbers(cells):
                return start
    return next(at for at, cells in enumerate(rows) if count_numbers(cells))


def _fitted(cells: list[str], width: int, separator: str) -> list[str]:
    """Where spaces part the columns, they part the words of one heading as well."""
    if separator != SPACES or count_numbers(cells) == len(cells):
        return cells
    if len(cells) != width:
        cells = " ".join(cells).split()
    for belongs_to_last in (lambda cell: cell[:1] in "([", as_unit, str.isdigit, str.islower):
        if len(cells) > width:
            joined = cells[:1]
            for cell in cells[1:]:
                if belongs_to_last(cell) and joined[-1][-1:] not in ")]":
                    joined[-1] += " " + cell
                else:
                    joined.append(cell)
            cells = joined
    if len(cells) > width:
        cells = re.findall(r"[^\s].*?(?:[)\]]|$)", " ".join(cells))
    return cells if len(cells) == width else [" ".join(cells)]


def _is_units(cells: list[str]) -> bool:
    words = list(filter(is_word, cells))
    units = [word for word in words if as_unit(word) or word[0] + word[-1] in ("()", "[]")]
    return bool(units) and 2 * len(units) >= len(words) and not count_numbers(cells)


def _with_unit(name: str, unit: str) -> str:
    """A name that says its unit stays as it is: time_s over s is not in seconds a second."""
    said = unit_in(name)
    if said and as_unit(unit) in (said, said.partition("/")[2]):
        return name
    return f"{name} {unit}".strip()


def _of_comment(comment: str, width: int, separator: str) -> list[str]:
    if not re.search("[:=]", comment):
        for each in (separator or SPACES, ",", SPACES):
            if len(labels := _fitted(split(comment, each), width, each)) == width:
                return [_printable(label) for label in labels]
    return [""] * width


def _refuse_split_decimals(row: Row, headings: int, separator: str) -> None:
    number, cells = row
    if separator == "," and not any("." in cell for cell in cells):
        raise BadInput(
            f"line {number}: {count_numbers(cells)} numbers under {headings} headings. If some "
            "of its commas are decimal, part the columns with semicolons; if not, head each column"
        )


def _printable(label: str) -> str:
    return "".join(filter(str.isprintable, " ".join(label.split())))[-_LONGEST_LABEL:]
