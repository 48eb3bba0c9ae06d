"""Which way the walls in view run: the commonest direction of the straight stretches of a scan."""

from control.fixed import QUARTER_TURN_MDEG, atan2, hypot
from filters.native import const
from nav.lidar.scan import ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

NEEDS = "large_map"

_CHORD_MM = const(300)
_LEAST_POINTS = const(3)
_BEND_MM = const(20)  # of a straight chord's middle point from it
_SLICES = const(6)  # of a scan, one a tick
_SCANS = const(2)
_ALIKE_MDEG = const(5000)
_LEAST_CHORDS = const(4)
_CHORDS_A_TICK = const(4)


def wall_direction(mapper: "Any", default_mdeg: int) -> "Generator[None, None, int]":
    """On the map, give or take quarter turns. `default_mdeg` if little in view is straight."""
    chords: list[int] = []
    for tick in range(_SLICES * _SCANS):
        scan, part = mapper.deskewer.scan, tick % _SLICES
        turn_mdeg, rows = mapper.pose.heading_mdeg - scan.frame.heading_mdeg, scan.end // ROW
        first, end = rows * part // _SLICES * ROW, rows * (part + 1) // _SLICES * ROW
        chords += [turn_mdeg + mdeg for mdeg in _straight_chords(scan.points, first, end)]
        yield
    best_mdeg, most = default_mdeg, _LEAST_CHORDS - 1
    for index, mdeg in enumerate(chords):
        alike = [off for off in (_off(other - mdeg) for other in chords) if abs(off) < _ALIKE_MDEG]
        if len(alike) > most:
            best_mdeg, most = mdeg + sum(alike) // len(alike), len(alike)
        if not index % _CHORDS_A_TICK:
            yield
    return best_mdeg


def _off(mdeg: int) -> int:
    """From the nearest quarter turn."""
    return (mdeg + QUARTER_TURN_MDEG // 2) % QUARTER_TURN_MDEG - QUARTER_TURN_MDEG // 2


def _straight_chords(points: "Any", first: int, end: int) -> "Generator[int, None, None]":
    """The direction of each, in the rows from `first` up to `end`."""
    for last in range(first, end, ROW):
        dx, dy = points[last] - points[first], points[last + 1] - points[first + 1]
        if dx * dx + dy * dy > _CHORD_MM * _CHORD_MM:
            middle = (first + last) // (2 * ROW) * ROW
            x, y = points[middle] - points[first], points[middle + 1] - points[first + 1]
            enough = last - first >= (_LEAST_POINTS - 1) * ROW
            if enough and abs(x * dy - y * dx) < _BEND_MM * hypot(dx, dy):
                yield atan2(dy, dx)
            first = last
