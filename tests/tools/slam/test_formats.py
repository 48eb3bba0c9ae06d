"""The readers: what they make of a good log, and what they say of a bad one."""

import gzip
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trundle.errors import BadInput
from trundle.slam import lines
from trundle.slam.formats.detect import read_any
from trundle.slam.recording import Choices

KINDS = {
    "carmen": "CARMEN",
    "as_json": "CARMEN",
    "lego": "Lego",
    "breezy": "BreezySLAM",
    "mrclam": "MRCLAM, robot 2",
    "own": "Trundle",
}
SAVED_AS = {
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "loose": lambda text: ("\n" + text.replace(" ", " \t").replace("\n", " \n\n")).encode(),
}


def read(path, **choices):
    return read_any(path, Choices(**choices)).recording


def content(recording):
    scans = [step.scan.ranges_m.tolist() for step in recording.steps if step.scan]
    steps = [(step.seconds, step.sightings) for step in recording.steps]
    return recording.kind, recording.odometry.tolist(), steps, scans


def edit(path, number, change):
    rows = path.read_text().split("\n")
    rows[number - 1] = " ".join(change(rows[number - 1].split()))
    path.write_text("\n".join(rows))


def put(at, word):
    return lambda words: [*words[:at], word, *words[at + 1 :]]


@pytest.mark.parametrize("saved", SAVED_AS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_log_is_known_and_reads_the_same_however_it_was_saved(make, tmp_path, kind, saved):
    path = make(kind, tmp_path, steps=6)
    clean = content(read(path))
    for file in tmp_path.iterdir():
        file.write_bytes(SAVED_AS[saved](file.read_text()))
    assert clean[0] == KINDS[kind]
    assert content(read(path)) == clean


@pytest.mark.parametrize("kind, metres", [("lego", 0.349), ("breezy", math.tau * 0.077 / 4)])
def test_ticks_become_metres(make, tmp_path, kind, metres):
    assert read(make(kind, tmp_path)).odometry[-1] == pytest.approx([metres, 0, 0])


def test_the_track_sets_how_far_a_tick_turns(make, tmp_path):
    edit(make("lego", tmp_path) / "robot4_motors.txt", 6, put(6, "1107"))
    assert read(tmp_path, track_m=0.155).odometry[-1, 2] == pytest.approx(34.9 / 155)


def test_our_own_points_become_angles_and_ranges(make, tmp_path):
    scan = read(make("own", tmp_path)).steps[0].scan
    assert np.allclose([scan.angles_rad, scan.ranges_m], [[0, math.pi / 2], [1.5, 0.3]])


def test_other_robots_are_no_landmarks(make, tmp_path):
    steps = read(make("mrclam", tmp_path)).steps
    assert {seen.name for step in steps for seen in step.sightings} == set(range(6, 18))


def test_the_newer_laser_message_gives_its_own_angles_and_reach(tmp_path):
    line = "ROBOTLASER1 0 -1 2 1 8 0.1 0 3 2.5 8.0 inf 1 77 9 9 9 {0} 0 0 0 0 0 0 0 {0} host 0\n"
    (tmp_path / "log").write_text(line.format(1) + line.format(2))
    recording = read(tmp_path / "log")
    assert recording.odometry[:, 0].tolist() == [step.seconds for step in recording.steps] == [1, 2]
    assert recording.steps[0].scan.angles_rad.tolist() == [-1, 0, 1]
    assert recording.steps[0].scan.ranges_m.tolist() == [2.5, 0, 0]


def test_useless_times_are_replaced_by_scan_numbers(make, tmp_path):
    path = make("carmen", tmp_path, steps=4)
    path.write_text(re.sub(r"\S+ host", "1.13486e+09 host", path.read_text()))
    recording = read(path)
    assert [step.seconds for step in recording.steps] == [0, 1, 2, 3]
    assert "numbered" in recording.notes[0]


def test_a_corrected_log_beside_it_is_the_truth_of_the_same_scans(make, tmp_path):
    path = make("as_json", tmp_path)
    assert read_any(path, Choices()).find_truth() is None
    make("carmen", tmp_path).rename(tmp_path / "room-corrected.log")
    truth = read_any(path, Choices()).find_truth()
    assert truth.seconds.tolist() == [at / 2 for at in range(40)]
    assert truth.places_m[1] == pytest.approx([0.1196, 0.0096])


@pytest.mark.parametrize(
    "kind, name, number, change, says",
    [
        ("carmen", "room.log", 6, put(50, "1.2x"), "field 51 is '1.2x', not a number"),
        ("carmen", "room.log", 6, lambda words: words[:90], "90 fields where"),
        ("carmen", "room.log", 6, lambda words: words[7:], "no CARMEN message"),
        ("carmen", "room.log", 6, put(186, "500"), "odometry jumps"),
        ("carmen", "room.log", 5, put(2, "nan"), "not a number"),
        ("as_json", "room.json", 20, put(0, "oops,"), "not JSON"),
        ("as_json", "room.json", 3, put(0, '"noon":'), "not a number"),
        ("lego", "robot4_scan.txt", 3, put(2, "9"), "a scan of 9 beams"),
        ("lego", "robot4_motors.txt", 3, put(2, "99999"), "odometry jumps"),
        ("breezy", "exp.dat", 1, lambda words: words[:300], "300 fields"),
        ("mrclam", "Robot2_Odometry.dat", 9, put(1, "0.0B5"), "not a number"),
        ("mrclam", "Robot2_Odometry.dat", 9, lambda words: words[:2], "2 fields where"),
        ("mrclam", "Robot2_Odometry.dat", 90, put(0, "1248444000"), "before that of line 89"),
        ("mrclam", "Robot2_Odometry.dat", 2, put(0, "48444000"), "far from the others"),
        ("mrclam", "Robot2_Measurement.dat", 4, put(2, "1e9"), "beyond"),
        ("own", "serial.log", 3, put(4, "x_m"), "garbled"),
        ("own", "serial.log", 3, put(2, "version=2"), "later version"),
    ],
)
def test_damage_is_reported_with_its_line(make, tmp_path, kind, name, number, change, says):
    path = make(kind, tmp_path)
    edit(tmp_path / name, number, change)
    with pytest.raises(BadInput, match=f"{name}, line {number}: .*{says}"):
        read(path)


def test_a_gzip_file_that_is_cut_short_is_refused(make, tmp_path):
    path = make("carmen", tmp_path)
    path.write_bytes(gzip.compress(path.read_bytes(), mtime=0)[:-900])
    with pytest.raises(BadInput, match=r"line \d\d: the gzip data is cut short"):
        read(path)


def test_a_log_that_unpacks_past_the_limit_is_refused(make, tmp_path, monkeypatch):
    path = make("carmen", tmp_path)
    path.write_bytes(gzip.compress(path.read_bytes(), mtime=0))
    monkeypatch.setattr(lines, "MOST_BYTES", 40_000)
    with pytest.raises(BadInput, match="holds over 0.04 MB; cut"):
        read(path)


def test_a_robot_is_chosen_by_option_or_by_file(make, tmp_path):
    make("mrclam", tmp_path, steps=6)
    (tmp_path / "Robot4_Odometry.dat").write_text("1 0 0\n")
    assert content(read(tmp_path, robot=2)) == content(read(tmp_path / "Robot2_Measurement.dat"))
    for path, robot, says in (
        (tmp_path, None, "add --robot 2 or --robot 4"),
        (tmp_path, 3, "no log of robot 3"),
        (tmp_path, 4, "no Robot4_Measurement.dat"),
        (tmp_path / "Robot2_Odometry.dat", 4, "not of robot 4"),
    ):
        with pytest.raises(BadInput, match=says):
            read(path, robot=robot)


def test_a_course_copy_of_mrclam_has_other_names_and_may_have_headings(make, tmp_path):
    clean = content(read(make("mrclam", tmp_path, steps=6)))
    for file in list(tmp_path.iterdir()):
        name = file.name.removeprefix("Robot2_").replace("Odometry", "Control")
        file.rename(tmp_path / f"ds0_RS_{name}")
    control = tmp_path / "ds0_RS_Control.dat"
    rows = [";".join(line.split()[::-1]) for line in control.read_text().split("\n")[1:]]
    control.write_text("\n".join(["Angular;Forward;Time (s)", *rows]).replace(".", ","))
    assert content(read(tmp_path))[1:] == content(read(control))[1:] == clean[1:]
    assert read_any(tmp_path, Choices()).find_truth()


def test_a_folder_is_told_to_name_only_what_can_be_read(make, tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    with pytest.raises(BadInput, match="one log; give a Trundle"):
        read(tmp_path)
    make("carmen", tmp_path, steps=3)
    with pytest.raises(BadInput, match="name one of room.log$"):
        read(tmp_path)


def test_a_key_that_json_gives_twice_is_refused(make, tmp_path):
    path = make("as_json", tmp_path, steps=3)
    path.write_text(path.read_text().replace('"1.0"', '"0.5"'))
    with pytest.raises(BadInput, match="'0.5' twice"):
        read(path)


@pytest.mark.parametrize("kind", ["carmen", "lego", "breezy", "own"])
def test_more_scans_than_fit_in_memory_are_refused(make, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(lines, "MOST_RANGES", 500)
    with pytest.raises(BadInput, match="fit in memory"):
        read(make(kind, tmp_path))


NOISE = st.binary(max_size=6) | st.sampled_from(
    [b" ", b"\n", b"-", b"e99", b"nan", b"inf", b"#", b"0", b"null", b"[]", b"{", b'"']
)


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=60)
@given(
    which=st.integers(0, 11),
    share=st.floats(0, 1),
    lost=st.integers(0, 9) | st.just(10**6),
    noise=NOISE,
)
def test_any_damage_gives_a_sound_recording_or_a_clear_error(
    make, tmp_path_factory, kind, which, share, lost, noise
):
    folder = tmp_path_factory.mktemp("damaged")
    path = make(kind, folder, steps=3)
    files = sorted(folder.iterdir())
    file = files[which % len(files)]
    data = file.read_bytes()
    at = int(share * len(data))
    file.write_bytes(data[:at] + noise + data[at + lost :])
    try:
        log = read_any(path, Choices())
        log.find_truth()
    except BadInput as error:
        assert str(folder) in str(error)
    else:
        steps, odometry = log.recording.steps, log.recording.odometry
        assert odometry.shape == (len(steps), 3) and np.isfinite(odometry).all()
        assert all(np.isfinite(step.scan.ranges_m).all() for step in steps if step.scan)
