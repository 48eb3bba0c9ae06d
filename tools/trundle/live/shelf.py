"""The runs that were saved earlier, for the page to list and replay."""

import contextlib
import itertools
import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from trundle.live.results import clock
from trundle.logbook.run import ERRANDS
from trundle.text import decode

MOST_LISTED = 60
_MOST_SUMMARY_BYTES = 1_000_000
_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)_(\d\d)-(\d\d)")
_ENDS = {"done": "Finished", "stopped": "Stopped", "fault": "Fault", "timeout": "Out of time"}


class Shelf:
    """`busy` gives the folder that is being written, if any is."""

    def __init__(self, parent: Path, busy: Callable[[], Path | None] = lambda: None) -> None:
        self._parent, self._busy = parent, busy

    def folders(self) -> list[Path]:
        """The newest first. They are named by their time."""
        return sorted((log.parent for log in self._parent.glob("*/log.mcap")), reverse=True)

    def find(self, name: str) -> Path | None:
        """A name from the page is only ever compared, so it cannot lead elsewhere."""
        return next((folder for folder in self.folders() if folder.name == name), None)

    def listing(self) -> list[dict[str, Any]]:
        busy = self._busy()
        folders = (f for f in self.folders() if f != busy or (f / "summary.json").exists())
        return [_entry(folder) for folder in itertools.islice(folders, MOST_LISTED)]


def _entry(folder: Path) -> dict[str, Any]:
    summary, stamp = _summary(folder), _STAMP.match(folder.name)
    mission, end = str(summary.get("mission") or "run"), str(summary.get("end"))
    seconds, paused, share = (_number(summary, key) for key in ("seconds", "paused", "claimed"))
    share = _number(summary, "area_swept") or share
    facts = [_ENDS.get(end, "Cut off")] + [clock(seconds - paused)] * (seconds > 0)
    if share and mission not in ("explore", "goto", "hill", "maze", *ERRANDS):
        facts.append(f"{share * 100:.0f}\N{NO-BREAK SPACE}%")
    return {
        "name": folder.name,
        "when": "{} {}:{}".format(*stamp.groups()) if stamp else folder.name,
        "mission": mission,
        "level": end if end in _ENDS else "stopped",
        "result": " · ".join(facts),
        "picture": (folder / "picture.png").is_file(),
    }


def _summary(folder: Path) -> dict[str, Any]:
    """A run that was cut off has none."""
    path = folder / "summary.json"
    with contextlib.suppress(OSError, ValueError, RecursionError):
        if path.stat().st_size < _MOST_SUMMARY_BYTES:
            summary = json.loads(decode(path.read_bytes()))
            return summary if isinstance(summary, dict) else {}
    return {}


def _number(summary: dict[str, Any], key: str) -> float:
    value = summary.get(key)
    return float(value) if isinstance(value, int | float) and 0 <= value < 1e9 else 0.0
