"""Opens the link for an instrument, which in the simulator gets an empty room."""

from trundle.errors import TrundleError
from trundle.link import Link, open_link
from trundle.link.connect import with_board
from trundle.link.ports import find_port


def open_bench(port: str | None, board: str | None) -> Link:
    """A `board` with no `port` is simulated."""
    port = with_board(port or ("sim" if board else None), board)
    if not port:
        try:
            port = find_port()
        except TrundleError as error:
            raise TrundleError(f"{error}. For the simulator, give --port sim") from error
    kind, _, options = port.partition(":")
    return open_link(f"sim:world=empty,{options}" if kind.lower() == "sim" else port)
