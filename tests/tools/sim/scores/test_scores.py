import math

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from trundle.sim.devices.port import Line
from trundle.sim.scores import errors as score
from trundle.sim.scores.swept_floor import Sweep
from trundle.sim.transcript import Snapshot, Transcript, first_traceback, pairs
from trundle.sim.worlds.room import Post, Room

EMPTY = Room("", shapely.box(0, 0, 2000, 1200))
POSTED = Room("", EMPTY.outline, [Post(1500, 600, 50), Post(300, 900, 50)])
NORTHWARD = (1000, 200, math.pi / 2)  # so the robot's (x, y) is the room's (1000 - y, 200 + x)


def lines(*texts):
    return [Line(1000 * i, text) for i, text in enumerate(texts)]


@pytest.mark.parametrize("angle", [0, 0.3, math.pi / 2])
def test_a_straight_lane(angle):
    poses = [
        (400 + 5 * i * math.cos(angle), 300 + 5 * i * math.sin(angle), angle) for i in range(101)
    ]
    areas = [210 * (230 + mm) / 2.4e6 for mm in (0, 250, 500)]
    assert Sweep(EMPTY, poses).by_second == approx(areas, rel=2e-3)


def test_a_spin_sweeps_a_disc_of_the_floor_that_nothing_stands_on():
    sweep = Sweep(POSTED, [(800, 500, i / 200) for i in range(700)])
    floor = 2.4e6 - 2 * math.pi * 50**2
    assert sweep.coverage == approx(math.pi * (115**2 + 105**2) / floor, rel=5e-3)
    assert sweep.floor.sum() * 25 == approx(floor, rel=5e-4)


def test_pose_error_is_measured_in_the_frame_of_the_start():
    believed = [(0, 0, 0, 0), (1000, 130, 40, 0)]
    error = score.pose_error(believed, NORTHWARD, lambda ms: (1000, 200 + ms / 10, 0))
    assert error == approx(0.05 / math.sqrt(2))


def test_posts_and_false_objects():
    snapshot = Snapshot(
        objects=[(403, -504, 50, 1), (700, 712, 50, 1), (0, 0, 50, 1), (9, 9, 9, 0)]
    )
    assert score.post_error(POSTED, snapshot, NORTHWARD) == approx(0.012)
    assert score.false_objects(POSTED, snapshot, NORTHWARD) == 1
    assert score.post_error(POSTED, Snapshot(), NORTHWARD) is None


def test_side_error():
    walls = [(-200, 1000, 900, 1000), (0, -1015, 900, -1015), (-195, 0, -195, 900)]
    assert score.side_error(EMPTY, Snapshot(walls), NORTHWARD) is None
    walls.append((1002, -900, 1002, 900))
    assert score.side_error(EMPTY, Snapshot(walls), NORTHWARD) == approx(0.015)


def test_the_last_whole_snapshot_is_the_map():
    said = Transcript(lines(
        "map version=1", "corner x_mm=1 y_mm=1", "mapped coverage_permille=1",
        "state name=TURN", "map version=1", "dots mm=1,-2;3,4",
        "pose t_ms=200 x_mm=1 y_mm=-2 heading_mdeg=3 more=4", "mapped coverage_permille=2",
        "map version=1", "corner x_mm=5 y_mm=5", "pose t_ms=400 x_m",
    ))  # fmt: skip
    assert said.map == Snapshot(dots=[(1, -2), (3, 4)], coverage_permille=2)
    assert said.poses == [(200, 1, -2, 3)]
    assert (said.state_at(2999), said.state_at(3000)) == (None, "TURN")
    assert pairs('fault name=a why="b c=d"') == {"name": "a", "why": "b c=d"}


PIECES = 'pose |map |mapped |wall |dots |state |t_ms=|x_mm=|y_mm=|heading_mdeg=|mm=|-|7| |,|;|"|²'


@given(st.lists(st.lists(st.sampled_from(PIECES.split("|")) | st.text(max_size=3)).map("".join)))
def test_garbled_lines_do_not_hide_a_good_one(texts):
    said = Transcript(lines(*texts, "pose t_ms=1 x_mm=2 y_mm=3 heading_mdeg=4"))
    assert said.poses[-1] == (1, 2, 3, 4)


def test_a_traceback_keeps_only_the_firmwares_frames():
    ours, theirs = '  File "/t/guest/link.py", line 1, in ask', '  File "fsm/a.py", line 2, in b'
    told = ["Traceback (most recent call last):", theirs, "ValueError: c"]
    assert first_traceback(lines("ok", told[0], ours, *told[1:], "fault")) == "\n".join(told)
