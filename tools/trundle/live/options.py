"""The options of every command that opens the page."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

USUAL_PORT = 8470
Command = TypeVar("Command", bound=Callable[..., Any])


def page_options(command: Command) -> Command:
    port = click.option(
        "--page-port",
        type=click.IntRange(0, 65535),
        metavar="N",
        help=f"Default: {USUAL_PORT}, or any that is free.",
    )
    browser = click.option("--no-browser", is_flag=True, help="Only print the page's address.")
    return port(browser(command))
