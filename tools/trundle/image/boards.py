"""What a name or a file given as `--board` stands for."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from trundle.description import Description, read_description
from trundle.errors import BadInput
from trundle.image.board_module import board_module
from trundle.image.missions import (
    USUAL_PROFILE,
    mission_names,
    missions_of,
)
from trundle.image.source import ROBOT_ROOT, module_file, parse, read, stated, stated_in

# A board file in Python is taken to have the parts of our robot of its profile.
OUR_PROFILES = {
    "vacuum": "pico",
    "lidar": "pico_lidar",
    "sonar": "pico_sonar",
    "create": "pico_create",
}
_LONGEST_NAME = 32


@dataclass(frozen=True)
class Target:
    """A board, ready for the build."""

    name: str
    path: Path
    text: str  # of its module
    description: Description | None  # None for a board file in Python

    def states(self, name: str) -> list[str]:
        return stated(parse(self.text, str(self.path)), name)

    @property
    def profile(self) -> str:
        return next(iter(self.states("PROFILE")), USUAL_PROFILE)

    @property
    def robot(self) -> Description:
        """Its description, or ours of that kind."""
        return self.description or read_description(
            ROBOT_ROOT / "boards" / f"{OUR_PROFILES.get(self.profile, 'pico')}.toml"
        )

    def missions(self, root: Path) -> list[str]:
        """Those that its parts can serve, and those that it names in MISSIONS."""
        names, asked = mission_names(root), self.states("MISSIONS")
        if unknown := set(asked) - set(names):
            raise BadInput(
                f"{self.path}: no mission is called {min(unknown)}; each is a file in fsm/"
            )
        if self.profile in OUR_PROFILES:
            return sorted({*asked, *missions_of(self.robot, root)})
        files = {name: module_file(f"fsm.{name}", root) for name in names}
        naming = [
            n for n, path in files.items() if path and self.profile in stated_in(path, "PROFILES")
        ]
        return sorted({*asked, *naming})


def board_names(root: Path = ROBOT_ROOT) -> list[str]:
    """The boards in boards/. A Python file there with no ARCH is a part that boards share."""
    in_python = (path for path in root.glob("boards/*.py") if stated_in(path, "ARCH"))
    return sorted({path.stem for path in (*root.glob("boards/*.toml"), *in_python)})


def board_file(board: str, root: Path = ROBOT_ROOT) -> Path:
    """The file for one of our boards by name, or for the user's own by path."""
    if board in board_names(root):
        described = root / "boards" / f"{board}.toml"
        return described if described.is_file() else described.with_suffix(".py")
    path = Path(board)
    if path.suffix.lower() not in (".toml", ".py") or not path.is_file():
        choices = ", ".join(board_names(root))
        raise BadInput(f"no board {board!r}; choose from {choices}, or give a robot's .toml file")
    if path.suffix.lower() == ".py" and not (path.stem.isidentifier() and path.stem.isascii()):
        raise BadInput(f"{path}: the robot cannot import that name; use letters, digits and _")
    return path


def description_of(board: str, root: Path = ROBOT_ROOT) -> Description | None:
    """None for a board file in Python."""
    path = board_file(board, root)
    return read_description(path) if path.suffix.lower() == ".toml" else None


def load_target(path: Path, root: Path = ROBOT_ROOT) -> Target:
    if path.suffix.lower() != ".toml":
        return Target(path.stem, path, read(path), None)
    robot = read_description(path)
    try:
        return Target(_name(robot, root), path, board_module(robot), robot)
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from error


def missions_for(board: Path, root: Path = ROBOT_ROOT) -> list[str]:
    """The missions in the image of this board's file."""
    return load_target(board, root).missions(root)


def _name(robot: Description, root: Path) -> str:
    """One that the robot can import and say, and that no other board or module of ours has."""
    name = re.sub(r"\W+", "_", robot.name, flags=re.ASCII).strip("_")[:_LONGEST_NAME] or "robot"
    ours = root / "boards" / f"{name}.toml"
    if ours.is_file():
        taken = replace(read_description(ours), name=robot.name) != robot
    else:
        taken = name[0].isdigit() or (root / "boards" / f"{name.lower()}.py").is_file()
    return f"my_{name}" if taken else name
