"""trundle new"""

import re
import shutil
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.image.boards import board_file
from trundle.image.source import ROBOT_ROOT, read
from trundle.own.mission import name_of

_EXAMPLES = ROBOT_ROOT / "examples"
_KINDS = ("mission", "board", "room", "examples")


@click.command("new")
@click.argument("kind", type=click.Choice(_KINDS, case_sensitive=False))
@click.argument("name", required=False)
@click.option("--like", metavar="BOARD", help="For a board: which of ours to copy. Default: pico.")
def command(kind: str, name: str | None, like: str | None) -> None:
    """Write a working start: NAME.py for a mission, or NAME.toml for a board or a room.

    `trundle new examples` copies the lessons' files into the folder NAME (default: examples).
    Nothing is ever overwritten.
    """
    if like and kind != "board":
        raise BadInput("--like goes with trundle new board")
    if kind == "examples":
        folder = _unused(Path(name or "examples"))
        shutil.copytree(_EXAMPLES, folder, ignore=shutil.ignore_patterns("__pycache__"))
        click.echo(f"Wrote {folder}. Try: trundle sim {_quoted(folder / 'square.py')}")
        return
    if not name or not Path(name).name.strip("."):
        raise BadInput(f"give it a name, as in trundle new {kind} mine")
    suffix = ".py" if kind == "mission" else ".toml"
    path = _unused(Path(name if name.lower().endswith(suffix) else name + suffix))
    if kind == "mission":
        name_of(path)  # which refuses a name that the robot has
        text, next_step = read(_EXAMPLES / "square.py"), f"trundle sim {_quoted(path)}"
    elif kind == "board":
        text, next_step = _board_text(like or "pico"), f"trundle board {_quoted(path)}"
    else:
        text, next_step = read(_EXAMPLES / "study.toml"), f"trundle sim --world {_quoted(path)}"
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    click.echo(f"Wrote {path}. Try: {next_step}")


def _board_text(like: str) -> str:
    source = board_file(like)
    if source.suffix.lower() != ".toml":
        raise BadInput(f"{like} is a board file in Python; give --like one of ours")
    advice = "Change it to suit yours, and check it with trundle board."
    return f"# A copy of board {re.sub(r'[^ -~]', '?', source.stem)}. {advice}\n{read(source)}"


def _unused(path: Path) -> Path:
    if path.exists():
        raise BadInput(f"{path} is there already, and is left as it is; choose another name")
    return path


def _quoted(path: Path) -> str:
    return str(path) if re.fullmatch(r"[\w./\\-]+", str(path)) else f'"{path}"'
