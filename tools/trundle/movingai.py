"""Moving AI's grid benchmarks, solved by the robot's own search."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trundle.errors import BadInput
from trundle.onboard import robot_module
from trundle.text import decode

MOST_CELLS = 510  # a side of the open part: the search has nine bits for a coordinate
MOST_BYTES = 8 << 20
_CELL_MM = 64
_PASSABLE, _SOLID = ".GS", "@OTW"

Cell = tuple[int, int]  # column, and row from the top


@dataclass(frozen=True)
class Problem:
    start: Cell
    goal: Cell
    optimal: float


class Solver:
    """`free` has a row for each row of the map."""

    def __init__(self, free: NDArray[np.bool_]) -> None:
        rows, columns = np.nonzero(free)
        top, left = (int(rows.min()), int(columns.min())) if free.any() else (0, 0)
        self._free, self._shift = free, (1 - left, 1 - top)
        rows, columns = rows + 1 - top, columns + 1 - left
        if max(rows.max(initial=0), columns.max(initial=0)) > MOST_CELLS:
            raise BadInput(f"the planner takes up to {MOST_CELLS} by {MOST_CELLS} open cells")
        # The robot's grid, with as many tiles as this map needs.
        slots, tile_of = np.unique(rows >> 3 << 6 | columns >> 3, return_inverse=True)
        tiles, cells = np.zeros(64 * 64, int), np.zeros(64 * (len(slots) + 1), int)
        tiles[slots] = np.arange(1, len(slots) + 1)
        module = robot_module("nav.map.grid")
        cells[tile_of + 1 << 6 | (rows & 7) << 3 | columns & 7] = module.SEEN
        self._blank = cells.tolist()
        self._grid: Any = module.Grid()
        self._grid.tiles = tiles.tolist()
        self._search = robot_module("nav.plan.astar").AStar(self._grid, 8 * len(rows) + 8)

    def length(self, start: Cell, goal: Cell) -> float | None:
        """In cells, or None if there is no path."""
        if not (self._free[start[::-1]] and self._free[goal[::-1]]):
            return None
        self._grid.cells = self._blank.copy()
        search = self._search
        steps = search.find(*self._mm(start), *self._mm(goal), 0, 1 << 20)
        try:
            while True:
                next(steps)
        except StopIteration as end:
            if not end.value:
                return None
        length = 0.0
        while search.step():
            length += math.sqrt(2) if search.way & 1 else 1
        return length

    def _mm(self, cell: Cell) -> list[int]:
        return [
            (n + shift) * _CELL_MM + _CELL_MM // 2
            for n, shift in zip(cell, self._shift, strict=True)
        ]


def read_map(path: Path) -> NDArray[np.bool_]:
    lines = [line for _, line in _lines(path)]
    try:
        first = [line.lower() for line in lines[:8]].index("map") + 1
        header = dict(line.lower().split() for line in lines[: first - 1])
        height, width = int(header["height"]), int(header["width"])
    except (ValueError, KeyError):
        raise BadInput(
            f"{path} is not a Moving AI map, which begins with type, height, width and map"
        ) from None
    rows = lines[first:]
    if not rows or len(rows) != height or any(len(row) != width for row in rows):
        raise BadInput(f"{path} should have {height} rows of {width} cells; is it cut short?")
    if strange := set("".join(rows)) - set(_PASSABLE + _SOLID):
        raise BadInput(f"{path} has a cell {min(strange)!r}; each is one of {_PASSABLE}{_SOLID}")
    return np.array([[cell in _PASSABLE for cell in row] for row in rows])


def read_scenario(path: Path, free: NDArray[np.bool_]) -> list[Problem]:
    lines = _lines(path)
    if not lines or lines[0][1].lower().split() not in (["version", "1"], ["version", "1.0"]):
        raise BadInput(f"{path} is not a Moving AI scenario, which begins with: version 1")
    problems = []
    for number, line in lines[1:]:
        fields = line.split()  # counted from the end, as the map's name may have spaces
        try:
            width, height, x0, y0, x1, y1 = map(int, fields[2:][-7:-1])
            optimal = float(fields[-1])
            if not math.isfinite(optimal):
                raise ValueError
        except ValueError:
            raise BadInput(
                f"{path}, line {number}: give bucket, map, width, height, start x and y, "
                "goal x and y, and length"
            ) from None
        if (height, width) != free.shape:
            raise BadInput(
                f"{path}, line {number}, is for a map of {width} by {height}, "
                f"and this one is {free.shape[1]} by {free.shape[0]}"
            )
        if min(x0, y0, x1, y1) < 0 or max(x0, x1) >= width or max(y0, y1) >= height:
            raise BadInput(f"{path}, line {number}: the start or the goal is outside the map")
        problems.append(Problem((x0, y0), (x1, y1), optimal))
    return problems


def _lines(path: Path) -> list[tuple[int, str]]:
    """Those that are not blank, each with its number."""
    with path.open("rb") as file:
        raw = file.read(MOST_BYTES + 1)
    if len(raw) > MOST_BYTES:
        raise BadInput(f"{path} is over the limit of {MOST_BYTES >> 20} MB")
    lines = enumerate(decode(raw).splitlines(), 1)
    return [(number, line.strip()) for number, line in lines if line.strip()]
