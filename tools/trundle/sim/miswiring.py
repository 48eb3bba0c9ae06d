"""The ways in which a robot is put together wrongly, by name."""

import dataclasses
import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

from trundle.errors import BadInput
from trundle.sim.unit import Unit, Wiring

WHEELS = ("fl", "fr", "rl", "rr")
RANGERS = ("ir0", "ir1", "ir2", "ir3")
_LOOSE = -1  # a pin or a channel that reaches nothing

Changes = dict[str, Any]  # to the fields of a Wiring or a Unit


def _scale_sign(wheel: int, factor: int, wiring: Wiring) -> Changes:
    signs = list(wiring.motor_signs)
    signs[wheel] *= factor
    return {"motor_signs": tuple(signs)}


def _swap(field: str, one: int, other: int, wiring: Wiring) -> Changes:
    values = list(getattr(wiring, field))
    values[one], values[other] = values[other], values[one]
    return {field: tuple(values)}


def _unplug(ranger: int, wiring: Wiring) -> Changes:
    return {"channels": tuple(_LOOSE if fed == ranger else fed for fed in wiring.channels)}


def _swaps(field: str, names: tuple[str, ...]) -> dict[str, Callable[[Wiring], Changes]]:
    pairs = itertools.combinations(range(len(names)), 2)
    return {f"{names[a]}_{names[b]}_swapped": partial(_swap, field, a, b) for a, b in pairs}


MISWIRINGS: dict[str, Callable[[Wiring], Changes]] = {
    **{f"{name}_reversed": partial(_scale_sign, i, -1) for i, name in enumerate(WHEELS)},
    **{f"{name}_dead": partial(_scale_sign, i, 0) for i, name in enumerate(WHEELS)},
    **_swaps("motor_pins", WHEELS),
    "rollers_mirrored": lambda _: {"roller_sign": -1},
    **{f"{name}_unplugged": partial(_unplug, i) for i, name in enumerate(RANGERS)},
    **_swaps("channels", RANGERS),
    "sonar_unplugged": lambda _: {"trigger_pin": _LOOSE},
    "servo_dead": lambda _: {"servo_pin": _LOOSE},
    "servo_askew": lambda _: {"servo_offset_deg": -45.0},
    "imu_missing": lambda _: {"imu": None},
    "imu_upside_down": lambda _: {"imu_upside_down": True},
    "gyro_stuck": lambda _: {"gyro_scale": 0.0},
    "battery_low": lambda _: {"battery_v": 7.2},
    "fan_dead": lambda _: {"fan_pin": _LOOSE},
    "buzzer_dead": lambda _: {"buzzer_pin": _LOOSE},
}


def miswire(names: str, wiring: Wiring, unit: Unit) -> tuple[Wiring, Unit]:
    """`names` are joined by +."""
    for name in filter(None, (part.strip().lower() for part in names.split("+"))):
        if name not in MISWIRINGS:
            raise BadInput(f"no miswiring {name!r}; choose from {', '.join(MISWIRINGS)}")
        changes = MISWIRINGS[name](wiring)
        if all(hasattr(wiring, field) for field in changes):
            wiring = dataclasses.replace(wiring, **changes)
        else:
            unit = dataclasses.replace(unit, **changes)
    return wiring, unit
