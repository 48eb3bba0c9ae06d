"""Opens the link for an instrument, which in the simulator gets an empty room."""

from trundle.link import Link, open_link
from trundle.link.connect import with_board


def open_bench(port: str | None, board: str | None) -> Link:
    """A `board` with no `port` is simulated."""
    port = with_board(port or ("sim" if board else None), board)
    kind, _, options = (port or "").partition(":")
    return open_link(f"sim:world=empty,{options}" if kind.lower() == "sim" else port)
