"""One image holds all of these missions, so each also shows that the broken ones break no other."""

import json
import textwrap

import pytest

from trundle.image.build import make_image
from trundle.link.message import Message
from trundle.logbook.printed import printed
from trundle.own.mission import read_mission
from trundle.sim.interpreter import laptop_image
from trundle.sim.session import open_session

FILES = {
    "a/Echo Back.py": """
        import util
        PARAMETERS = [
            ("side_mm", 500, (100, 2000), "mm", "of a side"),
            ("wall_gap_mm", 200, (50, 900), "mm", "named as a setting is"),
            ("hand", "left", ("left", "right"), "", "a choice"),
        ]
        def mission(rover):
            yield
            util.runs += 1
            found = {name: rover.options[name] for name, *_ in PARAMETERS}
            return dict(found, util=util.NAME, runs=util.runs, gap=rover.pilot.guard.wall_gap_mm)
    """,
    "a/util.py": "NAME, runs = 'a', 0",
    "b/other.py": """
        from util import NAME
        from kit.maths import halve
        def mission(rover):
            yield
            return f"util={NAME} half={halve(8)}"
    """,
    "b/util.py": "NAME = 'b'",
    "b/kit/maths.py": "def halve(n):\n    return 2 * n // n * n // 4",
    "b/deep.py": """
        from kit import maths
        def mission(rover):
            yield
            maths.halve(0)
    """,
    "b/spins.py": """
        def mission(rover):
            rover.pilot.drive(0, 0, 50_000)
            yield
            while rover.pose.heading_mdeg < 90_000:
                try:
                    pass
                except Exception:
                    pass
    """,
    "b/misspelt.py": """
        def mission(rover):
            while rover.pose.x < 100:
                rover.pilot.drive(100, 0, 0)
                yield
    """,
    "b/no_from.py": """
        from control import moves
        def mission(rover):
            move = moves.forward(rover.pilot, 100)
            yield move
    """,
    "b/floats.py": """
        def mission(rover):
            yield
            rover.demands.wheel_mm_s[0] = 100 / 3
            yield
    """,
    "b/at_import.py": """
        print("about to fail", end="")
        SIDE = undefined
        def mission(rover):
            yield
    """,
    "b/chatty.py": """
        def mission(rover):
            print('50 % "so" \\\\ ° done x=1\\x1b[2J', 1.5, sep="|")
            for tick in range(50):
                print("a line that is far longer than one tick's share of the port:", tick)
                rover.signals["tick"] = tick
                yield
            for number in range(200):
                print(number)
            return "all done"
    """,
}
NEIGHBOURS = ("util.py", "maths.py")


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a class")
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    own = [read_mission(folder / name) for name in FILES if not name.endswith(NEIGHBOURS)]
    return laptop_image("pico", own=own)


@pytest.fixture(scope="module")
def robot(image):
    with open_session("empty", image=image) as session:
        session.wait_for("ready")
        yield session


def run(robot, command, port="usb"):
    """The lines from the command to the run's last."""
    before = len(robot.lines(port))
    assert robot.ask(command, port=port).startswith("ok")
    robot.wait_for(("done", "fault", "ready"), 30, port)
    robot.advance(0.3)
    return [Message(text) for text in robot.lines(port)[before:]]


def ending(robot, command):
    return next(each for each in run(robot, command) if each.word in ("done", "fault", "ready"))


@pytest.mark.parametrize(
    "name, why",
    [
        ("deep", "kit/maths.py, line 2: ZeroDivisionError: "),
        ("spins", "spins.py, line 4: this loop goes round with no yield"),
        ("misspelt", "misspelt.py, line 2: AttributeError: "),
        ("no_from", "no_from.py, line 4: this yields a move"),
        ("floats", "floats.py, line 4: a speed or an angle before this yield is a float"),
        ("at_import", "at_import.py, line 2: NameError: "),
    ],
)
def test_a_mistake_gives_its_file_and_line_and_breaks_no_other_mission(robot, name, why):
    fault = ending(robot, f"start {name}")
    assert fault.word == "fault" and fault.pairs["why"].startswith(why)
    assert name != "deep" or fault.pairs["why"].endswith("< deep.py, line 4")
    assert not robot.world.body.powered and robot.backend.resets == 0
    assert ending(robot, "start other").pairs["half"] == "4"


def test_each_mission_has_its_own_neighbours_afresh(robot):
    said = [ending(robot, f"start {name}").pairs for name in ("echo_back", "other", "echo_back")]
    assert [each["util"] for each in said] == ["a", "b", "a"] and said[2]["runs"] == "1"


def test_parameters_are_checked_and_leave_settings_of_the_same_name_alone(robot):
    said = ending(robot, "start echo_back side_mm=300 wall_gap_mm=400 hand=right").pairs
    assert [said[key] for key in ("side_mm", "wall_gap_mm", "hand")] == ["300", "400", "right"]
    assert said["gap"] == robot.ask("get wall_gap_mm").partition("=")[2] != "400"
    assert "give 100..2000 mm" in robot.ask("start echo_back side_mm=5")
    assert "PARAMETERS of Echo Back.py" in robot.ask("start echo_back sid_mm=500")


def test_a_saved_parameter_lasts_and_outlives_its_mission_harmlessly(image, tmp_path):
    with open_session("empty", image=image, flash=tmp_path) as robot:
        robot.wait_for("ready")
        robot.ask("set side_mm=700 echo_back_wall_gap_mm=60 strafe_gain=900")
        assert robot.ask("save").endswith("changed=3")
    with open_session("empty", image=image, flash=tmp_path) as robot:
        robot.wait_for("ready")
        said = ending(robot, "start echo_back").pairs
        assert (said["side_mm"], said["wall_gap_mm"]) == ("700", "60")
    assert json.loads((tmp_path / "settings.json").read_text())["settings"] == {"strafe_gain": 900}


def boot_with_parameters(image, flash, content):
    """The warnings of the boot, and the two parameters that are then in use."""
    (flash / "settings.json").write_text('{"version": 1, "settings": {}}')
    (flash / "parameters.json").write_bytes(content)
    with open_session("empty", image=image, flash=flash) as robot:
        robot.wait_for("ready")
        warning = robot.wait_for("warning").text
        in_use = robot.ask("get side_mm hand")
        assert robot.ask("save").startswith("ok")
    return warning, in_use


@pytest.mark.parametrize(
    "stale, why", [({"side_mm": 5}, "side_mm cannot be 5"), ({"gone": 1}, "no such parameter")]
)
def test_a_saved_parameter_that_does_not_fit_is_named(image, tmp_path, stale, why):
    saved = {"version": 1, "missions": {"echo_back": stale | {"hand": "right"}}}
    warning, in_use = boot_with_parameters(image, tmp_path, json.dumps(saved).encode("utf-16"))
    assert "name=parameter_stale" in warning and why in warning
    assert in_use.endswith("hand=right side_mm=500")


@pytest.mark.parametrize("content", [b'{"version": 1, "missi', b'{"version": 2, "missions": {}}'])
def test_damaged_parameters_are_named_and_outlast_a_save(image, tmp_path, content):
    warning, in_use = boot_with_parameters(image, tmp_path, content)
    assert "name=parameters_damaged" in warning and in_use.endswith("hand=left side_mm=500")
    assert (tmp_path / "parameters.bad").read_bytes() == content


def test_every_printed_line_arrives_whole_and_so_does_every_sample(robot):
    lines = run(robot, "start chatty record=1 signals=tick,heading_mdeg")
    texts = [text for each in lines if (text := printed(each)) is not None]
    assert texts[0] == '50 % "so" \\ ° done x=1?[2J|1.5'
    assert [int(text.split()[-1]) for text in texts[1:]] == [*range(50), *range(200)]
    samples = [each.pairs for each in lines if each.word == "sample"]
    assert [each["values"].split(",")[0] for each in samples] == ["", *map(str, range(50))]
    assert [each.pairs["result"] for each in lines if each.word == "done"] == ["all done"]
    assert "dropped_lines=0" in robot.ask("status")


def test_a_slow_port_owns_up_to_each_line_that_it_lost(robot):
    prints = [each.pairs for each in run(robot, "start chatty", "uart") if each.word == "print"]
    lost = sum(int(each.get("lost", 0)) for each in prints)
    assert lost and lost + sum("text" in each for each in prints) == 251


def test_the_next_run_is_not_followed_even_if_it_starts_in_the_same_tick(robot):
    robot.ask("start bounce signals=x_mm")
    robot.wait_for("sample")
    robot.send("stop\nturn 10")
    robot.wait_for("ok mission=turn")
    before = len(robot.lines())
    robot.wait_for("done", 10)
    assert not [line for line in robot.lines()[before:] if line.startswith("sample")]
    assert "choose from battery_mv" in robot.ask("turn 10 signals=heading")


def test_an_image_with_no_mission_of_the_users_has_none_of_their_code():
    assert not [name for name in make_image("pico", source=True).files if "own_" in name]
