"""The options that settle what a table leaves open, for every command that reads one."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from trundle.table.reader import DECIMAL_MARKS

_Command = TypeVar("_Command", bound=Callable[..., Any])


def table_options(command: _Command) -> _Command:
    """Adds the arguments `decimal` and `sheet`."""
    marks = click.Choice(list(DECIMAL_MARKS), case_sensitive=False)
    decimal = click.option("--decimal", type=marks, help="The table's mark, if 1,234 is unclear.")
    sheet = click.option("--sheet", metavar="N|NAME", help="The sheet of a workbook.")
    return decimal(sheet(command))
