"""The folder that `trundle slam` writes."""

import csv
import json
import math
from pathlib import Path

from trundle.errors import BadInput
from trundle.saving import replacing, save_text
from trundle.slam.estimate import Landmark
from trundle.slam.poses import Floats

VERSION = 1
TRAJECTORY, LANDMARKS, PICTURE, SUMMARY = "trajectory.tum", "map.csv", "picture.png", "summary.json"
_FILES = (TRAJECTORY, LANDMARKS, "map.pgm", "map.yaml", PICTURE, SUMMARY)


def check_folder(out: Path) -> None:
    """Only this command's own earlier results may be replaced."""
    if blocking := [path for path in (out, *out.parents) if path.exists() and not path.is_dir()]:
        raise BadInput(f"{blocking[0]} is a file; give --out a folder")
    if not (out / TRAJECTORY).exists():
        for name in _FILES:
            if (out / name).exists():
                raise BadInput(f"{out / name} is in the way; give --out another folder")


def clear_folder(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    for name in reversed(_FILES):
        (out / name).unlink(missing_ok=True)


def write_trajectory(out: Path, seconds: Floats, poses: Floats) -> None:
    with (
        replacing(out / TRAJECTORY) as draft,
        draft.open("w", encoding="ascii", newline="\n") as file,
    ):
        for time, (x, y, heading) in zip(seconds, poses):
            half = math.remainder(heading, math.tau) / 2
            turn = f"0 0 {math.sin(half):.7f} {math.cos(half):.7f}"
            file.write(f"{time:.6f} {x:.3f} {y:.3f} 0 {turn}\n")


def write_landmarks(out: Path, landmarks: list[Landmark]) -> None:
    with replacing(out / LANDMARKS) as draft, draft.open("w", encoding="ascii", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(("kind", "name", "sightings", "x_m", "y_m", "x2_m", "y2_m", "radius_m"))
        for mark in landmarks:
            end = mark.end_m if mark.kind == "wall" else (None, None)
            radius = mark.radius_m or None
            table.writerow((mark.kind, mark.name, mark.sightings, *mark.start_m, *end, radius))


def write_summary(out: Path, summary: dict[str, object]) -> None:
    save_text(out / SUMMARY, json.dumps(summary, indent=2) + "\n")
