import contextlib
import csv
import gzip
import io
import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trundle.errors import BadInput
from trundle.table import parse_table, read_table
from trundle.table.numbers import parse_number
from trundle.table.units import unit_in

ROWS = [(0.25 + 1.5 * n, 850 + 60 * n) for n in range(8)]
HABITS = ["comma", "thousands", "title", "units row", "swap", "remarks", "total", "gap", "capitals"]


def read(text, **options):
    table = parse_table(text.encode(), **options)
    return [(column.label, column.values.tolist()) for column in table.columns]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


@settings(max_examples=150)
@given(
    separator=st.sampled_from(",;\t| "),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    habits=st.sets(st.sampled_from(HABITS)),
)
def test_a_table_reads_the_same_however_it_was_saved(separator, encoding, end, habits):
    rows = [[str(deg), f"{mm:,}" if "thousands" in habits else str(mm)] for deg, mm in ROWS]
    if "comma" in habits:
        rows = [[cell.translate({44: 46, 46: 44}) for cell in row] for row in rows]
    if "total" in habits:
        rows.append(["Total", "99"])
    if "units row" in habits:
        rows = [["angle", "range"], ["°", "mm"], *rows]
    else:
        rows = [["angle (°)", "range [mm]"], *rows]
    if "swap" in habits and "total" not in habits:
        rows = [row[::-1] for row in rows]
    if "remarks" in habits:
        rows = [[*row, "checked" if n else "remarks"] for n, row in enumerate(rows)]
    if "gap" in habits:
        rows.insert(5, [])
    if "title" in habits:
        rows = [["Cuisine, à midi"], [], *rows]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=end).writerows(rows)
    saved = text.getvalue().upper() if "capitals" in habits else text.getvalue()
    found = {c.unit: c.values.tolist() for c in parse_table(saved.encode(encoding)).columns}
    assert [*zip(found["deg"], found["mm"])] == ROWS


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"S  a: {a} b: {b:08.2f} \n" for a, b in ROWS),
        "Serial number: 12\n" + "".join(f"a={a},b={b}\n" for a, b in ROWS),
        json.dumps([{"a": a, "b": b} for a, b in ROWS], indent=2),
        "\n".join(json.dumps({"a": a, "b": b}) for a, b in ROWS),
        json.dumps({"a": [a for a, _ in ROWS], "b": [b for _, b in ROWS]}),
        "| a | b |\n|---|--:|\n" + "".join(f"| {a} | {b} |\n" for a, b in ROWS),
        "# by hand\n# a b\n" + "".join(f"{a}  {b} # fine\n" for a, b in ROWS),
        "a,b,c\n" + "".join(f'{a},{b},"two\nlines"\n' for a, b in ROWS),
    ],
    ids=["keys", "pairs", "json", "json lines", "json lists", "markdown", "comments", "breaks"],
)
def test_what_programs_print_is_a_table_too(text):
    assert read(text) == [("a", [a for a, _ in ROWS]), ("b", [b for _, b in ROWS])]


def test_tuples_have_no_headings():
    assert [values for _, values in read(f"{ROWS[:5]}\n{ROWS[5:]}")] == [*map(list, zip(*ROWS))]


@pytest.mark.parametrize(
    "text",
    [
        repr(dict(ROWS)),
        json.dumps(dict(ROWS), indent=1),
        str(np.array(ROWS)),
        "".join(f"{a}: {b}\n" for a, b in ROWS),
        "".join(f"12:00:01.250 -> {a},{b}\n" for a, b in ROWS),
    ],
    ids=["dict", "json", "numpy", "colons", "serial monitor"],
)
def test_other_ways_to_print_pairs(text):
    assert [values for _, values in read(text)] == [*map(list, zip(*ROWS))]


@pytest.mark.parametrize("units", ["s,mm,mm/s", "s,mm,s", "(s),(mm),"])
def test_a_row_of_units_leaves_alone_the_names_that_say_theirs(units):
    table = parse_table(f"time_s,ir0_mm,speed_mm_s\n{units}\n0,900,-120\n1,907,-117\n".encode())
    found = [(column.label, column.unit) for column in table.columns]
    assert found == [("time_s", "s"), ("ir0_mm", "mm"), ("speed_mm_s", "mm/s")]


def test_between_spaces_a_unit_stays_with_its_number_or_its_heading():
    for text in ("4 in  2.5 V\n8 in  1.2 V\n", "Range To Wall (in)   Sensor V\n4 2.5\n8 1.2\n"):
        assert [column.unit for column in parse_table(text.encode()).columns] == ["in", "V"]


def test_what_is_left_out_is_noted():
    table = parse_table(b"a,b\n1,2\nNew scan 2\n#DIV/0!,4\n5,6\nMean,4\n")
    assert table.lines.tolist() == [2, 4, 5]
    assert [note.split()[:2] for note in table.notes] == [
        ["line", "3"],
        ["line", "6"],
        ["'#DIV/0!'", "in"],
    ]


def test_a_column_in_a_spelling_that_is_unknown_is_not_dropped_in_silence():
    (note,) = parse_table(b"a,b,c\n1,2,(3.5)\n4,5,(6.5)\n").notes
    assert "column 3 (c) is left out" in note


def test_one_column():
    assert read("volts\n1,5\n2\n2,25\n") == [("volts", [1.5, 2, 2.25])]
    assert read("512\n514\n511\n") == [("", [512, 514, 511])]
    assert read("512,514,511,513,512\n") == [("", [512, 514, 511, 513, 512])]


def test_a_doubtful_mark_is_reported_and_can_be_settled():
    raw = b"a;b\n1;1,200\n2;1,350\n"
    assert "--decimal point" in parse_table(raw).notes[0]
    settled = parse_table(raw, decimal="point")
    assert (settled.columns[1].values.tolist(), settled.notes) == ([1200, 1350], [])


def test_an_empty_cell_keeps_its_place_and_a_word_is_named():
    first, second = parse_table(b"a\tb\n1\t2\n\t4\n5\tsix\n7\t8\n").columns
    np.testing.assert_equal([first.values, second.values], [[1, np.nan, 5, 7], [2, 4, np.nan, 8]])
    with pytest.raises(BadInput, match=r"line 4: 'six' in column 2 \(b\)"):
        second.refuse_words()
    assert "line 3 lacks a cell" in parse_table(b"1 2\n3 4\n5\n7 8\n").notes[0]


@pytest.mark.parametrize(
    "text, says",
    [
        ("", "no rows of numbers"),
        ("a,b\n1,5,200\n2,5,300\n", "semicolons"),
        ("a,b\n1.5,200\n2.5,1,300\n3.5,400\n", "line 3: 3 fields"),
        ("a (mm),b\n1 cm,2\n3 cm,4\n", "mixes units"),
    ],
)
def test_what_cannot_be_read_says_why(text, says):
    with pytest.raises(BadInput, match=says):
        read(text)


def test_a_workbook_gives_the_sheet_with_the_numbers():
    rows = [("cm", "V"), *((10 * n, 2.345 - n / 8) for n in range(1, 6))]
    table = parse_table(workbook(Cover=[["Lab", 3]], Data=[[], *([None, *row] for row in rows)]))
    assert [(c.unit, c.values[1]) for c in table.columns] == [("cm", 20), ("V", 2.095)]
    assert "'Data'" in table.notes[0]
    with pytest.raises(BadInput, match="--sheet"):
        parse_table(workbook(A=rows, B=rows))
    assert parse_table(workbook(A=rows, B=rows[:4]), sheet="b").lines.tolist() == [2, 3, 4]


def test_the_limit_holds_for_what_a_file_unpacks_to(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"1,2\n" * 1000))
    assert len(read_table(tmp_path / "a.gz").lines) == 1000
    with pytest.raises(BadInput, match="a.gz: it holds over"):
        read_table(tmp_path / "a.gz", most_bytes=3000)


@pytest.mark.parametrize(
    "label, unit",
    [
        ("distanceMm", "mm"),
        ("Output at 5 V (mV)", "mV"),
        ("Distance in cm", "cm"),
        ("speed_mm_s", "mm/s"),
        ("Speed Mm S", "mm/s"),
        ("angle°", "deg"),
        ("Range mm (raw)", "mm"),
        ("Sensor's output", None),
        ("S1", None),
    ],
)
def test_units_in_headings(label, unit):
    assert unit_in(label) == unit


@given(st.floats(-1e20, 1e20) | st.integers(-(10**9), 10**9))
def test_a_number_reads_as_python_wrote_it(value):
    assert parse_number(repr(value)).value == value


@settings(max_examples=300)
@given(
    st.binary(max_size=100) | st.text('0123.,;:-=\t\n\n "#()[]{}amV', max_size=80).map(str.encode)
)
def test_any_file_is_a_table_or_is_refused(raw):
    with contextlib.suppress(BadInput):
        table = parse_table(raw)
        assert all(len(column.values) == len(table.lines) for column in table.columns)
