"""The Lego robot of Claus Brenner's SLAM course: `M` lines of wheel ticks, `S` lines of ranges."""

import math
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

from trundle.errors import BadInput
from trundle.slam import sensors
from trundle.slam.formats.folder import choose_robot, find_file, need_file, robots_in
from trundle.slam.lines import Budget, Line, Places, check_moves, read_lines, steady_clock
from trundle.slam.poses import Floats, from_wheels, resample
from trundle.slam.recording import Choices, Log, Recording, Scan, Truth, late_scans

_TRACK_M = 0.170
_TICK_M = 0.000349
_LONGEST_MOVE_M = 1.0
_BEAM_RAD = math.tau / 1024
_MOUNT_RAD = math.radians(-4)
_AHEAD_M = 0.030
_NEAREST_MM = 20

# Both are found by comparing the scans with the wheels.
_SCAN_DELAY_S = 0.45
_RANGE_GAIN = 1.065

_UNUSED = set("PLIFDWE")  # the reference, and what the course's own programs write

_Row = TypeVar("_Row")


def robots(folder: Path) -> set[int]:
    return robots_in(folder, r"(motors|scan)\.txt")


def read(path: Path, choices: Choices) -> Log:
    motors_path, scans_path, truth_path = _files(path, choices.robot)
    motors_s, poses = _read_motors(motors_path, choices.track_m or _TRACK_M)
    _, seconds, scans = _lines_of("S", scans_path, _scan)
    steps = late_scans(seconds, scans, _SCAN_DELAY_S)
    odometry = resample(np.array([step.seconds for step in steps]), motors_s, poses)
    recording = Recording("Lego", sensors.LEGO, steps, odometry)
    return Log(recording, partial(_find_truth, truth_path))


def _files(path: Path, robot: int | None) -> tuple[Path, Path, Path | None]:
    """Of motors, scans and reference. One file may hold all three."""
    folder = path if path.is_dir() else path.parent
    if path.is_dir():
        stem = f"robot{choose_robot(path, robots(folder), robot)}_"
    elif named := re.match(r"(.*)(motors|scan|reference)\.txt", path.name, re.IGNORECASE):
        stem = named[1]
        if robot is not None:
            choose_robot(path, set(), robot)
    elif robots(folder) and "landmarks" in path.name:
        return _files(folder, robot)
    else:
        return path, path, path
    reference = find_file(folder, re.escape(stem + "reference.txt"))
    return need_file(folder, stem + "motors.txt"), need_file(folder, stem + "scan.txt"), reference


def _lines_of(
    letter: str, path: Path, parse: Callable[[Line], _Row]
) -> tuple[Places, Floats, list[_Row]]:
    """Where they are, their times, and what `parse` makes of each."""
    numbers, times_ms, rows, budget = [], [], [], Budget(path)
    for line in read_lines(path):
        if line.words[0] == letter:
            budget.spend(len(line.words))
            rows.append(parse(line))
            numbers.append(line.number)
            times_ms.append(line.value(1))
        elif line.words[0] not in {"M", "S", *_UNUSED}:
            raise line.damaged(f"it begins with {line.words[0][:20]!r}, not {letter}")
    if not rows and letter != "P":
        raise BadInput(
            f"{path} has no {letter} lines; keep NAME_motors.txt and NAME_scan.txt in one folder"
        )
    places, seconds = Places(path, numbers), np.array(times_ms) / 1000
    return places, steady_clock(places, seconds) if rows else seconds, rows


def _read_motors(path: Path, track_m: float) -> tuple[Floats, Floats]:
    places, seconds, ticks = _lines_of("M", path, _ticks)
    rolled_m = np.array(ticks) * _TICK_M
    check_moves(places, rolled_m, _LONGEST_MOVE_M)
    return seconds, from_wheels(rolled_m[:, 0], rolled_m[:, 1], track_m)


def _ticks(line: Line) -> tuple[float, float]:
    line.expect(14, 14, "an M line")
    fields = line.values(*range(2, 14))
    return fields[0], fields[4]


def _scan(line: Line) -> Scan:
    beams = line.count(2)
    line.expect(3 + beams, 3 + beams, f"a scan of {beams} beams")
    ranges_mm = line.ranges(3, beams)
    angles = (np.arange(beams) - beams / 2) * _BEAM_RAD + _MOUNT_RAD
    ranges_m = np.where(ranges_mm > _NEAREST_MM, ranges_mm / 1000 * _RANGE_GAIN, 0)
    return Scan(angles, ranges_m, _AHEAD_M)


def _find_truth(path: Path | None) -> Truth | None:
    if not path:
        return None
    _, seconds, places_mm = _lines_of("P", path, _place_mm)
    return Truth(path, seconds, np.array(places_mm) / 1000) if places_mm else None


def _place_mm(line: Line) -> list[float]:
    line.expect(4, 4, "a P line")
    return line.values(2, 3)
