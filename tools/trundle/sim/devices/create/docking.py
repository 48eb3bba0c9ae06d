"""What a Create does by itself when told to seek its dock. The real program is not published.

This one wanders until it meets a beam. Then it makes for the dock's axis, and follows that in.
"""

import math
from collections.abc import Iterator

from numpy.random import Generator

from trundle.sim.devices.create.body import CreateBody
from trundle.sim.house.dock import Dock

Orders = Iterator[tuple[float, float]]  # left and right in mm/s, for each frame

_WANDER_MM_S, _HOMING_MM_S, _SEATING_MM_S, _PIVOT_MM_S = 200.0, 150.0, 50.0, 100.0
_BACK_FRAMES = 15
_LINE_UP_MM = 300.0  # behind its seat
_LINED_UP_MM = 30.0
_LEAD_MM = 100.0  # it steers for a point of the axis so far ahead
_SLOW_MM = 70.0
_PIVOT_RAD = 0.35


def seek_dock(body: CreateBody, rng: Generator) -> Orders:
    """Ends on the contacts."""
    while not body.docked:
        for orders in _approach(body):
            if body.docked:
                return
            if body.felt.bumps or any(body.felt.cliffs):
                break
            yield orders
        yield from [(-_PIVOT_MM_S, -_PIVOT_MM_S)] * _BACK_FRAMES
        yield from [(-_PIVOT_MM_S, _PIVOT_MM_S)] * int(rng.integers(40, 180))
        for _ in range(2 * _BACK_FRAMES):
            if not (body.felt.bumps or any(body.felt.cliffs)):
                yield _WANDER_MM_S, _WANDER_MM_S


def _approach(body: CreateBody) -> Orders:
    while not (body.dock and body.beams()):
        yield _WANDER_MM_S, _WANDER_MM_S
    dock: Dock = body.dock
    while math.dist(body.trail[-1][:2], goal := dock.on_axis(_LINE_UP_MM)[:2]) > _LINED_UP_MM:
        yield _toward(body, *goal, _HOMING_MM_S)
    while True:
        back_mm = math.dist(body.trail[-1][:2], dock.on_axis()[:2])
        speed = _SEATING_MM_S if back_mm < _SLOW_MM else _HOMING_MM_S
        yield _toward(body, *dock.on_axis(back_mm - _LEAD_MM)[:2], speed)


def _toward(body: CreateBody, x: float, y: float, mm_s: float) -> tuple[float, float]:
    here_x, here_y, heading = body.trail[-1]
    off = math.remainder(math.atan2(y - here_y, x - here_x) - heading, math.tau)
    turn_mm_s = _PIVOT_MM_S * max(-1, min(off / _PIVOT_RAD, 1))
    mm_s *= abs(off) < _PIVOT_RAD
    return mm_s - turn_mm_s, mm_s + turn_mm_s
