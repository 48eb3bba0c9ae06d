"""Says that the simulator cannot follow a board file in Python, and what it makes of one."""

import ast
import functools
from pathlib import Path

from trundle.description import Description
from trundle.notes import warn
from trundle.text import decode


@functools.cache  # once is enough
def warn_unfollowed(path: Path, simulated: Description) -> None:
    differences = "".join(
        f" It has {name} {stated:g}, and the simulated robot {true:g}."
        for name, stated, true in _sizes(ast.parse(decode(path.read_bytes())), simulated)
        if stated != true
    )
    warn(
        f"the simulator cannot follow a board file in Python, so {path.name} runs on the body, "
        f"pins and sensors of {simulated.name}.{differences} If your robot differs from "
        f"{simulated.name}, describe it in a TOML file (docs/robots.md)"
    )


def _sizes(board: ast.Module, robot: Description) -> list[tuple[str, float, float]]:
    """Each size that the file gives as a plain number, with the simulated robot's."""
    true = {
        "length_mm": robot.body.length_mm,
        "width_mm": robot.body.width_mm,
        "radius_mm": robot.body.width_mm / 2,
        "lever_mm": (robot.drive.wheelbase_mm + robot.drive.track_mm) / 2,
    }
    sizes = []
    for node in ast.walk(board):
        match node:
            case ast.keyword(str(name), ast.Constant(int(mm) | float(mm))) | ast.Assign(
                [ast.Attribute(_, name)], ast.Constant(int(mm) | float(mm))
            ) if name in true:
                sizes.append((name, float(mm), true[name]))
    return sizes
