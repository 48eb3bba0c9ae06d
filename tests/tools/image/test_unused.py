import ast
import re

import pytest

from trundle.image.build import ROBOT_ROOT, make_image
from trundle.image.unused import UNUSED_WHEN_STEERED, UNUSED_WITH_LARGE_MAP, trimmed

LARGE, STEERED = {"large_map", "mecanum"}, {"large_map", "differential"}


def defined(text):
    names = set()
    for node in ast.parse(text).body:
        if isinstance(node, ast.ImportFrom):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            members = [each for each in node.body if isinstance(each, ast.FunctionDef)]
            names |= {node.name, *(f"{node.name}.{each.name}" for each in members)}
    return names


@pytest.mark.parametrize(
    ("table", "parts"), [(UNUSED_WITH_LARGE_MAP, LARGE), (UNUSED_WHEN_STEERED, STEERED)]
)
def test_each_listed_name_goes_and_the_lines_keep_their_numbers(table, parts):
    for path, names in table.items():
        text = (ROBOT_ROOT / path).read_text("utf-8")
        less = trimmed(path, text, parts)
        assert set(names) <= defined(text) - defined(less), path
        assert less.count("\n") == text.count("\n")
        assert trimmed(path, text, parts - {"large_map"}) == text


def test_two_wheels_load_no_code_for_mecanum_wheels_unless_other_code_is_added():
    def is_steered(**more):
        text = make_image("xrp", source=True, **more).files["fsm/travel.py"]
        return re.search(rb"_STEERED = const\((\d)", text)[1] == b"1"

    assert is_steered()
    assert not is_steered(also=["filters.mode"])
