"""trundle flash"""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.flash.job import flash
from trundle.flash.own import tell_of_broken, without
from trundle.flash.ports import find_port
from trundle.image.build import Image, kept_in, make_image, write_image
from trundle.notes import show_progress, warn
from trundle.own.choice import board_for, mission_option
from trundle.own.mission import OwnMission


@click.command("flash")
@click.option("--board", metavar="NAME|FILE", help="Default: the last flashed, or by the chip.")
@click.option("--port", metavar="PORT", help="Default: the one board that is plugged in.")
@mission_option
@click.option("--remove", multiple=True, metavar="NAME", help="Delete a mission of yours from it.")
@click.option("--force", is_flag=True, help="Copy the image even if the heap seems too small.")
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as a JSON object.")
def command(
    board: str | None,
    port: str | None,
    as_json: bool,
    force: bool = False,
    own: tuple[OwnMission, ...] = (),
    remove: tuple[str, ...] = (),
) -> None:
    """Stop the robot, copy the files that changed, verify them, and restart it.

    Settings, your missions and your own files stay. If it is cut short, run it again.
    """
    remove = tuple(Path(name).stem.lower() for name in remove)
    if port and port.partition(":")[0].lower() == "sim":
        _flash_simulated(port, board, own, remove, as_json)
        return
    # Refused before the robot is disturbed.
    if board:
        make_image(board, source=True, own=own)
    for mission in () if board else own:
        make_image(board_for(mission), source=True, own=[mission])
    port = port or find_port()
    identity, image, changes, started = flash(
        port, board, tell=warn, progress=_progress, force=force, own=own, remove=remove
    )
    version = ".".join(map(str, identity.version))
    if as_json:
        facts: dict[str, object] = {
            "version": 1,
            "port": port,
            "board": image.board,
            "build": image.build,
        }
        facts |= {"micropython": version, "arch": image.arch, "started": started}
        facts["missions"] = image.missions
        click.echo(json.dumps(facts | vars(changes)))
        return
    click.echo(f"{port}: {identity.machine}, MicroPython {version}")
    click.echo(
        f"Board {image.board}, build {image.build}: {len(changes.copied)} of {len(image.files)} "
        f"files copied, {len(changes.removed)} removed, all verified."
    )
    _list_own(image)
    if started:
        click.echo("The robot is ready, and stays still until you type start.")


def _flash_simulated(
    port: str, board: str | None, own: Sequence[OwnMission], remove: Sequence[str], as_json: bool
) -> None:
    from trundle.link.simulated import parse_options
    from trundle.sim.interpreter import laptop_image

    options = parse_options(port)
    if not options["flash"]:
        raise BadInput("the simulator keeps files only in a folder; give --port sim:flash=DIR")
    folder = Path(options["flash"]).expanduser()
    image = laptop_image(board or options["board"], own=own, kept=without(kept_in(folder), remove))
    tell_of_broken(image, warn)
    write_image(image, folder)
    if as_json:
        facts = {"version": 1, "port": port, "board": image.board, "build": image.build}
        click.echo(json.dumps(facts | {"missions": image.missions}))
    else:
        click.echo(f"Board {image.board}, build {image.build}, is in {folder}.")
        _list_own(image)


def _list_own(image: Image) -> None:
    if names := image.own.names:
        click.echo(f"Your missions: {', '.join(names)}. To start one: trundle run {names[0]}")


def _progress(copied: int, total: int) -> None:
    show_progress(f"copied {copied // 1000} of {total // 1000} kB" if copied < total else "")
