"""trundle run"""

import functools
import json
from pathlib import Path

import click

from trundle.errors import BadInput
from trundle.image.missions import OUR_MISSIONS, default_mission
from trundle.link import Link, Message, open_link, port_option
from trundle.link.connect import board_option, with_board
from trundle.live.options import page_options
from trundle.live.show import show_robot
from trundle.logbook.folder import describe
from trundle.logbook.journal import Journal
from trundle.logbook.printed import echo_printed
from trundle.logbook.signals import as_setting, signals_option, tell_of_signals
from trundle.logbook.start import ask_offer, start_command
from trundle.notes import warn
from trundle.own.choice import choose_mission
from trundle.own.mission import SAVED_IN, OwnMission
from trundle.own.on_robot import is_flashed, with_mission


@click.command("run")
@click.argument("mission", required=False)
@port_option
@board_option
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="For these runs alone.")
@signals_option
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
    mission: str | None,
    port: str | None,
    board: str | None,
    settings: tuple[str, ...],
    at_once: bool,
    no_page: bool,
    as_json: bool,
    out: Path,
    page_port: int | None,
    no_browser: bool,
    signals: str | None = None,
) -> int:
    """Open the live page of a robot, where Start runs MISSION (default: cover, if it can)."""
    mission, own = choose_mission(mission) if mission else (None, None)
    settings = (*settings, *as_setting(signals))
    start = start_command(mission or "cover", settings, own=True)
    port = with_mission(with_board(port, board), own)
    with_page = not (no_page or as_json)
    with open_link(port, realtime=with_page) as link:
        if offer := ask_offer(link):
            own = own if own and is_flashed(link, own, offer.missions) else None
            start = start_command(_offered(mission, offer.missions), settings, own=True)
        link.on_line.append(functools.partial(echo_printed, err=as_json))
        if not with_page:
            return _run_once(link, start, out, as_json, own)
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


def _offered(mission: str | None, missions: list[str]) -> str:
    mission = mission.lower() if mission else default_mission(missions)
    if mission not in missions:
        others = f"choose from {', '.join(missions)}, or " * bool(missions)
        ours = mission in OUR_MISSIONS
        remedy = (
            "ask trundle board what it lacks" if ours else "add it: trundle flash --mission FILE"
        )
        raise BadInput(f"this robot has no mission {mission}; {others}{remedy}")
    return mission


def _run_once(link: Link, start: str, out: Path, as_json: bool, own: OwnMission | None) -> int:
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
            tell_of_signals(folder)
            if own:
                own.save(folder / SAVED_IN)
    return int(ending.word != "done")


def _pass_on_warning(message: Message) -> None:
    if message.word in ("warning", "fault"):
        warn(message.explained())
