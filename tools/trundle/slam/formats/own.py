"""The log of a Trundle with a lidar: `scan` lines, in a log.mcap or in text from a terminal."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from trundle.errors import BadInput
from trundle.lidar.lines import ScanLine, parse_scan
from trundle.logbook.log import Log as RunLog
from trundle.logbook.log import find_log, is_mcap, stream_entries
from trundle.slam import sensors
from trundle.slam.lines import Budget, Line, Places, check_moves, read_lines, steady_clock
from trundle.slam.recording import Choices, Log, Recording, Scan, Step, Truth

WORDS = {"scan", "pose", "ready", "trace"}
_UNITS = 1000, 1000, 180_000 / np.pi


def read(path: Path, choices: Choices) -> Log:
    path = find_log(path)
    notes: list[str] = []
    run: list[tuple[int, ScanLine, Scan]] = []  # the last: each line's number, poses and points
    runs = 0
    for line in _lines(path, notes):
        if scan := _scan_line(line):
            if not run or scan.t_ms < run[-1][1].t_ms:
                runs, run, budget = runs + 1, [], Budget(path)
            budget.spend(2 * len(scan.points))  # each has an angle of its own
            run.append((line.number, scan._replace(points=[]), _polar(scan)))
    if not run:
        raise BadInput(f"{path} holds no lidar scans; record a robot that has one, with record=1")
    if runs > 1:
        notes.append(f"the log holds {runs} runs, and the last is taken")
    numbers, scans, polars = zip(*run)
    places = Places(path, list(numbers))
    seconds = steady_clock(places, np.array([scan.t_ms for scan in scans]) / 1000)
    odometry = np.array([scan.reckoned for scan in scans]) / _UNITS
    check_moves(places, odometry[:, :2])
    steps = [Step(t, polar) for t, polar in zip(seconds.tolist(), polars)]
    live_m = np.array([scan.at[:2] for scan in scans]) / 1000
    live = Truth(f"the robot's own live estimate in {path}", seconds, live_m, by_step=True)
    return Log(Recording("Trundle", sensors.RPLIDAR, steps, odometry, notes), lambda: live)


def _lines(path: Path, notes: list[str]) -> Iterator[Line]:
    if not is_mcap(path):
        yield from read_lines(path)
        return
    log, number = RunLog(path), 0
    for number, entry in enumerate(stream_entries(log), 1):
        if not entry.typed:
            yield Line(path, number, entry.text.split())
    if log.cut_short:
        notes.append(f"{path} is cut short or damaged after line {number}; using those")


def _scan_line(line: Line) -> ScanLine | None:
    match line.words:
        case ["scan", version, *_] | [_, "scan", version, *_] if version.startswith("version="):
            words = line.words[line.words.index("scan") :]
        case _:
            return None
    if scan := parse_scan(" ".join(words)):
        return scan
    if version[8:].isdecimal() and version != "version=1":
        raise BadInput(f"{line.path}, line {line.number}: a scan of a later version; upgrade")
    raise BadInput(
        f"{line.path}, line {line.number}: the scan is garbled; "
        "delete it from the log as text (serial.log in a run's folder), and give that"
    )


def _polar(scan: ScanLine) -> Scan:
    points = np.array(scan.points, float).reshape(-1, 2) @ [1, 1j]
    return Scan(np.angle(points), abs(points) / 1000)
