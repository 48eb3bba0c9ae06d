"""Leaves out of an image what its shared modules hold for other kinds of robot.

A robot with a large map has little heap to spare, and every function that is loaded takes some.
"""

import ast
from collections.abc import Collection, Iterator

from trundle.image.edits import Edit, apply, over

# By path: functions, classes, `Class.method`s, and the names of an import.
UNUSED_WITH_LARGE_MAP = {
    "fsm/reports/lidar_map.py": ("snapshot", "_landmark", "features", "landmarks"),
    "nav/estimate/ekf.py": ("Ekf.remove", "_move_row"),
    "nav/estimate/lidar_pose.py": ("LidarPose.allow_slip",),
    "nav/estimate/pose.py": ("Pose.correct_speed", "Pose.weigh_wear"),
    "nav/estimate/wheel_pose.py": ("MeasuredPose",),
    "nav/lidar/features.py": ("Features._corner",),
    "nav/lidar/mapper.py": (
        *("LidarMapper._make_slam", "LidarMapper._locate"),
        *("LidarMapper._slipped", "LidarMapper._judge"),
    ),
    "nav/lidar/walls.py": (
        "landmarks",
        "LidarWalls.__init__",
        "LidarWalls.copy",
        "LidarWalls._copy",
    ),
    "nav/map/walls.py": ("Walls.is_within",),
    "nav/plan/planner.py": ("Planner.survey",),
}
UNUSED_WHEN_STEERED = {
    "control/field_of_view.py": ("FieldOfView.turn_to_see",),
    "fsm/look.py": ("is_due", "look", "_turn", "_side", "_known"),
    "fsm/travel.py": ("_follow_route",),
    "nav/estimate/pose.py": ("Pose.trim", "_invert_wheels"),
    "nav/estimate/wheel_pose.py": ("WheelPose.predict", "_predict_measured"),
    "nav/lidar/mapper.py": ("LidarMapper.first_thing_mm",),
    "nav/lidar/walls.py": ("LidarWalls.absorb", "_absorb"),
    "nav/map/grid.py": (
        *("Grid.list_unknown", "_list_unknown", "window_cells"),
        *("Grid.drop_swept", "_drop_swept"),
    ),
}
_NOT_STEERED, _STEERED = "\n_STEERED = const(0)", "\n_STEERED = const(1)"


def trimmed(path: str, text: str, parts: Collection[str]) -> str:
    """One of the modules of a robot with these parts, with each line left at its number."""
    if "large_map" not in parts:
        return text
    unused = set(UNUSED_WITH_LARGE_MAP.get(path, ()))
    if "differential" in parts:
        unused.update(UNUSED_WHEN_STEERED.get(path, ()))
        text = text.replace(_NOT_STEERED, _STEERED)
    if not unused:
        return text
    return apply(text.encode(), list(_removals(ast.parse(text).body, unused))).decode()


def _removals(lines: list[ast.stmt], unused: set[str], prefix: str = "") -> Iterator[Edit]:
    for line in lines:
        match line:
            case ast.FunctionDef(name) | ast.ClassDef(name) if prefix + name in unused:
                first_line = min(each.lineno for each in (line, *line.decorator_list))
                yield first_line, *over(line, "pass")[1:]
            case ast.ClassDef(name):
                yield from _removals(line.body, unused, name + ".")
            case ast.ImportFrom(_, aliases) if all(alias.name in unused for alias in aliases):
                yield over(line, "pass")
