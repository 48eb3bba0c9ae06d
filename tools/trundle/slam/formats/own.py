"""The log of a Trundle with a lidar: `scan` lines, in a log.mcap or in text from a terminal."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from trundle.errors import BadInput
from trundle.lidar.lines import ScanLine, parse_scan
from trundle.logbook.log import is_mcap, read_log
from trundle.slam import sensors
from trundle.slam.lines import Line, check_moves, read_lines, steady_clock
from trundle.slam.recording import Choices, Log, Recording, Scan, Step, Truth

WORDS = {"scan", "pose", "ready", "trace"}
_UNITS = 1000, 1000, 180_000 / np.pi


def read(path: Path, choices: Choices) -> Log:
    if path.is_dir():
        path = read_log(path).path
    notes: list[str] = []
    runs: list[list[tuple[Line, ScanLine]]] = []
    for line in _lines(path, notes):
        if scan := _scan_line(line):
            if not runs or scan.t_ms < runs[-1][-1][1].t_ms:
                runs.append([])
            runs[-1].append((line, scan))
    if not runs:
        raise BadInput(f"{path} holds no lidar scans; record a run of pico_lidar with record=1")
    if len(runs) > 1:
        notes.append(f"the log holds {len(runs)} runs, and the last is taken")
    lines, scans = zip(*runs[-1])
    seconds = steady_clock(lines, np.array([scan.t_ms for scan in scans]) / 1000)
    odometry = np.array([scan.reckoned for scan in scans]) / _UNITS
    check_moves(lines, odometry[:, :2])
    steps = [Step(t, _polar(scan)) for t, scan in zip(seconds.tolist(), scans)]
    live_m = np.array([scan.at[:2] for scan in scans]) / 1000
    live = Truth(f"the robot's own live estimate in {path}", seconds, live_m, by_step=True)
    return Log(Recording("Trundle", sensors.RPLIDAR, steps, odometry, notes), lambda: live)


def _lines(path: Path, notes: list[str]) -> Iterator[Line]:
    if not is_mcap(path):
        yield from read_lines(path)
        return
    log = read_log(path)
    if log.cut_short:
        notes.append(f"{path} is cut short or damaged after line {len(log.entries)}; using those")
    for number, entry in enumerate(log.entries, 1):
        if not entry.typed:
            yield Line(path, number, entry.text.split())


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
