"""From a file to a table."""

import io
import itertools
import re
from array import array
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from trundle.errors import BadInput
from trundle.table import workbook
from trundle.table.columns import MOST_FAULTS, Gatherer
from trundle.table.heading import find_heading, runs_across
from trundle.table.model import Table
from trundle.table.numbers import count_numbers, is_blank, is_word
from trundle.table.rows import HEAD_ROWS, SPACES, Grid, Row, split_text
from trundle.text import in_memory, naming, open_bytes, stream_lines

MOST_BYTES = 20_000_000
MOST_COLUMNS = 1024
MOST_CELLS = 40_000_000
DECIMAL_MARKS = {"point": ".", "comma": ","}
SUMMARY = re.compile(r"(average|avg|mean|median|std|sd\b|min\b|max\b|total|sum\b)", re.IGNORECASE)
_BATCH_ROWS = 1000


def read_table(
    path: Path,
    decimal: str | None = None,
    sheet: str | None = None,
    *,
    least_columns: int = 1,
    most_bytes: int = MOST_BYTES,
    across: bool = True,
) -> Table:
    """`decimal` and `sheet` are the options of `table_options`. `across` lets rows be series."""
    with naming(path), open_bytes(path, most_bytes) as file:
        return parse_table(file, decimal, sheet, least_columns, across)


def parse_table(
    source: io.BufferedReader | bytes,
    decimal: str | None = None,
    sheet: str | None = None,
    least_columns: int = 1,
    across: bool = True,
) -> Table:
    file = in_memory(source) if isinstance(source, bytes) else source
    notes: list[str] = []
    if file.peek(4).startswith(workbook.SIGNATURES):
        cells, notes = workbook.read_sheet(file.read(), sheet)
        grid = Grid(iter(cells))
    elif sheet is not None:
        raise BadInput("it is not a workbook; leave --sheet out")
    else:
        grid = split_text(stream_lines(file, MOST_BYTES), least_columns)
    return _table_of(grid, DECIMAL_MARKS[decimal] if decimal else None, across, notes)


def _table_of(grid: Grid, decimal: str | None, across: bool, notes: list[str]) -> Table:
    rows: Iterator[Row] = (row for row in grid.rows if not all(map(is_blank, row[1])))
    head = list(itertools.islice(rows, HEAD_ROWS))
    places = [f"column {number}" for number in range(1, MOST_COLUMNS + 1)]
    if across and len(head) < HEAD_ROWS and runs_across(head):
        places = [f"row {number}" for number, _ in head]
        turned = list(enumerate(map(list, _transposed(head)), 1))
        head, rows, grid = turned[:HEAD_ROWS], iter(turned[HEAD_ROWS:]), Grid(iter(()))
    labels, start, titles = find_heading(head, grid.separator, grid.comment)
    if len(labels) > len(places):
        raise BadInput(f"it has over {MOST_COLUMNS} columns; keep those that you need")
    for line, cells in titles:
        if count_numbers(cells) or not any(labels):
            notes.append(f"line {line} is taken for a title, and left out")
    if start and len(titles) < start and count_numbers(head[start - 1][1]):
        notes.append(f"line {head[start - 1][0]} is taken for the headings")
    table = Table([], np.empty(0, np.int32), notes[:MOST_FAULTS])
    body = _body(itertools.chain(head[start:], rows), head[:start], len(labels), grid, table)
    gatherers = [Gatherer(place, label) for place, label in zip(places, labels)]
    table.lines = _gather(body, gatherers)
    decimals = set[str]().union(*(each.decimals for each in gatherers))
    columns = [each.finish(decimals, decimal, table.notes) for each in gatherers]
    table.columns = [column for column in columns if not np.isnan(column.values).all()]
    return table


def _transposed(rows: list[Row]) -> Iterator[tuple[str, ...]]:
    if len(rows) * max(len(cells) for _, cells in rows) > MOST_CELLS // 10:
        raise _too_many_cells()
    turned = itertools.zip_longest(*(cells for _, cells in rows), fillvalue="")
    return (cells for cells in turned if any(cells))


def _body(
    rows: Iterable[Row], above: list[Row], width: int, grid: Grid, table: Table
) -> Iterator[Row]:
    """Each as wide as the table. Totals are left out, and so is a heading that comes again."""
    headings = [cells for _, cells in above]
    for line, cells in rows:
        if not cells[0][:1].isdigit():
            first = next(filter(None, cells))
            if cells in headings:
                continue
            is_talk = is_word(first) and (
                sum(map(bool, cells)) == 1 or (len(cells) != width and count_numbers(cells) < 2)
            )
            if SUMMARY.match(first) or (is_talk and width > 1):
                if len(table.notes) < MOST_FAULTS:
                    table.notes.append(f"line {line} ({first[:20]}) is left out")
                continue
        if len(cells) > width and count_numbers(cells[width:]):
            raise BadInput(
                f"line {line}: {len(cells)} fields where the others have {width}; "
                "mend or delete that line"
            )
        if len(cells) < width:
            if len(table.short) < MOST_FAULTS:
                table.short.append((line, len(cells)))
            if grid.separator == SPACES and count_numbers(cells) == len(cells):
                if len(table.notes) < MOST_FAULTS:
                    table.notes.append(f"line {line} lacks a cell, and is left out")
                continue  # spaces do not show which
            cells = cells + [""] * (width - len(cells))
        yield line, cells


def _gather(rows: Iterator[Row], gatherers: list[Gatherer]) -> NDArray[np.int32]:
    all_lines = array("i")
    while batch := list(itertools.islice(rows, _BATCH_ROWS)):
        lines, cells = zip(*batch)
        all_lines.extend(lines)
        if len(all_lines) * len(gatherers) > MOST_CELLS:
            raise _too_many_cells()
        for gatherer, column in zip(gatherers, zip(*cells)):
            gatherer.add(lines, column)
    return np.array(all_lines, np.int32)


def _too_many_cells() -> BadInput:
    return BadInput("it has too many cells; cut out the part that you want")
