"""Finds the part that a fault speaks of, and names it by its place on the robot."""

import re
from typing import NamedTuple

from trundle.logbook.shape import Shape

_OFF_CENTRE = 0.12  # of the body's size: a part that is nearer to the middle is in it
_AIMS = ("ahead", "half left", "left", "back left", "back", "back right", "right", "half right")
_SENSOR_NAMES = {"ir": "infrared ranger", "sonar": "sonar", "lidar": "lidar"}
_NUMBERED = re.compile(r"\b(IR ranger|sonar) ([0-9])\b")
_WHEEL = re.compile(r"\b(?:(front|rear)-)?(left|right) (?:wheel|encoder)")


class Part(NamedTuple):
    name: str
    x_mm: float
    y_mm: float


def parts_in(fault: str, why: str, shape: Shape) -> list[Part]:
    """Those that are to blame, so far as the line tells."""
    if numbered := _NUMBERED.findall(why):
        found = (_sensor(shape, _kind(word), int(number)) for word, number in numbered)
        return [part for part in found if part]
    if fault in ("sonar_dead", "lidar_dead"):
        part = _sensor(shape, fault.removesuffix("_dead"), 0)
        return [part] if part else []
    named = {"-".join(filter(None, words)) for words in _WHEEL.findall(why)}
    wheels = shape.wheels().items()
    return [Part(f"the {name} wheel", *at) for name, at in wheels if name in named]


def with_places(text: str, shape: Shape) -> str:
    """Puts each ranger's place where the text has its number."""

    def place(match: re.Match[str]) -> str:
        part = _sensor(shape, _kind(match[1]), int(match[2]))
        return part.name if part else match[0]

    return _NUMBERED.sub(place, text)


def _kind(word: str) -> str:
    return "sonar" if word == "sonar" else "ir"


def _sensor(shape: Shape, kind: str, number: int) -> Part | None:
    indexes = [i for i, mount in enumerate(shape.sensors) if mount[0] == kind]
    if number >= len(indexes):
        return None
    _, x_mm, y_mm, aim_mdeg = shape.sensors[indexes[number]]
    if kind == "lidar":
        return Part("the lidar on top", x_mm, y_mm)
    ahead, left = (x_mm - shape.centre) / shape.length, y_mm / shape.width
    if indexes[number] in shape.on_turret:
        ys = [shape.sensors[i][2] for i in indexes if i in shape.on_turret]
        side = "" if min(ys) == max(ys) else {max(ys): "left ", min(ys): "right "}.get(y_mm, "")
        return Part(f"the {side}{_SENSOR_NAMES[kind]} on the turret", x_mm, y_mm)
    place = " ".join(filter(None, (_side(ahead, "front", "back"), _side(left, "left", "right"))))
    aim = _AIMS[round(aim_mdeg / 45_000) % len(_AIMS)]
    where = f"at the {place}" if place else "in the middle"
    return Part(f"the {_SENSOR_NAMES[kind]} {where} that faces {aim}", x_mm, y_mm)


def _side(share: float, more: str, less: str) -> str:
    return more if share > _OFF_CENTRE else less if share < -_OFF_CENTRE else ""
