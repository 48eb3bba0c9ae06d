"""A user's missions from one flash to the next, and a part with no firmware."""

import os
import shutil
import subprocess
import sys

import pytest

from trundle.errors import BadInput
from trundle.flash.job import flash
from trundle.image.build import ROBOT_ROOT
from trundle.own.mission import read_mission
from trundle.sim.interpreter import laptop_image

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pty")

MISSION = "import util\ndef mission(rover):\n    yield\n"


def test_a_mission_stays_until_it_is_removed_by_name(laptop_board, tree, tmp_path):
    (tmp_path / "square.py").write_text(MISSION)
    (tmp_path / "util.py").write_text("side = 1")
    board = laptop_board(plain := laptop_image("pico", root := tree()).files)
    first = flash(board.port, root=root, own=[read_mission(tmp_path / "square.py")])
    assert "square" in first.image.missions and board.files() == first.image.files
    shutil.rmtree(tmp_path)
    again = flash(board.port, root=root)
    assert (again.changes.copied, again.changes.removed) == ([], [])

    notes = []
    (kept := board.disk / "missions/square/source-code/util.py").write_text("import numpy")
    assert "square" not in flash(board.port, root=root, tell=notes.append).image.missions
    assert kept.read_text() == "import numpy" and "is kept, but cannot start" in " ".join(notes)

    with pytest.raises(BadInput, match="no mission of yours called circle; choose from square"):
        flash(board.port, root=root, remove=["circle"])
    flash(board.port, root=root, remove=["square"])
    assert board.files() == plain


def test_a_mission_that_the_first_release_flashed_is_spared(laptop_board, tree):
    old = laptop_image("pico", root := tree()).files | {"fsm/wander.mpy": b"M"}
    listed = old["build_info.py"].replace(b"BOARD", b"# file fsm/wander.mpy\nBOARD")
    old["build_info.py"] = listed.replace(b"MISSIONS = []", b'MISSIONS = ["wander"]')
    board, notes = laptop_board(old), []
    flash(board.port, root=root, tell=notes.append)
    assert board.files()["fsm/wander.mpy"] == b"M" and "--mission wander.py" in notes[0]


def test_mpremote_installs_one_part_and_runs_its_example(laptop_board):
    board = laptop_board(program="import sys; sys.path.append('lib')")
    board.single_returns = True
    mpremote = (sys.executable, "-m", "mpremote", "connect", board.port, "resume")
    mip = ("mip", "install", "--target", "lib", ROBOT_ROOT / "packages/kalman/package.json")
    run = ("+", "run", ROBOT_ROOT / "examples/parts/kalman.py")
    done = subprocess.run((*mpremote, *mip, *run), capture_output=True, text=True, timeout=60)
    assert int(done.stdout.split()[-1]) == pytest.approx(300, abs=5), done.stderr
    assert set(board.files()) == {f"lib/filters/{n}.py" for n in ("kalman", "native", "whole")}
