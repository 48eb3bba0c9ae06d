import csv
import json
import re

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap.records import SummaryOffset
from mcap.stream_reader import StreamReader
from PIL import Image

from trundle.errors import BadInput
from trundle.link import Message
from trundle.logbook.folder import RunFolder, describe
from trundle.logbook.log import Entry, LogWriter, read_log
from trundle.logbook.scene import Scene

ROOM = """
ok mission=cover
state name==HYPERLINK(1)
pose t_ms=20 x_mm=0 y_mm=0 heading_mdeg=0 battery_mv=8000
pose t_ms=220 x_mm=300 y_mm=400 heading_mdeg=90000 battery_mv=7990
map version=1
wall x0_mm=-500 y0_mm=-400 x1_mm=1500 y1_mm=-400
wall x0_mm=1500 y0_mm=-350 x1_mm=1500 y1_mm=800
wall x0_mm=1500 y0_mm=800 x1_mm=-500 y1_mm=800
wall x0_mm=-500 y0_mm=800 x1_mm=-500 y1_mm=-400
object x_mm=1000 y_mm=500 radius_mm=60 confirmed=1
mapped coverage_permille=250
done seconds=0.30 coverage=0.250
""".strip().splitlines()


def saved(parent, lines):
    folder = RunFolder(parent)
    for count, line in enumerate(lines):
        folder.add(Entry(count / 10, line))
    folder.close()
    folder.report({}).save()
    return folder.path


def shade_at(folder, x, y):
    """As ROS reads it: the origin is the bottom left of the image."""
    about = yaml.safe_load((folder / "map.yaml").read_text())
    image = Image.open(folder / about["image"])
    column, row = ((v - low) / about["resolution"] for v, low in zip((x, y), about["origin"]))
    chance = 1 - image.getpixel((int(column), image.height - 1 - int(row))) / 255
    return (
        "solid"
        if chance > about["occupied_thresh"]
        else "free"
        if chance < about["free_thresh"]
        else "?"
    )


def test_a_closed_room(tmp_path):
    folder = saved(tmp_path, ROOM)
    places = (1.0, 0.5), (1.0, -0.1), (0.5, 0.81), (0.5, 0.95), (1.3, -0.3)
    assert [shade_at(folder, *xy) for xy in places] == ["solid", "free", "solid", "?", "free"]
    summary = json.loads((folder / "summary.json").read_text())
    assert [summary[key] for key in ("version", "end", "claimed", "distance")] == [
        1,
        "done",
        0.25,
        0.5,
    ]
    last = list(csv.DictReader((folder / "path.csv").read_text().splitlines()))[-1]
    assert [float(last[key]) for key in ("x_m", "y_m", "heading_rad")] == [0.3, 0.4, 1.5708]
    assert not last["state"].startswith("=")


def test_in_an_open_room_only_swept_floor_is_free(tmp_path):
    folder = saved(tmp_path, ROOM[:6] + ROOM[7:])
    assert [shade_at(folder, *xy) for xy in ((0.3, 0.4), (1.0, -0.1))] == ["free", "?"]


def test_each_map_has_its_own_whole_folder(busy_day):
    files = "log.mcap map.pgm map.yaml path.csv picture.png serial.log summary.json".split()
    for folder, missions in zip(
        busy_day, (["cover"], ["cover", "turn", "move", "drive"]), strict=True
    ):
        assert re.match(r"\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d", folder.name)
        assert sorted(path.name for path in folder.iterdir()) == files
        summary = json.loads((folder / "summary.json").read_text())
        assert [run["mission"] for run in summary["runs"]] == missions
        assert summary["walls"] >= 2


def test_the_stock_reader_takes_a_log_that_was_sealed_and_added_to(busy_day):
    with (busy_day[1] / "log.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        topics = [channel.topic for _, channel, _ in reader.iter_messages()]
        assert reader.get_summary().statistics.message_count == len(topics)
    assert set(topics) > {"/pose", "/path", "/map", "/serial/from_robot", "/serial/to_robot"}


def test_no_summary_offset_outlives_its_summary(tmp_path):
    writer = LogWriter(path := tmp_path / "log.mcap")
    for seconds in range(3):
        writer.write(Entry(seconds, "ok"))
        writer.seal()
    writer.close()
    with path.open("rb") as file:
        *records, footer = StreamReader(file).records
    offsets = [record for record in records if isinstance(record, SummaryOffset)]
    assert [each for each in offsets if each.group_start < footer.summary_start] == []


def test_a_log_cut_at_any_byte_gives_what_came_before(tmp_path):
    whole = read_log(saved(tmp_path, ROOM))
    assert [entry.text for entry in whole.entries] == ROOM and not whole.cut_short
    data, cut = whole.path.read_bytes(), tmp_path / "cut.mcap"
    for size in range(0, len(data), 7):
        cut.write_bytes(data[:size])
        kept = sum(line.encode() + b'"}' in data[:size] for line in ROOM)
        if kept < 3:
            with pytest.raises(BadInput, match="holds no run"):
                read_log(cut)
        else:
            assert read_log(cut).entries == whole.entries[:kept] and read_log(cut).cut_short


def test_a_damaged_byte_never_crashes_the_reader(tmp_path):
    path = saved(tmp_path, ROOM) / "log.mcap"
    data, opened = path.read_bytes(), 0
    for at in range(0, len(data), 5):
        path.write_bytes(data[:at] + b"\xfe" + data[at + 1 :])
        try:
            opened += bool(read_log(path).entries)
        except BadInput:
            pass
    assert opened > len(data) / 10


def test_a_later_version_is_refused(tmp_path):
    path = saved(tmp_path, ROOM) / "log.mcap"
    path.write_bytes(path.read_bytes().replace(b"version\1\0\0\0001", b"version\1\0\0\0002"))
    with pytest.raises(BadInput, match="version '2'"):
        read_log(path)


def test_half_a_snapshot_replaces_nothing():
    scene = Scene()
    for line in [*ROOM, "map version=1", ROOM[5]]:
        scene.hear(Message(line), 0)
    assert len(scene.map.walls) == 4


@given(
    st.lists(st.tuples(st.sampled_from(ROOM), st.integers(0, 60), st.text("-9= x", max_size=14)))
)
def test_garbled_lines_never_put_the_map_out_of_reach(edits):
    scene = Scene()
    for line, at, noise in edits:
        json.dumps(scene.hear(Message(line[:at] + noise + line[at:]), 0), allow_nan=False)
    shapes = scene.map.walls + scene.map.objects + [pose[1:3] for pose in scene.path]
    assert all(abs(mm) <= 30_000 for shape in shapes for mm in shape)


@pytest.mark.parametrize(("claimed", "words"), [(0.25, ", 25.0% swept by its own map"), (0.0, "")])
def test_only_a_run_that_swept_is_said_to_have(claimed, words):
    summary = {"mission": "goto", "end": "done", "seconds": 21.2, "claimed": claimed, "why": None}
    assert describe(summary) == "goto: done after 21 s" + words
