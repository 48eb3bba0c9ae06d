"""Measures a robot's noise and speeds, in the same way whether it is real or simulated."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trundle.check.round import carry_out
from trundle.check.workshop import WHEEL_EFFECTS, Workshop
from trundle.link import Link

_PROBES = 12
# By the key in the answer to `probe`: the name, the unit, and the robot's unit in that unit.
_SENSORS = {
    "ir_mv": ("IR ranger", "V", 1e-3),
    "sonar_mm": ("sonar", "m", 1e-3),
    "accel_mg": ("accelerometer axis", "m/s²", 9.81e-3),
    "field_nt": ("compass axis", "T", 1e-9),
    "battery_mv": ("battery", "V", 1e-3),
}
_OFFSETS_US = (200, 400)
_SPIN_DEG = 10  # no more than the check of one wheel takes
_ROLL_MS = 200
_LEAST_MS, _MOST_MS = 60, 1000
_MEDIAN_BEND = 0.6745 * math.sqrt(6)  # of a second difference of unit Gaussian noise


class Figure(NamedTuple):
    name: str
    value: float
    unit: str  # SI


def standing_figures(link: Link) -> Iterator[Figure]:
    """Nothing moves but a turret, to face ahead."""
    command = "probe 0" if link.status.get("profile") == "sonar" else "probe"
    samples: dict[tuple[str, str], list[float]] = defaultdict(list)
    headings = []
    for _ in range(_PROBES):
        answer = link.ask(command)
        headings += [(link.now(), mdeg) for mdeg in answer.numbers("heading_mdeg") or ()]
        for key, (name, unit, scale) in _SENSORS.items():
            texts = answer.pairs.get(key, "").split(",")
            for index, text in enumerate(texts):
                if text.removeprefix("-").isdecimal():
                    numbered = f"{name} {index}" if len(texts) > 1 else name
                    samples[numbered, unit].append(int(text) * scale)
    for (name, unit), values in samples.items():
        if len(values) > 1:
            yield Figure(f"{name}, noise", float(np.std(values, ddof=1)), unit)
    if len(headings) > 1:
        seconds, mdeg = np.array(headings).T
        drift = np.polyfit(seconds - seconds[0], np.unwrap(np.radians(mdeg / 1000)), 1)[0]
        yield Figure("gyro, drift", float(drift), "rad/s")
    if link.status.get("profile") == "lidar":
        yield from _lidar_figures(link)


def speed_figures(link: Link) -> Iterator[Figure]:
    """The robot turns a little on the spot, and back, at each offset."""
    profile = link.status.get("profile")
    if profile == "create":
        return
    shop = Workshop(link)
    for us in _OFFSETS_US:
        if profile == "sonar":
            yield Figure(f"wheel speed at {us} us", _wheel_speed(shop, us), "m/s")
        elif "imu" in shop.parts and "speed_curve" in shop.settings:
            yield Figure(f"turn rate at {us} us", _turn_rate(shop, us), "rad/s")


def _lidar_figures(link: Link) -> Iterator[Figure]:
    turns = 3
    said = " ".join(line.text for line in link.ask_all(f"lidar {turns}", 30))
    ranges_m = np.array(re.findall(r"\d{1,6},(\d{1,5})", said), float) / 1000
    yield Figure("lidar, returns in a turn", len(ranges_m) / turns, "")
    if len(ranges_m) > 2:
        # Along a wall the range hardly bends from one return to the next, but for its noise.
        yield Figure(
            "lidar, noise", float(np.median(abs(np.diff(ranges_m, 2)))) / _MEDIAN_BEND, "m"
        )


def _turn_rate(shop: Workshop, us: int) -> float:
    """What a wheel loses as it starts it makes up as it coasts, so a short pulse will do."""
    curve_us, curve_mm_s = np.array(shop.curve("speed_curve")).T
    past_dead_band_us = us - np.mean(shop.numbers("dead_bands_us"))
    rim_mm_s = max(float(np.interp(past_dead_band_us, curve_us, curve_mm_s)), 1)
    ms = np.clip(
        1000 * math.radians(_SPIN_DEG) * shop.geometry.lever_mm / rim_mm_s, _LEAST_MS, _MOST_MS
    )
    spins = [
        shop.pulse((way * us * WHEEL_EFFECTS[: shop.wheels, 2]).tolist(), ms) for way in (1, -1)
    ]
    return math.radians(sum(abs(s.turned_deg) for s in spins)) / sum(s.seconds for s in spins)


def _wheel_speed(shop: Workshop, us: int) -> float:
    left, right = shop.numbers("motor_signs")
    rolled_mm: list[int] = []
    for way in (us, -us):
        ending = carry_out(shop.link, f"pulse {-way * left} {way * right} {_ROLL_MS}")
        rolled_mm += map(int, ending.pairs["rolled_mm"].split(","))
    return float(np.mean(np.abs(rolled_mm))) / _ROLL_MS
