"""The folder that keeps a calibration's plots, and what it changed."""

import itertools
import json
import time
from pathlib import Path
from typing import Any

from trundle.calibrate.fit import Fit
from trundle.calibrate.plot import save_plot
from trundle.errors import BadInput


class Results:
    """Made before the robot moves, so that a folder that cannot be written costs no time."""

    def __init__(self, parent: Path) -> None:
        stamp = time.strftime("%Y-%m-%d_%H-%M-%S")
        for count in itertools.count(1):
            self.folder = parent / (stamp if count == 1 else f"{stamp}_{count}")
            if not self.folder.exists():
                break
        try:
            self.folder.mkdir(parents=True)
        except OSError as error:
            why = error.strerror or error
            raise BadInput(f"cannot make a folder in {parent} ({why}); choose one with --out")

    def plot(self, name: str, fit: Fit) -> str | None:
        if not fit.panels:
            return None
        path = self.folder / f"{name}{'-rejected' * bool(fit.problem)}.png"
        save_plot(name, fit, path)
        return str(path)

    def keep(self, record: dict[str, Any]) -> None:
        with (self.folder / "steps.jsonl").open("a", encoding="utf-8") as file:
            print(json.dumps(record), file=file)

    def close(self) -> bool:
        """Whether anything was kept."""
        if not any(self.folder.iterdir()):
            self.folder.rmdir()
        return self.folder.exists()
