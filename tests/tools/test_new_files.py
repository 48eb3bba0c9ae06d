"""A new robot is one new file, and so is a new mission."""

import shutil

import pytest

from trundle.errors import BadInput
from trundle.image.build import FOLDERS, ROBOT_ROOT, make_image
from trundle.sim.session import open_session

NEW_KIND = """
from boards.pico import make
from firmware.standby.profiles.vacuum import SETTINGS, calibrate, describe, make_sensing, map_lines

ARCH = "armv6m"
PROFILE = "boards.mine"
MISSIONS = ("bounce",)
DEFAULT_MISSION = "bounce"
COMMANDS = ()
"""


def test_a_copy_of_a_board_is_a_robot_of_that_kind(tmp_path):
    shutil.copy(ROBOT_ROOT / "compat/boards/pico_sonar.py", tmp_path / "mine.py")
    with open_session(board=str(tmp_path / "mine.py")) as robot:
        assert "board=mine" in (ready := robot.wait_for("ready").text) and "profile=sonar" in ready
        robot.ask("turn 90")
        assert robot.wait_for(("done", "fault"), 10).text.startswith("done")


def test_a_robot_of_a_new_kind(tmp_path):
    (path := tmp_path / "mine.py").write_text(NEW_KIND)
    with open_session(board=str(path)) as robot:
        robot.wait_for("ready")
        assert robot.ask("start") == "ok mission=bounce"
        robot.advance(3)
        assert robot.world.body.powered
    path.write_text(NEW_KIND.replace('("bounce",)', '("fly",)'))
    with pytest.raises(BadInput, match="no mission is called fly"):
        make_image(str(path), source=True)


def test_a_new_mission_goes_to_the_robots_that_it_names(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(ROBOT_ROOT / folder, tmp_path / folder)
    shutil.copy(tmp_path / "fsm/bounce.py", tmp_path / "fsm/wander.py")
    assert "fsm/wander.py" not in make_image("pico_sonar", source=True, root=tmp_path).files
    with open_session(image=make_image("pico", source=True, root=tmp_path)) as robot:
        robot.wait_for("ready")
        assert robot.ask("start wander") == "ok mission=wander"
