"""The link's way to find and open a port, with remedies for a flash: it needs USB."""

from trundle.errors import BadInput, TrundleError
from trundle.link import ports


def find_port() -> str:
    try:
        return ports.find_port()
    except BadInput:
        raise  # there are several
    except TrundleError as error:
        raise TrundleError(
            "no board is plugged in; use a USB cable that carries data, or give --port. A board "
            "that shows as a drive needs MicroPython first: copy its UF2 there"
        ) from error


def check_port(port: str) -> None:
    """Says why a port will not open, which mpremote does not."""
    try:
        ports.SerialWire(port).close()
    except TrundleError as error:
        raise type(error)(str(error).removesuffix(", or try --port sim")) from error
