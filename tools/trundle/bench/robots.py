"""Mecanum robots drawn at random, and the suite that runs `cover` on them."""

import json
import math
import random
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from trundle.bench.figure import Column, Figure, Report, Table, percentile
from trundle.bench.options import Options
from trundle.description import read_description
from trundle.description.model import SONAR
from trundle.errors import BadInput
from trundle.sim.run import Plan, Result
from trundle.sim.stages.cover import finishes_well

USUAL_ROBOTS, USUAL_RUNS = 10, 20
SIDE_MM = 160, 280
TOP_SPEED_MM_S = 200, 400
RANGERS = 3, 8
_INFRARED = ("gp2y0a02", "gp2y0a21", "gp2y0a21", "gp2y0a41")  # the medium one is the commonest
_IMUS = ("mpu6050", "mpu6500", "mpu9150", "mpu9250")
_DIGITAL_PINS = range(23)
_ANALOG_PINS = 26, 27, 28
_I2C_SDA_PINS = range(0, 21, 2)  # SCL is the next
_UART_TX_PINS = range(0, 21, 4)  # and so is RX
_PWM_OUTPUTS = 16  # pins this far apart share one
_CHANNELS = 8

_COLUMNS = (
    Column("well", "finish well", "%"),
    Column("touch", "touch", "%"),
    Column("coverage", "coverage", "%"),
    Column("seconds", "time", "s"),
)

Keys = dict[str, object]


class _Mount(NamedTuple):
    part: str
    x_mm: int
    y_mm: int
    aim_deg: int
    on_turret: bool = False


def robots(options: Options) -> Iterator[Report]:
    """Robot i is drawn from the first seed + i, and no two runs share a seed."""
    drawn = range(options.seed, options.seed + (options.robots or USUAL_ROBOTS))
    runs = options.runs or USUAL_RUNS
    seeds = range(options.seed, options.seed + len(drawn) * runs)
    rows, results = [], []
    with tempfile.TemporaryDirectory(prefix="trundle-") as scratch:
        paths = [_save(options.out or Path(scratch), seed) for seed in drawn]
        for index, path in enumerate(paths):
            own_seeds = seeds[index * runs : (index + 1) * runs]
            own = [run.result for run in options.simulate(Plan(board=str(path)), own_seeds)]
            failed = [r["seed"] for r in own if r["contacts"] or not finishes_well(r)]
            rows.append({"name": _summary(path), **_scores(own), "failed_seeds": failed})
            results += own
    overall = _scores(results)
    figures = [
        Figure("runs that finish well", overall["well"], "%", least=0.95),
        Figure("runs that touch anything", overall["touch"], "%", most=0.02),
        Figure("median coverage", overall["coverage"], "%"),
        Figure("median time", overall["seconds"], "s"),
    ]
    method = (
        f"cover in course, {runs} runs each of {len(drawn)} Mecanum robots drawn at random, "
        + options.describe(seeds)
    )
    yield Report("robots", method, figures, [Table("robots", "Robot", _COLUMNS, rows)])


def _save(folder: Path, seed: int) -> Path:
    path, text = folder / f"robot_{seed}.toml", random_mecanum(seed)
    if path.exists() and path.read_bytes() != text.encode():
        raise BadInput(f"{path} is in the way; move it, or choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode())
    return path


def _summary(path: Path) -> str:
    robot = read_description(path)
    return (
        f"{robot.name} {robot.body.length_mm:g}x{robot.body.width_mm:g} "
        f"{robot.drive.top_speed_mm_s:g}mm/s {len(robot.infrared)}ir {len(robot.sonars)}sonar"
        + " turret"
        * bool(robot.turret)
    )


def _scores(results: Sequence[Result]) -> dict[str, Any]:
    return {
        "well": sum(map(finishes_well, results)) / len(results),
        "touch": sum(result["contacts"] > 0 for result in results) / len(results),
        "coverage": percentile(result["coverage"] for result in results),
        "seconds": percentile(result["seconds"] for result in results),
    }


def random_mecanum(seed: int) -> str:
    """The TOML text of a robot on a Pico, with one ranger ahead and one to a side at least."""
    rng = random.Random(f"robot {seed}")
    length, width = rng.randint(*SIDE_MM), rng.randint(*SIDE_MM)
    turret_x = round(length * rng.uniform(0, 0.35)) if rng.random() < 0.5 else None
    mounts = _draw_mounts(rng, length, width, turret_x is not None)
    pins, cells = _Pins(rng), rng.choice((2, 3))
    sda, tx = pins.pair(_I2C_SDA_PINS), pins.pair(_UART_TX_PINS)
    drive: Keys = {
        "kind": "mecanum",
        "wheelbase_mm": round(length * rng.uniform(0.55, 0.75)),
        "track_mm": round(width * rng.uniform(0.75, 0.9)),
        "top_speed_mm_s": rng.randint(*TOP_SPEED_MM_S),
        "motor": "pulse",
        "pins": [[pins.pwm()] for _ in range(4)],
    }
    sections: list[tuple[str, Keys]] = [
        ("[body]", {"length_mm": length, "width_mm": width}),
        ("[drive]", drive),
        ("[imu]", {"part": rng.choice(_IMUS), "sda": sda, "scl": sda + 1}),
    ]
    if turret_x is not None:
        sections.append(("[turret]", {"pin": pins.pwm(), "x_mm": turret_x}))
    switch, inputs = pins.analog(1 + sum(mount.part != SONAR for mount in mounts))
    if switch:
        sections.append(("[analog_switch]", switch))
    battery = inputs.pop() | {"divider": cells + 1, "cells": cells, "chemistry": "lipo"}
    sections.append(("[battery]", battery))
    for mount in mounts:
        sonar = mount.part == SONAR
        wires: Keys = {"trigger": pins.any(), "echo": pins.any()} if sonar else inputs.pop()
        place = {key: value for key, value in mount._asdict().items() if value}
        sections.append(("[[ranger]]", {"part": mount.part} | wires | place))
    sections.append(("[serial]", {"tx": tx, "rx": tx + 1}))
    sections.append(("[outputs]", {"fan": pins.any(), "buzzer": pins.any()}))
    head = f'# Drawn at random, from seed {seed}.\nversion = 1\nchip = "pico"\n'
    return "\n".join([head, *("".join(_lines(name, keys)) for name, keys in sections)])


def _draw_mounts(rng: random.Random, length: int, width: int, turret: bool) -> list[_Mount]:
    count = rng.randint(*RANGERS)
    sonars = rng.choice((0, 0, 0, 1, 1, 2))
    parts = [SONAR] * sonars + [rng.choice(_INFRARED) for _ in range(count - sonars)]
    rng.shuffle(parts)
    aims = [0, rng.choice((90, -90))]
    # People favour the eight points of the compass.
    aims += [rng.randrange(-180, 180, rng.choice((45, 5))) for _ in range(count - 2)]
    turning = rng.sample(range(count), rng.choice((1, 2))) if turret else []
    mounts = [
        _Mount(part, 0, 0, aim, True)
        if index in turning
        else _Mount(part, *_draw_place(rng, length, width, aim), aim)
        for index, (part, aim) in enumerate(zip(parts, aims))
    ]
    rng.shuffle(mounts)
    return mounts


def _draw_place(rng: random.Random, length: int, width: int, aim_deg: int) -> tuple[int, int]:
    """Anywhere on the body. Half are then slid along their aim, to the edge that they look over."""
    half_x, half_y = length // 2, width // 2
    x, y = rng.uniform(-half_x, half_x), rng.uniform(-half_y, half_y)
    if rng.random() < 0.5:
        dx, dy = math.cos(math.radians(aim_deg)), math.sin(math.radians(aim_deg))
        axes = (x, dx, half_x), (y, dy, half_y)
        way = min((math.copysign(half, d) - at) / d for at, d, half in axes if abs(d) > 1e-9)
        x, y = x + way * dx, y + way * dy
    return round(x), round(y)


class _Pins:
    """Hands out a Pico's pins in a random order, each fit for its job."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._free = rng.sample(_DIGITAL_PINS, len(_DIGITAL_PINS))
        self._pwm_outputs: set[int] = set()

    def any(self) -> int:
        return self._free.pop()

    def pwm(self) -> int:
        pin = next(pin for pin in self._free if pin % _PWM_OUTPUTS not in self._pwm_outputs)
        self._pwm_outputs.add(pin % _PWM_OUTPUTS)
        self._free.remove(pin)
        return pin

    def pair(self, firsts: range) -> int:
        """Takes one of these, and the pin after it."""
        first = self._rng.choice([pin for pin in firsts if {pin, pin + 1} <= set(self._free)])
        self._free = [pin for pin in self._free if pin not in (first, first + 1)]
        return first

    def analog(self, count: int) -> tuple[Keys, list[Keys]]:
        """The analog switch, if one is needed, and where each of so many inputs is wired."""
        pins = self._rng.sample(_ANALOG_PINS, len(_ANALOG_PINS))
        if count <= len(pins):
            return {}, [{"pin": pin} for pin in pins]
        switch: Keys = {"select": [self.any() for _ in range(3)], "pin": pins.pop()}
        inputs: list[Keys] = [{"pin": pin} for pin in pins]
        inputs += [{"channel": channel} for channel in range(_CHANNELS)]
        return switch, self._rng.sample(inputs, count)


def _lines(section: str, keys: Keys) -> Iterator[str]:
    yield f"{section}\n"
    yield from (f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
