"""A viper kernel needs its constants in its own module, so some are written more than once."""

import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def literals(path):
    """The module's `NAME = const(number)`, by name without its underscore."""
    found = {}
    for line in ast.parse(path.read_text(encoding="utf-8")).body:
        match line:
            case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"), [ast.Constant(value)])):
                found[name.lstrip("_")] = value
    return found


GRID = "CELL_MM QUARTER_MM QUARTER_BITS CELL_BITS TILE_BITS ROW_SHIFT SLOT_ROW SLOT_COLUMN CELL_ROW"
GRID += " CELL_COLUMN INDEX_BITS TILE_CELLS SLOTS FIRST_SEEN TILES_USED SEEN_QUARTERS TILES_MOST"
LAYERS = "SEEN ROUTE BLOCKED EDGE NO_GO TRIED LAPPED OCCUPIED NEAREST_WALL FLOOR"


@pytest.mark.parametrize(
    ("owner", "names"),
    [
        ("nav/map/grid.py", f"{GRID} {LAYERS}"),
        ("control/fixed.py", "TRIG_BITS ONE TURN_MDEG"),
        ("nav/estimate/ekf.py", "JACOBIAN_BITS"),
    ],
    ids=("grid", "fixed", "ekf"),
)
def test_each_copy_of_a_constant_equals_the_original(owner, names):
    original = literals(ROOT / owner)
    copies = [
        (path.name, name, value)
        for folder in ("estimate", "lidar", "map", "plan")
        for path in (ROOT / "nav" / folder).glob("*.py")
        for name, value in literals(path).items()
        if name in names.split() and path != ROOT / owner
    ]
    assert copies and not [copy for copy in copies if copy[2] != original[copy[1]]]
