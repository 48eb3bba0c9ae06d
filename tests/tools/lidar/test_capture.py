"""`trundle scan`, and the features that it shows."""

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
