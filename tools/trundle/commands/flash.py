"""trundle flash"""

import json

import click

from trundle.flash.job import flash
from trundle.flash.ports import find_port
from trundle.image.build import make_image
from trundle.notes import show_progress, warn


@click.command("flash")
@click.option("--board", metavar="NAME|FILE", help="Default: the last flashed, or by the chip.")
@click.option("--port", metavar="PORT", help="Default: the one board that is plugged in.")
@click.option("--force", is_flag=True, help="Copy the image even if the heap seems too small.")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as a JSON object.")
def command(board: str | None, port: str | None, as_json: bool, force: bool = False) -> None:
    """Stop the robot, copy the files that changed, verify them, and restart it.

    Settings and your own files stay. If it is cut short, run it again.
    """
    if board:
        make_image(board, source=True)  # refused before the robot is disturbed
    port = port or find_port()
    identity, image, changes, started = flash(
        port, board, tell=warn, progress=_progress, force=force
    )
    version = ".".join(map(str, identity.version))
    if as_json:
        facts = {"version": 1, "port": port, "board": image.board, "build": image.build}
        facts |= {"micropython": version, "arch": image.arch, "started": started}
        click.echo(json.dumps(facts | vars(changes)))
        return
    click.echo(f"{port}: {identity.machine}, MicroPython {version}")
    click.echo(
        f"Board {image.board}, build {image.build}: {len(changes.copied)} of {len(image.files)} "
        f"files copied, {len(changes.removed)} removed, all verified."
    )
    if started:
        click.echo("The robot is ready, and stays still until you type start.")


def _progress(copied: int, total: int) -> None:
    show_progress(f"copied {copied // 1000} of {total // 1000} kB" if copied < total else "")
