import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle.errors import BadInput
from trundle.image.build import ROBOT_ROOT
from trundle.sim.worlds.furniture import parse_furnished
from trundle.sim.worlds.rooms import choose_world

SIZE = "length_mm = 3000\nwidth_mm = 2000\n"
PIECE = "x_mm = 1000\ny_mm = 1000\nlength_mm = 800\nwidth_mm = 400\n"
STUDY = (ROBOT_ROOT / "examples/study.toml").read_text(encoding="utf-8")


def room(text):
    return parse_furnished(text, "room", "room.toml")


def test_a_box_is_solid_and_a_table_is_its_legs():
    assert room(f"{SIZE}[[box]]\n{PIECE}angle_deg = 30").floor.area == pytest.approx(6e6 - 32e4)
    legs = room(f"{SIZE}[[table]]\n{PIECE}angle_deg = 90").posts
    corners = {(x, y, 20) for x in (820, 1180) for y in (620, 1380)}
    assert {tuple(map(round, leg)) for leg in legs} == corners


def test_the_example_reads_however_it_was_saved(tmp_path):
    (path := tmp_path / "my room.TOML").write_text(STUDY.replace("\n", "\r\n"), encoding="utf-16")
    study = choose_world(str(path))
    assert (study.start, len(study.posts)) == ((400, 2000, 0), 5)


@pytest.mark.parametrize(
    "text, words",
    [
        ("length_mm = 4\nwidth_mm = 3", "line 1: length_mm: it cannot be 4; .* millimetres"),
        (f"{SIZE}[[tabel]]\n{PIECE}", "line 3: tabel: .*did you mean table"),
        (f"{SIZE}[[box]]\n{PIECE}angle = 3", "line 8: box.angle: .*did you mean angle_deg"),
        (f"{SIZE}[[box]]\n{PIECE}x_mm = 5\n", "line 8.*give each key once"),
        (f"{SIZE}[[post]]\nx_mm = 1\ny_mm = 1", "post.diameter_mm: it is missing"),
        (f"{SIZE}[[box]]\n{PIECE.replace('1000', '9000')}", "line 3: box: it stands outside"),
        (f"{SIZE}[[box]]\n{PIECE}[start]\nx_mm = 900\ny_mm = 900", "inside the furniture"),
        (f"version = 2\n{SIZE}", "reads version 1"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(BadInput, match=words):
        room(text)


VALUES = st.sampled_from(["nan", "true", "[]", "{}", '"1"']) | st.integers(-500, 4000).map(str)


@given(st.dictionaries(st.integers(0, STUDY.count("\n")), VALUES, max_size=3))
def test_any_values_give_a_room_or_a_refusal(changes):
    lines = [
        f"{line.partition('=')[0]}= {changes[at]}" if at in changes else line
        for at, line in enumerate(STUDY.split("\n"))
    ]
    try:
        assert 0 < room("\n".join(lines)).floor.area < math.inf
    except BadInput as error:
        assert str(error).startswith("room.toml")
