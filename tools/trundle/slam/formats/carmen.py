"""CARMEN logs of a SICK laser, and the same scans as JSON."""

import json
import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.slam import sensors
from trundle.slam.lines import MOST_BEAMS, Budget, Line, Places, check_moves, read_head, read_lines
from trundle.slam.poses import Floats, moves
from trundle.slam.recording import Choices, Log, Recording, Scan, Step, Truth
from trundle.text import decode, naming, open_bytes

MESSAGES = {"PARAM", "SYNC", "ODOM", "FLASER", "RLASER", "ROBOTLASER1", "RAWLASER1", "TRUEPOS"}
MOST_JSON_BYTES = 50_000_000  # it cannot be read as a stream
_NAME = re.compile(r"[A-Z][A-Z0-9_-]{2,}")
_NO_RETURN_M = 50.0
_FARTHEST_M = 1e7


class _Entry(NamedTuple):
    number: int  # of its line
    seconds: float
    scan: Scan
    odometry: list[float]
    pose: list[float]  # of the laser: from the odometry in a raw log, else from another's SLAM


def read(path: Path, choices: Choices) -> Log:
    entries, corrected = _read_entries(path)
    odometry = np.array([entry.odometry for entry in entries])
    check_moves(Places(path, [entry.number for entry in entries]), odometry[:, :2])
    seconds, notes = np.array([entry.seconds for entry in entries]), []
    if len(np.unique(seconds)) <= len(seconds) / 2:
        seconds = np.arange(len(entries), dtype=float)
        notes.append("the log's times do not advance, so scans are numbered from 0 in their place")
    if corrected and all(entry.pose == entry.odometry for entry in entries):
        notes.append("this log's odometry was already corrected by another SLAM, so it is no test")
    steps = [Step(t, entry.scan) for t, entry in zip(seconds.tolist(), entries)]
    recording = Recording("CARMEN", sensors.SICK, steps, odometry, notes)
    return Log(recording, partial(_find_truth, path, entries, recording))


def _read_entries(path: Path) -> tuple[list[_Entry], bool]:
    """And whether GMapping wrote them, which leaves NEFF lines."""
    by_name: dict[str, list[_Entry]] = {}
    budget = Budget(path)
    for name, entry in _entries(path):
        entries = by_name.setdefault(name, [])
        if entry:
            budget.spend(len(entry.scan.ranges_m))
            entries.append(entry)
    # Some logs have each scan in both forms.
    entries = max(by_name.get("FLASER", []), by_name.get("ROBOTLASER1", []), key=len)
    if not entries:
        raise BadInput(f"{path} holds no scans (FLASER or ROBOTLASER1); give a log that does")
    return entries, "NEFF" in by_name


def _entries(path: Path) -> Iterator[tuple[str, _Entry | None]]:
    """Each after the name of its message."""
    if read_head(path).lstrip().startswith("{"):
        with naming(path), open_bytes(path, MOST_JSON_BYTES) as file:
            text = decode(file.read())
        yield from (("FLASER", entry) for entry in _json_entries(path, text))
        return
    ahead_m = 0.0
    for line in read_lines(path):
        match line.words:
            case ["FLASER", *_]:
                yield "FLASER", _front_laser(line, ahead_m)
            case ["ROBOTLASER1", *_]:
                yield "ROBOTLASER1", _robot_laser(line, ahead_m)
            case ["NEFF", *_]:
                yield "NEFF", None
            case ["PARAM", "robot_frontlaser_offset", _, *_]:
                ahead_m = line.value(2, 10)
            case ["ODOM", *_]:  # scans carry their own, so this is only checked
                line.expect(7, 10, "an ODOM line")
                _pose(line, 1)
            case [name, *_] if not _NAME.fullmatch(name):
                raise line.damaged(f"it begins with {name[:20]!r}, which is no CARMEN message")


def _front_laser(line: Line, ahead_m: float) -> _Entry:
    beams = line.count(1)
    line.expect(beams + 11, beams + 11, f"a FLASER line of {beams} beams")
    scan = _scan(_half_turn(beams), line.ranges(2, beams), ahead_m)
    at = 2 + beams
    return _Entry(line.number, line.value(at + 6), scan, _pose(line, at + 3), _pose(line, at))


def _robot_laser(line: Line, ahead_m: float) -> _Entry:
    beams = line.count(8)
    at = 10 + beams + line.count(9 + beams, least=0)  # past the remissions
    line.expect(at + 14, at + 14, f"a ROBOTLASER1 line of {beams} beams")
    angles = _fan(line.value(2, math.tau), line.value(4, 1), beams)
    scan = _scan(angles, line.ranges(9, beams), ahead_m, min(line.value(5), _NO_RETURN_M))
    return _Entry(line.number, line.value(at + 11), scan, _pose(line, at + 3), _pose(line, at))


def _pose(line: Line, at: int) -> list[float]:
    return [line.value(at + offset, _FARTHEST_M) for offset in range(3)]


def _scan(angles: Floats, ranges_m: Floats, ahead_m: float, reach_m: float = _NO_RETURN_M) -> Scan:
    return Scan(angles, np.where((ranges_m > 0) & (ranges_m < reach_m), ranges_m, 0), ahead_m)


@lru_cache(maxsize=8)
def _fan(first_rad: float, step_rad: float, beams: int) -> Floats:
    return first_rad + step_rad * np.arange(beams, dtype=float)


@cache
def _half_turn(beams: int) -> Floats:
    """A log of 180 or 360 beams has left out the last."""
    return np.linspace(-math.pi / 2, math.pi / 2, beams, endpoint=beams % 2 == 1)


def _json_entries(path: Path, text: str) -> Iterator[_Entry]:
    """`{"map": {TIME: {"x", "y", "theta", "range"}}}`, in any order."""
    try:
        scans = json.loads(text, parse_int=float, object_pairs_hook=partial(_object, path)).get(
            "map"
        )
    except json.JSONDecodeError as error:
        raise Line(path, error.lineno, []).damaged(f"not JSON ({error.msg})") from error
    except RecursionError:
        scans = None
    if not isinstance(scans, dict):
        raise Line(path, 1, []).damaged('this JSON has no "map" of scans')
    entries, at, number = [], 0, 1
    for key, scan in scans.items():
        found = max(text.find(json.dumps(key), at), at)
        at, number = found, number + text.count("\n", at, found)
        entries.append(_json_entry(Line(path, number, [key]), scan))
    yield from sorted(entries, key=lambda entry: entry.seconds)


def _object(path: Path, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Ranges are packed as soon as they are parsed."""
    content = {key.lower(): value for key, value in pairs}
    if len(content) < len(pairs):
        twice = Counter(key.lower() for key, _ in pairs).most_common(1)[0][0]
        raise BadInput(f"{path} has the key {twice[:30]!r} twice in one object; keep one")
    ranges = content.get("range")
    if isinstance(ranges, list) and all(isinstance(value, float) for value in ranges):
        content["range"] = np.array(ranges)
    return content


def _json_entry(line: Line, scan: Any) -> _Entry:
    seconds = line.value(0)
    fields = scan if isinstance(scan, dict) else {}
    pose = [fields.get(name, math.nan) for name in ("x", "y", "theta")]
    if not all(isinstance(value, float) and abs(value) < _FARTHEST_M for value in pose):
        raise line.damaged(f"the scan at {line.words[0]} needs a number for x, y and theta")
    ranges = fields.get("range")
    if not (isinstance(ranges, np.ndarray) and 2 <= len(ranges) <= MOST_BEAMS):
        raise line.damaged(f"the scan at {line.words[0]} needs 2 to {MOST_BEAMS} numbers in range")
    return _Entry(line.number, seconds, _scan(_half_turn(len(ranges)), ranges, 0), pose, pose)


def _find_truth(path: Path, entries: list[_Entry], recording: Recording) -> Truth | None:
    """The log's own corrected poses, or those of a corrected log of the same scans beside it."""
    poses = np.array([entry.pose for entry in entries])
    if not np.allclose(moves(poses)[:, 2], moves(recording.odometry)[:, 2], atol=1e-3):
        return _matching_truth(path, recording)
    for other in sorted(path.parent.glob("*corrected*")):
        if other.is_file() and not other.samefile(path):
            if truth := _matching_truth(other, recording):
                return truth
    return None


def _matching_truth(path: Path, recording: Recording) -> Truth | None:
    """Pairs scans by their ranges, since corrected logs have clocks of their own."""
    places = {_fingerprint(entry.scan): entry.pose[:2] for _, entry in _entries(path) if entry}
    rows = sorted(
        [step.seconds, *place]
        for step in recording.steps
        if step.scan and (place := places.get(_fingerprint(step.scan)))
    )
    if len(rows) <= min(len(places), len(recording.steps)) / 2:
        return None
    table = np.array(rows)
    return Truth(path, table[:, 0], table[:, 1:], by_step=True)


def _fingerprint(scan: Scan) -> int:
    return hash(scan.ranges_m.round(2).tobytes())
