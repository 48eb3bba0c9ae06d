"""What MISSION stands for on a command line: one of ours, a file, or a file's name."""

import re
from collections.abc import Sequence
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.image.boards import OUR_PROFILES, board_names, description_of
from trundle.image.missions import lacking, mission_names
from trundle.image.source import ROBOT_ROOT
from trundle.own.mission import MAIN, OwnMission, name_of, read_mission

USUAL_WORLD = "empty"


def _read_each(_context: object, _option: object, texts: Sequence[str]) -> tuple[OwnMission, ...]:
    paths = (Path(text) if is_file_name(text) else file_for(text.lower()) for text in texts)
    return tuple(read_mission(path or Path(text)) for path, text in zip(paths, texts))


mission_option = click.option(
    "--mission",
    "own",
    multiple=True,
    callback=_read_each,
    metavar="FILE",
    help="A mission of yours, with the modules beside it that it imports. Repeatable.",
)


def is_file_name(text: str) -> bool:
    return text.lower().endswith(".py") or bool(re.search(r"[/\\]", text))


def choose_mission(text: str) -> tuple[str, OwnMission | None]:
    """The name to start it by; and the mission, if it is the user's and its file is at hand."""
    path = Path(text)
    if is_file_name(text):
        if path.resolve().parent == (ROBOT_ROOT / "fsm").resolve() and path.stem in mission_names():
            return path.stem, None
        mission = read_mission(path)
        return mission.name, mission
    name = text.lower()
    found = None if name in mission_names() else file_for(name)
    return name, read_mission(found) if found else None


def file_for(name: str, folder: Path = Path()) -> Path | None:
    for path in sorted((*folder.glob("*.py"), *folder.glob(f"*/{MAIN}"))):
        try:
            if name_of(path) == name:
                return path
        except BadInput:
            continue
    return None


def no_such_mission(name: str) -> BadInput:
    return BadInput(
        f"no mission {name!r}; choose from {', '.join(mission_names())}, or give a .py file"
    )


def board_for(mission: OwnMission) -> str:
    """The first of ours that has what it NEEDS."""
    boards = list(dict.fromkeys([*OUR_PROFILES.values(), *board_names()]))
    for board in boards:
        robot = description_of(board)
        if robot and not lacking(robot, mission.states("NEEDS"), mission.place()):
            return board
    return boards[0]


def world_for(mission: OwnMission) -> str:
    """The one that it states as WORLD, whose file may be beside it."""
    world = next(iter(mission.states("WORLD")), USUAL_WORLD)
    beside = Path(mission.beside, world)
    return str(beside) if beside.is_file() else world
