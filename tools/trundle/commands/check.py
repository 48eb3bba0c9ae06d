"""trundle check"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import click

from trundle.check.create import check_create
from trundle.check.driven import check_driven, is_driven
from trundle.check.finding import Finding, any_fault
from trundle.check.lidar import check_lidar
from trundle.check.procedure import check
from trundle.check.report import check_writable, make_report, report_lines, save_report
from trundle.check.roomba import check_roomba, is_roomba
from trundle.check.round import check_round
from trundle.check.user import User
from trundle.check.workshop import Workshop
from trundle.link import Link, open_link, port_option
from trundle.link.connect import board_option, with_board


@click.command("check")
@port_option
@board_option
@click.option("--yes", "-y", is_flag=True, help="Move without asking: the robot is in place.")
@click.option("--mend", is_flag=True, help="Correct in the robot's settings what they can.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each part.")
@click.option(
    "--report",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Also measure the robot, compare it with the simulator, and save that as JSON.",
)
def command(
    port: str | None,
    board: str | None,
    yes: bool,
    mend: bool,
    as_json: bool,
    report: Path | None = None,
) -> int:
    """Test every part of the robot, and say how to mend what is wrong.

    It needs bare walls and a hard floor, and asks before anything moves.
    """
    say = partial(click.echo, err=True)
    findings = []
    if report:
        check_writable(report)
    is_simulated = (port or "").partition(":")[0].lower() == "sim"
    # With --report, --board also names the robot that a real one is compared with.
    with open_link(with_board(port, board) if is_simulated or not report else port) as link:
        for finding in _findings(link, User(link, say, yes), mend):
            findings.append(finding)
            click.echo(json.dumps(finding.record()) if as_json else "\n".join(finding.lines()))
        plain_create = link.status.get("profile") == "create" and not is_roomba(link)
        following = "run hill" if plain_create else "calibrate"
        if report:
            say("\nMeasuring. Do not touch the robot, which may turn a little on the spot.")
            measured = make_report(link, findings, board, say)
            save_report(measured, report)
            click.echo("\n".join(report_lines(measured)), err=as_json)
            say(f"Saved in {report}")
    if any_fault(findings):
        say("\nMend what is marked FAULT, and run trundle check again.")
        return 1
    say(f"\nNo fault was found. Next: trundle {following}")
    return 0


def _findings(link: Link, user: User, mend: bool) -> Iterator[Finding]:
    if is_roomba(link):
        return check_roomba(link, user, mend)
    if is_driven(link):
        return check_driven(link, user, mend)
    match link.status.get("profile"):
        case "sonar":
            return check_round(link, user, mend)
        case "lidar":
            return check_lidar(link, user, mend)
        case "create":
            return check_create(link)
    return check(Workshop(link), user, mend)
