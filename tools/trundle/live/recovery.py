"""Finds the log of the run that a robot made, or is making, after `trundle` was restarted."""

import time
from pathlib import Path
from typing import NamedTuple

from trundle.errors import TrundleError
from trundle.link.message import ENDINGS, Message
from trundle.live.shelf import Shelf
from trundle.logbook.log import Log, read_log
from trundle.logbook.run import decimal

_POSE_MS = 400  # from one pose line to the next, at most


class Sighting(NamedTuple):
    """The robot's present or last run."""

    mission: str
    t_ms: int
    is_running: bool


def log_of(run: Sighting, shelf: Shelf, own: Path | None) -> Log | None:
    """The newest on the shelf, if it is surely of that run. `own` is being written now."""
    folder = next((folder for folder in shelf.folders() if folder != own), None)
    try:
        log = folder and read_log(folder)
    except (TrundleError, OSError):
        return None
    if not log:
        return None
    mission, t_ms, has_ended = "", 0, False
    for line in (Message(entry.text) for entry in log.entries if not entry.typed):
        if line.word == "ok" and "mission" in line.pairs:
            mission, has_ended = line.pairs["mission"], False
        elif line.word == "pose":
            t_ms = (line.numbers("t_ms") or [t_ms])[0]
        elif line.word in ENDINGS:
            seconds, has_ended = decimal(line, "seconds"), True
            t_ms = t_ms if seconds is None else round(seconds * 1000)
    if mission != run.mission or has_ended == run.is_running or run.t_ms < t_ms:
        return None
    if has_ended:  # a fault gives no time, but comes within a pose of the last one
        return log if run.t_ms - t_ms <= _POSE_MS else None
    # A run that began before the log's last line is the log's own.
    return log if run.t_ms / 1000 >= time.time() - log.path.stat().st_mtime else None


def what_is_missing(run: Sighting | None, has_log: bool, has_map: bool) -> str | None:
    if run and run.is_running:
        if has_log:
            return "Its path while trundle was away is missing."
        return "Its path and the floor that it swept until now are missing."
    if has_log:
        return None
    if has_map:
        return "Its map is back. The path and the result of its last run are missing."
    return "Its last run and the map of it are missing."
