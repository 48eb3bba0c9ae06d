"""What a run's MCAP holds for other viewers, and what a full disk does to it."""

import base64
import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mcap.reader import make_reader

from trundle.errors import BadInput
from trundle.live import story
from trundle.logbook.folder import RunFolder
from trundle.logbook.log import Entry, Log, read_log

RUN = """ok mission=explore
pose t_ms=20 x_mm=0 y_mm=0 heading_mdeg=0
pose t_ms=220 x_mm=300 y_mm=400 heading_mdeg=90000
scan version=1 t_ms=1 x_mm=0 y_mm=0 heading_mdeg=0 at=10,0,90000 d=Q0P0
map version=1
wall x0_mm=-500 y0_mm=-400 x1_mm=1500 y1_mm=-400
mapped coverage_permille=250
done seconds=1"""


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    folder = RunFolder(tmp_path_factory.mktemp("runs"))
    for seconds, text in enumerate(RUN.split("\n")):
        folder.add(Entry(seconds, text))
    folder.close()
    return folder.path / "log.mcap"


def last_messages(path):
    with path.open("rb") as file:
        return {
            channel.topic: (schema.name, json.loads(schema.data), json.loads(message.data))
            for schema, channel, message in make_reader(file).iter_messages()
        }


def test_the_map_the_path_and_the_scans_are_there_to_draw(log):
    found = last_messages(log)
    name, schema, grid = found["/map"]
    assert (name, schema["properties"]["data"]["contentEncoding"]) == ("foxglove.Grid", "base64")
    cells = np.frombuffer(base64.b64decode(grid["data"]), np.uint8).reshape(-1, grid["row_stride"])
    corner, size = grid["pose"]["position"], grid["cell_size"]["x"]
    rows, columns = np.nonzero(cells == 100)
    assert corner["y"] + size * rows == pytest.approx(-0.4, abs=size)
    assert corner["x"] + size * columns.max() == pytest.approx(1.5, abs=size)

    name, _, path = found["/path"]
    assert name == "foxglove.PosesInFrame"
    assert [pose["position"]["y"] for pose in path["poses"]] == [0, 0.4]

    name, _, cloud = found["/scan"]
    assert name == "foxglove.PointCloud" and cloud["timestamp"]["sec"] > 0
    assert np.frombuffer(base64.b64decode(cloud["data"]), "<f4") == pytest.approx([0.01, 0.192, 0])
    assert found["/tf"][2]["translation"] == path["poses"][-1]["position"]
    assert len(found["/walls"][2]["entities"][0]["lines"][0]["points"]) == 2


def test_a_long_log_is_thinned_for_the_page_and_keeps_its_ends(log, monkeypatch):
    poses = [f"pose t_ms={20 * n} x_mm={n} y_mm=0 heading_mdeg=0" for n in range(100)]
    long = Log(log, [Entry(n, text) for n, text in enumerate(["ok mission=cover", *poses])])
    monkeypatch.setattr(story, "_MOST_CHARACTERS", 1000)
    shown = [event["x"] for event in story.Story().read(long) if event["type"] == "pose"]
    assert shown == [*range(0, 100, 5), 99]


@given(share=st.floats(0, 1), lost=st.sampled_from([0, 3, 10**6]), noise=st.binary(max_size=3))
def test_a_damaged_log_is_read_or_refused(log, share, lost, noise):
    data, damaged = log.read_bytes(), log.with_name("damaged.mcap")
    at = int(share * len(data))
    damaged.write_bytes(data[:at] + noise + data[at + lost :])
    try:
        assert len(read_log(damaged).entries) <= len(RUN.split("\n"))
    except BadInput as error:
        assert "damaged.mcap" in str(error)


def test_a_full_disk_is_one_line_and_leaves_files_that_open(tmp_path):
    resource = pytest.importorskip("resource")
    done = subprocess.run(
        [sys.executable, "-m", "trundle", "run", "--port", "sim:fault=stop@8", "--no-page"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "the disk is full" in line
    (folder,) = (tmp_path / "runs").iterdir()
    assert not read_log(folder).cut_short and "/pose" in last_messages(folder / "log.mcap")
    assert json.loads((folder / "summary.json").read_text())["end"] == "stopped"
    assert not list(folder.glob(".*"))
