"""trundle run"""

import json
from pathlib import Path

import click

from trundle.link import Link, Message, open_link, port_option
from trundle.live.options import page_options
from trundle.live.show import show_robot
from trundle.logbook.folder import describe
from trundle.logbook.journal import Journal
from trundle.logbook.start import start_command
from trundle.notes import warn


@click.command("run")
@click.argument("mission", default="cover")
@port_option
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="For these runs alone.")
@click.option("--start", "at_once", is_flag=True, help="Do not wait for the Start button.")
@click.option("--no-page", is_flag=True, help="Start at once, and end when the run does.")
@click.option("--json", "as_json", is_flag=True, help="As --no-page, and print the summary.")
@click.option(
    "--out",
    default="runs",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Where each run's folder goes. Default: runs.",
)
@page_options
def command(
    mission: str,
    port: str | None,
    settings: tuple[str, ...],
    at_once: bool,
    no_page: bool,
    as_json: bool,
    out: Path,
    page_port: int | None,
    no_browser: bool,
) -> int:
    """Open the live page of a robot, where Start runs MISSION (default: cover)."""
    start = start_command(mission, settings)
    with_page = not (no_page or as_json)
    with open_link(port, realtime=with_page) as link:
        if not with_page:
            return _run_once(link, start, out, as_json)
        show_robot(
            link,
            start,
            at_once=at_once,
            out=out,
            page_port=page_port,
            browser=not no_browser,
            reopen=lambda: open_link(port, realtime=True),
        )
    return 0


def _run_once(link: Link, start: str, out: Path, as_json: bool) -> int:
    journal = Journal(out)
    link.on_line.append(_pass_on_warning)
    try:
        journal.follow(link)
        ending = link.run(start)
    finally:
        journal.close()
        for folder, _, summary in journal.reports.values():
            line = json.dumps({**summary, "folder": str(folder)})
            click.echo(line if as_json else f"{folder}: {describe(summary)}")
    return int(ending.word != "done")


def _pass_on_warning(message: Message) -> None:
    if message.word in ("warning", "fault"):
        warn(message.explained())
