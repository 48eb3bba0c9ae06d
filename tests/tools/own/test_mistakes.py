"""What is refused before a robot runs it."""

import ast
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.errors import BadInput
from trundle.image.boards import board_file, load_target
from trundle.image.build import FOLDERS, ROBOT_ROOT, make_image
from trundle.image.contents import gatherer_for
from trundle.image.missions import OUR_MISSIONS
from trundle.image.own import OwnPart
from trundle.own.lint import lint
from trundle.own.mission import MAIN, OwnMission, from_files, in_tree, read_mission
from trundle.own.parameters import parameters_of

HEAD = "import time\nfrom control import moves\ndef mission(rover):\n"


@pytest.fixture(scope="module")
def tree_of():
    find = gatherer_for(load_target(board_file("pico")), [], ROBOT_ROOT, OwnPart()).find
    return lambda name: module.tree if (module := find(name)) else None


@pytest.mark.parametrize(
    "body, words",
    [
        (" moves.forward(rover, 9)", "line 4: moves.forward does nothing without a yield from"),
        (" yield\n yield moves.rotate(rover, 9)", "line 5: moves.rotate does nothing"),
        (" end = moves.rotate(rover, 9)\n yield end == 1", "line 4: moves.rotate does nothing"),
        (" yield\n while True:\n  rover.pilot.drive(9, 0, 0)", "line 5: this loop drives"),
        (" rover.pilot.drive(9, 0, 0)", "line 3: mission has no yield"),
        (" yield\n side()\ndef side():\n yield", "line 5: side does nothing"),
        (" yield\ndef go(r):\n return 'x'\nT = {'GO': (go, {})}", "line 5: go has no yield"),
        (" yield\n time.sleep(1)", "line 5: sleep halts the whole robot"),
        (" yield\n  yield", "line 5: not valid Python"),
    ],
)
def test_a_missing_yield_is_found(tree_of, body, words):
    with pytest.raises(BadInput, match=f"^mine.py, {words}"):
        lint(OwnMission("mine", "mine.py", {MAIN: HEAD + body}), tree_of)


def test_sound_missions_pass(tree_of):
    fine = " steps = moves.forward(rover, 9)\n time.sleep_us(5)\n return steps"
    lint(OwnMission("mine", "mine.py", {MAIN: HEAD + fine}), tree_of)
    for name in set(OUR_MISSIONS) - {"goto"}:  # which takes a goal
        lint(in_tree(name, ROBOT_ROOT), tree_of)


@pytest.mark.parametrize(
    "line, words",
    [
        ("import numpy", "line 2: there is no module numpy"),
        ("from control import mvoes", "line 2: control has no mvoes"),
        ("match 1:\n case 1: pass", "line 2: MicroPython lacks this"),
        ("PARAMETERS = [('kp', 0.5, (0, 1), '', '')]", "line 2: kp takes whole numbers"),
        ("NEEDS = 'lidar'", "needs a lidar, which pico lacks"),
    ],
)
def test_the_build_names_the_file(tmp_path, line, words):
    (tmp_path / "mine.py").write_text(f"\n{line}\ndef mission(rover):\n yield\n", "utf-16")
    with pytest.raises(BadInput, match=f"mine.py,? {words}"):
        make_image("pico", source=True, own=[read_mission(tmp_path / "mine.py")])


def test_a_name_of_ours_is_refused(tmp_path):
    for name in ("cover.py", "filters.py", "mine.py"):
        (tmp_path / name).write_text("import filters")
    with pytest.raises(BadInput, match="rename yours, as my_cover.py"):
        read_mission(tmp_path / "cover.py")
    with pytest.raises(BadInput, match="line 1: Trundle has a filters too"):
        read_mission(tmp_path / "mine.py")


def test_a_broken_file_in_a_checkout_is_set_aside(tmp_path):
    for folder in FOLDERS:
        shutil.copytree(ROBOT_ROOT / folder, tmp_path / folder)
    (tmp_path / "fsm/typo.py").write_text("def mission(rover):\n yield (\n")
    (tmp_path / "fsm/fine.py").write_text("def mission(rover):\n yield\n")
    image = make_image("pico", source=True, root=tmp_path)
    assert {"cover", "fine"} <= set(image.missions) and "typo" not in image.missions
    assert "typo.py, line 2" in image.own.broken["typo"]


def test_a_mission_comes_back_from_its_files():
    mission = OwnMission("mine", "mine.py", {MAIN: "import a.b", "a/b.py": "é = 1"})
    assert from_files("mine", mission.as_files()) == mission


ATOMS = st.integers() | st.floats() | st.none() | st.sampled_from(["", "a", "1,2", "é", "mm"])


@given(st.lists(st.tuples(ATOMS, ATOMS, ATOMS | st.lists(ATOMS, max_size=3), ATOMS, ATOMS)))
def test_any_table_of_parameters_is_read_or_refused_with_its_line(rows):
    try:
        found = parameters_of(ast.parse(f"PARAMETERS = {rows!r}"), "mine.py")
    except BadInput as error:
        assert str(error).startswith("mine.py, line 1: ")
    else:
        assert [each.name for each in found] == [row[0] for row in rows]
