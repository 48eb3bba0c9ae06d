"""Reads a room that is given as a polygon, in a JSON file. docs/goto.md has the format."""

import json
from pathlib import Path

import numpy as np
import shapely

from trundle.errors import BadInput
from trundle.sim.worlds.room import Shape
from trundle.text import decode

MOST_BYTES = 200_000
_FARTHEST_M = 200
_EXAMPLE = '{"version": 1, "outline": [[0, 0], [3, 0], [2, 2]], "holes": []}'


def read_polygon(path: Path) -> Shape:
    """The floor, in millimetres."""
    return read_floor_and_drop(path)[0]


def read_floor_and_drop(path: Path) -> tuple[Shape, Shape | None]:
    """The drop is the part of that floor which is an open stair, if any is."""
    with path.open("rb") as file:
        raw = file.read(MOST_BYTES + 1)
    if len(raw) > MOST_BYTES:
        raise BadInput(f"{path} is over the limit of {MOST_BYTES // 1000} kB for a polygon")
    try:
        content = json.loads(decode(raw))
        version = content.get("version", 1)
        solid = content["outline"], *content.get("holes", ())
        rings = [np.array(ring, float) for ring in (*solid, *content.get("drops", ()))]
        if any(ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3 for ring in rings):
            raise ValueError("each ring needs three or more points, of two numbers each")
        if not all(np.isfinite(ring).all() for ring in rings):
            raise ValueError("a coordinate is null, NaN or infinite")
    except (
        ValueError,
        TypeError,
        KeyError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise BadInput(f"{path} is not a polygon ({error}); write it as {_EXAMPLE}") from None
    if version not in (1, "1"):
        raise BadInput(f"{path} is of version {version!r:.20}, and this program reads version 1")
    if not all((abs(ring) <= _FARTHEST_M).all() for ring in rings):
        raise BadInput(f"{path} has a point beyond {_FARTHEST_M} m; give the points in metres")
    shapes = [shapely.Polygon(ring * 1000) for ring in rings]
    outline, holes, drops = shapes[0], shapes[1 : len(solid)], shapes[len(solid) :]
    for shape in shapes:
        if not shape.is_valid:
            raise BadInput(f"{path} has a ring that crosses itself; list the corners in order")
    floor = outline.difference(shapely.union_all(holes)) if holes else outline
    drop = shapely.union_all(drops)
    if floor.difference(drop).is_empty:
        raise BadInput(f"the holes of {path} cover all of its floor")
    return floor, drop or None
