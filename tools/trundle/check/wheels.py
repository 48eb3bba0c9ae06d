"""Which wheel each motor output drives, and which way, from how the body moves.

One Mecanum wheel alone moves the body forward or back, left or right, and round. Four wheels in
two directions give just the eight sets of signs that there are.
"""

import dataclasses
import math
from typing import NamedTuple

import numpy as np

from trundle.check.finding import Finding, fault, ok
from trundle.check.workshop import LEFT, WHEEL_EFFECTS, WHEELS, Reading, Unsure, Workshop

_SHORT_NAMES = ("fl", "fr", "rl", "rr")
_OFFSET_US = 280
_PULSE_MS = 600  # about 30 mm and 9°: the sonar keeps its wall
_MOVED_MM = 8.0
_FELT_MM = 4.0
_SCRUBBING = 0.3  # turn over travel. Sound wheels give 0.7 to 1.1, and mirrored ones under 0.1


class Nudge(NamedTuple):
    forward_mm: float
    left_mm: float
    round_mm: float  # the turn, times the wheels' lever

    @property
    def moved(self) -> bool:
        return max(abs(self.forward_mm), abs(self.round_mm)) > _MOVED_MM


def check_wheels(shop: Workshop, left_channel: int) -> list[Finding]:
    trips = _nudge_each(shop, left_channel)
    nudges = [Nudge(*(np.subtract(out, back) / 2)) for out, back in trips]
    live = [i for i, (out, back) in enumerate(trips) if out.moved and back.moved]
    findings = {i: _dead(i, *trips[i]) for i in range(4) if i not in live}
    if any(abs(nudges[i].forward_mm) < _FELT_MM for i in live):
        raise Unsure(
            "a wheel turned the robot, but the sonar's distance stayed; see that it is clear"
        )
    scrubbing = [i for i in live if abs(nudges[i].round_mm / nudges[i].forward_mm) < _SCRUBBING]
    if 2 * len(scrubbing) > len(live):
        return [*findings.values(), _not_turning({i: nudges[i] for i in live})]
    if any(abs(nudges[i].left_mm) < _FELT_MM for i in live):
        raise Unsure(
            "a wheel moved the robot, but not sideways as a Mecanum wheel does; "
            "use a hard floor, and check that the rollers spin and that ranger 2 sees the wall"
        )
    driven = {i: _wheel_of(nudges[i]) for i in live}
    if len(set(driven.values())) < len(driven):
        why = "two outputs move the robot as the same wheel would"
        remedy = "seen from above, the top rollers must form an X; check each wheel"
        return [*findings.values(), fault("wheels", "rollers_mixed", why, remedy)]
    signs = shop.numbers("motor_signs")
    faults = [each for i in live for each in _faults(i, driven, nudges[i], signs)]
    sound = [i for i in live if not any(each.part == _part(driven[i]) for each in faults)]
    findings |= {i: ok(_part(i), "is on its own output, and turns both ways") for i in sound}
    return [*(findings[i] for i in sorted(findings)), *faults]


def _nudge_each(shop: Workshop, left_channel: int) -> list[tuple[Nudge, Nudge]]:
    """Out and back, for each output."""
    geometry, first = shop.geometry, shop.probe()

    def pose(reading: Reading) -> list[float]:
        if reading.sonar_mm is None:
            raise Unsure("the sonar lost the wall; put the robot square to it")
        heading = math.radians(reading.heading_deg - first.heading_deg)
        cos, sin = math.cos(heading), math.sin(heading)
        left_mm = shop.distance_mm(LEFT, reading.ir_mv[left_channel])
        return [
            -(reading.sonar_mm + geometry.sonar_x_mm * cos),
            -(left_mm * cos + geometry.ranger_x_mm[LEFT] * sin),
            heading * geometry.lever_mm,
        ]

    poses = [pose(first)]
    for output in range(4):
        for offset_us in (_OFFSET_US, -_OFFSET_US):
            shop.pulse([offset_us * (i == output) for i in range(4)], _PULSE_MS)
            poses.append(pose(shop.probe()))
    nudges = [Nudge(*step) for step in np.diff(poses, axis=0).tolist()]
    return list(zip(nudges[::2], nudges[1::2]))


def _wheel_of(nudge: Nudge) -> int:
    return int(np.argmax(WHEEL_EFFECTS @ np.sign(nudge) * np.sign(nudge.forward_mm)))


def _part(wheel: int) -> str:
    return WHEELS[wheel] + " motor"


def _dead(output: int, out: Nudge, back: Nudge) -> Finding:
    name = _SHORT_NAMES[output]
    if out.moved or back.moved:
        remedy = "replace its speed controller, or trim that to stop at 1500 µs"
        return fault(_part(output), f"{name}_one_way", "turns one way only", remedy)
    remedy = "check its speed controller's power and signal wires, and that the wheel is tight"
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
        remedy = (
            "swap the motor's two wires, or let trundle check --mend reverse it in the settings"
        )
        reverse = fault(_part(wheel), f"{_SHORT_NAMES[wheel]}_reversed", "runs backwards", remedy)
        faults.append(dataclasses.replace(reverse, flips=(wheel,)))
    return faults
