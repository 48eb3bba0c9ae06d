"""Reads a capture of a lidar: its serial bytes, a table of samples, a ROS bag or a run's log."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from trundle.errors import BadInput
from trundle.lidar.lines import parse_scan
from trundle.lidar.sample_table import Choices, table_turns
from trundle.lidar.serial_bytes import decode_runs, is_hex, unhex
from trundle.lidar.turns import Sample, Samples, Turn, as_turn, samples_of, whole_turns
from trundle.logbook.log import Log, find_log, is_mcap, stream_entries
from trundle.rosbag import is_bag, laser_scan, open_bag
from trundle.table import parse_table
from trundle.table.workbook import SIGNATURES
from trundle.text import decode, naming, open_bytes, stream_lines

__all__ = ["MOST_BYTES", "Capture", "Choices", "Sample", "Turn", "read_capture", "read_turns"]

MOST_BYTES = 20_000_000
MOST_TURN_SAMPLES = 100_000
MOST_BAG_SAMPLES = 50_000_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROL = 0.01  # of the characters of a text
_OUR_LINE = re.compile(r"^[ .0-9]*(scan version=|pose t_ms=|ready .*board=)", re.MULTILINE)
_LEAST_RETURNS = 5  # other files pass for fewer by chance


class Capture(NamedTuple):
    turns: list[Samples]  # its whole turns; or, if it has none, what it has
    notes: list[str]


def read_capture(path: Path) -> list[Turn]:
    return [as_turn(samples) for samples in read_turns(path, Choices()).turns]


def read_turns(path: Path, choices: Choices) -> Capture:
    if is_bag(path):
        with naming(path):
            _refuse_others(choices, "a bag", "topic")
            capture = _of_bag(path, choices.topic)
    elif path.is_dir() or (path.is_file() and is_mcap(path)):
        _refuse_others(choices, "a run's log")
        capture = _of_run(find_log(path))
    else:
        with naming(path):
            capture = _of_file(path, choices)
    if all(np.count_nonzero(turn[:, 1]) < _LEAST_RETURNS for turn in capture.turns):
        raise BadInput(
            f"{path} holds no lidar samples; give the bytes of a standard scan, rows of angles "
            "and distances, a ROS bag, or the log of a run with record=1"
        )
    if (most := max(map(len, capture.turns))) > MOST_TURN_SAMPLES:
        raise BadInput(
            f"{path} has {most} samples in one turn, and the limit is {MOST_TURN_SAMPLES}; "
            "keep its rows in the order in which the lidar sent them"
        )
    return capture


def _refuse_others(choices: Choices, kind: str, *wanted: str) -> None:
    for name, value in choices._asdict().items():
        if value and name not in wanted:
            raise BadInput(f"--{name.replace('_', '-')} is not for {kind}; leave it out")


def _of_file(path: Path, choices: Choices) -> Capture:
    with open_bytes(path, MOST_BYTES) as file:
        start = file.peek()
        head = "" if start.startswith(SIGNATURES) else decode(start)
        if len(_CONTROL.findall(head)) > _MOST_CONTROL * len(head):
            data = file.read()
        elif is_hex(head):
            data = unhex(stream_lines(file, MOST_BYTES))
        elif _OUR_LINE.search(head):
            _refuse_others(choices, "a run's log")
            return _of_run(path)
        else:
            _refuse_others(choices, "a table", *set(Choices._fields) - {"topic"})
            table = parse_table(file, choices.decimal, choices.sheet, least_columns=2)
            return Capture(table_turns(table, choices), table.notes)
    _refuse_others(choices, "a lidar's bytes")
    return Capture(whole_turns(decode_runs(data)), [])


def _of_bag(path: Path, topic: str | None) -> Capture:
    turns: list[Samples] = []
    count = 0
    with open_bag(path) as bag:
        topic = bag.scan_topic(topic, "--topic")
        notes = [f"the scans are those of {topic}"]
        for _, message in bag.messages(topic):
            scan = laser_scan(message)
            if (count := count + len(scan.ranges_m) + 20) > MOST_BAG_SAMPLES:  # and its overhead
                notes.append(f"only its first {len(turns)} turns are read")
                break
            samples = samples_of(np.degrees(scan.angles_rad), scan.ranges_m * 1000)
            turns.append(samples[::-1] if scan.step_rad > 0 else samples)
    return Capture(turns, notes)


def _of_run(path: Path) -> Capture:
    return Capture(list(_logged_turns(path)), [])


def _logged_turns(path: Path) -> Iterator[Samples]:
    for entry in stream_entries(Log(path)):
        if (scan := parse_scan(entry.text)) and scan.points:
            points = np.array(scan.points, float) @ [1, 1j]
            yield samples_of(np.angle(points, deg=True), abs(points))
