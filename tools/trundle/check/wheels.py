"""Which wheel each motor output drives, and which way, from how the body moves.

One Mecanum wheel alone moves the body forward or back, left or right, and round. Four wheels in
two directions give just the eight sets of signs that there are.
"""

import dataclasses
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from trundle.check.finding import Finding, fault, ok, untested
from trundle.check.geometry import View, cos, sin
from trundle.check.stance import SIDE, WALLS, choose_stance
from trundle.check.workshop import (
    LONGEST_PULSE_MS,
    WHEEL_EFFECTS,
    WHEELS,
    Reading,
    Unsure,
    Workshop,
)

_SHORT_NAMES = ("fl", "fr", "rl", "rr")
_OFFSET_US = 280
_TURN_DEG = {True: 7.5, False: 11.0}  # of a nudge: less with a sonar, which must keep its wall
_MOST_TRAVEL_MM = 35
_MOVED, _FELT = 0.25, 0.12  # of the travel that is expected
_SCRUBBING = 0.3  # turn over travel. Sound wheels give 0.7 to 1.1, and mirrored ones under 0.1
_AIMED_DEG = 4
_MOST_TRIES = 6


class Nudge(NamedTuple):
    forward_mm: float
    left_mm: float
    round_mm: float  # the turn, times the wheels' lever

    @property
    def size_mm(self) -> float:
        return max(abs(self.forward_mm), abs(self.round_mm))


def check_wheels(
    shop: Workshop, left_channel: int | None = None, channels: Mapping[int, int] | None = None
) -> list[Finding]:
    """`channels` has that of each IR ranger, and `left_channel` of the one that sees the side."""
    nudging = Nudging(shop)
    if left_channel is not None and nudging.views and not nudging.views[SIDE].sensor.is_sonar:
        channels = {**(channels or {}), nudging.views[SIDE].sensor.index: left_channel}
    return nudging.judge(channels or {})


class Nudging:
    """Runs each output out and back. The readings are kept until the rangers' wires are known."""

    def __init__(self, shop: Workshop) -> None:
        self._shop, geometry = shop, shop.geometry
        self._stance = choose_stance(geometry)
        watchers = [self._stance.watchers(geometry, wall) for wall in WALLS]
        self.views = [views[0] for views in watchers] if all(watchers) else []
        turn_deg = _TURN_DEG[any(view.sensor.is_sonar for view in self.views)]
        lever_mm = geometry.lever_mm * 1000 / shop.numbers("turn_gain")[0]
        self._travel_mm = min(math.radians(turn_deg) * lever_mm, _MOST_TRAVEL_MM)
        us, mm_s = np.array(shop.curve("speed_curve")).T
        rim_mm_s = np.interp(_OFFSET_US - np.mean(shop.numbers("dead_bands_us")), us, mm_s)
        self._ms = min(1000 * len(WHEELS) * self._travel_mm / rim_mm_s, LONGEST_PULSE_MS)
        self._looks = [self._look()]
        for output in range(4):
            for offset_us in (_OFFSET_US, -_OFFSET_US):
                shop.pulse([offset_us * (i == output) for i in range(4)], self._ms)
                self._looks.append(self._look())
        self._turns_deg = np.diff([looks[0].heading_deg for looks in self._looks]).reshape(4, 2)

    @property
    def can_spin(self) -> bool:
        """Each output turns the body, so all four together spin it, however they are wired."""
        round_mm = np.radians(self._turns_deg) * self._shop.geometry.lever_mm
        both_ways = round_mm.prod(axis=1) < 0
        return bool(both_ways.all() and abs(round_mm).min() > _MOVED * self._travel_mm)

    def turn_to(self, heading_deg: float) -> None:
        """By the gyro's own count."""
        error_deg = heading_deg - self._shop.glance().heading_deg
        deg_per_ms = abs(self._turns_deg).sum() / 2 / self._ms
        for _ in range(_MOST_TRIES):
            if abs(error_deg) <= _AIMED_DEG:
                return
            offsets_us = _OFFSET_US * np.sign(self._turns_deg[:, 0] * error_deg)
            ms = min(abs(error_deg) / deg_per_ms, LONGEST_PULSE_MS)
            error_deg -= self._shop.pulse(offsets_us.tolist(), ms).turned_deg

    def judge(self, channels: Mapping[int, int]) -> list[Finding]:
        steps = np.diff([self._pose(looks, channels) for looks in self._looks], axis=0)
        trips = [(Nudge(*out), Nudge(*back)) for out, back in steps.reshape(4, 2, 3).tolist()]
        nudges = [Nudge(*(np.subtract(out, back) / 2)) for out, back in trips]
        moved = [[way.size_mm > _MOVED * self._travel_mm for way in trip] for trip in trips]
        live = {i: nudges[i] for i in range(4) if all(moved[i])}
        dead = [_dead(i, any(moved[i])) for i in range(4) if i not in live]
        return dead + (self._by_travel(live) if self.views else _by_turn(live))

    def _look(self) -> list[Reading]:
        """One for each wall."""
        if not self.views:
            return [self._shop.glance()]
        turret_first = max(self.views, key=lambda view: view.sensor.on_turret)
        reading = self._shop.look(turret_first)
        return [self._shop.look(view, reading) for view in self.views]

    def _pose(self, looks: list[Reading], channels: Mapping[int, int]) -> list[float]:
        """Forward, left and round, in the frame of the start."""
        turned_deg = looks[0].heading_deg - self._looks[0][0].heading_deg
        forward_mm = left_mm = 0.0
        for view, reading, wall_deg in zip(self.views, looks, self._stance.walls_deg):
            sensor = view.sensor
            range_mm = self._shop.range_mm(sensor, reading, channels.get(sensor.index))
            if range_mm is None:
                raise Unsure(f"the {sensor.name} lost the wall; put the robot square to it")
            mm = View(sensor, reading.turret_deg).centre_mm(range_mm, wall_deg - turned_deg)
            forward_mm, left_mm = forward_mm - mm * cos(wall_deg), left_mm - mm * sin(wall_deg)
        return [forward_mm, left_mm, math.radians(turned_deg) * self._shop.geometry.lever_mm]

    def _by_travel(self, live: dict[int, Nudge]) -> list[Finding]:
        felt_mm = _FELT * self._travel_mm
        front, side = (view.sensor.name for view in self.views)
        if any(abs(nudge.forward_mm) < felt_mm for nudge in live.values()):
            raise Unsure(
                f"a wheel turned the robot, but {front} saw no change; see that it is clear"
            )
        scrubbing = [n for n in live.values() if abs(n.round_mm / n.forward_mm) < _SCRUBBING]
        if 2 * len(scrubbing) > len(live):
            return [_not_turning(live)]
        if any(abs(nudge.left_mm) < felt_mm for nudge in live.values()):
            raise Unsure(
                "a wheel moved the robot, but not sideways as a Mecanum wheel does; "
                f"use a hard floor, and check that the rollers spin and that {side} sees the wall"
            )
        driven = {i: _wheel_of(nudge) for i, nudge in live.items()}
        if len(set(driven.values())) < len(driven):
            why = "two outputs move the robot as the same wheel would"
            remedy = "seen from above, the top rollers must form an X; check each wheel"
            return [fault("wheels", "rollers_mixed", why, remedy)]
        signs = self._shop.numbers("motor_signs")
        faults = [each for i in live for each in _faults(i, driven, live[i], signs)]
        sound = [i for i in live if not any(each.part == _part(driven[i]) for each in faults)]
        return [ok(_part(i), "is on its own output, and turns both ways") for i in sound] + faults


def _by_turn(live: dict[int, Nudge]) -> list[Finding]:
    """The gyro alone can tell a wheel that runs backwards, and not which wheel it is."""
    findings = [
        ok(_part(i), "turns the robot the right way")
        if nudge.round_mm * WHEEL_EFFECTS[i][2] > 0
        else _reversed(i)
        for i, nudge in live.items()
    ]
    why = "the sensors cannot see two walls at once; watch that each output has its own wheel"
    return [*findings, untested("motors' order", why)]


def _wheel_of(nudge: Nudge) -> int:
    return int(np.argmax(WHEEL_EFFECTS @ np.sign(nudge) * np.sign(nudge.forward_mm)))


def _part(wheel: int) -> str:
    return WHEELS[wheel] + " motor"


def _dead(output: int, one_way: bool) -> Finding:
    name = _SHORT_NAMES[output]
    if one_way:
        remedy = "check both inputs of an H-bridge; trim a speed controller to stop at 1500 µs"
        return fault(_part(output), f"{name}_one_way", "turns one way only", remedy)
    remedy = "check its driver's power and signal wires, and that the wheel is tight"
    return fault(_part(output), f"{name}_dead", "does not move the robot", remedy)


def _not_turning(nudges: dict[int, Nudge]) -> Finding:
    as_they_should = sum(
        nudge.left_mm * nudge.forward_mm * WHEEL_EFFECTS[i][1] > 0 for i, nudge in nudges.items()
    )
    if 2 * as_they_should > len(nudges):
        why = "the wheels move the robot as they should, but the gyro feels no turn"
        return fault("gyro", "gyro_stuck", why, "fix the IMU firmly to the body, or replace it")
    why = "are mirrored: the robot slides the wrong way, and hardly turns"
    remedy = "swap the left wheels with the right. Seen from above, the top rollers must form an X"
    return fault("rollers", "rollers_mirrored", why, remedy)


def _faults(output: int, driven: dict[int, int], nudge: Nudge, signs: list[int]) -> list[Finding]:
    wheel, faults = driven[output], []
    if wheel != output:
        why = f"is on the {WHEELS[output]} output"
        if driven.get(wheel, output) == output:
            low, high = sorted((wheel, output))
            name = f"{_SHORT_NAMES[low]}_{_SHORT_NAMES[high]}_swapped"
            remedy = f"swap the {WHEELS[low]} and {WHEELS[high]} signal wires"
        else:
            name = f"{_SHORT_NAMES[wheel]}_misplaced"
            remedy = f"move its signal wire to the {WHEELS[wheel]} output"
        faults.append(fault(_part(wheel), name, why, remedy))
    # The right side is mounted mirrored, so a motor that has only changed sides is not reversed.
    if nudge.forward_mm * signs[output] * signs[wheel] < 0:
        faults.append(_reversed(wheel))
    return faults


def _reversed(wheel: int) -> Finding:
    remedy = "swap the motor's two wires, or let trundle check --mend reverse it in the settings"
    reverse = fault(_part(wheel), f"{_SHORT_NAMES[wheel]}_reversed", "runs backwards", remedy)
    return dataclasses.replace(reverse, flips=(wheel,))
