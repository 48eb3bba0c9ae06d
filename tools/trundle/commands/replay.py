"""trundle replay"""

import dataclasses
import json
from pathlib import Path

import click

from trundle.live.options import page_options
from trundle.live.show import log_about, show_log
from trundle.logbook.log import read_log
from trundle.logbook.rerun import rerun
from trundle.own.choice import mission_option
from trundle.own.mission import OwnMission
from trundle.sim.interpreter import warn_of_fallback


@click.command("replay")
@click.argument("path", metavar="LOG", default="runs", type=click.Path(exists=True, path_type=Path))
@click.option("--board", metavar="NAME|FILE", help="Your own board file, to compare builds.")
@mission_option
@click.option("--no-page", is_flag=True, help="Only run the logic again.")
@click.option("--json", "as_json", is_flag=True, help="As --no-page, and print JSON.")
@page_options
def command(
    path: Path,
    board: str | None,
    no_page: bool,
    as_json: bool,
    page_port: int | None,
    no_browser: bool,
    own: tuple[OwnMission, ...] = (),
) -> int:
    """Run the robot's logic again on a log's inputs, and scrub through the log in the page.

    LOG is a log.mcap, a run's folder, or a folder of them (default: runs), whose newest is taken.
    """
    log = read_log(path)
    warn_of_fallback()
    verdict = rerun(log, board, own=own)
    if as_json:
        click.echo(json.dumps({"match": verdict.outcome == "match", **dataclasses.asdict(verdict)}))
    else:
        click.echo(verdict.describe())
    if not (no_page or as_json):
        title = log.path.resolve().parent.name if log.path.name == "log.mcap" else log.path.name
        show_log(log_about(log, title, verdict), page_port, not no_browser)
    return int(verdict.outcome != "match")
