"""What a command says beside its result. It goes to standard error, so --json stays clean."""

import sys

import click


def warn(note: str) -> None:
    click.echo(f"trundle: {note}", err=True)


def show_progress(text: str) -> None:
    """On a terminal, in place of the text before. An empty one wipes the line."""
    if sys.stderr.isatty():
        click.echo(f"\r{text:50}\r", err=True, nl=False)
