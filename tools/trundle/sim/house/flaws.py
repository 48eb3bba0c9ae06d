"""The flaws of a hand-built robot. Each is drawn from a random stream of its own."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from numpy.random import Generator

from trundle.description import Description
from trundle.sim.chance import stream
from trundle.sim.devices.sharp import Ripple, Spot
from trundle.sim.unit import WHEELS, MountError, Unit

MOST_RIPPLE = 0.04
MOST_SHIFT_MM, MOST_TURN_DEG = 4.0, 2.0
THROW_ERROR = 0.02
BRIDGE_STICTION_US = 50.0  # a tenth of full duty


def with_flaws(unit: Unit, names: Iterable[str], seed: int, robot: Description) -> Unit:
    for name in names:
        if name in _FLAWS:
            unit = _FLAWS[name](unit, stream(seed, f"house {name}"), robot)
    return unit


def _spikes(unit: Unit, rng: Generator, robot: Description) -> Unit:
    return replace(unit, lasting_spikes=True)


def _curve(unit: Unit, rng: Generator, robot: Description) -> Unit:
    ripples = (
        Ripple(
            share=rng.uniform(MOST_RIPPLE / 2, MOST_RIPPLE),
            wavelength_mm=rng.uniform(300, 900),
            evenness=rng.uniform(0.05, 0.8),
            phase_rad=rng.uniform(0, math.tau),
        )
        for _ in robot.infrared
    )
    return replace(unit, ir_ripples=tuple(ripples))


def _beam(unit: Unit, rng: Generator, robot: Description) -> Unit:
    spot = Spot(falloff=rng.uniform(0, 2), graze_rad=math.radians(rng.uniform(65, 80)))
    return replace(unit, ir_spot=spot)


def _mounts(unit: Unit, rng: Generator, robot: Description) -> Unit:
    def within(radius: float) -> tuple[float, float]:
        reach, angle = radius * math.sqrt(rng.random()), rng.uniform(0, math.tau)
        return reach * math.cos(angle), reach * math.sin(angle)

    def error() -> MountError:
        return MountError(*within(MOST_SHIFT_MM), rng.uniform(-MOST_TURN_DEG, MOST_TURN_DEG))

    lean_g = (*within(math.sin(math.radians(MOST_TURN_DEG))), 0.0)  # a tilted IMU feels gravity
    return replace(
        unit,
        accel_offsets_g=tuple(g + lean for g, lean in zip(unit.accel_offsets_g, lean_g)),
        lidar_mount=error(),
        ir_mounts=tuple(error() for _ in robot.infrared),
        sonar_mounts=tuple(error() for _ in robot.sonars),
    )


def _servo(unit: Unit, rng: Generator, robot: Description) -> Unit:
    return replace(
        unit,
        turret_deg_s=rng.uniform(200, 450),
        backlash_deg=rng.uniform(0.5, 2),  # from 1° in all, to 2° each way
        servo_half_turn_us=unit.servo_half_turn_us / (1 + THROW_ERROR * float(rng.choice((-1, 1)))),
    )


def _stiction(unit: Unit, rng: Generator, robot: Description) -> Unit:
    if robot.drive.has_bridges:
        return replace(unit, stictions_us=(BRIDGE_STICTION_US,) * WHEELS)
    return replace(unit, stictions_us=tuple(rng.uniform(15, 40, WHEELS).tolist()))


_FLAWS: dict[str, Callable[[Unit, Generator, Description], Unit]] = {
    "spikes": _spikes,
    "curve": _curve,
    "beam": _beam,
    "mounts": _mounts,
    "servo": _servo,
    "stiction": _stiction,
}
