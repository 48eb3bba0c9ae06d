"""Opens the page for a command, and keeps it open until Ctrl-C."""

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

from trundle.link import Link
from trundle.link.connect import unwind_on_signals
from trundle.live.desk import Desk
from trundle.live.playback import replay_about
from trundle.live.server import PageServer
from trundle.live.shelf import Shelf
from trundle.logbook.folder import describe
from trundle.logbook.journal import Journal
from trundle.logbook.log import Log
from trundle.logbook.rerun import Verdict

USUAL_FOLDER = Path("runs")


def show_robot(
    link: Link,
    start: str,
    *,
    at_once: bool,
    out: Path | None,
    page_port: int | None,
    browser: bool,
    reopen: Callable[[], Link] | None = None,
) -> None:
    """On every way out the robot is stopped, and then its run is saved."""
    journal = Journal(out, lambda path: click.echo(f"Saving in {path}")) if out else None
    desk = None
    try:
        desk = Desk(link, start, journal, reopen)
        about = {"mode": "live", "title": link.name}
        shelf = Shelf(out or USUAL_FOLDER, lambda: journal.folder if journal else None)
        with PageServer(about, desk.feed, desk.orders, page_port, shelf) as server:
            if at_once:
                link.ask(start)
            try:
                with _ctrl_c_sets(desk.leaving):
                    _announce(server, browser, "Ctrl-C stops the robot and ends.")
                    desk.serve()
            finally:
                desk.link.stop()
    finally:
        with desk.link if desk else link:
            if journal:
                journal.close()
    for report in journal.reports.values() if journal else ():
        click.echo(f"{report.folder}: {describe(report.summary)}")


def log_about(log: Log, title: str, verdict: Verdict) -> dict[str, Any]:
    said = {"outcome": verdict.outcome, "text": verdict.describe(), "t": verdict.seconds}
    return {**replay_about(log, title), "verdict": said}


def show_log(about: dict[str, Any], page_port: int | None, browser: bool) -> None:
    unwind_on_signals()
    folder = Path(about.get("path", ""))
    shelf = Shelf(folder.resolve().parent) if (folder / "log.mcap").is_file() else None
    server = PageServer(about, port=page_port, shelf=shelf)
    with server, contextlib.suppress(KeyboardInterrupt):
        _announce(server, browser, "Ctrl-C ends.")
        while True:
            time.sleep(1)


@contextlib.contextmanager
def _ctrl_c_sets(event: threading.Event) -> Iterator[None]:
    """So that no line, in the port or in the log, is left half done."""
    before = signal.signal(signal.SIGINT, lambda *_: event.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def _announce(server: PageServer, browser: bool, hint: str) -> None:
    click.echo(f"The page is at {server.url}  {hint}")
    if browser:
        server.open_browser()
