"""trundle zones"""

import json
import math
from collections.abc import Callable
from typing import Any

import click

from trundle.link import port_option
from trundle.robot import Robot, Zone, robot_in_shell

Corners = tuple[float, float, float, float]

_NUMBERS = {"ignore_unknown_options": True}  # or -0.5 would pass for an option
_corners = click.argument("corners", nargs=4, type=float, metavar="X0 Y0 X1 Y1")
_number = click.argument("number", type=click.IntRange(1), metavar="ID")


def _options(function: Callable[..., None]) -> Callable[..., None]:
    as_json = click.option("--json", "as_json", is_flag=True, help="Print each zone as JSON.")
    return port_option(as_json(function))


@click.group("zones", invoke_without_command=True)
@_options
@click.pass_context
def command(context: click.Context, /, **options: Any) -> None:
    """List and change a robot's zones. Corners are in metres, in the frame of its map."""
    context.obj = options
    if context.invoked_subcommand is None:
        _change(lambda robot: None, **options)


@command.command("list")
@_options
def list_(**options: Any) -> None:
    """Show each zone, with its id."""
    _change(lambda robot: None, **options)


@command.command(context_settings=_NUMBERS)
@_corners
@_options
def keepout(corners: Corners, **options: Any) -> None:
    """Add a rectangle that the robot will not enter."""
    _change(lambda robot: robot.keep_out(corners[:2], corners[2:]), **options)


@command.command(context_settings=_NUMBERS)
@_corners
@_options
def area(corners: Corners, **options: Any) -> None:
    """Clean only inside this rectangle."""
    _change(lambda robot: robot.clean_only(corners[:2], corners[2:]), **options)


@command.command(context_settings=_NUMBERS)
@_number
@_corners
@_options
def move(number: int, corners: Corners, **options: Any) -> None:
    """Give one zone new corners."""
    _change(lambda robot: robot.move_zone(number, corners[:2], corners[2:]), **options)


@command.command()
@_number
@_options
def remove(number: int, **options: Any) -> None:
    """Remove one zone."""
    _change(lambda robot: robot.remove_zone(number), **options)


@command.command()
@_options
def clear(**options: Any) -> None:
    """Remove all the zones."""
    _change(Robot.clear_zones, **options)


def _change(change: Callable[[Robot], object], port: str | None, as_json: bool) -> None:
    """Makes the change, and lists the zones. An option may also stand before the verb."""
    before = click.get_current_context().obj
    with robot_in_shell(port or before["port"]) as robot:
        change(robot)
        zones = robot.zones()
    if as_json or before["as_json"]:
        for zone in zones:
            fields = {"version": 1, "id": zone.id, **zone._asdict(), "turn": zone.turn}
            click.echo(json.dumps(fields))
    else:
        click.echo("\n".join(map(_in_words, zones)) or "The robot has no zones")


def _in_words(zone: Zone) -> str:
    kind = "clean only" if zone.kind == "area" else "keep out"
    turned = f", turned by {math.degrees(zone.turn):.1f} degrees" if zone.turn else ""
    return f"{zone.id}: {kind}, from {zone.corner} to {zone.opposite} m{turned}"
