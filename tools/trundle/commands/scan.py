"""trundle scan"""

import json
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.lidar.capture import read_capture
from trundle.lidar.shapes import draw, find_shapes

_MOST_LISTED = 20


@click.command("scan")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--turn", type=click.IntRange(1), metavar="N", help="To draw. Default: the fullest.")
@click.option("--out", type=Path, metavar="PNG|DIR", help="The picture. Default: NAME-scan.png.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each turn.")
def command(file: Path, turn: int | None, out: Path | None, as_json: bool) -> int:
    """Find segments, corners and posts in an RPLIDAR capture with the robot's code, and draw them.

    FILE holds the lidar's serial bytes, raw or in hex, or rows of degrees and millimetres. With
    --json, a picture is drawn only if --out is given.
    """
    turns = read_capture(file)
    if turn and turn > len(turns):
        raise BadInput(f"{file} has {len(turns)} turns, so there is no --turn {turn}")
    for number, samples in enumerate(turns if as_json else turns[:_MOST_LISTED], 1):
        shapes = find_shapes(samples)
        counts = {name: len(found) for name, found in shapes._asdict().items()}
        if as_json:
            where = {name: found for name, found in shapes._asdict().items() if name != "points"}
            record = {"version": 1, "turn": number, "samples": len(samples), **counts}
            click.echo(json.dumps({**record, "features": where}))
        else:
            click.echo(f"turn {number}: " + ", ".join(f"{n} {name}" for name, n in counts.items()))
    if not as_json and len(turns) > _MOST_LISTED:
        click.echo(f"and {len(turns) - _MOST_LISTED} more, which --json lists")
    if out or not as_json:
        turn = turn or 1 + max(range(len(turns)), key=lambda n: sum(mm > 0 for _, mm in turns[n]))
        path = _picture_path(out or Path(), file)
        draw(find_shapes(turns[turn - 1]), f"{file.name}, turn {turn}").savefig(path)
        click.echo(f"Turn {turn} is drawn in {path}", err=as_json)
    return 0


def _picture_path(out: Path, file: Path) -> Path:
    path = out if out.suffix.lower() in (".png", ".svg", ".pdf") else out / f"{file.stem}-scan.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
