"""Runs nav/lidar/slam.py over a recording, on the interpreter that it was made for."""

import json
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trundle.errors import TrundleError
from trundle.image.build import ROBOT_ROOT
from trundle.sim.interpreter import find_interpreter
from trundle.slam.lines import MOST_BEAMS
from trundle.slam.poses import Floats, moves
from trundle.slam.recording import Recording

_GUEST = Path(__file__).parent / "guest" / "feed.py"
_KINDS = ("wall", "corner", "post")
_MDEG = 180_000 / math.pi  # in a radian
_FARTHEST_M = 16.0  # that a Scan of the robot's holds


class Landmark(NamedTuple):
    kind: str
    name: int | None
    sightings: int
    radius_m: float
    start_m: tuple[float, float]
    end_m: tuple[float, float]  # of a wall; for the others, the start again


class Estimate(NamedTuple):
    poses: Floats  # at each step, from what was known by then
    landmarks: list[Landmark]
    seen: int  # features or sightings
    matched: int


def estimate(recording: Recording, advance: Callable[[], None] = lambda: None) -> Estimate:
    """`advance` is called after each step."""
    rows, landmarks, complaints = [], [], []
    for line in _run_guest(recording):
        match line.split():
            case ["pose", *numbers]:
                rows.append([int(number) for number in numbers])
                advance()
            case ["landmark", *numbers]:
                landmarks.append(_landmark(*map(int, numbers)))
            case _:
                complaints.append(line)
    if complaints or len(rows) < len(recording.steps):
        said = "".join(complaints)[-400:]
        raise TrundleError(f"the estimator failed after {len(rows)} steps; please report: {said}")
    table = np.array(rows)
    seen, matched = table[:, 3:].sum(axis=0).tolist()
    return Estimate(table[:, :3] / (1000, 1000, _MDEG), landmarks, seen, matched)


def _landmark(kind: int, name: int, hits: int, radius_mm: int, *ends_mm: int) -> Landmark:
    x0, y0, x1, y1 = (mm / 1000 for mm in ends_mm)
    label = None if name < 0 else name
    return Landmark(_KINDS[kind], label, hits, radius_mm / 1000, (x0, y0), (x1, y1))


def _run_guest(recording: Recording) -> Iterator[str]:
    interpreter = find_interpreter()
    options = ("-X", "heapsize=32M") if interpreter.arch else ("-B", "-u")
    with tempfile.TemporaryDirectory(prefix="trundle-") as folder:
        script = Path(folder, "steps.json")
        with script.open("w") as file:
            file.writelines(json.dumps(line) + "\n" for line in _script(recording))
        with subprocess.Popen(
            (*interpreter.command, *options, _GUEST, ROBOT_ROOT, script),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as guest:
            try:
                yield from guest.stdout or ()
            finally:
                guest.kill()


def _script(recording: Recording) -> Iterator[object]:
    """In the robot's units."""
    yield recording.sensor._asdict(), MOST_BEAMS
    moved = math.inf  # since the last scan that was used
    for step, move in zip(recording.steps, _whole_moves(recording.odometry)):
        moved += math.hypot(*move[:2]) / 1e6 + abs(move[2]) / _MDEG
        sightings = [
            (round(seen.range_m * 1000), round(seen.bearing_rad * _MDEG), seen.name)
            for seen in step.sightings
        ]
        ahead_mm, angles, ranges = 0, [], []
        # Scans from one spot repeat their errors, which the filter would take for agreement.
        if (scan := step.scan) and moved >= recording.sensor.stride:
            moved = 0
            returned = (scan.ranges_m > 0) & (scan.ranges_m <= _FARTHEST_M)
            angles = np.rint(scan.angles_rad[returned] * _MDEG).astype(int).tolist()
            ranges = np.rint(scan.ranges_m[returned] * 1000).astype(int).tolist()
            ahead_mm = round(scan.ahead_m * 1000)
        yield move, sightings, ahead_mm, angles, ranges


def _whole_moves(odometry: Floats) -> list[list[int]]:
    """As `Odometer.move` takes them: the shift is in the frame half-way through the turn."""
    forward, left, turn = moves(odometry).T
    shift = (forward + 1j * left) * np.exp(-0.5j * turn) * 1e6
    # Rounding the sums keeps the rounding from adding up.
    sums = np.rint(np.cumsum([shift.real, shift.imag, turn * _MDEG], axis=1)).astype(int)
    whole: list[list[int]] = np.diff(sums, prepend=0).T.tolist()
    return whole
