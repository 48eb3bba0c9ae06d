"""trundle build"""

import re
from pathlib import Path

import click

from trundle.description.chips import CHIPS
from trundle.errors import BadInput, TrundleError
from trundle.flash.own import tell_of_broken
from trundle.heap.forecast import forecast
from trundle.heap.supply import OLDEST_VERSION, chip_of, free_at_boot, shortage
from trundle.image.build import Image, build
from trundle.notes import warn
from trundle.own.choice import mission_option
from trundle.own.mission import OwnMission


@click.command("build")
@click.option("--board", default="pico", metavar="NAME|FILE", help="Default: pico.")
@click.option("--out", required=True, type=click.Path(path_type=Path), metavar="DIR")
@mission_option
@click.option("--source", is_flag=True, help="Leave the modules as .py files.")
@click.option(
    "--micropython",
    default="1.28",
    metavar="VERSION",
    help="The version to predict the free heap for. Default: 1.28.",
)
def command(
    board: str, out: Path, source: bool, micropython: str, own: tuple[OwnMission, ...] = ()
) -> None:
    """Write the files that go on the robot into DIR. Other files there are kept.

    Unless --source is given, it predicts the chip's free heap, and warns when that is short.
    """
    version = _version(micropython)
    image = build(board, out, source=source, own=own)
    tell_of_broken(image, warn)
    size_kb = sum(map(len, image.files.values())) / 1000
    click.echo(
        f"Build {image.build} for {image.board} ({image.arch or 'source'}): "
        f"{len(image.files)} files, {size_kb:.0f} kB, in {out}"
    )
    if not source:
        _predict_heap(image, board, version)


def _version(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"v?(\d{1,3})\.(\d{1,3})(\.\d+)?(-.*)?", text.strip())
    if not found or (version := (int(found[1]), int(found[2]))) < OLDEST_VERSION:
        raise BadInput(f"--micropython {text[:30]!r} is not supported; give 1.28 or later")
    return version


def _predict_heap(image: Image, board: str, version: tuple[int, int]) -> None:
    try:
        heap = forecast(image, board)
    except TrundleError as error:
        warn(f"the heap is not predicted: {error}")
        return
    chip = chip_of(image)
    free_bytes = free_at_boot(chip, version)
    spare_kb = (free_bytes - heap.needs[heap.hungriest]) / 1000
    click.echo(
        f"Predicted heap of the {CHIPS[chip].title} with MicroPython {version[0]}.{version[1]}: "
        f"{abs(spare_kb):.0f} kB {'free' if spare_kb >= 0 else 'short'} in {heap.hungriest}, the "
        "most demanding mission" + (f", going by board {heap.stand_in}" if heap.stand_in else "")
    )
    if short := shortage(heap.needs, free_bytes, heap.changing_bytes):
        warn(short)
