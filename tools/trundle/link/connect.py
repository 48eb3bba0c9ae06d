"""Opens the port that the user named, and makes sure that a Trundle is on it."""

import contextlib
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable

import click

from trundle import notes
from trundle.flash.build_id import build_warning
from trundle.link.conversation import Crashed, Link, Silent, Wire
from trundle.link.message import Message
from trundle.tracebacks import tracebacks

_TRIES = 4  # an ESP32 restarts when its port is opened, and Bluetooth takes a while to connect
_TRY_S = 1.5
_BOOT_S = 10.0
_MOST_LINES = 200

port_option = click.option(
    "--port",
    envvar="TRUNDLE_PORT",
    metavar="PORT",
    help="Such as /dev/rfcomm0, COM5, sim or sim:world=ell,seed=3. Default: the board on USB.",
)
board_option = click.option("--board", metavar="NAME|FILE", help="With --port sim: which robot.")


def with_board(port: str | None, board: str | None) -> str | None:
    if board and port and port.partition(":")[0].lower() == "sim":
        return f"sim:{port.partition(':')[2]},board={board}"
    if board:
        notes.warn("--board is for --port sim; a real robot tells of its own parts")
    return port


def open_link(
    port: str | None = None, *, realtime: bool = False, warn: Callable[[str], None] = notes.warn
) -> Link:
    """Closing the link stops the robot. `realtime` makes the simulator keep pace with the clock."""
    link = Link(open_wire(port, realtime))
    try:
        status = greet(link)
        if not link.session and (mismatch := build_warning(status.text)):
            warn(mismatch)
        if link.status.get("settings") == "damaged":
            warn("the robot's settings file is damaged, so it runs on its defaults")
    except BaseException:
        link.close()
        raise
    unwind_on_signals()
    return link


def open_wire(port: str | None, realtime: bool) -> Wire:
    if port and port.partition(":")[0].lower() == "sim":
        from trundle.link.simulated import open_simulated

        return open_simulated(port, realtime)
    from trundle.link.ports import SerialWire, find_port

    return SerialWire(port if port and port != "auto" else find_port())


def greet(link: Link) -> Message:
    """Asks for `status` until it comes, and keeps it in `link.status`."""
    if link.session:
        with contextlib.suppress(Silent):
            link.wait_for("ready")
        _tell_of_crash(link, link.session.lines())  # a traceback goes to USB alone
    lines: deque[str] = deque(maxlen=_MOST_LINES)
    if status := _ask_status(link, lines):
        return status
    _tell_of_crash(link, lines)
    if any(">>>" in line for line in lines):
        # Its traceback, if it had one, went out before the port was open.
        link.restart()
        with contextlib.suppress(Silent):
            link.on_line.append(lambda message: lines.append(message.text))
            link.wait_for(("ready", "MicroPython"), _BOOT_S)  # the second is the prompt's banner
        link.on_line.pop()
        _tell_of_crash(link, lines)
        if status := _ask_status(link, lines):
            return status
    heard = "".join(lines)
    if ">>>" in heard or "Traceback" in heard:
        raise Silent(
            f"{link.name} has MicroPython's prompt, and Trundle is not running; "
            "restart the board, or run trundle flash"
        )
    if heard:
        raise Silent(
            f"what is on {link.name} does not answer as a Trundle; check the port, "
            "and that both ends use the same baud rate (PORT@BAUD)"
        )
    raise Silent(
        f"{link.name} is silent; switch the robot on, check the port, or run trundle flash"
    )


def _ask_status(link: Link, lines: deque[str]) -> Message | None:
    """All that is heard is added to `lines`."""
    for attempt in range(_TRIES):
        link.send("")  # ends any noise
        link.send("status")
        deadline = link.now() + _TRY_S
        while (left := deadline - link.now()) > 0 and (message := link.read(left)):
            lines.append(message.text)
            if message.word == "ok" and "build" in message.pairs:
                link.status = message.pairs
                link.sleep(0.3 if attempt else 0)  # earlier tries may yet be answered
                return message
    return None


def _tell_of_crash(link: Link, lines: Iterable[str]) -> None:
    for traceback in tracebacks(lines):
        if '"main.py"' in traceback and not traceback.rstrip(": ").endswith("KeyboardInterrupt"):
            raise Crashed(
                f"the firmware on {link.name} crashed; mend the cause, or run trundle flash\n"
                + traceback
            )


def unwind_on_signals() -> None:
    """A closed terminal or a `kill` then leaves through `finally`, which stops the robot."""
    if threading.current_thread() is threading.main_thread():
        for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
            number = getattr(signal, name, None)
            if number and signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, lambda number, _: sys.exit(128 + number))
