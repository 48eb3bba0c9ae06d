"""Reads a room that is given as a polygon, in a JSON file. docs/goto.md has the format."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from trundle.errors import BadInput
from trundle.json_file import check_keys, parse_json
from trundle.sim.worlds.room import Shape
from trundle.text import decode, naming

MOST_BYTES = 200_000
_FARTHEST_M = 200
_KEYS = "version", "outline", "holes", "drops", "units"
_UNITS_MM = {"m": 1000, "cm": 10, "mm": 1, "in": 25.4, "ft": 304.8}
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
    with naming(path):
        return _floor_and_drop(parse_json(decode(raw)))


def _floor_and_drop(content: Any) -> tuple[Shape, Shape | None]:
    if not isinstance(content, dict):
        raise BadInput(f"it is not a polygon; write it as {_EXAMPLE}")
    if (version := content.get("version", 1)) not in (1, "1"):
        raise BadInput(f"it is of version {version!r:.20}, and this program reads version 1")
    check_keys(content, _KEYS)
    if not (unit_mm := _UNITS_MM.get(str(content.get("units", "m")).lower())):
        raise BadInput(f'"units" must be one of {", ".join(_UNITS_MM)}')
    outline = _ring(content.get("outline"), "the outline", unit_mm)
    holes, drops = (_rings_in(outline, content, key, unit_mm) for key in ("holes", "drops"))
    floor = outline.difference(shapely.union_all(holes)) if holes else outline
    drop = shapely.union_all(drops)
    if floor.difference(drop).is_empty:
        raise BadInput("its holes cover all of its floor; make them smaller")
    return floor, drop or None


def _rings_in(outline: Shape, content: dict[str, Any], key: str, unit_mm: float) -> list[Shape]:
    rings = [] if content.get(key) is None else content[key]
    if not isinstance(rings, list):
        raise BadInput(f'"{key}" must be a list of rings; write it as {_EXAMPLE}')
    shapes = []
    for number, ring in enumerate(rings, 1):
        name = f"{key.removesuffix('s')} {number}"
        shapes.append(_ring(ring, name, unit_mm))
        if not shapes[-1].intersects(outline):
            raise BadInput(f"{name} lies outside the outline; move it, or delete it")
    return shapes


def _ring(points: Any, name: str, unit_mm: float) -> Shape:
    try:
        ring = np.array(points, float)
    except (ValueError, TypeError, OverflowError):
        ring = np.empty(0)
    if ring.ndim != 2 or ring.shape[1] != 2 or len(ring) < 3:
        raise BadInput(
            f"{name} is not a polygon: it needs three or more points, of two numbers each; "
            f"write it as {_EXAMPLE}"
        )
    if not np.isfinite(ring).all():
        raise BadInput(f"a coordinate of {name} is null, NaN or infinite; give a number")
    if (abs(ring) > _FARTHEST_M * 1000 / unit_mm).any():
        raise BadInput(f"{name} has a point beyond {_FARTHEST_M} m; give the points in metres")
    if not (shape := shapely.Polygon(ring * unit_mm)).is_valid:
        raise BadInput(f"{name} crosses itself; list the corners in order")
    return shape
