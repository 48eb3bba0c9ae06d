"""A robot's map and zones, read from the lines of a snapshot. docs/serial.md has their formats."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from trundle.lidar.lines import Tile, parse_tile
from trundle.link.message import Message

_REACH_MM = 30_000  # beyond any map: a number past this was garbled
_MOST_ITEMS = 5000  # of one kind in a snapshot
_CORNERS = ("x0_mm", "y0_mm", "x1_mm", "y1_mm")
_SHAPES = {
    "wall": _CORNERS,
    "goal": ("x_mm", "y_mm"),
    "corner": ("x_mm", "y_mm"),
    "object": ("x_mm", "y_mm", "radius_mm", "confirmed"),
}
_PLACES = ("junction", "dead_end", "alcove", "door_shut", "door_open")
_DOT = re.compile(r"(-?[0-9]{1,9}),(-?[0-9]{1,9})")
_LISTS = {"plan": _DOT, "particles": re.compile(_DOT.pattern + ",[0-9]{1,3}")}


class Pose(NamedTuple):
    seconds: float
    x_mm: int
    y_mm: int
    heading_mdeg: int
    battery_mv: int | None
    state: str


class ListedZone(NamedTuple):
    """The rectangle is turned about its own middle. The first release gives no `id`."""

    kind: str
    x0_mm: int
    y0_mm: int
    x1_mm: int
    y1_mm: int
    id: int = 0
    turn_mdeg: int = 0

    def corners(self) -> list[tuple[float, float]]:
        middle = complex(self.x0_mm + self.x1_mm, self.y0_mm + self.y1_mm) / 2
        angle = math.radians(self.turn_mdeg / 1000)
        turn = complex(math.cos(angle), math.sin(angle))
        xs, ys = (self.x0_mm, self.x1_mm, self.x1_mm, self.x0_mm), (self.y0_mm, self.y1_mm)
        points = (middle + (complex(x, ys[i // 2]) - middle) * turn for i, x in enumerate(xs))
        return [(point.real, point.imag) for point in points]


@dataclass
class Map:
    """In millimetres, in the frame of the start."""

    walls: list[list[int]] = field(default_factory=list)
    corners: list[list[int]] = field(default_factory=list)
    objects: list[list[int]] = field(default_factory=list)  # x, y, radius, confirmed
    dots: list[list[int]] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)  # a lidar's grid
    doubts: list[list[int]] = field(default_factory=list)  # x, y, and the covariance: xx, xy, yy
    particles: list[list[int]] = field(default_factory=list)  # of goto: x, y, degrees
    plan: list[list[int]] = field(default_factory=list)
    goals: list[list[int]] = field(default_factory=list)
    places: list[tuple[str, int, int]] = field(default_factory=list)  # in a maze: kind, x, y

    def add(self, message: Message) -> None:
        """A line that is garbled, or is no part of a map, is passed over."""
        word = message.word
        if word in _SHAPES:
            _add(getattr(self, word + "s"), message.numbers(*_SHAPES[word]))
            for doubt in _doubts(message):
                _add(self.doubts, doubt)
        elif word in _LISTS:
            for item in message.pairs.get("mm", "").split(";"):
                if _LISTS[word].fullmatch(item):
                    _add(getattr(self, word), [int(number) for number in item.split(",")])
        elif word == "dots":
            for x, y in _DOT.findall(message.text):
                _add(self.dots, [int(x), int(y)])
        elif word == "place" and (kind := message.pairs.get("kind")) in _PLACES:
            point = message.numbers("x_mm", "y_mm")
            if point and within_reach(point) and len(self.places) < _MOST_ITEMS:
                self.places.append((kind, point[0], point[1]))
        elif (tile := parse_tile(message.text)) and len(self.tiles) < _MOST_ITEMS:
            if within_reach([*tile[:2]]):
                self.tiles.append(tile)


def parse_zone(message: Message) -> ListedZone | None:
    corners = message.numbers(*_CORNERS)
    if not corners or not within_reach(corners):
        return None
    kind = "area" if message.pairs.get("kind") == "area" else "keep_out"
    more = [(message.numbers(key) or [0])[0] for key in ("id", "turn_mdeg")]
    return ListedZone(kind, *corners, *more)


def within_reach(numbers: list[int]) -> bool:
    return all(abs(number) <= _REACH_MM for number in numbers)


def _doubts(message: Message) -> list[list[int]]:
    """A point's ellipse; or one at each end of a wall, flat across it."""
    ends, place = message.numbers(*_CORNERS), message.numbers("x_mm", "y_mm")
    spread = message.pairs.get("cov_mm2") or message.pairs.get("sd_mm", "")
    numbers = [int(number) for number in re.findall(r"-?[0-9]{1,9}", spread)]
    if place and len(numbers) == 3:
        return [place + numbers]
    if not ends or len(numbers) != 2:
        return []
    x, y = ends[1] - ends[3], ends[2] - ends[0]
    shape = [part / (x * x + y * y or 1) for part in (x * x, x * y, y * y)]
    return [
        [*end, *(round(part * sd * sd) for part in shape)]
        for end, sd in zip((ends[:2], ends[2:]), numbers)
    ]


def _add(items: list[list[int]], numbers: list[int] | None) -> None:
    if numbers and within_reach(numbers) and len(items) < _MOST_ITEMS:
        items.append(numbers)
