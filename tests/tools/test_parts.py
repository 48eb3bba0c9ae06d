"""Each part is installed by mip's own code, and its example runs on nothing else."""

import re
from types import SimpleNamespace

import pytest
import shapely
from mpremote import mip

from trundle.image.boards import description_of
from trundle.image.build import ROBOT_ROOT, Image
from trundle.parts import all_parts, part_packages
from trundle.sim.interpreter import CPYTHON, find_interpreter
from trundle.sim.session import open_session
from trundle.sim.worlds.room import Room

PARTS = all_parts()
SEED = 1  # its pico has a compass


def installed(parts):
    files = {}
    board = SimpleNamespace(fs_exists=lambda path: True)
    board.fs_writefile = lambda path, data, **_: files.update({path: data})
    for part in parts:
        mip._install_package(board, str(ROBOT_ROOT / part.package), None, "lib", None, False)
    return files


def test_the_packages_are_as_the_tree_has_them():
    found = (path.relative_to(ROBOT_ROOT) for path in ROBOT_ROOT.glob("packages/*/*"))
    texts = {path.as_posix(): (ROBOT_ROOT / path).read_text() for path in found}
    assert texts == part_packages(), "run python -m trundle.flash.package"
    assert len(texts) == len(PARTS)


def test_a_part_brings_what_it_imports_and_no_more():
    by_name = {part.name: part for part in PARTS}
    assert set(installed([by_name["mode"]])) == {"lib/filters/mode.py"}
    assert set(installed([by_name["pid"]])) == {"lib/control/pid.py", "lib/filters/whole.py"}


@pytest.mark.skipif(find_interpreter() == CPYTHON, reason="there is no MicroPython here")
@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.name)
def test_the_example_prints_what_it_says(part):
    example = (ROBOT_ROOT / part.example).read_text(encoding="utf-8")
    assert re.search(rf"from {part.module} import|import {part.name}\b", example)
    # It must do without the others. Those that the example adds are put on the path after it.
    others = [each for each in PARTS if f"from {each.module} import" in example]
    own, files = installed([part]), installed([part, *others])
    alone = f"import sys\nsys.path[:] = ['alone']\nimport {part.module}\n"
    afresh = "[sys.modules.pop(n) for n in list(sys.modules) if n[:4] in 'driv filt cont']\n"
    main = f"{alone}{afresh}sys.path[:] = ['lib']\n{example}"
    files |= {path.replace("lib", "alone", 1): data for path, data in own.items()}
    board = (re.findall(r"Wired as board (\w+)", example) or ["pico"])[0]
    image = Image(board, "", None, files | {"main.py": main.encode()}, "", description_of(board))
    room = Room("corner", shapely.box(-700, -700, 600, 500), start=(0, 0, 0))
    with open_session(room, SEED, image=image) as robot:
        robot.wait_for("", 10)
        robot.advance(0.3)
        said, body = "\n".join(robot.lines()), robot.world.body
    about, expected = re.search(r"^# Prints (about )?(.*)", example, re.MULTILINE).groups()
    number = re.compile(r"-?\d+")
    if about and number.sub("", said) == number.sub("", expected):
        numbers = [list(map(int, number.findall(text))) for text in (said, expected)]
        assert numbers[0] == pytest.approx(numbers[1], rel=0.1)
    else:
        assert said == expected
    assert not body.powered
    assert (abs(complex(*body.pose_at(robot.world.now_us)[:2])) > 5) == bool(
        re.search(r"motor\.set|(motors|wheels)\.drive", example)
    )
