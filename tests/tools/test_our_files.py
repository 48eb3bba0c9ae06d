"""No key in a file of ours is dropped."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trundle import movingai, settings_file
from trundle.errors import BadInput
from trundle.json_file import parse_json
from trundle.sim.session import open_session
from trundle.sim.worlds.polygon import read_polygon
from trundle.text import decode, in_memory, stream_lines

OUTLINE = '"outline": [[0, 0], [3, 0], [3, 2], [0, 2]]'
HOLE = "[[[1, 1], [2, 1], [2, 1.5], [1, 1.5]]]"
KEYS = st.sampled_from(["version", "outline", "holes", "drops", "units", "settings", "x"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-1, 3) | st.floats() | st.sampled_from(["m", "1", ""]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(KEYS, inner, max_size=3),
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("ours") / "a.json"

    def save(text):
        path.write_text(text)
        return path

    return save


@pytest.mark.parametrize(
    "rest, square_metres",
    [
        (f'"Holes ": {HOLE}', 5.5),
        (f'"holes": {HOLE}, "HOLES": {HOLE}, "name": "Kitchen"', 5.5),
        ('"holes": null', 6),
        ('"units": "ft"', 6 * 0.3048**2),
    ],
)
def test_a_polygon_is_read_as_meant(saved, rest, square_metres):
    assert read_polygon(saved(f"{{{OUTLINE}, {rest}}}")).area == pytest.approx(square_metres * 1e6)


@pytest.mark.parametrize(
    "rest, says",
    [
        (f'"hole": {HOLE}', "did you mean 'holes'"),
        (f'"obstacles": {HOLE}', "'obstacles' is unknown"),
        (f'"notes": {HOLE}', "'notes' is unknown"),
        (f'"holes": {HOLE}, "holes": []', "twice"),
        ('"holes": [[[100, 100], [140, 100], [140, 140]]]', "hole 1 lies outside"),
        (f'"holes": {HOLE[1:-1]}', "hole 1 is not a polygon"),
    ],
)
def test_a_polygon_loses_no_obstacle_in_silence(saved, rest, says):
    with pytest.raises(BadInput, match=f"a.json: .*{says}"):
        read_polygon(saved(f"{{{OUTLINE}, {rest}}}"))


def test_a_setting_outside_the_settings_is_refused(saved):
    with pytest.raises(BadInput, match="'wall_gap_mm' is unknown"):
        settings_file.read(saved('{"version": 1, "settings": {}, "wall_gap_mm": 20}'))


@pytest.mark.parametrize("value", ["1,200", "1 200", '1, "snapshot_s": 2'])
def test_the_robot_misses_nothing_that_micropython_passes_over(tmp_path, value):
    (tmp_path / "settings.json").write_text(
        '{"version": 1, "settings": {"snapshot_s": %s}}' % value
    )
    with open_session(flash=tmp_path) as robot:
        assert "name=settings_damaged" in robot.wait_for("warning").text


@given(st.dictionaries(KEYS, VALUES), st.booleans())
def test_any_json_is_read_or_refused(saved, content, with_outline):
    path = saved(json.dumps((json.loads(f"{{{OUTLINE}}}") if with_outline else {}) | content))
    with contextlib.suppress(BadInput):
        assert read_polygon(path).area > 0
    with contextlib.suppress(BadInput):
        assert settings_file.read(path).keys() == content["settings"].keys()


@given(
    st.lists(st.sampled_from(["type octile", "height 2", "width 2", "map", "..", ".@", "x", ""]))
)
def test_any_moving_ai_file_is_read_or_refused(saved, lines):
    with contextlib.suppress(BadInput):
        assert movingai.read_map(saved("\n".join(lines))).shape == (2, 2)


@given(st.lists(st.sampled_from(["0", "1", "2", "-1", "nan", "1.5", "\n"]), max_size=12))
def test_any_moving_ai_scenario_is_read_or_refused(saved, words):
    path = saved("version 1\n0 a.map 2 2 " + " ".join(words))
    with contextlib.suppress(BadInput):
        for problem in movingai.read_scenario(path, np.ones((2, 2), bool)):
            assert {*problem.start, *problem.goal} <= {0, 1}


@given(st.dictionaries(KEYS, st.integers()))
def test_json_with_no_repeats_reads_as_it_was_written(content):
    assert parse_json(json.dumps(content).upper()) == content


@given(
    st.text(st.characters(codec="utf-8", exclude_characters="\0\x1a\ufeff"), min_size=1),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
)
def test_text_streams_as_it_decodes(text, encoding):
    raw = text.encode(encoding)
    plain = text.replace("\r\n", "\n").replace("\r", "\n")
    assert "".join(stream_lines(in_memory(raw), 10_000)) == decode(raw) == plain
