"""trundle board"""

import json
from pathlib import Path

import click

from trundle.description import Description, read_description
from trundle.errors import BadInput
from trundle.image.board_module import no_driver
from trundle.image.boards import board_names, description_of
from trundle.image.missions import check_mission
from trundle.overview.facts import as_text, facts_of
from trundle.overview.sight import sight_of

_FORMATS = (".png", ".svg", ".pdf")


@click.command("board")
@click.argument("board", metavar="FILE|NAME")
@click.option("--mission", metavar="NAME", help="Fail unless the robot can run this one.")
@click.option("--out", type=Path, metavar="PNG|SVG|DIR", help="The picture. Default: NAME.png.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(board: str, mission: str | None, out: Path | None, as_json: bool) -> None:
    """Check a robot's description, draw it, and list its wiring, blind sides and missions.

    FILE is a .toml file, and NAME one of our boards. With --json, the picture is drawn only if
    --out is given.
    """
    robot = _read(board)
    if mission:
        check_mission(robot, mission.lower())
        if why := no_driver(robot):
            raise BadInput(f"{board}: {why}")
    sight = sight_of(robot)
    facts, path = facts_of(robot, sight), None
    if out or not as_json:
        from trundle.overview.picture import draw

        path = _picture_path(out or Path(), robot)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draw(robot, sight).savefig(path)
        except OSError as error:
            raise BadInput(f"cannot write {path} ({error.strerror}); choose a place with --out")
    if as_json:
        click.echo(json.dumps(facts | {"picture": path and str(path)}))
    else:
        click.echo(f"{as_text(facts)}\n\nIt is drawn in {path}")


def _read(board: str) -> Description:
    path = Path(board)
    if board not in board_names() and path.is_file() and path.suffix.lower() != ".py":
        return read_description(path)
    if not (robot := description_of(board)):
        raise BadInput(f"{board} is a board file in Python; describe the robot in a .toml file")
    return robot


def _picture_path(out: Path, robot: Description) -> Path:
    if out.is_dir() or not out.suffix:
        return out / f"{robot.name}.png"
    if out.suffix.lower() not in _FORMATS:
        raise BadInput(f"cannot draw a {out.suffix} file; end --out in {', '.join(_FORMATS)}")
    return out
