"""Reads the `print` lines of a user's mission."""

import re

import click

from trundle.link.message import Message

_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")


def printed(message: Message) -> str | None:
    """The user's text, with nothing in it that could steer a terminal. None for any other line."""
    if message.word != "print":
        return None
    lines = []
    if lost := message.pairs.get("lost"):
        lines.append(f"[{lost} printed lines were lost: the link is too slow for so many]")
    if "text" in message.pairs:
        data = _ESCAPE.sub(lambda hit: bytes([int(hit[1], 16)]), message.pairs["text"].encode())
        text = data.decode(errors="replace").rstrip("\r")
        lines.append("".join(c if c.isprintable() or c == "\t" else "?" for c in text))
    return "\n".join(lines)


def echo_printed(message: Message, err: bool = False) -> None:
    """A listener for a link."""
    if (text := printed(message)) is not None:
        try:
            click.echo(text, err=err)
        except UnicodeEncodeError:
            click.echo(text.encode("ascii", "backslashreplace").decode(), err=err)
