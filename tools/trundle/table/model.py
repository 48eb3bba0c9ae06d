"""A table as it was read."""

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from trundle.errors import BadInput
from trundle.table.units import quantity, ratio

_MOST_LISTED = 8
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")


@dataclass(eq=False)
class Column:
    place: str  # as "column 2", or "row 14" in a table that runs across
    label: str  # its heading as written, or nothing
    unit: str | None  # if the heading or the cells name one
    values: NDArray[np.float64]  # one for each row; NaN where there is no number
    unread: list[tuple[int, str]]  # the line and the text of the first cells that are words
    other_decimal: str = ""  # the --decimal that would make 1.234 in it a thousand times as much

    @property
    def name(self) -> str:
        return f"{self.place} ({self.label})" if self.label else self.place

    @property
    def quantity(self) -> str | None:
        return quantity(self.unit)

    @property
    def numbers(self) -> NDArray[np.float64]:
        return self.values[~np.isnan(self.values)]

    def is_headed(self, pattern: str) -> bool:
        """Searches the heading's words, in lower case and parted by single spaces."""
        words = re.findall(r"[^\W_]+", _HUMP.sub(" ", self.label).lower())
        return bool(re.search(pattern, " ".join(words)))

    def in_unit(self, unit: str, assumed: str | None = None) -> NDArray[np.float64]:
        """`assumed` is its unit if it states none. By default that is `unit`."""
        own = self.unit or assumed or unit
        if quantity(own) != quantity(unit):
            raise BadInput(f"{self.name} is in {own}, where {unit} or the like is needed")
        return self.values * ratio(own, unit)

    def refuse_words(self) -> None:
        for line, text in self.unread[:1]:
            raise BadInput(
                f"line {line}: {text!r} in {self.name} is not a number; mend or delete that line"
            )


@dataclass
class Table:
    columns: list[Column]  # those with a number in them
    lines: NDArray[np.int32]  # of each row, in the file
    notes: list[str]  # what was assumed or left out, for the user to see
    short: list[tuple[int, int]] = field(default_factory=list)  # first rows that lack cells

    def named(self, choice: str, option: str) -> Column:
        """The column whose heading or number the user gave with that option."""
        wanted = choice.strip().lower()
        spellings = {
            column: (column.place.split()[1], label, re.split(r" ?[(\[]", label)[0])
            for column in self.columns
            for label in [column.label.lower()]
        }
        for way in range(3):  # its number, its heading, and its heading less the unit
            found = [column for column in self.columns if spellings[column][way] == wanted]
            if len(found) > 1:
                raise BadInput(f"{option} {choice} could be {listed(found)}; give its number")
            if found:
                return found[0]
        raise BadInput(f"{option} {choice} is none of these: {listed(self.columns)}")


def listed(columns: list[Column]) -> str:
    names = [column.name for column in columns[:_MOST_LISTED]]
    return ", ".join(names) + ", ..." * (len(columns) > _MOST_LISTED)
