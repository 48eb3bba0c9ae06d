"""trundle scan"""

import json
from pathlib import Path
from typing import Any

import click
import numpy as np

from trundle.errors import BadInput
from trundle.lidar.capture import Choices, read_turns
from trundle.lidar.shapes import draw, find_shapes
from trundle.lidar.turns import Samples, as_turn
from trundle.notes import warn
from trundle.saving import replacing
from trundle.table import table_options
from trundle.table.units import units_of

_MOST_LISTED = 20


@click.command("scan")
@click.argument("file", type=click.Path(exists=True, path_type=Path))
@click.option("--turn", type=click.IntRange(1), metavar="N", help="To draw. Default: the fullest.")
@click.option("--out", type=Path, metavar="PNG|DIR", help="The picture. Default: NAME-scan.png.")
@click.option("--angle", metavar="N|HEADING", help="A table's column of angles.")
@click.option("--distance", metavar="N|HEADING", help="Its column of distances.")
@click.option("--angle-unit", type=click.Choice(units_of("angle"), case_sensitive=False))
@click.option("--distance-unit", type=click.Choice(units_of("length"), case_sensitive=False))
@click.option("--counter-clockwise", is_flag=True, help="Its angles grow to the left.")
@table_options
@click.option("--topic", metavar="NAME", help="A bag's laser scans, if it has several kinds.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each turn.")
def command(file: Path, turn: int | None, out: Path | None, as_json: bool, **choices: Any) -> int:
    """Find segments, corners and posts in a lidar capture with the robot's code, and draw them.

    FILE holds the serial bytes of an RPLIDAR, LD06 or LD19, raw or in hex; or is a table of angles
    and distances, or of x and y; or a ROS bag; or a run's log. With --json, a picture is drawn
    only if --out is given.
    """
    turns, notes = read_turns(file, Choices(**choices))
    for note in notes:
        warn(f"{file.name}: {note}")
    if turn and turn > len(turns):
        raise BadInput(f"{file} has {len(turns)} turns, so there is no --turn {turn}")
    for number, samples in enumerate(turns if as_json else turns[:_MOST_LISTED], 1):
        click.echo(_described(number, samples, as_json))
    if not as_json and len(turns) > _MOST_LISTED:
        click.echo(f"and {len(turns) - _MOST_LISTED} more, which --json lists")
    if out or not as_json:
        turn = turn or 1 + int(np.argmax([np.count_nonzero(each[:, 1]) for each in turns]))
        path = _picture_path(out or Path(), file)
        with replacing(path) as draft:
            draw(find_shapes(as_turn(turns[turn - 1])), f"{file.name}, turn {turn}").savefig(draft)
        click.echo(f"Turn {turn} is drawn in {path}", err=as_json)
    return 0


def _described(number: int, samples: Samples, as_json: bool) -> str:
    shapes = find_shapes(as_turn(samples))._asdict()
    counts = {name: len(found) for name, found in shapes.items()}
    if not as_json:
        return f"turn {number}: " + ", ".join(f"{n} {name}" for name, n in counts.items())
    del shapes["points"]
    return json.dumps(
        {"version": 1, "turn": number, "samples": len(samples), **counts, "features": shapes}
    )


def _picture_path(out: Path, file: Path) -> Path:
    path = out if out.suffix.lower() in (".png", ".svg", ".pdf") else out / f"{file.stem}-scan.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
