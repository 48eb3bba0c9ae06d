"""A maze as cells and the passages between them. Columns run east, and rows north."""

import collections
from collections.abc import Collection, Iterator

Cell = tuple[int, int]
Passage = frozenset[Cell]  # two neighbours, of which one may lie outside

STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))  # each is a left turn from the one before


def passage(a: Cell, b: Cell) -> Passage:
    return frozenset((a, b))


def beside(cell: Cell, way: int) -> Cell:
    dx, dy = STEPS[way % 4]
    return cell[0] + dx, cell[1] + dy


def leads(passages: Collection[Passage], cell: Cell, way: int) -> bool:
    return passage(cell, beside(cell, way)) in passages


def neighbours(passages: Collection[Passage], cell: Cell) -> Iterator[Cell]:
    return (beside(cell, way) for way in range(4) if leads(passages, cell, way))


def shortest_route(
    passages: Collection[Passage], start: Cell, goals: Collection[Cell]
) -> list[Cell] | None:
    """With both of its ends."""
    came_from = {start: start}
    queue = collections.deque([start])
    while queue:
        cell = queue.popleft()
        if cell in goals:
            route = [cell]
            while route[-1] != start:
                route.append(came_from[route[-1]])
            return route[::-1]
        for near in neighbours(passages, cell):
            if near not in came_from:
                came_from[near] = cell
                queue.append(near)
    return None


def follower_moves(
    passages: Collection[Passage], start: Cell, way: int, goals: Collection[Cell]
) -> int | None:
    """Of a robot that keeps its left hand on the wall. None if it goes round for ever."""
    cell, been = start, set()
    while cell not in goals:
        onward = [(way + turn) % 4 for turn in (1, 0, 3, 2) if leads(passages, cell, way + turn)]
        if not onward or (cell, way) in been:
            return None
        been.add((cell, way))
        way = onward[0]
        cell = beside(cell, way)
    return len(been)
