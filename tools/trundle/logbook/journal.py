"""Listens to a link, and saves each map that its robot makes in a folder."""

import contextlib
import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from trundle.errors import BadInput, TrundleError
from trundle.link import Link, Message, Refused
from trundle.link.message import ENDINGS
from trundle.logbook.folder import Report, RunFolder, Summary
from trundle.logbook.log import Entry
from trundle.logbook.scene import Scene
from trundle.notes import warn


class Journal:
    """Errands that follow a run add to its folder, since they share its map and its trace."""

    def __init__(self, parent: Path, opened: Callable[[Path], None] | None = None) -> None:
        try:
            parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent).close()
        except OSError as error:
            why = f"runs cannot be saved in {parent} ({error.strerror}); choose another with --out"
            raise BadInput(why) from error
        self.reports: dict[Path, Report] = {}  # the last of each folder
        self.parent, self._opened = parent, opened
        self._scene = Scene()
        self._link: Link | None = None
        self._folder: RunFolder | None = None
        self._start_s = 0.0
        self._last_command = self._chassis = self._status = ""
        self._earlier_contacts = self._run_contacts = 0
        self._unsaved = self._restore_record = False
        # A picture takes a second to draw, and the robot may be moving again by then.
        self._saver = ThreadPoolExecutor(1)
        self._failure: TrundleError | None = None
        self._saving: list[Future[None]] = []

    @property
    def folder(self) -> Path | None:
        """Of the present map."""
        return self._folder.path if self._folder else None

    @property
    def trouble(self) -> str | None:
        """Why runs are not being saved whole."""
        last = self._saving[-1] if self._saving else None
        failure = self._failure or (last.exception() if last and last.done() else None)
        return str(failure) if failure else None

    def listen(self, link: Link) -> None:
        """As `follow`, and asks the robot nothing."""
        if link is not self._link:
            self._link = link
            link.on_line.append(self._heard)
            link.on_command.append(self._typed)

    def follow(self, link: Link) -> None:
        """Call it again with the new link, after one was lost."""
        self.listen(link)
        with contextlib.suppress(Refused):  # it is in a run, or has no such command
            if link.status.get("state", "IDLE") == "IDLE":
                self._chassis = link.ask("chassis").text
        self.ask_for_trace()

    def ask_for_trace(self) -> None:
        """A robot that restarts has forgotten."""
        with contextlib.suppress(Refused):  # it is in a run already
            if self._link and self._link.ask("get").pairs.get("record") == "0":
                self._link.ask("set record=1")
                self._restore_record = True

    def close(self) -> None:
        """Stops the robot first, so that the folder has the run's end and its last map."""
        try:
            if link := self._link:
                link.stop()
                with contextlib.suppress(TrundleError):
                    if self._unsaved:
                        link.ask("map", 1)
                        link.wait_for("mapped", 3)
                with contextlib.suppress(TrundleError):
                    if self._restore_record:
                        link.ask("set record=0", 1)
        finally:
            self._finish()
            self._link = None
            self._saver.shutdown()
        if self._failure:
            raise self._failure
        for saving in self._saving:
            saving.result()

    def _typed(self, command: str) -> None:
        if command != "status":  # the page asks every few seconds
            self._last_command = command
            self._add(command, typed=True)

    def _heard(self, message: Message) -> None:
        link, scene, word = self._link, self._scene, message.word
        if not link:
            return
        if word == "ok" and "build" in message.pairs:  # news only if a start or an end was missed
            is_running = message.pairs.get("state") != "IDLE"
            self._status = message.text if is_running else ""
            if not self._folder or is_running == scene.is_running:
                return
        begins = scene.begins_map(message)
        moves = word == "pose" or (word == "ok" and message.pairs.keys() == {"mission"})
        if begins or (moves and not self._folder):
            self._finish()
            self._folder, self._start_s = RunFolder(self.parent), link.now()
            self._unsaved = True
            self._earlier_contacts = self._contacts()
            if self._chassis:
                self._add(self._chassis, typed=False)
            if begins and self._last_command:
                self._add(self._last_command, typed=True)
            elif self._status:
                scene.hear(Message(self._status), link.now())
                self._add(self._status, typed=False)
            if self._opened:
                self._opened(self._folder.path)
        scene.hear(message, link.now())
        self._add(message.text, typed=False)
        if word == "pose" or word in ENDINGS:
            self._unsaved = True
            if scene.latest is scene.run or (scene.run and scene.run.is_errand):
                self._run_contacts = self._contacts() - self._earlier_contacts
        # A `done` comes with its last map. After any other ending, somebody must ask for one.
        has_none = word == "ready" or message.pairs.get("name") == "no_map"
        if word == "done" or ((word == "mapped" or has_none) and scene.state == "IDLE"):
            by_keys = scene.runs and scene.runs[-1]["mission"] == "drive"
            if not by_keys:
                self._save()

    def _add(self, text: str, typed: bool) -> None:
        if self._folder and self._link:
            self._folder.add(Entry(self._link.now() - self._start_s, text, typed))
            self._tell(self._folder.failure)

    def _tell(self, failure: TrundleError | None) -> None:
        """Once, and as it happens. `close` raises it."""
        if failure and not self._failure:
            warn(str(failure))
            self._failure, failure.was_told = failure, True

    def _contacts(self) -> int:
        session = self._link and self._link.session
        return len(session.world.body.contacts) if session else 0

    def _save(self) -> None:
        if not (self._folder and self._link and self._unsaved):
            return
        self._unsaved = False
        facts: Summary = {key: self._link.status.get(key) for key in ("board", "build")}
        if self._link.session:
            facts["contacts"] = self._run_contacts
        report = self.reports[self._folder.path] = self._folder.report(facts)
        self._saving.append(self._saver.submit(report.save))

    def _finish(self) -> None:
        if self._folder:
            self._save()
            with contextlib.suppress(TrundleError):
                self._folder.close()
            self._tell(self._folder.failure)
            self._folder = None
