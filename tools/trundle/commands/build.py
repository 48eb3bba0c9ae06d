"""trundle build"""

from pathlib import Path

import click

from trundle.image.build import build


@click.command("build")
@click.option("--board", default="pico", metavar="NAME|FILE", help="Default: pico.")
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="DIR")
@click.option("--source", is_flag=True, help="Leave the modules as .py files.")
def command(board: str, out: Path, source: bool) -> None:
    """Write the files that go on the robot into DIR. Other files there are kept."""
    image = build(board, out, source=source)
    size_kb = sum(map(len, image.files.values())) / 1000
    click.echo(
        f"Build {image.build} for {image.board} ({image.arch or 'source'}): "
        f"{len(image.files)} files, {size_kb:.0f} kB, in {out}"
    )
