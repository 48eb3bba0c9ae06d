"""Reads a room that is written as its size and its furniture. docs/simulator.md has the format."""

import cmath
import math
import tomllib
from pathlib import Path
from typing import Any

import shapely

from trundle.description.mistake import Mistake, Place, nearest
from trundle.errors import BadInput
from trundle.sim.worlds.room import Pose, Post, Room, Shape
from trundle.text import decode

VERSION = 1
MOST_BYTES = 64_000
MOST_PIECES = 200
_LEAST_ROOM_MM, _LEAST_PIECE_MM, _MOST_MM = 500, 10, 200_000

# For each section, its keys and their defaults. None marks one that must be given.
_PLACE = {"x_mm": None, "y_mm": None}
_RECTANGLE = {**_PLACE, "length_mm": None, "width_mm": None, "angle_deg": 0}
_PIECES: dict[str, dict[str, Any]] = {
    "box": _RECTANGLE,
    "table": {**_RECTANGLE, "leg_mm": 40},
    "post": {**_PLACE, "diameter_mm": None},
}
_START = {**_PLACE, "heading_deg": 0}
_ROOM = {"version": VERSION, "length_mm": None, "width_mm": None}
_SIZES = ("length_mm", "width_mm", "leg_mm", "diameter_mm")


def read_furnished(path: Path) -> Room:
    with path.open("rb") as file:
        raw = file.read(MOST_BYTES + 1)
    if len(raw) > MOST_BYTES:
        raise BadInput(f"{path} is over the limit of {MOST_BYTES // 1000} kB for a room")
    return parse_furnished(decode(raw), path.name, str(path))


def parse_furnished(text: str, name: str, source: str) -> Room:
    try:
        return _room(tomllib.loads(text), name)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        twice = "overwrite" in str(error) or "twice" in str(error)
        remedy = "give each key once" if twice else "trundle new room NAME writes an example"
        raise BadInput(f"{source} is not TOML ({error}); {remedy}") from None
    except Mistake as mistake:
        raise BadInput(mistake.in_file(source, text)) from None


def _room(content: dict[str, Any], name: str) -> Room:
    if "drive" in content:
        raise Mistake(("drive",), "this file describes a robot", "give it with --board")
    size = _numbers(content, (), _ROOM, (*_PIECES, "start"), _LEAST_ROOM_MM)
    if size["version"] != VERSION:
        raise Mistake(("version",), f"this program reads version {VERSION}", "upgrade Trundle")
    walls = shapely.box(0, 0, size["length_mm"], size["width_mm"])
    boxes, posts = [], []
    for place, keys in _pieces(content):
        if not walls.intersects(shapely.Point(keys["x_mm"], keys["y_mm"])):
            remedy = "x_mm and y_mm give its middle, from a corner of the room"
            raise Mistake(place, "it stands outside the room", remedy)
        if place[0] == "box":
            boxes.append(shapely.Polygon(_corners(keys, 0)))
        elif place[0] == "post":
            posts.append(Post(keys["x_mm"], keys["y_mm"], keys["diameter_mm"] / 2))
        else:
            posts += _legs(place, keys, walls)
    start = _start(content, walls)
    floor = _main_floor(walls.difference(shapely.union_all(boxes)), start)
    room = Room(name, floor, posts, start=start)
    if start and not room.floor.contains(shapely.Point(start[:2])):
        raise Mistake(("start",), "it is inside the furniture", "move it to free floor")
    return room


def _pieces(content: dict[str, Any]) -> list[tuple[Place, dict[str, float]]]:
    pieces: list[tuple[Place, dict[str, float]]] = []
    for kind, known in _PIECES.items():
        listed = content.get(kind, [])
        for index, given in enumerate(listed if isinstance(listed, list) else [listed]):
            place: Place = (kind, index) if isinstance(listed, list) else (kind,)
            if len(pieces) == MOST_PIECES:
                raise Mistake(place, f"a room has {MOST_PIECES} pieces at most", "leave some out")
            pieces.append((place, _numbers(given, place, known, ("name",), _LEAST_PIECE_MM)))
    return pieces


def _numbers(
    given: object, place: Place, known: dict[str, Any], others: tuple[str, ...], least_mm: int
) -> dict[str, float]:
    """The `known` keys of one section, with their defaults. It may have `others` too."""
    if not isinstance(given, dict):
        raise Mistake(place, "it has no keys", f"give {', '.join(known)}")
    for key in given:
        if key not in known and key not in others:
            like = nearest(key, (*known, *others))
            remedy = f"did you mean {like}?" if like else f"use {', '.join((*known, *others))}"
            raise Mistake((*place, key), "there is no such key here", remedy)
    numbers = {key: given.get(key, default) for key, default in known.items()}
    for key, value in numbers.items():
        if value is None:
            raise Mistake((*place, key), "it is missing", "add it")
        least = least_mm if key in _SIZES else -_MOST_MM
        if type(value) not in (int, float) or not least <= value <= _MOST_MM:
            unit = " millimetres" * key.endswith("_mm")
            remedy = f"give a number from {least} to {_MOST_MM}{unit}"
            raise Mistake((*place, key), f"it cannot be {value!r:.30}", remedy)
    return numbers


def _corners(keys: dict[str, float], inset_mm: float) -> list[tuple[float, float]]:
    middle = complex(keys["x_mm"], keys["y_mm"])
    along = cmath.rect(1, math.radians(keys["angle_deg"]))
    x, y = keys["length_mm"] / 2 - inset_mm, keys["width_mm"] / 2 - inset_mm
    corners = (middle + along * complex(*each) for each in ((x, y), (-x, y), (-x, -y), (x, -y)))
    return [(corner.real, corner.imag) for corner in corners]


def _legs(place: Place, keys: dict[str, float], walls: Shape) -> list[Post]:
    """Round, and just inside the corners of its top."""
    radius = keys["leg_mm"] / 2
    if 4 * radius > min(keys["length_mm"], keys["width_mm"]):
        raise Mistake((*place, "leg_mm"), "legs so thick would meet", "make it a box")
    if not all(walls.intersects(shapely.Point(each)) for each in _corners(keys, radius)):
        raise Mistake(place, "a leg stands outside the room", "x_mm and y_mm give its middle")
    return [Post(x, y, radius) for x, y in _corners(keys, radius)]


def _start(content: dict[str, Any], walls: Shape) -> Pose | None:
    if "start" not in content:
        return None
    keys = _numbers(content["start"], ("start",), _START, (), 0)
    if not walls.contains(shapely.Point(keys["x_mm"], keys["y_mm"])):
        raise Mistake(("start",), "it is outside the room", "count from a corner of the room")
    return keys["x_mm"], keys["y_mm"], math.radians(keys["heading_deg"])


def _main_floor(floor: Shape, start: Pose | None) -> Shape:
    """Boxes may shut off some of the floor. The robot has the part that it starts in."""
    parts = [part for part in shapely.get_parts(floor) if part.area]
    if not parts:
        raise Mistake(("box",), "the boxes cover all of the floor", "check their sizes")
    point = shapely.Point(start[:2]) if start else None
    return max(parts, key=lambda part: (bool(point and part.contains(point)), part.area))
