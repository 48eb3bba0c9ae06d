"""Which ranger is on which channel, and whether the servo turns, from a look round the corner.

The two on the turret change as it turns, and the long one gives the higher voltage. Of the two
that stay, the one that faces left is the nearer to its wall.
"""

from dataclasses import dataclass

import numpy as np

from trundle.check.finding import Finding, fault, ok, untested
from trundle.check.user import FRONT_GAP_MM, LEFT_GAP_MM
from trundle.check.workshop import FORWARD, LEFT, LONG, MEDIUM, RANGERS, Unsure, Workshop

_ANGLES_DEG = (-60, -30, 0, 30, 60)
_AHEAD = _ANGLES_DEG.index(0)
_SWING_MV = 120
_PLACED_WITHIN_MM = 120
_BELIEVABLE = 1.6  # an uncalibrated ranger and a placing by eye, together
_LOPSIDED = 1.5  # the left wall, 30° to either side, with the turret about 20° off
# The long ranger's volts at 60°, over those ahead: about 1.5 by the corner's shape, 1.1 with the
# turret 7° off and a careless placing, and 0.6 if the servo turns the wrong way.
_NEARER = 0.9


@dataclass(frozen=True)
class Survey:
    findings: list[Finding]
    left_channel: int | None  # that of the ranger that faces left, if it can be trusted


def check_rangers(shop: Workshop) -> Survey:
    readings = [shop.probe(angle) for angle in _ANGLES_DEG]
    sonar_mm = shop.probe().sonar_mm
    if sonar_mm is None or abs(sonar_mm - FRONT_GAP_MM) > _PLACED_WITHIN_MM:
        hears = "no wall" if sonar_mm is None else f"something at {sonar_mm // 10} cm"
        raise Unsure(
            f"the sonar hears {hears}, and the wall should be {FRONT_GAP_MM // 10} cm ahead; "
            "put the robot there, square to the wall, or check that the sonar faces forward"
        )
    mv = np.array([reading.ir_mv for reading in readings]).T
    turning = [i for i in range(4) if np.ptp(mv[i]) > _SWING_MV]
    if len(turning) > 2:
        raise Unsure("the fixed rangers saw something move; stand clear, and let go of the robot")
    geometry = shop.geometry
    front_mm = sonar_mm + geometry.sonar_x_mm
    left_mm = LEFT_GAP_MM + geometry.half_width_mm
    expected_mm = [front_mm - geometry.ranger_x_mm[LONG], left_mm, left_mm]
    expected_mm.append(front_mm - geometry.ranger_x_mm[FORWARD])

    def judge(ranger: int, channel: int) -> Finding:
        mm = shop.distance_mm(ranger, mv[channel, _AHEAD])
        return _judge(ranger, mm, expected_mm[ranger])

    if len(turning) < 2:
        trusted = all(judge(i, i).verdict == "ok" for i in (LEFT, FORWARD))
        return Survey(_not_turning(turning), LEFT if trusted else None)
    fixed = [i for i in range(4) if i not in turning]
    channels = [c for pair in (turning, fixed) for c in sorted(pair, key=lambda c: -mv[c].max())]
    judged = [judge(ranger, channel) for ranger, channel in enumerate(channels)]
    if judged[LEFT].verdict != "ok" and judged[MEDIUM].verdict != "ok":
        raise Unsure(f"no ranger sees a wall {LEFT_GAP_MM // 10} cm from the robot's left side")
    sides_mm = [shop.distance_mm(MEDIUM, mv[channels[MEDIUM], _AHEAD + i]) for i in (-1, 1)]
    lopsided = max(sides_mm) > _LOPSIDED * min(sides_mm)
    if lopsided or mv[channels[LONG], -1] < _NEARER * mv[channels[LONG], _AHEAD]:
        why = "turns, but the long ranger does not point where it is told"
        remedy = "with the robot switched on, refit the horn so that the long ranger points ahead"
        servo = fault("servo", "servo_askew", why, f"{remedy}. A longer pulse must turn it right")
        judged[:2] = (untested(f"ranger {i}", "mend the servo first") for i in (LONG, MEDIUM))
    else:
        servo = ok("servo", "turns the turret")
    fixed_are_sound = judged[LEFT].verdict == judged[FORWARD].verdict == "ok"
    if not fixed_are_sound:  # then their voltages do not say which is which
        channels[2:] = fixed
        judged[2:] = judge(LEFT, fixed[0]), judge(FORWARD, fixed[1])
    findings = [_misplaced(i, channels) or judged[i] for i in range(4)]
    return Survey([servo, *findings], channels[LEFT] if fixed_are_sound else None)


def _judge(ranger: int, mm: float, expected_mm: float) -> Finding:
    reads = f"({RANGERS[ranger]}) reads {mm / 10:.0f} cm to a wall at about {expected_mm / 10:.0f}"
    if 1 / _BELIEVABLE < mm / expected_mm < _BELIEVABLE:
        return ok(f"ranger {ranger}", reads)
    part = "GP2Y0A02" if ranger == LONG else "GP2Y0A21"
    remedy = f"check its plug, that it is a {part}, and that nothing is in its view"
    return fault(f"ranger {ranger}", f"ir{ranger}_wrong", reads, remedy)


def _misplaced(ranger: int, channels: list[int]) -> Finding | None:
    channel = channels[ranger]
    if channel == ranger:
        return None
    why = f"({RANGERS[ranger]}) is on analog channel {channel}"
    if channels[channel] != ranger:
        remedy = f"move its wire to channel {ranger}"
        return fault(f"ranger {ranger}", f"ir{ranger}_misplaced", why, remedy)
    low, high = sorted((ranger, channel))
    remedy = f"swap the wires on channels {low} and {high}"
    return fault(f"ranger {ranger}", f"ir{low}_ir{high}_swapped", why, remedy)


def _not_turning(turning: list[int]) -> list[Finding]:
    if not turning:
        why = "does not turn: no ranger's view changes"
        remedy = (
            "check its plug's direction, its 5 V and its signal wire, and that the horn is tight"
        )
        return [fault("servo", "servo_dead", why, remedy), untested("rangers", "mend the servo")]
    why = f"only channel {turning[0]} changes as the turret turns, and 0 and 1 should"
    remedy = "check the plug of the turret's other ranger, and that nothing is in its view"
    return [ok("servo", "turns the turret"), fault("rangers", "turret_ranger_stuck", why, remedy)]
