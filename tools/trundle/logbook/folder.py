"""One time-stamped folder for each map that a robot makes."""

import contextlib
import csv
import itertools
import json
import math
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from trundle.errors import TrundleError
from trundle.link.message import Message
from trundle.logbook.foxglove import Drawing
from trundle.logbook.log import Entry, LogWriter
from trundle.logbook.outcome import outcome_in_words
from trundle.logbook.scene import Scene
from trundle.logbook.signals import SignalWriter
from trundle.saving import explain, replacing, save_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VERSION = 1
Summary = dict[str, Any]


class RunFolder:
    """The logs are written as lines come, and everything else by a `report`."""

    def __init__(self, parent: Path, label: str = "") -> None:
        self._started = time.strftime("%Y-%m-%dT%H:%M:%S%z")
        self.path = _new_folder(parent, label)
        self.scene = Scene()
        self.failure: TrundleError | None = None  # why the logs ended early
        self._drawing, self._seconds = Drawing(self.scene), 0.0
        self._log = LogWriter(self.path / "log.mcap")
        self._text = (self.path / "serial.log").open("w", encoding="utf-8", buffering=1)
        self._signals = SignalWriter(self.path)

    def add(self, entry: Entry) -> None:
        message, self._seconds = Message(entry.text), entry.seconds
        if not entry.typed:
            self.scene.hear(message, entry.seconds)
        self._attempt(lambda: self._write(entry, message))
        if not entry.text.startswith(("trace ", "sample ")):
            self.remark(entry.seconds, "> " * entry.typed + entry.text)

    def remark(self, seconds: float, text: str) -> None:
        """A line for people, in serial.log alone."""
        self._attempt(lambda: self._text.write(f"{seconds:8.3f} {text}\n"))

    def close(self) -> None:
        """Raises the failure, if there was one."""
        self._attempt(lambda: self._log.draw(self._seconds, self._drawing.last()))
        self._attempt(self._log.close)
        with contextlib.suppress(OSError):  # each line was flushed
            self._text.close()
            self._signals.close()
        if self.failure:
            raise self.failure

    def _write(self, entry: Entry, message: Message) -> None:
        self._log.write(entry)
        if not entry.typed:
            self._log.draw(entry.seconds, self._drawing.after(message, entry.seconds))
            self._signals.hear(message)
        if self.scene.runs and self.scene.state == "IDLE":
            self._log.seal()

    def _attempt(self, write: Callable[[], object]) -> None:
        """A full disk ends the logs, and not the run."""
        try:
            if not self.failure:
                write()
        except OSError as error:
            self._log.abandon()
            self.failure = TrundleError(f"{explain(error, self.path)}. Its logs end here")

    def report(self, facts: Summary) -> "Report":
        """Of the run so far. `facts` join the summary, and overrule what the robot claimed."""
        scene = self.scene.as_run_ended()
        summary = {"version": VERSION, "started": self._started, **_summary(scene)}
        summary |= {"runs": list(self.scene.runs), **facts}
        return Report(self.path, scene, summary)


class Report(NamedTuple):
    """Shares nothing that changes with its folder, so another thread may save it."""

    folder: Path
    scene: Scene
    summary: Summary

    def save(self, picture: "Figure | None" = None) -> None:
        from trundle.logbook.occupancy import Grid
        from trundle.logbook.picture import draw

        text = json.dumps(self.summary, indent=2) + "\n"
        save_text(self.folder / "summary.json", text)
        self._write_path()
        grid = Grid(self.scene)
        grid.save(self.folder)
        picture = picture or draw(self.scene, grid, describe(self.summary))
        with replacing(self.folder / "picture.png") as draft:
            picture.savefig(draft)

    def _write_path(self) -> None:
        with (
            replacing(self.folder / "path.csv") as draft,
            draft.open("w", newline="", encoding="utf-8") as file,
        ):
            rows = csv.writer(file)
            rows.writerow(("time_s", "x_m", "y_m", "heading_rad", "battery_v", "state"))
            for seconds, x_mm, y_mm, mdeg, mv, state in self.scene.path:
                heading = round(math.radians(mdeg / 1000), 5)
                volts = None if mv is None else mv / 1000
                name = re.sub(r"\W", "_", state)  # never a spreadsheet's formula
                rows.writerow((round(seconds, 3), x_mm / 1000, y_mm / 1000, heading, volts, name))


def describe(summary: Summary) -> str:
    words = f"{summary['mission'] or 'run'}: {summary['end']} after {summary['seconds']:.0f} s"
    if "area_swept" in summary:
        words += f", {summary['area_swept']:.1%} of its area swept"
    elif summary["claimed"]:  # a mission that does not sweep claims 0
        words += f", {summary['claimed']:.1%} swept by its own map"
    words = ", ".join((words, *outcome_in_words(summary)))
    return words + (f"; {summary['why']}" if summary["why"] else "")


def _summary(scene: Scene) -> Summary:
    """Of the first run, which made the map."""
    path = scene.path
    first = scene.runs[0] if scene.runs else {}
    seconds = first.get("seconds")
    if not isinstance(seconds, float):
        seconds = round(path[-1].seconds, 2) if path else 0.0
    steps = (math.hypot(b.x_mm - a.x_mm, b.y_mm - a.y_mm) for a, b in itertools.pairwise(path))
    return {
        "mission": first.get("mission"),
        "end": first.get("end", "unknown"),
        "seconds": seconds,
        "paused": scene.run.paused_ms / 1000 if scene.run else 0.0,
        "claimed": scene.coverage,
        **_area_swept(scene),
        **scene.outcome,
        "fault": first.get("name"),
        "why": first.get("why"),
        "distance": round(sum(steps) / 1000, 3),
        "battery": None if scene.battery_mv is None else scene.battery_mv / 1000,
        "walls": len(scene.map.walls),
        "objects": len(scene.map.objects),
    }


def _area_swept(scene: Scene) -> Summary:
    """The robot's own figure is a share of all the floor that it has seen."""
    if not (scene.has_area and scene.coverage):
        return {}
    from trundle.logbook.floor import floor_of

    return {"area_swept": round(floor_of(scene).share, 3)}


def _new_folder(parent: Path, label: str) -> Path:
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    if label:
        name += "_" + re.sub(r"[^\w-]", "_", label)[:60]
    parent.mkdir(parents=True, exist_ok=True)
    path, count = parent / name, 1
    while True:
        try:
            path.mkdir()
            return path
        except FileExistsError:
            count += 1
            path = parent / f"{name}_{count}"
