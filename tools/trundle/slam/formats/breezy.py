"""The Mines ParisTech rover, whose logs come with BreezySLAM: wheel ticks and a scan on a line."""

import math
from pathlib import Path

import numpy as np

from trundle.slam import sensors
from trundle.slam.lines import Budget, Places, check_moves, read_lines, steady_clock
from trundle.slam.poses import from_wheels, resample
from trundle.slam.recording import Choices, Log, Recording, Scan, late_scans

_FIRST_RANGE, _BEAMS = 24, 682
FIELDS = _FIRST_RANGE + _BEAMS  # and one more may follow
_ANGLES_RAD = np.radians(np.linspace(-120, 120, _BEAMS))
_BLIND_BEAMS = 70  # at each edge, where the scanner sees its own robot
_NEAREST_MM = 20  # smaller values are error codes
_AHEAD_M = 0.145
_TICK_M = math.tau * 0.077 / 2000
_TRACK_M = 0.330
_SCAN_DELAY_S = 0.13  # found by comparing the scans with the wheels


def read(path: Path, choices: Choices) -> Log:
    numbers, rows, scans, budget = [], [], [], Budget(path)
    for line in read_lines(path):
        budget.spend(_BEAMS)
        numbers.append(line.number)
        line.expect(FIELDS, FIELDS + 1, "a BreezySLAM line")
        rows.append(line.values(0, 2, 3))
        ranges_mm = line.ranges(_FIRST_RANGE, _BEAMS)
        ranges_m = np.where(ranges_mm > _NEAREST_MM, ranges_mm / 1000, 0)
        seeing = slice(_BLIND_BEAMS, -_BLIND_BEAMS)
        scans.append(Scan(_ANGLES_RAD[seeing], ranges_m[seeing], _AHEAD_M))
    lines, table = Places(path, numbers), np.array(rows)
    seconds = steady_clock(lines, table[:, 0] / 1e6)
    rolled_m = table[:, 1:] * _TICK_M
    check_moves(lines, rolled_m)
    poses = from_wheels(rolled_m[:, 0], rolled_m[:, 1], choices.track_m or _TRACK_M)
    steps = late_scans(seconds, scans, _SCAN_DELAY_S)
    odometry = resample(np.array([step.seconds for step in steps]), seconds, poses)
    return Log(Recording("BreezySLAM", sensors.MINES, steps, odometry), lambda: None)
