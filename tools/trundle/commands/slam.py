"""trundle slam"""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import click
from rich.console import Console
from rich.progress import Progress

from trundle.errors import BadInput
from trundle.notes import warn
from trundle.sim.interpreter import CPYTHON, find_interpreter
from trundle.slam.estimate import estimate
from trundle.slam.formats.detect import read_any
from trundle.slam.job import finish
from trundle.slam.output import check_folder
from trundle.slam.recording import Choices


@click.command("slam")
@click.argument("path", metavar="LOG", type=click.Path(exists=True, path_type=Path))
@click.option("--out", required=True, type=Path, metavar="DIR", help="Where the results go.")
@click.option("--robot", type=click.IntRange(0), metavar="N", help="In a folder of several.")
@click.option("--track-mm", type=float, metavar="MM", help="Between the wheels: Lego, BreezySLAM.")
@click.option("--scan-topic", metavar="NAME", help="In a bag with several. Default: /scan.")
@click.option("--odom-topic", metavar="NAME", help="Likewise. Default: /odom.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
def command(
    path: Path,
    out: Path,
    robot: int | None,
    track_mm: float | None,
    as_json: bool,
    **topics: str | None,
) -> None:
    """Run the robot's own SLAM on a recorded log. Write its trajectory, its map and a picture.

    LOG is a Trundle run's folder or log.mcap, a ROS 1 or ROS 2 bag, an MRCLAM or Lego folder or
    any file in one, or a BreezySLAM or CARMEN log. Text may be gzipped. Where the truth is known,
    the error is printed.
    """
    if track_mm is not None and not 50 <= track_mm <= 2000:
        raise BadInput(f"--track-mm takes 50 to 2000 millimetres, not {track_mm:g}")
    check_folder(out)
    log = read_any(path, Choices(robot, track_mm and track_mm / 1000, **topics))
    for note in log.recording.notes:
        warn(note)
    if find_interpreter() == CPYTHON:
        warn("no MicroPython with viper was found, so the estimator runs on CPython: far slower")
    with _progress(log.recording.kind, len(log.recording.steps)) as advance:
        result = estimate(log.recording, advance)
    summary = finish(log, result, out, warn)
    click.echo(json.dumps(summary) if as_json else "\n".join(_describe(summary, out)))


def _describe(summary: dict[str, Any], out: Path) -> Iterator[str]:
    yield (
        "{format}: {poses} poses and {landmarks} landmarks; "
        "{matched:.0%} of sightings were of a known one."
    ).format(**summary)
    if summary["truth"]:
        yield (
            "Position error {error:.3f} m rms after rigid alignment (worst {worst_error:.3f} m; "
            "odometry alone {odometry_error:.3f} m rms), against {truth}."
        ).format(**summary)
    yield f"Wrote the trajectory, the map and a picture in {out}."


@contextmanager
def _progress(kind: str, steps: int) -> Iterator[Callable[[], None]]:
    """A bar on a terminal; elsewhere a line for each quarter."""
    if sys.stderr.isatty():
        with Progress(console=Console(stderr=True), transient=True) as bar:
            yield partial(bar.advance, bar.add_task(kind, total=steps))
        return
    counter = count(1)

    def advance() -> None:
        done = next(counter)
        if 4 * done // steps > 4 * (done - 1) // steps:
            click.echo(f"{kind}: {done} of {steps} steps", err=True)

    yield advance
