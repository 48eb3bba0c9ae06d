"""Gathers a column's numbers as its rows stream by, and settles what 1.234 means in it."""

import re
from array import array
from collections.abc import Sequence

import numpy as np

from trundle.errors import BadInput
from trundle.table.model import Column
from trundle.table.numbers import is_blank, parse_number
from trundle.table.units import quantity, ratio, unit_in

MOST_FAULTS = 20  # of each kind that are remembered
_PLAIN = re.compile(r"[-0-9.]*")
_NEARLY_NUMBER = re.compile(r"\W*\d[\d.,]*\D*")
_LONGEST_PLAIN = 25  # characters
_MARK_NAMES = {".": "point", ",": "comma"}


class Gatherer:
    def __init__(self, place: str, label: str) -> None:
        self.column = Column(place, label, None, np.empty(0), [])
        self.decimals: set[str] = set()  # the marks that its cells prove to be decimal
        self._values = array("d")
        self._doubtful = {mark: array("i") for mark in _MARK_NAMES}  # rows like 1.234, by mark
        self._example = self._placeholder = ""
        self._units: set[str] = set()

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        if not self._add_plain(cells):
            for line, cell in zip(lines, cells):
                self._add(line, cell)

    def _add_plain(self, cells: Sequence[str]) -> bool:
        """A tenth of the work, for the cells of a program's long log."""
        text = "".join(cells)
        if not _PLAIN.fullmatch(text) or ("." in text and "." not in self.decimals):
            return False
        try:
            values = array("d", map(float, cells))
        except ValueError:
            return False
        if max(map(len, cells)) > _LONGEST_PLAIN:
            return False
        self._values += values
        return True

    def _add(self, line: int, cell: str) -> None:
        if not (number := parse_number(cell)):
            if not is_blank(cell) and len(self.column.unread) < MOST_FAULTS:
                self.column.unread.append((line, cell[:20]))
            elif is_blank(cell) and cell.strip("-–—?:"):
                self._placeholder = self._placeholder or cell
            self._values.append(np.nan)
            return
        if number.unit:
            self._units.add(number.unit)
        if number.decimal:
            self.decimals.add(number.decimal)
        if number.doubtful:
            self._doubtful[number.doubtful].append(len(self._values))
            self._example = self._example or cell
        self._values.append(number.value)

    def finish(self, decimals: set[str], stated: str | None, notes: list[str]) -> Column:
        """`decimals` are the marks that the whole table proves, and `stated` is the user's."""
        column = self.column
        column.values = np.frombuffer(self._values) if self._values else np.empty(0)
        column.unit = self._unit()
        if self._placeholder and len(column.numbers):
            notes.append(f"{self._placeholder[:20]!r} in {column.name} is taken as an empty cell")
        for _, text in column.unread[:1] if not len(column.numbers) else ():
            if _NEARLY_NUMBER.fullmatch(text):
                notes.append(f"{column.name} is left out, as {text!r} is not a number")
        for mark, rows in self._doubtful.items():
            if not rows:
                continue
            proved = {stated} if stated else self.decimals or decimals
            thousands = mark not in proved if proved else self._rest_is_hundreds(rows)
            if thousands:
                column.values[rows] = np.round(column.values[rows] * 1000)
            elif not proved:
                column.other_decimal = _MARK_NAMES["," if mark == "." else "."]
            if not stated and (thousands or (not proved and mark == ",")):
                value = column.values[rows[0]]
                other = _MARK_NAMES[mark if thousands else "."]
                notes.append(
                    f"{self._example} in {column.name} is read as {value:g}; "
                    f"if it is not, give --decimal {other}"
                )
        return column

    def _rest_is_hundreds(self, rows: Sequence[int]) -> bool:
        """As in 850, 990, 1.120."""
        rest = np.delete(self.column.values, rows)
        rest = rest[rest > 0]
        return bool(rest.size and 100 <= rest.max() < 1000)

    def _unit(self) -> str | None:
        headed = unit_in(self.column.label)
        if not self._units:
            return headed
        unit, *others = self._units
        clashes = headed and quantity(headed) == quantity(unit) and ratio(headed, unit) != 1
        if others or clashes:
            raise BadInput(f"{self.column.name} mixes units; give all of it in one")
        return unit
