"""What is wrong with a description, and on which line of its file."""

import difflib
import re
from collections.abc import Iterable

Place = tuple[str | int, ...]  # such as ("chip",), ("imu", "sda") or ("ranger", 2, "pin")

_HEADER = re.compile(r"""\s*(\[\[?)\s*["']?([^\]\[,"']+?)["']?\s*\]\]?\s*(#.*)?$""")
_KEY = re.compile(r"""\s*([^=#\[{]+?)\s*=""")


class Mistake(Exception):
    """`other` is the second place, where two of them clash. The cause says "{other}" for it."""

    def __init__(self, place: Place, cause: str, remedy: str, other: Place = ()) -> None:
        super().__init__(cause)
        self.place, self.cause, self.remedy, self.other = place, cause, remedy, other

    def in_file(self, name: str, text: str) -> str:
        lines = _lines(text)
        line, cause = _line_of(self.place, lines), self.cause
        if self.other:
            other_line = _line_of(self.other, lines)
            where = key_name(self.other) + (f", line {other_line}" if other_line else "")
            cause = cause.replace("{other}", where)
        start = f"{name}, line {line}" if line else name
        return f"{start}: {key_name(self.place)}: {cause}; {self.remedy}"


def key_name(place: Place) -> str:
    return ".".join(printable(step) for step in place if isinstance(step, str))


def printable(text: str) -> str:
    """A user's text, fit for a message of one line."""
    return "".join(c if c.isprintable() else "?" for c in text[:40]) + "..." * (len(text) > 40)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    choices, word = list(choices), word.lower()[:40]
    longer = [choice for choice in choices if choice.startswith(word + "_")]  # with its unit
    return next(iter(longer or difflib.get_close_matches(word, choices, 1)), None)


def _lines(text: str) -> dict[Place, int]:
    """Where each section and key begins. `tomllib` keeps no positions."""
    found: dict[Place, int] = {}
    section: Place = ()
    counts: dict[str, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        line = " ".join(line.split())[:200]
        if (header := _HEADER.match(line)) and not header[2].isdigit():
            section = tuple(header[2].split("."))
            found.setdefault(section, number)
            if header[1] == "[[":
                counts[header[2]] = counts.get(header[2], -1) + 1
                section = (*section, counts[header[2]])
                found[section] = number
        elif key := _KEY.match(line):
            steps = (step.strip("\"' ") for step in key[1].split("."))
            found.setdefault((*section, *steps), number)
    return found


def _line_of(place: Place, lines: dict[Place, int]) -> int | None:
    """Of the key, or else of its section."""
    while place and place not in lines:
        place = place[:-1]
    return lines.get(place)
