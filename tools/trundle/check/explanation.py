"""The likeliest wiring of the rangers, and state of the servo, given looks round a corner.

Each guess at the robot's true place and at the servo's error foretells every reading. For each,
the Hungarian method pairs the IR rangers with the analog inputs. The guess that misses least wins.
Misses are logarithms of ratios, since a ranger's errors grow with its range.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from trundle.check.geometry import Sensor
from trundle.check.stance import Stance
from trundle.check.workshop import Reading, Workshop

Floats = NDArray[np.float64]

_CLEAR_MM = 650  # what lies farther off is no part of the corner
_PLACES_MM = (-75, -50, -25, 0, 25, 50, 75)
_HEADINGS_DEG = (-5, 0, 5)
_SOUND_SERVOS = [(1, off_deg) for off_deg in (0, -7, 7, -14, 14)]  # its direction, and its error
_ASKEW_SERVOS = [(1, way * off_deg) for way in (1, -1) for off_deg in (30, 45, 60, 90)]
_ASKEW_SERVOS += [(-1, off_deg) for off_deg in (0, -10, 10)]
_ECHO_DEG, _NO_ECHO_DEG = 11, 25  # of slant. In between, a sonar may or may not hear a wall
_WORST_MISS = 0.7
_UNKNOWN_MISS = 0.1  # where a reading cannot be foretold
_FAULT_COST = 0.02  # a fault is believed if it explains this much of the mean squared miss
_GOOD_MISS = 0.25


class Look(NamedTuple):
    turret_deg: int
    turned_deg: float
    reading: Reading


class Verdict(NamedTuple):
    """On one sensor."""

    channel: int
    miss: float  # the mean, over the looks in which it saw a wall or should have
    read_mm: float  # in the look that was nearest to a wall
    expected_mm: float | None  # None: no wall came within its reach


class Explanation(NamedTuple):
    verdicts: dict[Sensor, Verdict]
    servo_is_askew: bool
    is_clear: bool  # no swap of two wires explains the readings nearly as well
    servo_is_reversed: bool  # which is one way of being askew


def explain(
    shop: Workshop,
    stance: Stance,
    looks: Sequence[Look],
    sensors: Sequence[Sensor],
    swap_cost: float = _FAULT_COST,
) -> Explanation:
    """The IR rangers among `sensors` are taken to share their inputs among themselves."""
    servos = _SOUND_SERVOS + _ASKEW_SERVOS if any(s.on_turret for s in sensors) else [(1, 0)]
    ways = itertools.product(servos, _PLACES_MM, _PLACES_MM, _HEADINGS_DEG)
    guesses = np.array([(*servo, *place) for servo, *place in ways], float)
    askew = np.repeat(np.arange(len(servos)) >= len(_SOUND_SERVOS), len(guesses) // len(servos))
    foretold = [_foretell(shop, stance, looks, sensor, guesses) for sensor in sensors]
    costs = np.full((len(guesses), len(sensors), len(sensors)), np.inf)
    for (i, sensor), (j, other) in itertools.product(enumerate(sensors), repeat=2):
        if i == j or not (sensor.is_sonar or other.is_sonar):
            misses = _misses(foretold[i], _read_mm(shop, looks, sensor, other.index))
            costs[:, i, j] = np.square(misses).mean(axis=1) + swap_cost * (i != j)

    def best(pairings: NDArray[np.intp]) -> tuple[int, dict[Sensor, Verdict]]:
        paired = np.take_along_axis(costs, pairings[:, :, None], axis=2).sum(axis=(1, 2))
        guess = int(np.argmin(paired + _FAULT_COST * askew))
        return guess, {
            sensor: _verdict(shop, looks, sensor, sensors[j].index, foretold[i][:, guess])
            for i, (sensor, j) in enumerate(zip(sensors, pairings[guess]))
        }

    pairings = np.array([linear_sum_assignment(cost)[1] for cost in costs])
    guess, verdicts = best(pairings)
    if any(each.channel != s.index and each.miss > _GOOD_MISS for s, each in verdicts.items()):
        pairings[:] = range(len(sensors))  # moving wires does not mend it
        guess, verdicts = best(pairings)
    paired = costs[guess][:, pairings[guess]]
    swaps = paired + paired.T - np.add.outer(np.diag(paired), np.diag(paired))
    is_clear = (swaps[np.triu_indices(len(sensors), 1)] > 5 * _FAULT_COST).all()
    return Explanation(verdicts, bool(askew[guess]), bool(is_clear), bool(guesses[guess, 0] < 0))


def _blind_mm(sensor: Sensor) -> float:
    return min(sensor.reach_mm, _CLEAR_MM)


def _foretell(
    shop: Workshop, stance: Stance, looks: Sequence[Look], sensor: Sensor, guesses: Floats
) -> Floats:
    """The least and the most that it should read, by guess and look. NaN where nobody can say."""
    way, servo_deg, front_mm, side_mm, heading_deg = guesses.T[:, :, None]
    turret_deg = way * [look.turret_deg for look in looks] + servo_deg
    bearing_deg = sensor.aim_deg + sensor.on_turret * turret_deg
    turned_deg = heading_deg + [look.turned_deg for look in looks]
    at_mm = np.array([front_mm, side_mm]) + np.reshape(stance.centre_mm(shop.geometry), (2, 1, 1))
    walls = np.radians(np.reshape(stance.walls_deg, (2, 1, 1)) - turned_deg)
    gaps_mm = np.maximum(at_mm - sensor.x_mm * np.cos(walls) - sensor.y_mm * np.sin(walls), 1)
    squareness, blind_mm = np.cos(np.radians(bearing_deg) - walls), _blind_mm(sensor)
    if not sensor.is_sonar:
        mm = np.minimum((gaps_mm / np.maximum(squareness, 1e-6)).min(axis=0), blind_mm)
        return np.array([np.where(mm < sensor.peak_mm, np.nan, mm)] * 2)
    slant_deg = np.degrees(np.arccos(squareness.max(axis=0)))
    wall_mm = np.where(squareness[0] > squareness[1], *gaps_mm)
    least_mm = np.where(slant_deg < _NO_ECHO_DEG, wall_mm, np.hypot(*gaps_mm))  # corners echo
    most_mm = np.where(slant_deg < _ECHO_DEG, wall_mm, blind_mm)
    return np.array(np.minimum([least_mm, most_mm], blind_mm))


def _read_mm(shop: Workshop, looks: Sequence[Look], sensor: Sensor, channel: int) -> Floats:
    ranges = [shop.range_mm(sensor, look.reading, channel) or np.inf for look in looks]
    return np.minimum(ranges, _blind_mm(sensor))


def _misses(foretold: Floats, read_mm: Floats) -> Floats:
    misses = abs(np.log(read_mm / np.clip(read_mm, *foretold)))
    return np.where(np.isnan(misses), _UNKNOWN_MISS, np.minimum(misses, _WORST_MISS))


def _verdict(
    shop: Workshop, looks: Sequence[Look], sensor: Sensor, channel: int, foretold: Floats
) -> Verdict:
    read_mm, most_mm = _read_mm(shop, looks, sensor, channel), foretold[1]
    in_view = np.minimum(read_mm, most_mm) < _blind_mm(sensor)
    miss = _misses(foretold, read_mm)[in_view].mean() if in_view.any() else 0
    nearest = int(np.argmin(np.where(in_view, most_mm, np.inf)))
    if not most_mm[nearest] < _blind_mm(sensor):
        return Verdict(channel, miss, read_mm.min(), None)
    return Verdict(channel, miss, read_mm[nearest], most_mm[nearest])
