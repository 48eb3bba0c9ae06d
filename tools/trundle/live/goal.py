"""The goal that a command gives a robot, and whether the robot could stand there."""

import cmath
import math
import re
from typing import NamedTuple

from trundle.lidar import lines
from trundle.link.message import Message
from trundle.logbook.snapshot import Map, within_reach

_BARE_GOTO = re.compile(r"(?:start )?goto (-?[0-9]{1,6}) (-?[0-9]{1,6})\b")
_SPARE_MM = 25  # round the turning circle, as firmware/standby/goto.py asks


class Goal(NamedTuple):
    x_mm: int
    y_mm: int
    radius_mm: int = 0


def goal_in(command: str) -> Goal | None:
    """Of `goto`, or of a contest maze."""
    line, bare = Message(command), _BARE_GOTO.match(command)
    if "goto" in command.split()[:2]:
        numbers = [int(mm) for mm in bare.groups()] if bare else line.numbers("x_mm", "y_mm")
    else:
        numbers = line.numbers("goal_ahead_mm", "goal_left_mm", "goal_radius_mm")
        numbers = numbers if numbers and numbers[2] else None
    return Goal(*numbers) if numbers and within_reach(numbers) else None


def objection(goal: Goal, known: Map, turning_radius_mm: float) -> str | None:
    """Why the robot would refuse it. A robot on a trip cannot be asked without ending the trip."""
    point, need_mm = complex(*goal[:2]), turning_radius_mm + _SPARE_MM
    if known.tiles:
        is_floor, gap_mm = _on_grid(point, known, need_mm)
    elif known.walls:
        is_floor, gap_mm = _among_walls(point, known)
    else:
        return None
    if not is_floor:
        return "That goal is inside a wall, or outside the map"
    return "The robot would not fit so near to a wall" if gap_mm < need_mm else None


def _among_walls(point: complex, known: Map) -> tuple[bool, float]:
    """A chart's walls are closed rings, and an odd number of them wind round any point of floor."""
    walls = [(complex(x0, y0) - point, complex(x1, y1) - point) for x0, y0, x1, y1 in known.walls]
    turns = sum(cmath.phase(b * a.conjugate()) for a, b in walls) / math.tau
    shares = ((-a / (b - a)).real if a != b else 0 for a, b in walls)
    gaps = (abs(a + (b - a) * min(max(share, 0), 1)) for (a, b), share in zip(walls, shares))
    return round(turns) % 2 == 1, min(gaps)


def _on_grid(point: complex, known: Map, reach_mm: float) -> tuple[bool, float]:
    squares, corner_mm = lines.raster(known.tiles)
    at = (point - complex(*corner_mm)) / lines.QUARTER_MM
    is_on = 0 <= at.imag < squares.shape[0] and 0 <= at.real < squares.shape[1]
    rows, columns = (squares == lines.OCCUPIED).nonzero()
    gaps_mm = abs(columns + 0.5 + (rows + 0.5) * 1j - at) * lines.QUARTER_MM
    is_floor = is_on and squares[int(at.imag), int(at.real)] == lines.FREE
    return bool(is_floor), float(gaps_mm.min(initial=reach_mm))
