"""Runs the robot's own SLAM over a recording.

Scans go through its scan matcher, which finds the path. Its EKF-SLAM finds the landmarks along
that path; in a log of landmarks alone, it finds the path too.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

from trundle.sim.interpreter import find_interpreter
from trundle.slam.guests import MDEG, run_guest
from trundle.slam.poses import Floats, moves, wrap
from trundle.slam.recording import Recording

_KINDS = ("wall", "corner", "post")
_MAP_REACH_M = 26.0  # from the start, of a map whose unit is the millimetre
_COARSEST_UNIT_MM = 4

# Odometry is good if, over most stretches of this length, the scans bear it out so closely.
_STRETCH_M = 5.0
_GOOD_M = 0.07
_GOOD_RAD = math.radians(0.6)
_GOOD_DRIFT = 0.04  # it then errs by this share of what the sensor's would


class Landmark(NamedTuple):
    kind: str
    name: int | None
    sightings: int
    radius_m: float
    start_m: tuple[float, float]
    end_m: tuple[float, float]  # of a wall; for the others, the start again


class Estimate(NamedTuple):
    poses: Floats  # at each step
    landmarks: list[Landmark]
    seen: int  # features or sightings
    matched: int
    loops: int = 0  # that were mended
    good_odometry: bool = False


def estimate(recording: Recording, advance: Callable[[], None] = lambda: None) -> Estimate:
    """`advance` is called as many times as there are steps."""
    if not any(step.scan for step in recording.steps):
        return _filter(recording, advance)
    calls = cycle((lambda: None, advance))
    poses, loops = _match(recording, 1, lambda: next(calls)())
    if good := _bears_out(poses, recording.odometry):
        poses, loops = _match(recording, _GOOD_DRIFT, lambda: None)
    exact = recording.sensor._replace(drift=dict.fromkeys(recording.sensor.drift, 0))
    along = _filter(replace(recording, sensor=exact, odometry=poses), lambda: next(calls)())
    return along._replace(poses=poses, loops=loops, good_odometry=good)


def _filter(recording: Recording, advance: Callable[[], None]) -> Estimate:
    rows = run_guest(find_interpreter(), "feed", recording, recording.sensor._asdict(), advance)
    seen, matched = np.sum(rows["step"], axis=0).tolist()
    landmarks = [_landmark(*row) for row in rows["landmark"]]
    return Estimate(np.array(rows["pose"]) / (1000, 1000, MDEG), landmarks, seen, matched)


def _landmark(kind: int, name: int, hits: int, radius_mm: int, *ends_mm: int) -> Landmark:
    x0, y0, x1, y1 = (mm / 1000 for mm in ends_mm)
    label = None if name < 0 else name
    return Landmark(_KINDS[kind], label, hits, radius_mm / 1000, (x0, y0), (x1, y1))


def _match(recording: Recording, drift: float, advance: Callable[[], None]) -> tuple[Floats, int]:
    """The path, and the loops that were mended. A large place is mapped in a coarser unit."""
    sensor, places_m = recording.sensor, recording.odometry[:, :2]
    wanted_mm = math.ceil(np.hypot(*(places_m - places_m[0]).T).max() / _MAP_REACH_M)
    unit_mm = max(sensor.unit_mm, min(wanted_mm, _COARSEST_UNIT_MM))
    # A random walk grows with the root of the way, and so does not scale as a length does.
    scales = {"way_mm": unit_mm**-0.5, "pivot_mm": 1 / unit_mm, "veer_mdeg": unit_mm**0.5}
    scales["veer_mdeg_m"] = unit_mm
    drifts = {
        name: round(drift * each * scales.get(name, 1)) for name, each in sensor.drift.items()
    }
    tuning = {"drift": drifts, "trust": sensor.trust}
    rows = run_guest(find_interpreter(), "match", recording, tuning, advance, unit_mm)
    return np.array(rows["pose"]) / (1000 / unit_mm, 1000 / unit_mm, MDEG), len(rows["loop"])


def _bears_out(poses: Floats, odometry: Floats) -> bool:
    """Is the odometry as good as the scans? Then they would only add a drift of their own."""
    way_m = np.cumsum(np.hypot(*moves(odometry)[:, :2].T))
    ends = np.flatnonzero(np.diff(way_m // _STRETCH_M, prepend=-1))
    misses = (moves(poses[ends]) - moves(odometry[ends]))[1:]
    if len(misses) < 3:
        return False
    turns = abs(wrap(misses[:, 2]))
    return bool(np.median(np.hypot(*misses[:, :2].T)) < _GOOD_M and np.median(turns) < _GOOD_RAD)
