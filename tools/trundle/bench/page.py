"""Writes a suite's tables into a Markdown page, between that suite's two markers."""

import hashlib
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from filelock import FileLock

from trundle.bench.figure import Figure, Report, show
from trundle.errors import BadInput
from trundle.saving import save_text
from trundle.text import decode


def check_page(page: Path) -> None:
    """So that a wrong name is refused before the runs, and not after them."""
    if page.suffix.lower() != ".md" or page.is_dir() or not page.parent.is_dir():
        raise BadInput(f"--write takes a .md file in a folder that exists, not {page}")


def write_section(page: Path, key: str, command: str, reports: list[Report]) -> None:
    """A page that lacks the markers gains them at its end. Several processes may write at once."""
    begin, end = f"<!-- bench {key} -->", f"<!-- end {key} -->"
    tables = (line for report in reports for line in _lines(report, command))
    section = "\n".join((begin, *tables, end))
    page = page.resolve()
    name = hashlib.sha256(bytes(page)).hexdigest()[:16]
    with FileLock(Path(tempfile.gettempdir(), f"trundle-{name}.lock")):
        text = decode(page.read_bytes()) if page.exists() else ""
        before, found, rest = text.partition(begin)
        if not found:
            before, after = text.rstrip() + "\n\n" * bool(text.strip()), "\n"
        elif end in rest and "<!-- bench " not in rest.partition(end)[0]:
            after = rest.partition(end)[2]
        else:  # a first marker alone keeps a place for the tables
            after = rest
        save_text(page, before + section + after)


def _lines(report: Report, command: str) -> Iterator[str]:
    yield f"`{command}`: {_plain(report.method)}."
    if report.figures:
        rows = ((each.name.strip(), _result(each), each.target) for each in report.figures)
        yield from _table(("Figure", "Result", "Target"), rows)
    for table in report.tables:
        yield from _table(
            (table.title, *(column.heading for column in table.columns)),
            (
                (row["name"], *(show(row[column.key], column.unit) for column in table.columns))
                for row in table.rows
            ),
        )
    yield ""


def _result(figure: Figure) -> str:
    return show(figure.value, figure.unit) + " (missed)" * (figure.met is False)


def _table(headings: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    yield ""
    yield _row(headings)
    yield "|---" * len(headings) + "|"
    yield from map(_row, rows)


def _row(cells: tuple[str, ...]) -> str:
    return f"| {' | '.join(map(_plain, cells))} |"


def _plain(text: str) -> str:
    return re.sub(r"[|<*\[\\]|\b_", r"\\\g<0>", " ".join(text.split()))
