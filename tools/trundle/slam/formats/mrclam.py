"""The UTIAS multi-robot data set: commanded speeds, and a camera that reads barcodes."""

import math
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from trundle.slam import sensors
from trundle.slam.formats.folder import choose_robot, find_file, need_file, robots_in
from trundle.slam.lines import read_table, steady_clock
from trundle.slam.poses import Floats, dead_reckon, resample
from trundle.slam.recording import Choices, Log, Recording, Sighting, Step, Truth

_ROBOTS = 5  # subjects up to this are robots, which move and so are no landmarks
_REPORT_S = 0.2
_ANY_TIME = 1e11

# The log has the speeds that were asked for. The robot obeys late, and does a little less.
_DELAY_S = 0.22
_TURN_GAIN = 0.95
_SLOWER_M_PER_RAD = 0.06

# The camera judges by a barcode's height, which tells the depth along its axis, not the range.
_DEPTH_GAIN = 0.975
_WIDEST_BEARING_RAD = 1.0  # it sees 0.6 to each side, so more is a misreading


def robots(folder: Path) -> set[int]:
    return robots_in(folder, r"(odometry|measurement)\.dat")


def read(path: Path, choices: Choices) -> Log:
    folder = path if path.is_dir() else path.parent
    robot = choose_robot(path, robots(folder), choices.robot)
    odometry_s, poses = _read_odometry(need_file(folder, f"Robot{robot}_Odometry.dat"))
    seen = _read_sightings(
        need_file(folder, f"Robot{robot}_Measurement.dat"), need_file(folder, "Barcodes.dat")
    )
    first_s, last_s = odometry_s[0], odometry_s[-1]
    beats = {*np.arange(first_s, last_s, _REPORT_S).round(3).tolist(), float(last_s)}
    times = sorted(beats | {seconds for seconds in seen if first_s <= seconds <= last_s})
    steps = [Step(t, sightings=tuple(seen.get(t, ())), reported=t in beats) for t in times]
    odometry = resample(np.array(times) - _DELAY_S, odometry_s, poses)
    recording = Recording(f"MRCLAM, robot {robot}", sensors.MRCLAM, steps, odometry)
    if not any(step.sightings for step in steps):
        recording.notes.append("no landmark was seen while the odometry ran")
    return Log(recording, partial(_find_truth, folder, robot))


def _read_odometry(path: Path) -> tuple[Floats, Floats]:
    lines, rows = read_table(path, "a line of odometry", _ANY_TIME, 5, 20)
    seconds = steady_clock(lines, rows[:, 0])
    forward_m, turn_rad = np.vstack([[0, 0], rows[:-1, 1:] * np.diff(seconds)[:, None]]).T
    rolled_m = np.maximum(abs(forward_m) - _SLOWER_M_PER_RAD * abs(turn_rad), 0)
    return seconds, dead_reckon(np.copysign(rolled_m, forward_m), turn_rad * _TURN_GAIN)


def _read_sightings(path: Path, barcodes: Path) -> dict[float, list[Sighting]]:
    _, names = read_table(barcodes, "a line of barcodes", 1e6, 1e6)
    subjects = {barcode: int(subject) for subject, barcode in names.tolist() if subject > _ROBOTS}
    lines, rows = read_table(path, "a measurement", _ANY_TIME, 1e6, 100, 2 * math.pi)
    steady_clock(lines, rows[:, 0])
    seen = defaultdict(list)
    for seconds, barcode, depth_m, bearing in rows.tolist():
        if barcode in subjects and depth_m > 0 and abs(bearing) < _WIDEST_BEARING_RAD:
            range_m = _DEPTH_GAIN * depth_m / math.cos(bearing)
            seen[seconds].append(Sighting(subjects[barcode], range_m, bearing))
    return seen


def _find_truth(folder: Path, robot: int) -> Truth | None:
    path = find_file(folder, rf"robot{robot}_groundtruth\.dat")
    if not path:
        return None
    lines, rows = read_table(path, "a line of ground truth", _ANY_TIME, 1e4, 1e4, 1e4)
    return Truth(path, steady_clock(lines, rows[:, 0]), rows[:, 1:3])
