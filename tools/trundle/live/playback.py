"""A log as the page's events, with the map from the first moment at which the robot had it.

A robot sends its first snapshot some seconds into a run. Until then, each part of that snapshot is
shown from when a sensor first met it.
"""

import cmath
import dataclasses
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from trundle.live.missions import BEFORE_LOOKING
from trundle.live.story import Story
from trundle.logbook.log import Log
from trundle.logbook.scene import Event, Map, map_event

_MET_MM = 120  # from a reading's end to the thing on the map
_SAMPLES_A_WALL = 24
_STEP_S = 0.5
_MOST_STEPS = 60
_FIXED = (
    "walls",
    "corners",
    "objects",
    "dots",
    "tiles",
)  # the rest is of the snapshot's own moment


def replay_about(log: Log, title: str) -> dict[str, Any]:
    """All that the page needs to replay a log."""
    place = log.path.parent if log.path.name == "log.mcap" else log.path
    return {"mode": "replay", "title": title, "path": str(place), "events": log_events(log)}


def log_events(log: Log) -> list[Event]:
    events = Story().read(log)
    resets = [i for i, event in enumerate(events) if event["type"] == "reset"]
    edges = [0, *resets, len(events)]
    return [each for a, b in zip(edges, edges[1:]) for each in _with_early_map(events[a:b])]


def _with_early_map(events: list[Event]) -> list[Event]:
    """The events of one map."""
    events = [event for event in events if "partial" not in event]
    maps = (i for i, e in enumerate(events) if e["type"] == "map" and any(map(e.get, _FIXED)))
    if (at := next(maps, None)) is None:
        return events
    before = [event for event in events[:at] if event["type"] != "map"]
    first = Map(**{name: events[at][name] for name in _FIXED})
    early = [{**map_event(known), "t": t} for t, known in _as_known(first, before)]
    return sorted(before + early, key=lambda event: event["t"]) + events[at:]


def _as_known(first: Map, before: list[Event]) -> Iterator[tuple[float, Map]]:
    states = [event for event in before if event["type"] == "state" and event["name"] != "IDLE"]
    if not states:
        return
    if any(state["mission"] == "goto" or state["name"] == "LOCALISE" for state in states):
        yield states[0]["t"], first  # a stored map
        return
    readings = np.array(list(_readings(before))).reshape(-1, 3)
    if not len(readings):  # then its first look is the best that is known
        looked = (state["t"] for state in states if state["name"] not in BEFORE_LOOKING)
        yield from ((t, first) for t in list(looked)[:1] if not first.dots or first.walls)
        return
    start_s, end_s = readings[0, 0], readings[-1, 0]
    steps = min(int((end_s - start_s) / _STEP_S) + 1, _MOST_STEPS)
    for t in np.linspace(start_s, end_s, steps).tolist():
        yield t, _met(first, KDTree(readings[readings[:, 0] <= t, 1:]))


def _readings(events: list[Event]) -> Iterator[tuple[float, float, float]]:
    """When and where a sensor met something."""
    for event in events:
        if event["type"] == "scan":
            yield from ((event["t"], x, y) for x, y in event["points"])
        elif event["type"] == "pose":
            facing = cmath.rect(1, math.radians(event["heading"] / 1000))
            for end in (complex(*ray[3:5]) * facing for ray in event["rays"] if ray[5]):
                yield event["t"], event["x"] + end.real, event["y"] + end.imag


def _met(whole: Map, readings: KDTree) -> Map:
    def is_met(points: object, reach_mm: float = _MET_MM) -> bool:
        return bool(np.min(readings.query(points)[0]) <= reach_mm)

    return dataclasses.replace(
        whole,
        walls=[w for w in whole.walls if is_met(np.linspace(w[:2], w[2:], _SAMPLES_A_WALL))],
        corners=[corner for corner in whole.corners if is_met(corner)],
        objects=[thing for thing in whole.objects if is_met(thing[:2], _MET_MM + thing[2])],
        dots=[dot for dot in whole.dots if is_met(dot)],
        tiles=[],  # its floor comes with the snapshot
    )
