"""Runs a script of guest/ over a recording, on MicroPython where there is one."""

import json
import math
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from pathlib import Path

import numpy as np

from trundle.errors import TrundleError
from trundle.image.build import ROBOT_ROOT
from trundle.sim.interpreter import Interpreter
from trundle.slam.lines import MOST_BEAMS
from trundle.slam.poses import Floats, moves
from trundle.slam.recording import Recording

MDEG = 180_000 / math.pi  # in a radian
_FOLDER = Path(__file__).parent / "guest"
_FARTHEST_M = 16.0  # that a Scan of the robot's holds
_WORDS = ("step", "pose", "landmark", "loop")

Rows = dict[str, list[list[int]]]  # the numbers of each line, by its first word


def run_guest(
    interpreter: Interpreter,
    name: str,
    recording: Recording,
    tuning: Mapping[str, object],
    advance: Callable[[], None],
    unit_mm: int = 1,
) -> Rows:
    """`advance` is called after each step. The guest takes `unit_mm` for a millimetre."""
    options = ("-X", "heapsize=64M") if interpreter.arch else ("-B", "-u")
    rows: Rows = defaultdict(list)
    complaints = []
    with tempfile.TemporaryDirectory(prefix="trundle-") as folder:
        script = Path(folder, "steps.json")
        with script.open("w") as file:
            lines = chain([(tuning, MOST_BEAMS)], _steps(recording, unit_mm))
            file.writelines(json.dumps(line) + "\n" for line in lines)
        with subprocess.Popen(
            (*interpreter.command, *options, _FOLDER / f"{name}.py", ROBOT_ROOT, script),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ) as guest:
            try:
                for line in guest.stdout or ():
                    word, *numbers = line.split() or [""]
                    if word not in _WORDS:
                        complaints.append(line)
                        continue
                    rows[word].append([int(number) for number in numbers])
                    if word == "step":
                        advance()
            finally:
                guest.kill()
    if complaints or len(rows["pose"]) < len(recording.steps):
        done, said = len(rows["step"]), "".join(complaints)[-400:]
        raise TrundleError(f"the estimator failed after {done} steps; please report: {said}")
    return rows


def _steps(recording: Recording, unit_mm: int) -> Iterator[object]:
    """In the robot's units."""
    moved, per_m = math.inf, 1000 / unit_mm  # `moved` is since the last scan that was used
    for step, move in zip(recording.steps, _whole_moves(recording.odometry, per_m)):
        moved += math.hypot(*move[:2]) / 1000 / per_m + abs(move[2]) / MDEG
        sightings = [
            (round(seen.range_m * per_m), round(seen.bearing_rad * MDEG), seen.name)
            for seen in step.sightings
        ]
        ahead_mm, angles, ranges = 0, [], []
        # Scans from one spot repeat their errors, which the filter would take for agreement.
        if (scan := step.scan) and moved >= recording.sensor.stride:
            moved = 0
            returned = (scan.ranges_m > 0) & (scan.ranges_m <= _FARTHEST_M * unit_mm)
            angles = np.rint(scan.angles_rad[returned] * MDEG).astype(int).tolist()
            ranges = np.rint(scan.ranges_m[returned] * per_m).astype(int).tolist()
            ahead_mm = round(scan.ahead_m * per_m)
        yield move, sightings, ahead_mm, angles, ranges


def _whole_moves(odometry: Floats, per_m: float) -> list[list[int]]:
    """As `Odometer.move` takes them: the shift is in the frame half-way through the turn."""
    forward, left, turn = moves(odometry).T
    shift = (forward + 1j * left) * np.exp(-0.5j * turn) * 1000 * per_m
    # Rounding the sums keeps the rounding from adding up.
    sums = np.rint(np.cumsum([shift.real, shift.imag, turn * MDEG], axis=1)).astype(int)
    whole: list[list[int]] = np.diff(sums, prepend=0).T.tolist()
    return whole
