"""Tells whether a robot runs the same code as this laptop."""

from pathlib import Path

from trundle.image.build import ROBOT_ROOT, board_names, make_image
from trundle.sim.transcript import pairs

FROM_SOURCE = "source"  # what mip installs has no id


def build_warning(line: str, root: Path = ROBOT_ROOT) -> str | None:
    """A warning for the user, if this `ready` line or answer to `status` shows another build.

    None for any other line, and for a board of the user's own, whose file we do not have.
    """
    said = pairs(line)
    board, theirs = said.get("board"), said.get("build")
    if not theirs or board not in board_names(root):
        return None
    ours = make_image(board, source=True, root=root).build
    if theirs.partition("-")[0] == ours.partition("-")[0]:  # the rest is of the user's missions
        return None
    if theirs == FROM_SOURCE:
        return "the robot was installed by mip, so its build is unknown; run trundle flash"
    return f"the robot has build {theirs[:20]!r} and this laptop {ours!r}; run trundle flash"
