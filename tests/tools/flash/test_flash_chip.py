"""The real mpremote against the emulated chip."""

import os

import pytest

from trundle.errors import TrundleError
from trundle.flash import device
from trundle.flash.job import flash
from trundle.image.build import make_image

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pty")

SETTINGS = {"settings.json": b'{"version": 1, "settings": {"wall_gap_mm": 20}}'}


@pytest.fixture(scope="module")
def image():
    return make_image("pico")


@pytest.fixture
def robot(chip_board, image):
    """It runs the real firmware, and has one outdated file and one stale one."""
    info = image.files["build_info.py"].replace(b"# file", b"# file nav/old.mpy\n# file", 1)
    older = {"build_info.py": info, "nav/old.mpy": b"?", "fsm/bounce.mpy": b"?"}
    board = chip_board(image.files | SETTINGS | older)
    board.until(lambda: board.said("ready"))
    return board


def test_a_new_board(chip_board, image):
    board = chip_board({})
    assert flash(board.port).started
    assert board.files() == image.files


@pytest.mark.parametrize("state", ["idle", "in a run", "after a run"])
def test_a_robot_in_any_state(robot, image, state):
    body = robot.world.body
    if state != "idle":
        robot.type("start")
        robot.until(lambda: body.powered)
    if state == "after a run":
        robot.type("stop")
        robot.until(lambda: robot.said("stopped"))
    moved = []
    flashed = flash(robot.port, progress=lambda *_: moved.append(body.powered))
    assert flashed.changes.copied == ["build_info.py", "fsm/bounce.mpy"]
    assert robot.files() == image.files | SETTINGS
    assert moved == [False, False] and not body.powered and not robot.emulator.resets


def test_a_watchdog_that_nobody_stopped(chip_board, tree):
    program = b"import machine\nw = machine.WDT(timeout=2000)\nprint('on')\nwhile 1: w.feed()"
    board = chip_board({"boot.py": b"import time; time.sleep_ms(50)", "main.py": program})
    board.until(lambda: board.world.now_us > 400_000)

    def dawdle(*_):
        until_us = board.world.now_us + 1_100_000
        board.until(lambda: board.world.now_us > until_us)

    assert flash(board.port, root=tree(), progress=dawdle).started
    assert not board.emulator.resets


def test_a_power_cut_leaves_the_robot_still_and_the_flash_carries_on(robot, image, monkeypatch):
    monkeypatch.setattr(device, "PATIENCE_S", 5)
    cuts, notes = [], []

    def cut_once(*_):
        if not cuts:
            cuts.append(True)
            robot.cut_after_bytes = 600

    flash(robot.port, progress=cut_once, tell=notes.append)
    assert [cause for _, cause in robot.emulator.resets] == ["power"]
    assert "trying again" in notes[0]
    assert robot.said("fault name=half_flashed")
    assert robot.world.body.motors_off_us == 0 and not robot.world.body.powered
    assert robot.files() == image.files | SETTINGS


def test_firmware_that_does_not_start_is_reported(chip_board, tree):
    with pytest.raises(TrundleError, match="(?s)did not start.*ZeroDivisionError"):
        flash(chip_board({}).port, root=tree(firmware_main="import build_info\n1 // 0"))
