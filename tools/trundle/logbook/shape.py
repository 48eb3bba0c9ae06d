"""A robot's body and sensors, as its `chassis` answer or its trace gives them."""

import math
import re
from typing import Any, NamedTuple

from trundle.link.message import Message
from trundle.logbook.trace import Decoder

KIT_BODY_MM = (230, 210)
_LARGEST_MM = 2000  # beyond any robot: a number past this was garbled
_MOUNT = re.compile(r"(-?\d{1,4}),(-?\d{1,4}),(-?\d{1,6}),([01])", re.ASCII)
_KINDS = {"rangers": "ir", "sonars": "sonar", "lidar": "lidar"}
_ROUND_POINTS = 48
_WHEEL_AHEAD, _WHEEL_ASIDE, _ROUND_INSET = 0.27, 0.39, 0.75  # as shares of the body's size

Mount = tuple[str, int, int, int]  # kind, x and y in mm, and aim in mdeg


class Shape(NamedTuple):
    """In millimetres. The default is that of a log which does not say."""

    length: int = KIT_BODY_MM[0]
    width: int = KIT_BODY_MM[1]
    round: bool = False
    centre: int = 0  # ahead of the point that it turns about
    holonomic: bool = True
    sensors: tuple[Mount, ...] = ()
    on_turret: tuple[int, ...] = ()  # which of the sensors are
    bumpers: bool = False

    @property
    def is_believable(self) -> bool:
        return 0 < min(self[:2]) and max(*self[:2], abs(self.centre)) < _LARGEST_MM

    def event(self) -> dict[str, Any]:
        return {"type": "body", **self._asdict(), "wheels": list(self.wheels().values())}

    def wheels(self) -> dict[str, tuple[float, float]]:
        """Where they are drawn, by their names in the robot's messages."""
        inset = _ROUND_INSET if self.round and self.holonomic else 1
        x, y = _WHEEL_AHEAD * inset * self.length, _WHEEL_ASIDE * inset * self.width
        ends = {"front-": x, "rear-": -x} if self.holonomic else {"": 0.0}
        sides = {"left": y, "right": -y}
        return {end + side: (ends[end], sides[side]) for end in ends for side in sides}

    def outline(self) -> list[tuple[float, float]]:
        corners: list[tuple[float, float]] = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
        if self.round:
            angles = (math.tau * i / _ROUND_POINTS for i in range(_ROUND_POINTS))
            corners = [(math.cos(angle), math.sin(angle)) for angle in angles]
        return [(self.centre + x * self.length / 2, y * self.width / 2) for x, y in corners]


# For a robot that gives only its profile.
ROUND_SHAPES = {
    profile: Shape(mm, mm, round=True, holonomic=False, bumpers=profile == "create")
    for profile, mm in (("sonar", 200), ("create", 340))
}


def shape_in_answer(message: Message) -> Shape | None:
    if not (sizes := message.numbers("length_mm", "width_mm")):
        return None
    pairs, (centre,) = message.pairs, message.numbers("centre_x_mm") or [0]
    mounts = {"sonars": f"{pairs.get('sonar_x_mm')},0,0,0", **pairs}  # as the first release has it
    sensors = [
        (kind, *map(int, numbers))
        for key, kind in _KINDS.items()
        for numbers in _MOUNT.findall(mounts.get(key, ""))
    ]
    is_round, holonomic = pairs.get("round") == "1", pairs.get("holonomic") != "0"
    bumpers = pairs.get("bumpers") == "1"
    return Shape(sizes[0], sizes[1], is_round, centre, holonomic, *_fitted(sensors), bumpers)


def shape_in_trace(decoder: Decoder) -> Shape | None:
    if not (body := decoder.chassis):
        return None
    sensors = [
        (kind, mount["x_mm"], mount["y_mm"], mount["aim_mdeg"], mount["on_turret"])
        for kind, mounts in (("ir", decoder.rangers), ("sonar", decoder.sonars))
        for mount in mounts
    ]
    form = bool(body.get("is_round")), body.get("centre_x_mm", 0), bool(body.get("holonomic", 1))
    bumpers = bool(body.get("bumpers"))
    return Shape(body["length_mm"], body["width_mm"], *form, *_fitted(sensors), bumpers)


def _fitted(sensors: list[Any]) -> tuple[tuple[Mount, ...], tuple[int, ...]]:
    """Each is a `Mount`, and then whether it is on the turret."""
    on_turret = tuple(index for index, sensor in enumerate(sensors) if sensor[4])
    return tuple(sensor[:4] for sensor in sensors), on_turret
