"""Reads a micromouse maze: a text drawing with north up.

o---o---o
| G     |
o---o   o
| S     |
o---o---o
"""

import math
import re
from pathlib import Path
from typing import NamedTuple

import shapely

from trundle.errors import BadInput
from trundle.sim.worlds.maze.cells import (
    Cell,
    Passage,
    beside,
    follower_moves,
    leads,
    passage,
    shortest_route,
)
from trundle.sim.worlds.maze.layout import Lattice, Layout, outside
from trundle.sim.worlds.maze.room import Maze
from trundle.text import decode

CELL_MM = 600
WALL_MM = 40  # a contest's 12 mm in 180
MOST_CELLS = 32  # along a side
MOST_BYTES = 200_000
_MARGIN_MM = 13_000
_POSTS = "o+."
_TOP_WALL = re.compile(r"(?:\s|#[^\n]*\n)*[o+.]---[o+.]")


class Drawing(NamedTuple):
    columns: int
    rows: int
    passages: set[Passage]
    start: Cell
    goals: set[Cell]


def looks_like_maze(path: Path) -> bool:
    """By its name, or else by how it begins."""
    if path.suffix.lower() in (".txt", ".maze"):
        return True
    with path.open("rb") as file:
        return bool(_TOP_WALL.match(decode(file.read(1024))))


def read_maze(path: Path) -> Maze:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    if len(raw) > MOST_BYTES:
        raise BadInput(f"{path.name} is over {MOST_BYTES // 1000} kB, too large to be a maze")
    return Maze(path.name, _layout(parse(decode(raw), path.name)))


def parse(text: str, name: str) -> Drawing:
    lines = _drawn_lines(text, name)
    number, first = lines[0]
    columns, rows = len(first) // 4, len(lines) // 2
    if len(first) % 4 != 1 or not columns:
        raise _fault(name, number, "the top wall must run from post to post, as in o---o---o")
    if max(columns, rows) > MOST_CELLS:
        raise _fault(
            name, number, f"{columns} by {rows} cells, and the limit is {MOST_CELLS} a side"
        )
    passages: set[Passage] = set()
    marks: dict[str, set[Cell]] = {"S": set(), "G": set(), "": set()}
    for index, (number, line) in enumerate(lines):
        if len(line) > len(first):
            raise _fault(name, number, f"{len(line)} characters, but the top wall has {len(first)}")
        line, row = line.ljust(len(first)), rows - 1 - index // 2
        for column in range(columns + 1):
            cell, at = (column, row), 4 * column
            edge, middle = line[at], line[at + 1 : at + 4]
            if index % 2 == 0:
                if edge not in _POSTS:
                    raise _fault(name, number, f"column {at + 1} has {edge!r}; put a post, o")
                if middle not in ("---", "   ", ""):
                    raise _fault(name, number, f"column {at + 2} has {middle!r}; put --- or spaces")
                if middle == "   ":
                    passages.add(passage(cell, beside(cell, 1)))
                continue
            if edge not in "| ":
                raise _fault(name, number, f"column {at + 1} has {edge!r}; put | or a space")
            if (mark := middle.strip().upper()) not in marks:
                raise _fault(name, number, f"column {at + 2} has {middle!r}; put S, G or spaces")
            if mark == "S" and marks["S"]:
                raise _fault(name, number, "a second start; keep one S")
            marks[mark].add(cell)
            if edge == " ":
                passages.add(passage(cell, beside(cell, 2)))
    if len(lines) % 2 == 0 or not rows:
        raise _fault(name, number, "the maze is cut short; end it with a wall, as in o---o---o")
    return Drawing(columns, rows, passages, min(marks["S"], default=(0, 0)), marks["G"])


def _drawn_lines(text: str, name: str) -> list[tuple[int, str]]:
    """With their numbers; without comments, the blank lines round them, or a common indent."""
    rows = enumerate(text.replace("\xa0", " ").expandtabs().split("\n"), 1)
    lines = [(n, line.rstrip()) for n, line in rows if not line.lstrip().startswith("#")]
    drawn = [index for index, (_, line) in enumerate(lines) if line]
    if not drawn:
        raise _fault(name, 1, "there is no maze; draw one with o, --- and |")
    lines = lines[drawn[0] : drawn[-1] + 1]
    if not any(line for _, line in lines[1::2]) and any("|" in line for _, line in lines):
        lines = lines[::2]  # each line end was doubled on its way here
    indent = min(len(line) - len(line.lstrip()) for _, line in lines if line)
    return [(number, line[indent:]) for number, line in lines]


def _fault(name: str, number: int, what: str) -> BadInput:
    return BadInput(f"{name}, line {number}: {what}")


def _layout(drawing: Drawing) -> Layout:
    columns, rows, passages, start, goals = drawing
    lattice = Lattice([CELL_MM - WALL_MM] * columns, [CELL_MM - WALL_MM] * rows, WALL_MM)
    walls = lattice.walls(passages, lattice.posts())
    way = next((way for way in (1, 0, 3, 2) if leads(passages, start, way)), 1)
    ends = goals or {cell for pair in passages for cell in pair if not lattice.holds(cell)}
    route = shortest_route(passages, start, ends)
    moves = follower_moves(passages, start, way, ends)
    finish = shapely.union_all([shapely.box(*lattice.box(cell)) for cell in sorted(goals)])
    goal = None
    if goals:
        # The middle of the goal, or with goals that lie apart, of the one nearest the start.
        part = min(shapely.get_parts(finish), key=shapely.Point(lattice.centre(start)).distance)
        goal = (part.centroid if part.contains(part.centroid) else part.point_on_surface()).coords[
            0
        ]
    return Layout(
        walls,
        (*lattice.centre(start), way * math.pi / 2),
        finish if goals else outside(walls, _MARGIN_MM),
        _MARGIN_MM,
        goal=goal,
        shortest_mm=(len(route) - 1) * CELL_MM if route else None,
        follower_mm=moves and moves * CELL_MM,
    )
