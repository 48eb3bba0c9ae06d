"""What users of the first release hold opens and runs, unchanged."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

from trundle.cli import main
from trundle.image.build import FOLDERS, ROBOT_ROOT, make_image
from trundle.logbook.log import read_log
from trundle.logbook.trace import PREFIX, Decoder, Tick
from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session
from trundle.sim.transcript import pairs

HELD = Path(__file__).parent / "a67acd5"
AS_RELEASED = ROBOT_ROOT / "compat"  # has the release's board files and profiles


def trundle(capsys, *words):
    with pytest.raises(SystemExit) as ended:
        main([str(word) for word in words])
    return ended.value.code, capsys.readouterr().out


def settings_in(path):
    return {name: str(value) for name, value in json.loads(path.read_text())["settings"].items()}


def drives(robot, command):
    robot.wait_for("ready", 4)
    assert robot.ask(command).startswith("ok")
    powered = False
    for _ in range(12):
        robot.advance(0.5)
        powered |= robot.world.body.powered
    return powered and not [line for line in robot.lines() if line.startswith("fault")]


@pytest.mark.parametrize("board", ["pico", "pico_lidar"])
def test_the_settings_file_opens_whole_and_survives_a_save(board, tmp_path):
    saved = settings_in(Path(shutil.copy(HELD / "settings.json", tmp_path)))
    with open_session(board=board, flash=tmp_path) as robot:
        robot.wait_for("ready", 4)
        assert pairs(robot.ask("status"))["settings"] == "saved"
        assert saved.items() <= pairs(robot.ask("get")).items()
        assert robot.ask("save").startswith("ok")
    assert settings_in(tmp_path / "settings.json") == saved


@pytest.mark.parametrize("board", ["pico", "pico_lidar"])
def test_exported_settings_are_imported(board, tmp_path, capsys):
    port = f"sim:board={board},flash={tmp_path}"
    exported = HELD / "exported-settings.json"
    assert trundle(capsys, "settings", "import", exported, "--port", port)[0] == 0
    now = json.loads(trundle(capsys, "settings", "export", "--port", port)[1])["settings"]
    assert json.loads(exported.read_text())["settings"].items() <= now.items()


def test_the_stored_map_is_still_that_of_its_room(tmp_path, capsys):
    shutil.copy(HELD / "chart.bin", tmp_path)
    with open_session(flash=tmp_path) as robot:
        robot.wait_for("ready", 4)
        held = pairs(robot.ask("chart"))
        assert robot.ask("goto 500 500") == "ok mission=goto"
    status, out = trundle(capsys, "map", HELD / "room.json", "--port", "sim", "--json")
    assert status == 0 and json.loads(out)["walls"] == int(held["walls"]) == 6


def test_a_trace_of_version_1_is_read_to_its_end():
    decoder, log = Decoder(), read_log(HELD / "cover-run")
    lines = [entry.text for entry in log.entries if entry.text.startswith(PREFIX)]
    ticks = [item for line in lines for item in decoder.read(line)[1] if isinstance(item, Tick)]
    assert sum(tick.dt_ms for tick in ticks) > 24_000
    assert (len(decoder.rangers), [sonar["x_mm"] for sonar in decoder.sonars]) == (4, [110])


@pytest.mark.parametrize(
    ("run", "outcomes"), [("cover-run", ("match", "differs")), ("explore-run", ("no_trace",))]
)
def test_a_run_replays_and_gives_its_map(run, outcomes, capsys):
    verdict = json.loads(trundle(capsys, "replay", HELD / run, "--json")[1])
    assert verdict["outcome"] in outcomes and not verdict["raised"]
    status, out = trundle(capsys, "map", HELD / run, "--port", "sim", "--json")
    assert status == 0 and json.loads(out)["walls"] > 3


@pytest.mark.parametrize(
    ("board", "command"),
    [
        (HELD / "my_robot.py", "start"),
        (HELD / "my_lidar_robot.py", "start"),
        (AS_RELEASED / "boards/esp32.py", "start"),
        (AS_RELEASED / "boards/pico_sonar.py", "turn 360"),
        (AS_RELEASED / "boards/pico_create.py", "start"),
    ],
    ids=lambda each: getattr(each, "name", each),
)
def test_a_board_file_in_python(board, command):
    with open_session(board=str(board)) as robot:
        assert drives(robot, command)


@pytest.mark.parametrize(
    ("board", "profile"),
    [
        ("pico", "vacuum"),
        ("pico_lidar", "lidar"),
        ("pico_sonar", "sonar"),
        ("pico_create", "create"),
    ],
)
def test_a_copy_of_a_profile(board, profile, tmp_path):
    shutil.copy(AS_RELEASED / f"firmware/standby/profiles/{profile}.py", tmp_path / "kind.py")
    text = (AS_RELEASED / f"boards/{board}.py").read_text().replace("\nPROFILE =", "\n_OLD =")
    (tmp_path / "mine.py").write_text(text + 'PROFILE = "boards.kind"\nMISSIONS = ("bounce",)\n')
    with open_session(board=str(tmp_path / "mine.py")) as robot:
        if profile == "vacuum":  # which is what the simulator takes any such robot for
            assert drives(robot, "start bounce")
        else:
            assert "profile=boards.kind" in robot.wait_for("ready", 4).text
            assert robot.ask("set snapshot_s=5") == "ok snapshot_s=5"
            assert "probe" in robot.ask("help")


def test_a_mission(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(ROBOT_ROOT / folder, tmp_path / folder)
    shutil.copy(HELD / "wander.py", tmp_path / "fsm")
    with open_session(image=laptop_image("pico", tmp_path)) as robot:
        assert drives(robot, "start wander")
    assert "wander" not in make_image("pico_lidar", source=True, root=tmp_path).missions
    with (tmp_path / "fsm/wander.py").open("a") as file:
        file.write('PROFILES = "vacuum", "lidar"\n')
    assert "wander" in make_image("pico_lidar", source=True, root=tmp_path).missions


def test_a_program(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(HELD / "script.py"))
    swept = capsys.readouterr().out.splitlines()[-1]
    assert int(swept.removeprefix("swept ").removesuffix("%")) > 80
