"""The ways in which a robot is put together wrongly, by name."""

import dataclasses
import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from trundle.description import Description
from trundle.errors import BadInput
from trundle.moves import keep_released_names
from trundle.sim.devices.battery import pack_of
from trundle.sim.stock import stock
from trundle.sim.unit import MountError, Unit
from trundle.sim.wiring import LOOSE, Wiring

WHEELS = ("fl", "fr", "rl", "rr")
_TWO_WHEELS = ("left", "right")

Changes = dict[str, Any]  # to the fields of a Wiring or a Unit
Miswiring = Callable[[Wiring], Changes]


def _scale_sign(wheel: int, factor: int, wiring: Wiring) -> Changes:
    signs = list(wiring.motor_signs)
    signs[wheel] *= factor
    return {"motor_signs": tuple(signs)}


def _swap_motors(one: int, other: int, wiring: Wiring) -> Changes:
    pins = list(wiring.motor_pins)
    pins[one], pins[other] = pins[other], pins[one]
    return {"motor_pins": tuple(pins)}


def _scale_encoder(wheel: int, factor: int, wiring: Wiring) -> Changes:
    signs = list(wiring.encoder_signs)
    signs[wheel] *= factor
    return {"encoder_signs": tuple(signs)}


def _swap_encoders(one: int, other: int, wiring: Wiring) -> Changes:
    swapped = {one: other, other: one}
    return {"encoder_wheels": tuple(swapped.get(each, each) for each in wiring.encoder_wheels)}


def _swap_rangers(one: int, other: int, wiring: Wiring) -> Changes:
    swapped = {one: other, other: one}
    return {"channels": tuple(swapped.get(fed, fed) for fed in wiring.channels)}


def _unplug(ranger: int, wiring: Wiring) -> Changes:
    return {"channels": tuple(LOOSE if fed == ranger else fed for fed in wiring.channels)}


def _unplug_other_sonar(other: int, wiring: Wiring) -> Changes:
    pins = list(wiring.other_sonar_pins)
    pins[other] = LOOSE, pins[other][1]
    return {"other_sonar_pins": tuple(pins)}


def _swaps(
    swap: Callable[[int, int, Wiring], Changes], names: Sequence[str], what: str = ""
) -> dict[str, Miswiring]:
    pairs = itertools.combinations(range(len(names)), 2)
    return {f"{names[a]}_{names[b]}{what}_swapped": partial(swap, a, b) for a, b in pairs}


def _setting(name: str, part: object, **changes: object) -> dict[str, Miswiring]:
    """Nothing for a part that the robot lacks."""
    return {name: lambda _: changes} if part else {}


def _spoil_create(name: str, wiring: Wiring) -> Changes:
    return {"create_faults": (*wiring.create_faults, name)}


def _create_faults(robot: Description) -> tuple[str, ...]:
    if "create" not in robot.parts:
        return ()
    at_rest = "create_silent", "bumper_stuck", "wheel_drop", "cliff_seen", "wall_stuck"
    return at_rest + ("bumper_dead", "drop_dead", "cliff_dead", "fan_dead") * bool(robot.lidar)


def miswirings(robot: Description) -> dict[str, Miswiring]:
    """Those that this robot's parts allow."""
    mecanum, outputs = robot.drive.kind == "mecanum", robot.outputs
    wheels = (WHEELS if mecanum else _TWO_WHEELS)[: len(robot.drive.pins)]
    rangers = [f"ir{index}" for index in range(len(robot.infrared))]
    encoded = list(enumerate(wheels[: len(robot.drive.encoders)]))
    watched = robot.lidar and robot.parts & {"drivetrain", "create"}  # its check matches scans
    other_sonars = range(1, len(robot.sonars))
    return {
        **{f"{name}_reversed": partial(_scale_sign, i, -1) for i, name in enumerate(wheels)},
        **{f"{name}_dead": partial(_scale_sign, i, 0) for i, name in enumerate(wheels)},
        **_swaps(_swap_motors, wheels),
        **{f"{name}_encoder_reversed": partial(_scale_encoder, i, -1) for i, name in encoded},
        **{f"{name}_encoder_dead": partial(_scale_encoder, i, 0) for i, name in encoded},
        **_swaps(_swap_encoders, wheels[: len(encoded)], "_encoders"),
        **_setting("rollers_mirrored", mecanum, roller_sign=-1),
        **{f"{name}_unplugged": partial(_unplug, i) for i, name in enumerate(rangers)},
        **_swaps(_swap_rangers, rangers),
        **_setting("sonar_unplugged", robot.sonars, trigger_pin=LOOSE),
        **{f"sonar{i}_unplugged": partial(_unplug_other_sonar, i - 1) for i in other_sonars},
        **_setting("servo_dead", robot.turret, servo_pin=LOOSE),
        **_setting("servo_askew", robot.turret, servo_offset_deg=-45.0),
        **_setting("imu_missing", robot.imu, imu=None),
        **_setting("imu_upside_down", robot.imu, imu_upside_down=True),
        **_setting("gyro_stuck", robot.imu, gyro_scale=0.0),
        **_setting("battery_low", robot.battery, battery_v=pack_of(robot).low_v),
        **_setting("fan_dead", outputs.fan is not None, fan_pin=LOOSE),
        **_setting("buzzer_dead", outputs.buzzer is not None, buzzer_pin=LOOSE),
        **_setting("servo_reversed", robot.turret, servo_half_turn_us=-Unit.servo_half_turn_us),
        **_setting("lidar_upside_down", robot.lidar, lidar_turned_over=True),
        **_setting("lidar_askew", robot.lidar, lidar_mount=MountError(aim_deg=-90)),
        **_setting("lidar_dead", robot.lidar, lidar_fault="dead"),
        **_setting("lidar_garbled", robot.lidar and robot.lidar.tx is None, lidar_fault="garbled"),
        **{name: partial(_spoil_create, name) for name in _create_faults(robot)},
        **_setting("lidar_backwards", watched, lidar_mount=MountError(aim_deg=180)),
        **_setting("imu_turned", robot.imu and watched, imu_quarter_turns=1),
        **_setting("button_stuck", robot.button, button_stuck=True),
        **_setting("button_dead", robot.button, button_pin=LOOSE),
    }


MISWIRINGS = miswirings(stock())


def miswire(
    names: str, wiring: Wiring, unit: Unit, description: Description | None = None
) -> tuple[Wiring, Unit]:
    """`names` are joined by +."""
    known = miswirings(description or stock())
    # A robot on two wheels has only a front pair.
    aliases = dict(zip(WHEELS, _TWO_WHEELS)) if "left_dead" in known else {}
    for name in filter(None, (part.strip().lower() for part in names.split("+"))):
        name = "_".join(aliases.get(word, word) for word in name.split("_"))
        if name not in known:
            raise BadInput(f"no miswiring {name!r}; choose from {', '.join(known)}")
        changes = known[name](wiring)
        if all(hasattr(wiring, field) for field in changes):
            wiring = dataclasses.replace(wiring, **changes)
        else:
            unit = dataclasses.replace(unit, **changes)
    return wiring, unit


keep_released_names(globals())
