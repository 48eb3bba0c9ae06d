"""`trundle scan`, and the features that it shows."""

import cmath
import json
import math

import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from trundle.cli import main
from trundle.errors import BadInput
from trundle.lidar.capture import read_capture
from trundle.lidar.lines import parse_scan, parse_tile
from trundle.lidar.shapes import find_shapes
from trundle.sim.worlds.room import Post, Room

ROOM = Room("test", shapely.box(-900, -700, 1800, 1200), [Post(600, 500, 50)])
ROWS = [(d + 0.25, round(ROOM.ray(0, 0, -math.radians(d + 0.25), 6000))) for d in range(360)]
TEXT = "angle,distance\n" + "".join(f"{degrees},{mm}\n" for degrees, mm in ROWS)


def scan(capsys, *words):
    with pytest.raises(SystemExit) as end:
        main(["scan", *map(str, words)])
    return end.value.code, *capsys.readouterr()


def test_walls_corners_and_the_post_are_found_where_they_are(tmp_path):
    (tmp_path / "a.csv").write_text(TEXT)
    (turn,) = read_capture(tmp_path / "a.csv")
    shapes = find_shapes(turn)
    walls = shapely.box(-0.9, -0.7, 1.8, 1.2).boundary
    segments = [shapely.LineString([s[:2], s[2:]]) for s in shapes.segments]
    assert all(walls.buffer(0.015).contains(segment) for segment in segments)
    assert sum(segment.length for segment in segments) > 0.88 * walls.length
    assert len(shapes.corners) >= 3
    assert all(
        shapely.MultiPoint(walls.coords).distance(shapely.Point(c)) < 0.005 for c in shapes.corners
    )
    assert shapes.posts == [pytest.approx((0.6, 0.5, 0.05), abs=0.012)]


@pytest.mark.parametrize(
    "saved",
    [
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.replace(",", ";").replace(".", ",").encode(),
        TEXT.replace(",", "\t").encode(),
        (TEXT + "12.").encode(),
    ],
    ids=["bom", "utf-16", "decimal comma", "tabs", "cut short"],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "clean").write_text(TEXT)
    (tmp_path / "saved").write_bytes(saved)
    assert read_capture(tmp_path / "saved") == read_capture(tmp_path / "clean")


def lines(heading, row, rows=ROWS):
    return "\n".join([heading, *(row(n, *sample) for n, sample in enumerate(rows))])


@pytest.mark.parametrize(
    "text",
    [
        lines("Quality,Range [m],ANGLE", lambda n, a, mm: f"47,{mm / 1000},{a}"),
        lines("theta_rad;r_cm", lambda n, a, mm: f"{math.radians(a)};{mm / 10}"),
        lines("", lambda n, a, mm: f"{math.radians(a)} {mm / 1000}"),
        lines("", lambda n, a, mm: f"{n},{n / 2000},{mm},{a},{200 + n % 9}"),
        lines("", lambda n, a, mm: f"12:00:00.{n:03},{a},{mm}"),
        lines("angle (ccw),distance", lambda n, a, mm: f"{360 - a},{mm}"),
        lines("angle,distance", lambda n, a, mm: f"{(a + 180) % 360 - 180},{mm}"),
        lines("angle,distance", lambda n, a, mm: f"{a},{mm}", sorted(ROWS, key=lambda r: r[1])),
        lines("angle,distance", lambda n, a, mm: f"{a},{mm}", ROWS[100:] + ROWS[:100]),
        lines(
            "y (m),x (mm)",
            lambda n, a, mm: "{0.imag}e-3,{0.real}".format(cmath.rect(mm, -math.radians(a))),
        ),
        lines("RPLIDAR S/N: 7", lambda n, a, mm: f"   theta: {a:.2f} Dist: {mm:08.2f} Q: 47"),
        repr([(15, *row) for row in ROWS]),
    ],
    ids="metres radians bare unheaded clock ccw signed sorted late xy sdk tuples".split(),
)
def test_columns_and_units_are_told_by_their_headings_or_their_numbers(tmp_path, text):
    (tmp_path / "clean").write_text(TEXT)
    (tmp_path / "saved").write_text(text)
    (saved,), (clean,) = read_capture(tmp_path / "saved"), read_capture(tmp_path / "clean")
    assert sorted(saved) == sorted(clean)


@pytest.mark.parametrize("view", [ROWS, ROWS[:180]], ids=["whole", "half"])
@pytest.mark.parametrize("way", [1, -1])
def test_turns_are_parted_whichever_way_the_angles_run(tmp_path, view, way):
    rows = 3 * view[::way]
    (tmp_path / "a").write_text(lines("angle,distance", lambda n, a, mm: f"{a},{mm}", rows))
    assert [len(turn) for turn in read_capture(tmp_path / "a")] == [len(view)] * 3


@pytest.mark.parametrize(
    "text, remedy",
    [
        (lines("angle,distance", lambda n, a, mm: f"{a},{mm / 10}"), "--distance-unit cm"),
        (lines("angle,distance_m", lambda n, a, mm: f"{a},{mm}"), "--distance-unit mm"),
        (lines("angle,distance", lambda n, a, mm: f"{a * 100},{mm}"), "--angle-unit cdeg"),
        (lines("angle_rad,distance", lambda n, a, mm: f"{a},{mm}"), "--angle-unit deg"),
        (lines("angle,range,dist", lambda n, a, mm: f"{a},{mm * 2},{mm}"), "--distance dist"),
    ],
    ids=["cm", "not metres", "hundredths", "not radians", "two distances"],
)
def test_a_doubtful_table_is_refused_with_the_option_that_settles_it(
    tmp_path, capsys, text, remedy
):
    (tmp_path / "a").write_text(text)
    status, _, err = scan(capsys, tmp_path / "a", "--json")
    assert status == 2 and remedy.split()[0] in err
    status, out, _ = scan(capsys, tmp_path / "a", "--json", *remedy.split())
    assert (status, json.loads(out)["features"]["posts"]) == (
        0,
        [pytest.approx((0.6, 0.5, 0.05), abs=0.012)],
    )


def test_the_command_draws_and_names_a_bad_line(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(TEXT)
    status, out, _ = scan(capsys, tmp_path / "a.csv", "--json", "--out", tmp_path)
    assert (status, json.loads(out)["points"]) == (0, 360)
    assert (tmp_path / "a-scan.png").stat().st_size > 5000
    (tmp_path / "a.csv").write_text(TEXT.replace("\n7.25,", "\nseven,"))
    status, _, err = scan(capsys, tmp_path / "a.csv")
    assert status == 2 and "line 9" in err


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.binary(max_size=300) | st.text("0123456789.,- \nxe", max_size=300).map(str.encode))
def test_any_file_is_read_or_refused(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    try:
        turns = read_capture(tmp_path / "file")
    except BadInput:
        return
    assert all(len(find_shapes(turn).points) <= len(turn) for turn in turns)


@given(st.text(max_size=30))
def test_a_garbled_line_is_passed_over(tail):
    head = "scan version=1 t_ms=1 x_mm=0 y_mm=0 heading_mdeg=0 at=10,0,90000 d=Q0P0"
    assert parse_scan(head).on_map() == [(10, 192)]
    assert parse_scan(head + "~" + tail) is None
    assert parse_tile("tile x_mm=0 y_mm=0 cells=" + tail) is None


def test_every_real_capture_gives_turns_with_segments(shared_data):
    turns = {
        path.name: read_capture(path) for path in sorted(shared_data.glob("lidar/rplidar_[rt]*/*"))
    }
    assert len(turns) == 11
    assert len(turns["sample_data.txt"]) == 6  # it has seven start flags
    assert {len(turn) for turn in turns["living_room_frame_0002.bin"]} == {309, 310}
    assert all(find_shapes(each[0]).segments for each in turns.values())
