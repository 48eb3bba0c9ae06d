"""A maze as the robot meets it: walls that stand on a wide floor. Millimetres."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import shapely

from trundle.sim.worlds.maze.cells import Cell, Passage, leads
from trundle.sim.worlds.room import Pose, Shape

Box = tuple[float, float, float, float]  # left, bottom, right, top


def outside(walls: Shape, margin_mm: float) -> Shape:
    """The floor beyond the walls' outline."""
    outline = walls.envelope
    return outline.buffer(margin_mm, join_style="mitre") - outline


class Door(NamedTuple):
    """It slides along its length."""

    box: Box
    delay_s: float  # from being asked until it begins to move

    def leaf(self, opened: float) -> Shape:
        """What is still in the way when that share of it has opened."""
        left, bottom, right, top = self.box
        if right - left > top - bottom:
            return shapely.box(left, bottom, right - (right - left) * opened, top)
        return shapely.box(left, bottom, right, top - (top - bottom) * opened)


@dataclass(frozen=True)
class Layout:
    walls: Shape
    start: Pose
    finish: Shape  # where the robot must end: its centre in a contest, or else all of it
    margin_mm: float  # of open floor round the walls
    doors: Sequence[Door] = ()
    goal: tuple[float, float] | None = None  # in a contest: a point that the robot is told of
    shortest_mm: float | None = None  # by the cells' centres; None if there is no way
    follower_mm: float | None = None  # in a contest, if a wall follower ever gets there
    forbidden: Shape = field(default_factory=shapely.Polygon)  # a run that goes here has failed


class Lattice:
    """Where the cells lie. The origin is the middle of the south-west corner's post."""

    def __init__(self, widths_mm: Sequence[float], depths_mm: Sequence[float], wall_mm: float):
        self.wall_mm = wall_mm
        self.columns, self.rows = len(widths_mm), len(depths_mm)
        self.cells = list(itertools.product(range(self.columns), range(self.rows)))
        self._xs = [0.0, *itertools.accumulate(width + wall_mm for width in widths_mm)]
        self._ys = [0.0, *itertools.accumulate(depth + wall_mm for depth in depths_mm)]

    def holds(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self.columns and 0 <= cell[1] < self.rows

    def box(self, cell: Cell) -> Box:
        """Out to the middle of its walls."""
        column, row = cell
        return self._xs[column], self._ys[row], self._xs[column + 1], self._ys[row + 1]

    def centre(self, cell: Cell) -> tuple[float, float]:
        left, bottom, right, top = self.box(cell)
        return (left + right) / 2, (bottom + top) / 2

    def side(self, cell: Cell, way: int, inward_mm: float = 0) -> Box:
        """The wall on one side of a cell, or one parallel to it."""
        left, bottom, right, top = self.box(cell)
        if way % 2:
            bottom = top = top - inward_mm if way % 4 == 1 else bottom + inward_mm
        else:
            left = right = right - inward_mm if way % 4 == 0 else left + inward_mm
        half = self.wall_mm / 2
        return left - half, bottom - half, right + half, top + half

    def posts(self) -> list[Box]:
        half = self.wall_mm / 2
        return [(x - half, y - half, x + half, y + half) for x in self._xs for y in self._ys]

    def walls(self, passages: Collection[Passage], more: Sequence[Box] = ()) -> Shape:
        sides = {
            self.side(cell, way)
            for cell in self.cells
            for way in range(4)
            if not leads(passages, cell, way)
        }
        return shapely.union_all([shapely.box(*box) for box in (*sorted(sides), *more)])
