"""Takes the rows of one sheet from an Excel workbook."""

import io
import itertools
import warnings
import zipfile
from datetime import datetime, time

from trundle.errors import BadInput
from trundle.table.numbers import parse_number
from trundle.table.rows import Row, tidy
from trundle.text import too_long

SIGNATURES = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_UNPACKED = 50_000_000  # bytes
_MOST_ROWS, _MOST_COLUMNS = 200_000, 1024
_LEAST_NUMBERS = 8  # a sheet with fewer is a cover or a note


def read_sheet(raw: bytes, choice: str | None) -> tuple[list[Row], list[str]]:
    """Its rows, and a note of which it is. `choice` is its name or its number."""
    sheets = _sheets(raw)
    names = ", ".join(map(repr, sheets))
    if choice is not None:
        for number, (name, rows) in enumerate(sheets.items(), 1):
            if choice.strip().lower() in (name.strip().lower(), str(number)):
                return rows, []
        raise BadInput(f"--sheet {choice} is none of these: {names}")
    numbers = {
        name: sum(bool(parse_number(cell)) for _, row in rows for cell in row)
        for name, rows in sheets.items()
    }
    full = [name for name in sheets if numbers[name] >= _LEAST_NUMBERS]
    if len(full) > 1:
        raise BadInput(f"several sheets hold numbers: {str(full)[1:-1]}; choose one with --sheet")
    name = max(sheets, key=numbers.__getitem__)
    return sheets[name], [f"the numbers are those of the sheet {name!r}"] * (len(sheets) > 1)


def _sheets(raw: bytes) -> dict[str, list[Row]]:
    import openpyxl  # it takes a third of a second

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(raw)).filelist) > (
            _MOST_UNPACKED
        ):
            raise too_long(_MOST_UNPACKED)
        sheets = {}
        with warnings.catch_warnings(action="ignore"):  # of styles and charts that it skips
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers' are wrong
                rows = itertools.islice(sheet.iter_rows(values_only=True), _MOST_ROWS + 1)
                sheets[sheet.title] = [
                    (number, [*map(_text, row[:_MOST_COLUMNS])])
                    for number, row in enumerate(rows, 1)
                    if any(value is not None for value in row)
                ]
    except BadInput:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zip, XML or openpyxl
        raise BadInput("it does not open as a workbook; save the sheet as CSV or .xlsx") from error
    if not sheets or any(rows and rows[-1][0] > _MOST_ROWS for rows in sheets.values()):
        raise BadInput(f"it needs a sheet, of {_MOST_ROWS} rows at most; save the sheet as CSV")
    for rows_of_sheet in sheets.values():
        width = max((len(row) for _, row in rows_of_sheet), default=0)
        for _, cells in rows_of_sheet[:1000]:  # a heading is as wide as its table
            cells += [""] * (width - len(cells))
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime | time):
        return value.isoformat()
    text = "" if value is None else " ".join(tidy(str(value)).split())
    number = parse_number(text)
    # A fourth decimal shows that 1.234 is no thousand.
    return text + "0" if isinstance(value, float) and number and number.doubtful else text
