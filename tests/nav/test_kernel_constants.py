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
GRID += " SLOT_BITS COLUMN_BITS WEST SOUTH LARGE"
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


@pytest.mark.parametrize(
    ("owner", "reader", "prefix"),
    [
        ("lidar/landmarks", "lidar/slam", ""),
        ("map/walls", "lidar/walls", ""),
        ("map/walls", "rangers/wall_landmarks", ""),
        ("estimate/pose", "rangers/wall_matching", ""),
        ("../control/fixed", "rangers/wall_matching", ""),
        ("lidar/scan", "lidar/deskew", "POINT_"),
        ("lidar/scan", "lidar/features", "POINT_"),
        ("lidar/scan", "lidar/obstacle_buffer", "POINT_"),
        ("lidar/scan", "map/occupancy", "POINT_"),
        ("map/occupancy", "lidar/obstacle_buffer", "PLACING_"),
        ("lidar/scan", "lidar/scan_surfels", "POINT_"),
        ("lidar/scan_surfels", "map/surfel_map", "SEEN_"),
        ("lidar/scan_surfels", "lidar/scan_matcher", "SEEN_"),
        ("lidar/scan_surfels", "lidar/place_search", "SEEN_"),
        ("map/surfel_map", "lidar/scan_matcher", "SURFEL_"),
        ("map/surfel_map", "lidar/place_search", "SURFEL_"),
        ("map/pose_tree", "map/surfel_map", "NODE_"),
        ("map/pose_tree", "map/grid_warp", "NODE_"),
        ("map/walls", "lidar/wall_tracker", ""),
        ("map/stored_map", "estimate/beam_model", ""),
        ("lidar/scan", "safety/surroundings", "POINT_"),
        ("safety/outline", "plan/gate", ""),
        ("lidar/deskew", "safety/range_shift", ""),
        ("map/walls", "safety/outline_filter", ""),
        ("estimate/beam_model", "estimate/particle_filter", ""),
    ],
)
def test_a_kernel_reads_a_table_as_its_owner_lays_it_out(owner, reader, prefix):
    original, copied = (literals(ROOT / "nav" / f"{name}.py") for name in (owner, reader))
    shared = [name for name in original if prefix + name in copied]
    assert shared and not [name for name in shared if copied[prefix + name] != original[name]]


@pytest.mark.parametrize("copier", ["nav/safety/clearance.py", "nav/rangers/occlusion_grid.py"])
def test_the_safety_filters_kernels_read_each_table_as_it_is_written(copier):
    limits, walls = literals(ROOT / "control/limits.py"), literals(ROOT / "nav/map/walls.py")
    objects, body = (literals(ROOT / f"nav/{n}.py") for n in ("map/objects", "safety/clearance"))
    original = body | limits | walls
    original |= {"LIMIT_ROW": limits["ROW"], "WALL_ROW": walls["ROW"]}
    original |= {"OBJECT_ROW": objects["ROW"], "OBJECT_CORE": objects["RADIUS"]}
    for name in ("REACH_MM", "END_MM", "STEP_MM", "FIRST_MM"):  # their own, of the same names
        original.pop(name, None)
    copies = {name: value for name, value in literals(ROOT / copier).items() if name in original}
    assert "NORMAL_X" in copies and copies == {name: original[name] for name in copies}
