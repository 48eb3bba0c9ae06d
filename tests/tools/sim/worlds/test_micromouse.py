import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.errors import BadInput
from trundle.sim.worlds.maze.micromouse import MOST_BYTES, parse, read_maze
from trundle.sim.worlds.rooms import choose_world

SMALL = """\
o---o---o---o
|         G |
o   o---o---o
|   |       |
o   o   o   o
| S     |   |
o---o---o---o
"""


def test_a_drawing_becomes_walls_a_start_and_a_goal(tmp_path):
    (tmp_path / "small.txt").write_text(SMALL)
    maze = choose_world(str(tmp_path / "small.txt"))
    assert maze.start == pytest.approx((300, 300, 1.5708), abs=1e-3)
    assert maze.layout.goal == (1500, 1500)
    assert maze.layout.shortest_mm == maze.layout.follower_mm == 4 * 600
    assert maze.ray(300, 300, 0, 9999) == pytest.approx(880)
    assert maze.ray(*maze.start, 9999) == pytest.approx(1480)


@pytest.mark.parametrize(
    "saved",
    [
        SMALL.replace("\n", "\r\n").encode("utf-8-sig"),
        SMALL.replace("\n", "\r\r\n").encode(),
        SMALL.encode("utf-16"),
        SMALL.rstrip().lower().replace("o", "+").encode(),
        ("\n# mine\n" + SMALL.replace("\n", " \t\n") + "\n\n").encode(),
        "".join(f"    {line}\n" for line in SMALL.replace(" ", "\xa0").splitlines()).encode(),
    ],
)
def test_it_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "clean.txt").write_text(SMALL)
    (tmp_path / "saved").write_bytes(saved)
    maze, clean = choose_world(str(tmp_path / "saved")), read_maze(tmp_path / "clean.txt")
    assert (maze.edges, maze.start, maze.layout.goal) == (clean.edges, clean.start, (1500, 1500))


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("o---o---o---o\n|  ", "o---o---o---\n|  ", 1),
        ("G |", "G |  |", 2),
        ("G |", "G", None),
        ("o   o---o---o", "o   o- -o---o", 3),
        ("|   |       |", "|  |        |", 4),
        ("|   |       |", "|   | S     |", 6),
        ("o   o   o   o\n", "", 5),
        ("|\no---o---o---o\n", "|\n", 6),
        (SMALL, "\n", 1),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, line):
    text = SMALL.replace(old, new)
    if line is None:  # an editor may trim the spaces of a gap in the east wall
        assert frozenset({(2, 2), (3, 2)}) in parse(text, "m.txt").passages
        return
    with pytest.raises(BadInput, match=f"m.txt, line {line}: "):
        parse(text, "m.txt")


def test_limits_of_size(tmp_path):
    wall = "o---" * 33 + "o\n"
    with pytest.raises(BadInput, match="limit is 32"):
        parse(wall + "|\n" + wall, "wide.txt")
    (tmp_path / "big.txt").write_text(SMALL + " " * MOST_BYTES)
    with pytest.raises(BadInput, match="too large"):
        read_maze(tmp_path / "big.txt")


@given(st.integers(0, len(SMALL)), st.integers(0, 20), st.text("o-| SG\n\t#é", max_size=6))
def test_any_damage_is_read_or_refused_with_a_line(at, cut, more):
    text = SMALL[:at] + more + SMALL[at + cut :]
    try:
        drawing = parse(text, "m.txt")
    except BadInput as error:
        assert 1 <= int(re.match(r"m.txt, line (\d+): ", str(error))[1]) <= text.count("\n") + 1
    else:
        for column, row in (drawing.start, *drawing.goals):
            assert 0 <= column < drawing.columns and 0 <= row < drawing.rows


def test_every_real_maze_opens(shared_data):
    mazes = {path.stem: read_maze(path).layout for path in shared_data.glob("mazes/*/*.txt")}
    assert len(mazes) == 24
    moves = {"AAMC18Maze": 32, "apec2013": 130, "portugal-2019-final-expert": 143, "kor88": 52}
    assert {name: mazes[name].shortest_mm / 600 for name in moves} == moves
    assert mazes["minimaze"].goal is mazes["minimaze"].shortest_mm is None
    assert mazes["uk2011follower"].follower_mm and not mazes["apec2013"].follower_mm
