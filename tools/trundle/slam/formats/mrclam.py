"""The UTIAS multi-robot data set: commanded speeds, and a camera that reads barcodes."""

import math
import re
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.notes import warn
from trundle.slam import lines, sensors
from trundle.slam.formats.folder import choose_robot, find_file, robots_in
from trundle.slam.lines import Places, steady_clock
from trundle.slam.poses import Floats, dead_reckon, resample
from trundle.slam.recording import Choices, Log, Recording, Sighting, Step, Truth
from trundle.table import Column, Table, read_table
from trundle.text import naming

# Courses hand out one robot's files under a name of their own, such as ds0_RS_Control.dat.
FILE_NAME = re.compile(
    r"(.*?)(odometry|control|measurement|(?:landmark_)?groundtruth|barcodes)\.dat(\.gz)?",
    re.IGNORECASE,
)
_ODOMETRY = r"(odometry|control)\.dat"
_ROBOTS = 5  # subjects up to this are robots, which move and so are no landmarks
_REPORT_S = 0.2
_MOST_SIGHTINGS = 400_000
_MOST_STRETCHES = 1_000_000  # of odometry; shorter ones are joined

# The log has the speeds that were asked for. The robot obeys late, and does a little less.
_DELAY_S = 0.22
_TURN_GAIN = 0.95
_SLOWER_M_PER_RAD = 0.06

# The camera judges by a barcode's height, which tells the depth along its axis, not the range.
_DEPTH_GAIN = 0.975
_WIDEST_BEARING_RAD = 1.0  # it sees 0.6 to each side, so more is a misreading


class _Field(NamedTuple):
    heading: str  # a pattern
    unit: str | None
    greatest: float


_TIME = _Field(r"^(time\w*|t)\b", "s", 1e11)
_SPEEDS = (
    _TIME,
    _Field(r"forward|linear|^v\b", "m/s", 5),
    _Field(r"angular|omega|^w\b", "rad/s", 20),
)
_BARCODES = _Field("subject", None, 1e6), _Field("barcode", None, 1e6)
_MEASUREMENT = (
    _TIME,
    _Field(r"subject|barcode|\bid\b", None, 1e6),
    _Field(r"range|dist", "m", 100),
    _Field(r"bearing|angle", "rad", math.tau),
)
_TRUTH = (
    _TIME,
    *(_Field(rf"^{axis}\b", "m", 1e4) for axis in "xy"),
    _Field(r"orientation|heading|theta|yaw", "rad", 1e4),
)


def robots(folder: Path) -> set[int]:
    return robots_in(folder, r"(odometry|control|measurement)\.dat")


def is_folder_of(folder: Path) -> bool:
    return bool(robots(folder) or _stems(folder))


def _stems(folder: Path) -> list[str]:
    """What comes before "Odometry.dat" in each such name."""
    names = (FILE_NAME.fullmatch(path.name) for path in sorted(folder.iterdir()))
    return [name[1] for name in names if name and name[2].lower() in ("odometry", "control")]


def read(path: Path, choices: Choices) -> Log:
    folder = path if path.is_dir() else path.parent
    stem, kind = _choose_log(path, folder, choices.robot)
    notes: list[str] = []
    odometry_s, poses = _read_odometry(_need(folder, stem, _ODOMETRY, "Odometry.dat"), notes)
    barcodes = find_file(folder, r"barcodes\.dat") or _need(folder, stem, r"barcodes\.dat", None)
    measurements = _need(folder, stem, r"measurement\.dat", "Measurement.dat")
    seen = _read_sightings(measurements, barcodes, notes)
    first_s, last_s = odometry_s[0], odometry_s[-1]
    beats = {*np.arange(first_s, last_s, _REPORT_S).round(3).tolist(), float(last_s)}
    times = sorted(beats | {seconds for seconds in seen if first_s <= seconds <= last_s})
    steps = [Step(t, sightings=tuple(seen.get(t, ())), reported=t in beats) for t in times]
    odometry = resample(np.array(times) - _DELAY_S, odometry_s, poses)
    if not any(step.sightings for step in steps):
        notes.append("no landmark was seen while the odometry ran")
    recording = Recording(kind, sensors.MRCLAM, steps, odometry, notes)
    return Log(recording, partial(_find_truth, folder, stem))


def _choose_log(path: Path, folder: Path, robot: int | None) -> tuple[str, str]:
    """How its files' names begin, and what to call it."""
    stems, named = _stems(folder), FILE_NAME.fullmatch(path.name)
    if named and not re.match(r"robot\d+_", named[1], re.IGNORECASE) and named[1] in stems:
        stems = [named[1]]
    elif robots(folder) or re.match(r"robot\d+_", path.name, re.IGNORECASE):
        robot = choose_robot(path, robots(folder), robot)
        return f"Robot{robot}_", f"MRCLAM, robot {robot}"
    if robot is not None:
        raise BadInput(f"{path} is the log of a single robot; leave --robot out")
    if len(set(stems)) > 1:
        raise BadInput(f"{folder} holds several logs ({', '.join(stems)}); name a file of one")
    return stems[0] if stems else named[1] if named else "", "MRCLAM"


def _need(folder: Path, stem: str, pattern: str, ending: str | None) -> Path:
    if path := find_file(folder, re.escape(stem) + pattern):
        return path
    name = stem + ending if ending else "Barcodes.dat"
    raise BadInput(f"{folder} has no {name}; put all the files of the log in one folder")


def _read_odometry(path: Path, notes: list[str]) -> tuple[Floats, Floats]:
    places, (seconds, speed, turn_rate) = _read(path, "a line of odometry", _SPEEDS, notes)
    seconds = steady_clock(places, seconds)
    lasts_s = np.diff(seconds)
    forward_m, turn_rad = speed[:-1] * lasts_s, turn_rate[:-1] * lasts_s
    del speed, turn_rate, lasts_s  # a long log's take 50 MB each
    np.copysign(
        np.maximum(abs(forward_m) - _SLOWER_M_PER_RAD * abs(turn_rad), 0), forward_m, forward_m
    )
    starts = np.arange(0, len(forward_m), 1 + len(forward_m) // _MOST_STRETCHES)
    forward_m, turn_rad = (
        np.append(0, np.add.reduceat(each, starts)) for each in (forward_m, turn_rad)
    )
    return np.append(seconds[starts], seconds[-1]), dead_reckon(forward_m, turn_rad * _TURN_GAIN)


def _read_sightings(path: Path, barcodes: Path, notes: list[str]) -> dict[float, list[Sighting]]:
    _, names = _read(barcodes, "a line of barcodes", _BARCODES, notes)
    subjects = {code: int(subject) for subject, code in zip(*names) if subject > _ROBOTS}
    places, columns = _read(path, "a measurement", _MEASUREMENT, notes)
    seconds, codes, depths_m, bearings = columns
    steady_clock(places, seconds)
    useful = np.isin(codes, list(subjects)) & (depths_m > 0) & (abs(bearings) < _WIDEST_BEARING_RAD)
    rows = np.flatnonzero(useful)
    if len(rows) > _MOST_SIGHTINGS:
        notes.append(f"of {len(rows):,} sightings, {_MOST_SIGHTINGS:,} are drawn at random")
        rows = np.sort(np.random.default_rng(0).choice(rows, _MOST_SIGHTINGS, replace=False))
    seen = defaultdict(list)
    for time_s, code, depth_m, bearing in zip(*(column[rows].tolist() for column in columns)):
        range_m = _DEPTH_GAIN * depth_m / math.cos(bearing)
        seen[time_s].append(Sighting(subjects[code], range_m, bearing))
    return seen


def _find_truth(folder: Path, stem: str) -> Truth | None:
    if not (path := find_file(folder, re.escape(stem) + r"groundtruth\.dat")):
        return None
    notes: list[str] = []
    places, (seconds, x, y, _) = _read(path, "a line of ground truth", _TRUTH, notes)
    for note in notes:  # the recording's own have been told by now
        warn(note)
    return Truth(path, steady_clock(places, seconds), np.column_stack([x, y]))


def _read(
    path: Path, what: str, fields: tuple[_Field, ...], notes: list[str]
) -> tuple[Places, list[Floats]]:
    """A column for each field, whole and within its bounds."""
    table = read_table(path, least_columns=2, most_bytes=lines.MOST_BYTES, across=False)
    places = Places(path, table.lines)
    for line, count in table.short[:1]:
        raise lines.Line(path, line, []).damaged(f"{count} fields where {what} has {len(fields)}")
    notes += [f"{path.name}, {note}" for note in table.notes]
    with naming(path):
        columns = _in_order(table, fields, what)
        for column, field in zip(columns, fields):
            column.refuse_words()
            if field.unit and column.unit not in (None, field.unit):
                column.values = column.in_unit(field.unit)
    for column, field in zip(columns, fields):
        for row in np.flatnonzero(~(abs(column.values) <= field.greatest))[:1]:
            value = column.values[row]
            why = "has no number" if np.isnan(value) else f"is {value:g}, beyond {field.greatest:g}"
            raise places.damaged(row, f"{column.place} {why}")
    return places, [column.values for column in columns]


def _in_order(table: Table, fields: tuple[_Field, ...], what: str) -> list[Column]:
    """By their headings, if each field has one; else as they stand."""
    headed = [[c for c in table.columns if c.is_headed(field.heading)] for field in fields]
    if all(len(found) == 1 for found in headed) and len({c for (c,) in headed}) == len(fields):
        return [column for (column,) in headed]
    if len(table.columns) != len(fields):
        raise BadInput(
            f"it has {len(table.columns)} columns of numbers where {what} has {len(fields)}; "
            "keep those of the data set"
        )
    return table.columns
