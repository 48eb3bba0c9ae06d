"""Which ranger is on which input, and whether the servo turns, from a look round the corner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from trundle.check.explanation import Explanation, Look, Verdict, explain
from trundle.check.finding import Finding, fault, ok, untested
from trundle.check.geometry import Sensor, View
from trundle.check.stance import SIDE, WALLS, Stance, choose_stance
from trundle.check.workshop import Unsure, Workshop

_ANGLES_DEG = (-60, -30, 0, 30, 60)
_SPIN_STOPS_DEG = range(45, 360, 45)
_SWING_MV = 120
_SWING = 1.3  # of a range: so much must show in what a sensor reads
_SUSPECTED_COST = 0.0005
_PLACED_WITHIN_MM = 120
_BELIEVABLE = 0.38  # the mean miss of an uncalibrated ranger, on a robot that has slid a little


@dataclass(frozen=True)
class Survey:
    findings: list[Finding]
    left_channel: int | None  # of the IR ranger that watches the side wall, if it can be trusted
    channels: dict[int, int] = field(default_factory=dict)  # of each IR ranger
    sees_walls: bool = False  # the sensors that are to watch the wheels' test can be trusted
    is_certain: bool = True  # every sensor has seen a wall, and none could be taken for another
    looks: Sequence[Look] = ()


def check_rangers(shop: Workshop) -> Survey:
    """Only the turret moves."""
    geometry, stance = shop.geometry, choose_stance(shop.geometry)
    right, left = geometry.turret_deg
    angles = {deg for deg in _ANGLES_DEG if right <= deg <= left}
    angles |= {int(view.turret_deg) for w in WALLS for view in stance.watchers(geometry, w)}
    looks = [Look(deg, 0, shop.probe(deg)) for deg in sorted(angles | {0})]
    if len(_swinging(looks)) > sum(ranger.on_turret for ranger in geometry.infrared):
        raise Unsure("the fixed rangers saw something move; stand clear, and let go of the robot")
    return _survey(shop, stance, looks)


def review_rangers(shop: Workshop, survey: Survey, turn_to: Callable[[float], None]) -> Survey:
    """Turns the robot once round, so that every sensor sees the walls. It ends as it began."""
    stance, start_deg = choose_stance(shop.geometry), survey.looks[0].reading.heading_deg
    side_deg = stance.walls_deg[SIDE]
    stops = {*_SPIN_STOPS_DEG, *((side_deg - s.aim_deg) % 360 for s in shop.geometry.sonars)}
    looks = list(survey.looks)
    for stop_deg in sorted(stops - {0}):
        turn_to(start_deg + stop_deg)
        reading = shop.probe()
        looks.append(Look(0, reading.heading_deg - start_deg, reading))
    turn_to(start_deg + 360)
    return _survey(shop, stance, looks)


def _survey(shop: Workshop, stance: Stance, looks: Sequence[Look]) -> Survey:
    try:
        return _survey_by(explain, shop, stance, looks)
    except Unsure:  # a wall that is missing is good cause to suspect the wires
        return _survey_by(partial(explain, swap_cost=_SUSPECTED_COST), shop, stance, looks)


def _survey_by(
    explain: Callable[..., Explanation], shop: Workshop, stance: Stance, looks: Sequence[Look]
) -> Survey:
    geometry = shop.geometry
    still = [look for look in looks if not look.turned_deg]
    servo = _not_turning(shop, stance, still)
    is_dead = servo is not None and servo.verdict == "fault"
    sensors = [sensor for sensor in geometry.sensors if not (is_dead and sensor.on_turret)]
    verdicts, is_askew, is_clear, is_reversed = explain(shop, stance, looks, sensors)
    if is_reversed:
        remedy = f"run trundle calibrate servo, or set servo_half_turn_us={-shop.half_turn_us}"
        servo = fault("servo", "servo_reversed", "turns the turret the wrong way", remedy)
    elif is_askew:
        why = "turns, but the turret does not point where it is told"
        remedy = "with the robot switched on, refit the horn so that the turret points ahead"
        servo = fault("servo", "servo_askew", why, remedy)
    channels = {s.index: each.channel for s, each in verdicts.items() if not s.is_sonar}
    verdicts = {s: each for s, each in verdicts.items() if not (is_askew and s.on_turret)}
    watchers = [stance.watchers(geometry, wall) for wall in WALLS]
    for wall, views in enumerate(watchers):
        _check_place(
            shop, stance, wall, [v for v in views if v.sensor in verdicts], still, channels
        )
    findings = [servo or ok("servo", "turns the turret")] if geometry.has_turret else []
    for sensor in geometry.sensors:
        if sensor in verdicts:
            findings.append(_judge(sensor, verdicts[sensor], channels, still))
        else:
            findings.append(untested(sensor.name, "mend the servo first"))
    needed = [views[0].sensor for views in watchers] if all(watchers) else []
    sees_walls = all(s in verdicts and verdicts[s].miss <= _BELIEVABLE for s in needed)
    by_infrared = sees_walls and needed and not needed[SIDE].is_sonar
    left_channel = channels[needed[SIDE].index] if by_infrared else None
    is_certain = is_clear and all(each.expected_mm for each in verdicts.values())
    return Survey(findings, left_channel, channels, sees_walls, is_certain, looks)


def _swinging(looks: Sequence[Look]) -> list[int]:
    """The analog inputs that change as the turret turns."""
    swings_mv = np.ptp([look.reading.ir_mv for look in looks], axis=0)
    return [channel for channel, mv in enumerate(swings_mv) if mv > _SWING_MV]


def _not_turning(shop: Workshop, stance: Stance, looks: Sequence[Look]) -> Finding | None:
    """None if the turret was seen to turn."""
    geometry = shop.geometry
    riders = [sensor for sensor in geometry.sensors if sensor.on_turret]
    echoes = [
        [shop.range_mm(s, look.reading) or s.reach_mm for look in looks]
        for s in riders
        if s.is_sonar
    ]
    if _swinging(looks) or any(max(mm) > _SWING * min(mm) for mm in echoes):
        return None
    for wall, deg in enumerate(stance.walls_deg):
        at_mm = stance.centre_mm(geometry)[wall]
        for view in stance.watchers(geometry, wall):
            if view.sensor in riders and _SWING * view.range_mm(at_mm, deg) < view.sensor.reach_mm:
                why = "does not turn: no ranger's view changes"
                remedy = "check its plug's direction, its 5 V and its signal wire, and its horn"
                return fault("servo", "servo_dead", why, remedy)
    return untested("servo", "nothing on the turret sees a wall well; watch that it turns")


def _check_place(
    shop: Workshop,
    stance: Stance,
    wall: int,
    views: list[View],
    looks: Sequence[Look],
    channels: dict[int, int],
) -> None:
    """One of the views must find the wall where the user was asked to leave it."""
    at_mm, deg = stance.centre_mm(shop.geometry)[wall], stance.walls_deg[wall]
    for view in views:
        sensor = view.sensor
        look = min(looks, key=lambda look: abs(look.turret_deg - view.turret_deg))
        range_mm = shop.range_mm(sensor, look.reading, channels.get(sensor.index))
        in_reach = range_mm and range_mm < sensor.reach_mm
        if range_mm and in_reach and abs(view.centre_mm(range_mm, deg) - at_mm) < _PLACED_WITHIN_MM:
            return
    if views:
        names = " or ".join(view.sensor.name for view in views)
        raise Unsure(
            f"no wall was found {stance[wall] / 10:.0f} cm from the robot's {stance.part(wall)}; "
            f"put the robot there, square to the wall, or check the aim and the wire of {names}"
        )


def _judge(
    sensor: Sensor, verdict: Verdict, channels: dict[int, int], still: Sequence[Look]
) -> Finding:
    index, place = sensor.index, f"({sensor.place})"
    if verdict.channel != index:
        return _misplaced(sensor, verdict.channel, channels)
    wall = (
        f"to a wall at about {verdict.expected_mm / 10:.0f}"
        if verdict.expected_mm
        else "to no wall"
    )
    reads = f"{place} reads {verdict.read_mm / 10:.0f} cm {wall}"
    if verdict.miss <= _BELIEVABLE:
        if verdict.expected_mm:
            return ok(sensor.name, reads)
        return untested(sensor.name, f"{place} no wall came within its reach; try it with measure")
    if sensor.on_turret and not sensor.is_sonar and index not in _swinging(still):
        why = f"{place} does not change as the turret turns"
        remedy = "check its plug, and that nothing is in its view"
        return fault(sensor.name, "turret_ranger_stuck", why, remedy)
    name = f"sonar{index or ''}" if sensor.is_sonar else f"ir{index}"
    remedy = "check its plug, that its part and aim are as described, and that its view is clear"
    return fault(sensor.name, f"{name}_wrong", reads, remedy)


def _misplaced(ranger: Sensor, channel: int, channels: dict[int, int]) -> Finding:
    why = f"({ranger.place}) is on the input of ranger {channel}"
    if channels[channel] != ranger.index:
        remedy = "move its wire to its own input, which trundle board lists"
        return fault(ranger.name, f"ir{ranger.index}_misplaced", why, remedy)
    low, high = sorted((ranger.index, channel))
    remedy = f"swap the signal wires of rangers {low} and {high}"
    return fault(ranger.name, f"ir{low}_ir{high}_swapped", why, remedy)
