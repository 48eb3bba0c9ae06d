import contextlib
import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from firmware.standby.settings import parse
from trundle.calibrate.fit import curve_text
from trundle.calibrate.table import MOST_BYTES, parse_table
from trundle.calibrate.table_fit import fit_series
from trundle.check.workshop import curve_mm
from trundle.errors import BadInput
from trundle.link import open_link

CM = (10, 15, 20, 25, 30, 40, 50, 60, 70, 80)
PAIRS = [(cm, round(17 * cm**-0.86, 3)) for cm in CM]  # volts


def table(heading, rows):
    return "\n".join([heading, *(",".join(map(str, row)) for row in rows)]).encode()


def fitted(raw, distance=None, units=(None, None)):
    (series,) = parse_table(raw, distance)
    return fit_series(series, *units)


@given(
    separator=st.sampled_from(",;\t"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    habits=st.sets(st.sampled_from(["comma", "title", "across", "swap", "margin", "mean", "sep"])),
    order=st.permutations(PAIRS),
)
def test_a_table_reads_the_same_however_it_was_saved(
    separator, encoding, end, quoting, habits, order
):
    rows = [["Distance (cm)", "Output (V)"], *([str(cm), str(v)] for cm, v in order)]
    if "comma" in habits:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    if "swap" in habits:
        rows = [row[::-1] for row in rows]
    if "across" in habits:
        rows = [list(row) for row in zip(*rows)]
    elif "mean" in habits:
        rows += [[], ["Average", "1"]]
    if "title" in habits:
        rows = [["Capteur à gauche, essai 2"], [], *rows]
    if "margin" in habits:
        rows = [["", *row, ""] for row in rows]
    text = io.StringIO()
    text.write(f"sep={separator}{end}" * ("sep" in habits))
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    (series,) = parse_table(text.getvalue().encode(encoding))
    assert (sorted(series.pairs), series.distance_unit, series.reading_unit) == (PAIRS, "cm", "V")


CELLS = st.sampled_from(["", "cm", "V", "distance", "x", '"', "1,2.3", "-4", "0", "1e99", "5mm"])
GRIDS = st.lists(
    st.lists(CELLS | st.integers(0, 900).map(str), min_size=2, max_size=5), max_size=12
)


@settings(max_examples=300)
@given(st.binary(max_size=200) | GRIDS.map(lambda rows: table("distance,mV", rows)))
def test_any_file_gives_a_curve_that_the_robot_takes_or_a_reason(raw):
    with contextlib.suppress(BadInput):
        for series in parse_table(raw):
            fit = fit_series(series, "mm", "adc10")
            assert fit.problem or parse("ir0_curve", curve_text(fit.curve))


@given(st.floats(12, 22), st.floats(0.75, 1), st.integers(3, 8), st.sampled_from([0.1, 10]))
def test_the_curve_follows_the_ranger_through_a_typing_slip(volts, power, at, slip):
    rows = [(cm, volts * cm**-power * (slip if i == at else 1)) for i, cm in enumerate(CM)]
    fit = fitted(table("cm,V", [(cm, f"{min(v, 5):.4f}") for cm, v in rows]))
    if volts * 10**-power < 3.3:
        assert f": {10 * CM[at]}" in fit.notes[-1]
        for cm in (12, 33, 55):
            assert curve_mm(fit.curve, 1000 * volts * cm**-power) == pytest.approx(
                10 * cm, rel=0.03
            )
    assert parse("ir0_curve", curve_text(fit.curve))


@pytest.mark.parametrize("at", [0, 4, 9])
def test_a_cell_that_is_no_number_is_named_and_is_no_heading(at):
    rows = [(cm, "about 1" if i == at else v) for i, (cm, v) in enumerate(PAIRS)]
    (series,) = parse_table(table("cm,V", rows))
    assert (len(series.pairs), series.reading_unit) == (9, "V") and "about 1" in series.notes[0]


def test_thousands_and_units_in_cells():
    rows = [(f"{10 * cm} mm", f'"{round(1000 * v):,}"') for cm, v in PAIRS]
    assert fitted(table("range,mV", rows)).curve == fitted(table("cm,V", PAIRS)).curve


@pytest.mark.parametrize(
    "raw, says",
    [
        (b"", "no rows of numbers"),
        (b"10\n20\n30\n40\n", "needs a column"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (b"1,2\n" * (MOST_BYTES // 4 + 1), "over 1 MB"),
        (table("a,b", [(v * 7, v) for _, v in PAIRS]), "--distance"),
        (table("a,b", [(f"{cm}{'cm' if cm < 50 else 'mm'}", v) for cm, v in PAIRS]), "mixes units"),
    ],
    ids=["empty", "one column", "workbook", "huge", "no distances", "two units"],
)
def test_what_cannot_be_read_says_why(raw, says):
    with pytest.raises(BadInput, match=says):
        parse_table(raw)


@pytest.mark.parametrize("order", ["abv", "avb", "vab"])
def test_two_columns_of_distances_are_not_chosen_between(order):
    heads = {"a": "Distance (cm)", "b": "Sensor distance (cm)", "v": "V"}
    rows = [[{"a": cm, "b": 1.2 * cm + 1, "v": v}[key] for key in order] for cm, v in PAIRS]
    raw = table(",".join(map(heads.get, order)), rows)
    with pytest.raises(BadInput, match="Distance.*Sensor distance.*--distance"):
        parse_table(raw)
    assert parse_table(raw, "distance")[0].pairs == PAIRS


@pytest.mark.parametrize("decimals", [0, 1, 3])
def test_of_one_distance_in_two_units_the_measured_one_is_taken(decimals):
    raw = table("in,cm,V", [(round(cm / 2.54, decimals), cm, v) for cm, v in PAIRS])
    assert parse_table(raw)[0].pairs == PAIRS


def test_readings_may_stand_before_their_own_distances():
    rows = [(v, cm, v, cm + 2) for cm, v in PAIRS]
    assert [s.pairs[0][0] for s in parse_table(table("left V,cm,right V,cm", rows))] == [10, 12]


def test_a_workbook_gives_the_same_curve(calibrate, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Left ranger",), (), ("Distance", "Output"), ("cm", "V"), *PAIRS]:
        book.active.append(row)
    book.save(tmp_path / "ir.xlsx")
    status, (record,), _ = calibrate("ir", "--table", tmp_path / "ir.xlsx")
    assert (status, record["curve"]) == (0, curve_text(fitted(table("cm,V", PAIRS)).curve))


def test_units_that_could_be_either_are_not_guessed():
    raw = table("cm,output", [(cm, round(1000 * v)) for cm, v in PAIRS])
    assert "millivolts or cm and 12-bit counts" in fitted(raw).problem
    assert fitted(raw, units=(None, "mV")).curve[0] == pytest.approx((100, 2347), abs=5)


def test_readings_that_rise_are_rejected():
    assert "do not fall" in fitted(table("cm,V", [(cm, cm / 30) for cm in CM])).problem


def test_a_curve_is_saved_only_once_its_units_are_stated(calibrate, tmp_path):
    path, port = tmp_path / "ir.csv", f"sim:flash={tmp_path / 'robot'}"
    path.write_bytes(table("distance,output", PAIRS))
    args = "ir", "--table", path, "--ranger", 2, "--port", port
    status, _, errors = calibrate(*args)
    assert status == 2 and "--distance-unit cm --reading-unit V" in errors
    status, (record,), _ = calibrate(*args, "--distance-unit", "cm", "--reading-unit", "v")
    with open_link(port) as link:
        assert (status, link.ask("get ir2_curve").pairs["ir2_curve"]) == (0, record["curve"])


@pytest.mark.parametrize(
    "name, counts_at_200_mm",
    [
        ("ir_long_front_2022", [260]),
        ("ir_short_left_2022", [139, 126]),
        ("ir_short_two_units_2020", [138, 144]),
        ("ir_repeats_long_and_short", [265, 267, None, None, 134, 128]),
    ],
)
def test_tables_measured_on_real_rangers(shared_data, name, counts_at_200_mm):
    found = parse_table((shared_data / "ir" / f"{name}.csv").read_bytes())
    assert len(found) == len(counts_at_200_mm)
    for series, counts in zip(found, counts_at_200_mm):
        fit = fit_series(series, None, None)
        if counts is None:
            assert "far from their repeats" in fit.problem
        else:
            assert fit.assumed and fit.units == ("cm", "adc10")
            assert curve_mm(fit.curve, counts * 5000 / 1024) == pytest.approx(200, rel=0.03)
