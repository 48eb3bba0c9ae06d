"""What is wired wrongly, from how the body moved as each motor ran by itself.

One wheel moves the body forward or back, round, and on Mecanum wheels aside too. The signs of those
tell which wheel it is and which way it ran, but only if the lidar's own direction is known. So each
way of mounting the lidar is tried, and the one that is least surprising is believed.
"""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trundle.check.encoders import encoder_findings
from trundle.check.finding import Finding, fault, ok, untested
from trundle.check.places import MEND, NAMES, SHORT_NAMES, mending, misplaced
from trundle.check.scan_match import Move
from trundle.check.trials import Trial, Trials
from trundle.check.workshop import Unsure

_MOVED = 0.2  # of the travel expected
_SCRUBBING = 0.35  # of the turn that goes with the travel: mirrored rollers give less
_ASKEW_DEG = 25  # of a wheel's travel from the direction that it should have
_GYRO_SHARES = 0.7, 1.3
_FELT_MG = 20
# How surprising each is, where a wire in the wrong place counts 1.
_SURPRISES = {"lidar_askew": 2.5, "lidar_backwards": 2.5, "imu_turned": 2.5}
_WALL_NOT_ON_THE_LEFT = 2  # where the user was asked to have the nearest one


class Nudge(NamedTuple):
    """Half the difference between a trip out and the trip back, in the body's frame."""

    shift_mm: complex
    turn_rad: float


class Mounting(NamedTuple):
    """Of the lidar, over what the settings say."""

    turn_deg: int = 0
    flipped: bool = False


class Nudges:
    """`trips` has each output's trip out and trip back, which should each go `travel_mm`."""

    def __init__(self, trials: Trials, trips: list[tuple[Trial, Trial]], travel_mm: float) -> None:
        self._trials, self._shop, self._trips = trials, trials.shop, trips
        self._lever_mm = 1 / trials.gains()[2]
        self._moved = [
            [self._size_mm(trial.seen) > _MOVED * travel_mm for trial in trip] for trip in trips
        ]
        self._live = [output for output, moved in enumerate(self._moved) if all(moved)]

    def judge(self) -> list[Finding]:
        dead = [self._dead(i) for i in range(len(self._trips)) if i not in self._live]
        if not self._live:
            return dead
        seen = [self._nudge(i, Mounting()) for i in self._live]
        shares = [abs(each.turn_rad) * self._lever_mm / abs(each.shift_mm) for each in seen]
        if self._trials.is_mecanum and np.median(shares) < _SCRUBBING:
            why = "are mirrored: the robot slides the wrong way, and hardly turns"
            remedy = (
                "swap the left wheels with the right; from above, the top rollers must form an X"
            )
            return [*dead, fault("rollers", "rollers_mirrored", why, remedy)]
        gyro, flips = self._gyro([each.turn_rad for each in seen])
        mountings = [Mounting(deg, flip) for flip in flips for deg in (0, 180, 90, -90)]
        if not (
            verdicts := {each: found for each in mountings if (found := self._if_mounted(each))}
        ):
            raise Unsure(
                "the wheels do not move the robot as they should; use a hard floor, and run "
                "trundle calibrate lidar if the lidar is askew"
            )
        believed = min(verdicts, key=lambda each: self._surprise(each, verdicts[each]))
        return [*gyro, *dead, *verdicts[believed]]

    def _surprise(self, mounting: Mounting, findings: list[Finding]) -> float:
        names = {finding.name for finding in findings if finding.name}
        points = self._trials.points
        nearest = self._remounted(complex(points[abs(points).argmin()]), mounting)
        on_the_left = nearest.imag > abs(nearest.real)
        return sum(_SURPRISES.get(name, 1) for name in names) + _WALL_NOT_ON_THE_LEFT * (
            not on_the_left
        )

    def _remounted(self, seen_mm: complex, mounting: Mounting) -> complex:
        if mounting.flipped:  # about the lidar's own zero
            aim = cmath.exp(1j * math.radians(self._shop.numbers("lidar_aim_mdeg")[0] / 1000))
            seen_mm = (seen_mm / aim).conjugate() * aim
        return seen_mm * cmath.exp(1j * math.radians(mounting.turn_deg))

    def _size_mm(self, move: Move) -> float:
        return max(abs(move.shift_mm), abs(move.turn_rad) * self._lever_mm)

    def _dead(self, output: int) -> Finding:
        name, short = NAMES[len(self._trips)][output], SHORT_NAMES[len(self._trips)][output]
        if any(self._moved[output]):
            remedy = "check each of its driver's inputs against trundle board's table"
            return fault(f"{name} motor", f"{short}_one_way", "turns one way only", remedy)
        remedy = "check its driver's power and inputs, that STBY or nSLEEP is high, and the motor"
        return fault(f"{name} motor", f"{short}_dead", "does not move the robot", remedy)

    def _gyro(self, turns_rad: list[float]) -> tuple[list[Finding], list[bool]]:
        """And whether the lidar may be flipped: gravity has shown which way up the gyro is."""
        if "imu" not in self._shop.parts:
            return [], [False, True]
        trips = [self._trips[i] for i in self._live]
        felt_rad = np.radians(
            [(out.motion.turned_deg - back.motion.turned_deg) / 2 for out, back in trips]
        )
        share = felt_rad @ turns_rad / np.dot(turns_rad, turns_rad)
        if _GYRO_SHARES[0] < abs(share) < _GYRO_SHARES[1]:
            return [ok("gyro", "feels the turns that the lidar sees")], [bool(share < 0)]
        why = f"feels {abs(share):.0%} of the turns that the lidar sees"
        remedy = "fix the IMU firmly to the body, or replace it"
        return [fault("gyro", "gyro_stuck", why, remedy)], [False, True]

    def _nudge(self, output: int, mounting: Mounting) -> Nudge:
        nudges = []
        for shift_mm, turn_rad in (trial.seen for trial in self._trips[output]):
            shift_mm = self._remounted(shift_mm, mounting)
            turn_rad *= -1 if mounting.flipped else 1
            shift_mm = Move(shift_mm, turn_rad).of_point(-self._trials.mount_mm).shift_mm
            nudges.append(Nudge(shift_mm * cmath.exp(-0.5j * turn_rad), turn_rad))
        out, back = nudges
        return Nudge((out.shift_mm - back.shift_mm) / 2, (out.turn_rad - back.turn_rad) / 2)

    def _if_mounted(self, mounting: Mounting) -> list[Finding]:
        """The findings if the lidar is mounted so. There are none if it cannot be."""
        trials, places, backwards = self._trials, {}, set()
        nudges = {output: self._nudge(output, mounting) for output in self._live}
        for output, nudge in nudges.items():
            way = 1 if nudge.shift_mm.real > 0 else -1
            signs = way * np.sign([nudge.shift_mm.real, nudge.shift_mm.imag, nudge.turn_rad])
            wheel = int(np.argmax(trials.effects @ signs))
            due = complex(*(trials.effects[wheel] * trials.gains())[:2]) * way
            if wheel in places or abs(cmath.phase(nudge.shift_mm / due)) > math.radians(_ASKEW_DEG):
                return []
            places[wheel] = output
            backwards |= {wheel} if way < 0 else set()
        if not trials.has_motors and (backwards or any(a != b for a, b in places.items())):
            return []  # a Create's maker wired it
        findings = [*self._lidar(mounting), *self._motors(places, backwards)]
        if self._trips[0][0].motion.rolled_mm:
            rolled_mm = {}
            for wheel, output in sorted(places.items()):
                out, back = (trial.motion.rolled_mm for trial in self._trips[output])
                rolled_mm[wheel] = list(
                    np.subtract(out, back) * (-0.5 if wheel in backwards else 0.5)
                )
            findings += encoder_findings(self._shop, rolled_mm)
        return findings + self._imu(nudges)

    def _lidar(self, mounting: Mounting) -> Iterator[Finding]:
        part, shop = "lidar's direction", self._shop
        if mounting.flipped and "lidar_flipped" in shop.settings:
            flipped = {"lidar_flipped": str(1 - shop.numbers("lidar_flipped")[0])}
            yield replace(
                fault(part, "lidar_upside_down", "is upside down", MEND), settings=flipped
            )
        elif mounting.flipped:
            remedy = "change upside_down under [lidar] in the description, and run trundle flash"
            yield fault(part, "lidar_upside_down", "is upside down", remedy)
        if mounting.turn_deg:
            mdeg = math.remainder(
                shop.numbers("lidar_aim_mdeg")[0] + 1000 * mounting.turn_deg, 360e3
            )
            name = "lidar_backwards" if mounting.turn_deg == 180 else "lidar_askew"
            why = f"its zero lies {mounting.turn_deg}° to the left of where it is taken to be"
            yield replace(fault(part, name, why, MEND), settings={"lidar_aim_mdeg": f"{mdeg:.0f}"})
        if mounting == Mounting():
            yield ok(part, "agrees with the way that the wheels go")

    def _motors(self, places: dict[int, int], backwards: set[int]) -> Iterator[Finding]:
        shop = self._shop
        mends = mending(shop, "motor", places, backwards) if self._trials.has_motors else {}
        for wheel in sorted(places):
            faults = list(misplaced(shop, "motor", wheel, places, wheel in backwards, mends))
            part = f"{NAMES[shop.wheels][wheel]} motor"
            yield from faults or [ok(part, "is on its own output, and turns both ways")]

    def _imu(self, nudges: dict[int, Nudge]) -> list[Finding]:
        """The surge lies along the travel. What a turn adds off centre cancels over the wheels."""
        part = "IMU's direction"
        if "imu" not in self._shop.parts or len(nudges) < 2:
            return []
        agreement = 0j
        for output, nudge in nudges.items():
            out, back = (complex(*trial.motion.surge_mg) for trial in self._trips[output])
            agreement += (out - back) / 2 * nudge.shift_mm.conjugate() / abs(nudge.shift_mm)
        if abs(agreement) / len(nudges) < _FELT_MG:
            return [untested(part, "the robot starts too gently to tell")]
        if not (quarters := round(-cmath.phase(agreement) / (math.pi / 2)) % 4):
            return [ok(part, "its x arrow points forward")]
        why = f"its x arrow points {('left', 'back', 'right')[quarters - 1]}"
        return [fault(part, "imu_turned", why, "turn it to point forward")]
