"""Seeded mazes, and the corridor challenge."""

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import shapely
from numpy.random import Generator

from trundle.sim.footprint import Footprint
from trundle.sim.worlds.maze.cells import (
    Cell,
    Passage,
    beside,
    leads,
    neighbours,
    passage,
    shortest_route,
)
from trundle.sim.worlds.maze.layout import Box, Door, Lattice, Layout, outside
from trundle.sim.worlds.maze.room import Maze
from trundle.sim.worlds.room import Pose

WIDTHS_MM = (500, 1500)
SIDES_MM = (4500, 6000)
ALCOVE_MM = (250, 350)
DOOR_DELAY_S = (1.0, 5.0)
_WALLS_MM = (20, 60)
_MARGINS_MM = (4000, 14000)  # so the hall's walls are in the lidar's reach for some seeds only
_LEAST_ROUTE_CELLS = 9
_RING = ((1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0))

Item = TypeVar("Item")


def maze(rng: Generator, sealed: bool = False, footprint: Footprint | None = None) -> Maze:
    """It has a loop, and a door that cannot be avoided. A `sealed` one has no exit."""
    on_island, with_hall, side_door = rng.random(3) < (0.35, 0.6, 0.5)
    space_mm = (footprint or Footprint()).start_space
    while not (layout := _draw(rng, on_island, with_hall, side_door, sealed, space_mm)):
        pass
    return Maze("", layout)


def corridor(rng: Generator, footprint: Footprint | None = None) -> Maze:
    """Closed behind the start, and open or closed at the far end, with one or two side exits."""
    wall_mm, width_mm = rng.uniform(*_WALLS_MM), rng.uniform(*WIDTHS_MM)
    # Along it: the run-up, an exit, more wall, a place for a second exit, and the last stretch.
    spans = (1200, 3000), WIDTHS_MM, (400, 1200), WIDTHS_MM, (500, 1500)
    lengths_mm = [rng.uniform(*span) for span in spans]
    arm_mm = rng.uniform(400, 1200)
    lattice = Lattice(lengths_mm, (arm_mm, width_mm, arm_mm), wall_mm)
    exits = {1: _pick(rng, (1, 3))} | ({3: _pick(rng, (1, 3))} if rng.random() < 0.5 else {})
    sides = [lattice.side((0, 1), 2), *[lattice.side((4, 1), 0)] * (rng.random() < 0.5)]
    for column, way in itertools.product(range(5), (1, 3)):
        if exits.get(column) == way:
            sides += [lattice.side(beside((column, 1), way), flank) for flank in (0, 2)]
        else:
            sides.append(lattice.side((column, 1), way))
    walls = shapely.union_all([shapely.box(*side) for side in sides])
    margin_mm = rng.uniform(*_MARGINS_MM)
    _, bottom, _, top = lattice.box((0, 1))
    play_mm = max(width_mm / 2 - (footprint or Footprint()).start_space, 0)
    y = (bottom + top) / 2 + rng.uniform(-play_mm, play_mm)
    start = rng.uniform(250, 600), y, rng.uniform(-0.35, 0.35)
    beyond = shapely.box(lattice.box((2, 1))[2], bottom, lattice.box((4, 1))[2], top)
    shortest_mm = lattice.centre((1, 1))[0] - start[0] + width_mm / 2 + arm_mm
    finish = outside(walls, margin_mm)
    return Maze(
        "", Layout(walls, start, finish, margin_mm, shortest_mm=shortest_mm, forbidden=beyond)
    )


def _draw(
    rng: Generator, on_island: bool, with_hall: bool, side_door: bool, sealed: bool, space_mm: float
) -> Layout | None:
    """None if this draw is too easy, or has no place for the door."""
    wall_mm = rng.uniform(*_WALLS_MM)
    lattice = Lattice(_widths(rng, wall_mm), _widths(rng, wall_mm), wall_mm)
    inner = [c for c in lattice.cells if all(lattice.holds(beside(c, way)) for way in range(4))]
    if not inner:
        return None
    start = _pick(rng, inner if on_island else lattice.cells)
    passages = _carve(rng, lattice, start if on_island else None, with_hall)
    borders = [(c, w) for c in lattice.cells for w in range(4) if not lattice.holds(beside(c, w))]
    last, way_out = _pick(rng, borders)
    out = beside(last, way_out)
    passages.add(passage(last, out))
    route = shortest_route(passages, start, [out])
    assert route
    doors = _doors(rng, lattice, passages, route, side_door)
    if not doors or len(route) < _LEAST_ROUTE_CELLS:
        return None
    decoys = _decoys(rng, lattice, passages, start)
    walls = lattice.walls(passages, [*decoys, *[lattice.side(last, way_out)] * sealed])
    if len(shapely.get_parts(walls)) == 1:  # a loop goes round a wall that stands free
        return None
    length_mm = shapely.LineString([lattice.centre(cell) for cell in route[:-1]]).length
    margin_mm = rng.uniform(*_MARGINS_MM)
    return Layout(
        walls,
        _start_in(rng, lattice, start, space_mm),
        outside(walls, margin_mm),
        margin_mm,
        doors,
        shortest_mm=None if sealed else length_mm + _depth_mm(lattice, last, way_out) / 2,
    )


def _widths(rng: Generator, wall_mm: float) -> list[float]:
    widths: list[float] = []
    left_mm = rng.uniform(*SIDES_MM) - wall_mm
    while left_mm >= WIDTHS_MM[0] + wall_mm:
        # Narrow corridors are the likelier, as they make more of a maze.
        width_mm = rng.triangular(WIDTHS_MM[0], WIDTHS_MM[0], WIDTHS_MM[1])
        widths.append(min(width_mm, left_mm - wall_mm))
        left_mm -= widths[-1] + wall_mm
    return widths


def _carve(rng: Generator, lattice: Lattice, island: Cell | None, with_hall: bool) -> set[Passage]:
    """A random tree, with more walls taken out for loops, an island and an open space."""
    trail = [_pick(rng, lattice.cells)]
    reached, passages = set(trail), set()
    while trail:
        # Mostly on from the newest cell, for long corridors; sometimes a branch from an old one.
        cell = trail[-1] if rng.random() < 0.8 else _pick(rng, trail)
        near = (beside(cell, way) for way in range(4))
        if fresh := [c for c in near if lattice.holds(c) and c not in reached]:
            trail.append(_pick(rng, fresh))
            reached.add(trail[-1])
            passages.add(passage(cell, trail[-1]))
        else:
            trail.remove(cell)
    pairs = [(c, beside(c, w)) for c in lattice.cells for w in (0, 1)]
    inner = [passage(a, b) for a, b in pairs if lattice.holds(b)]
    for _ in range(rng.integers(1, 4)):
        passages.add(_pick(rng, [p for p in inner if p not in passages]))
    if island:
        ring = [(island[0] + dx, island[1] + dy) for dx, dy in _RING]
        passages.update(passage(a, b) for a, b in itertools.pairwise(ring))
    if with_hall:
        columns, rows = _pick(rng, ((2, 2), (2, 3), (3, 2)))
        x, y = rng.integers((lattice.columns - columns + 1, lattice.rows - rows + 1)).tolist()
        block = set(itertools.product(range(x, x + columns), range(y, y + rows)))
        passages.update(p for p in inner if p <= block)
    return passages


def _doors(
    rng: Generator, lattice: Lattice, passages: set[Passage], route: list[Cell], side_door: bool
) -> list[Door]:
    """One or two, across straight stretches of the route. There is no way round the first."""
    places: list[tuple[bool, bool, Box]] = []
    for before, cell, after in zip(route, route[1:], route[2:], strict=False):
        way = next(way for way in range(4) if beside(cell, way) == after)
        if set(neighbours(passages, cell)) != {beside(cell, way + 2), after}:
            continue
        needed = not shortest_route(passages - {passage(cell, after)}, route[0], route[-1:])
        alcove = leads(passages, before, way + 1) or leads(passages, before, way + 3)
        if alcove and not leads(passages, before, way + 2):
            places.append((needed, True, lattice.side(cell, way + 2, rng.uniform(*ALCOVE_MM))))
        else:
            places.append((needed, False, lattice.side(cell, way)))
    firsts = [box for needed, alcove, box in places if needed and alcove == side_door]
    if not firsts:
        return []
    boxes = [_pick(rng, firsts)]
    apart = [b for *_, b in places if shapely.box(*b).distance(shapely.box(*boxes[0])) > 1500]
    if apart and rng.random() < 0.3:
        boxes.append(_pick(rng, apart))
    return [Door(box, rng.uniform(*DOOR_DELAY_S)) for box in boxes]


def _decoys(rng: Generator, lattice: Lattice, passages: set[Passage], start: Cell) -> list[Box]:
    """Walls that cut some dead ends down to alcoves, which look like doors and are none."""
    decoys = []
    for cell in lattice.cells:
        ways = [way for way in range(4) if leads(passages, cell, way)]
        if len(ways) == 1 and cell != start and rng.random() < 0.25:
            decoys.append(lattice.side(cell, ways[0], rng.uniform(*ALCOVE_MM)))
    return decoys


def _start_in(rng: Generator, lattice: Lattice, cell: Cell, space_mm: float) -> Pose:
    left, bottom, right, top = lattice.box(cell)
    edge_mm = min(lattice.wall_mm / 2 + space_mm, min(right - left, top - bottom) / 2 - 1)
    x, y = rng.uniform((left + edge_mm, bottom + edge_mm), (right - edge_mm, top - edge_mm))
    return float(x), float(y), rng.uniform(-math.pi, math.pi)


def _depth_mm(lattice: Lattice, cell: Cell, way: int) -> float:
    left, bottom, right, top = lattice.box(cell)
    return top - bottom if way % 2 else right - left


def _pick(rng: Generator, items: Sequence[Item]) -> Item:
    return items[int(rng.integers(len(items)))]


WORLDS: dict[str, Callable[..., Maze]] = {
    "maze": maze,
    "maze_sealed": partial(maze, sealed=True),
    "corridor": corridor,
}
