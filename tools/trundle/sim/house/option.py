"""The options `--house` and `--contact`, for any command that runs the simulator."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from trundle.errors import BadInput
from trundle.sim.contact import CONTACTS
from trundle.sim.house.names import ALL, house_names

_Function = TypeVar("_Function", bound=Callable[..., Any])


class HouseCommand(click.Command):
    """Lets `--house` stand alone: click would take the next word, even a mission, as its value."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        args = [
            f"--house={ALL}" if arg == "--house" and not _names_effects(after) else arg
            for arg, after in zip(args, [*args[1:], ""])
        ]
        return super().parse_args(ctx, args)


def house_options(function: _Function) -> _Function:
    """For a `HouseCommand`. They give `house`, a tuple of names, and `contact`."""
    contact = click.option(
        "--contact",
        type=click.Choice(list(CONTACTS)),
        callback=lambda _context, _option, name: CONTACTS.get(name),
        help="What a touch does to the body. Default: scrape.",
    )
    house = click.option(
        "--house",
        multiple=True,
        metavar="[=NAMES]",
        callback=lambda _context, _option, lists: house_names(",".join(lists) if lists else ()),
        help="The flaws of a real robot and room: the usual ones, or those named.",
    )
    return house(contact(function))


def _names_effects(text: str) -> bool:
    try:
        return bool(house_names(text))
    except BadInput:
        return "," in text  # a misspelt list, which no mission could be
