"""trundle home"""

import click

from trundle.errors import TrundleError
from trundle.link import port_option
from trundle.robot import robot_in_shell

_HOMES = {
    "none": "No home is remembered. Clean once, and then run trundle home remember",
    "saved": "A home is remembered",
    "damaged": "The remembered home is damaged. Clean once, and then run trundle home remember",
}


@click.group("home")
def command() -> None:
    """Have a robot remember its home or forget it, or finish a job after a recharge."""


@command.command()
@port_option
def show(port: str | None) -> None:
    """Say what the robot remembers."""
    with robot_in_shell(port) as robot:
        status = robot.status()
    if status.get("home") not in _HOMES:
        raise TrundleError("this robot cannot remember a home; that takes a lidar and an RP2350")
    click.echo(_HOMES[status["home"]])
    if status.get("job") == "unfinished":
        click.echo("A job is unfinished. Once the robot is charged, run trundle home resume")


@command.command()
@port_option
def remember(port: str | None) -> None:
    """Save the last run's map, the zones and the home position on the robot."""
    with robot_in_shell(port) as robot:
        home = robot.remember()
    click.echo(f"The robot remembers {home.floor:g} square metres of floor; zones: {home.zones}")


@command.command()
@port_option
def recall(port: str | None) -> None:
    """Put the remembered map back in memory, after a run that made another."""
    with robot_in_shell(port) as robot:
        robot.recall()
    click.echo("The remembered map is in memory")


@command.command()
@port_option
def forget(port: str | None) -> None:
    """Drop the remembered map, its zones, and any unfinished job."""
    with robot_in_shell(port) as robot:
        robot.forget()
    click.echo("The robot has forgotten its home")


@command.command()
@port_option
def resume(port: str | None) -> None:
    """Finish the job that a low battery broke off. Ctrl-C stops the robot."""
    with robot_in_shell(port) as robot:
        robot.resume()
        outcome = robot.wait()
    click.echo(f"{outcome.end.capitalize()}, with {outcome.coverage:.0%} of the floor swept")
