"""Chooses where a robot that does not know its place should look next."""

from control.fixed import hypot, isqrt, sin
from filters.native import const
from nav.estimate.beam_model import HIT, KIND, PING, RANGE, ROW
from nav.estimate.localiser import Guide

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_STEP_MDEG = const(20000)
_FARTHEST_MM = const(750)
_MARGIN_MM = const(70)


def choose_move(
    guide: Guide, visited: "list[tuple[int, int]]"
) -> "Generator[None, None, tuple[int, int]]":
    """A heading and a distance, in the odometry's frame: safe, and far from the earlier looks."""
    beams, best, most = guide.beams, (0, 0), -1
    for turn_mdeg in range(0, 360000, _STEP_MDEG):
        mm = _free_mm(guide, turn_mdeg)
        heading_mdeg = beams.heading_mdeg + turn_mdeg
        x_mm = beams.x_mm + (mm * sin(heading_mdeg + 90000) >> 14)
        y_mm = beams.y_mm + (mm * sin(heading_mdeg) >> 14)
        apart_mm = [hypot(x_mm - x, y_mm - y) for x, y in visited]
        worth = mm // 2 + 2 * min(apart_mm) + sum(apart_mm) // len(apart_mm)
        if mm > 50 and worth > most:
            best, most = (heading_mdeg, mm), worth
        yield
    return best


def _free_mm(guide: Guide, turn_mdeg: int) -> int:
    """How far the look shows this way to be free, and the likeliest pose agrees."""
    table, need_mm = guide.beams.table, guide.carrier.radius_mm + _MARGIN_MM
    c, s, free_mm = sin(turn_mdeg + 90000), sin(turn_mdeg), _FARTHEST_MM
    for row in range(0, guide.beams.end, ROW):
        if table[row + KIND] > PING:
            # An echo may be a wall of any length, at a bearing that is some degrees out.
            closing = ((table[row + 2] - 16384) * c + (table[row + 3] - 16384) * s >> 14) + 2000
            if closing > 0:
                free_mm = min(free_mm, (table[row + RANGE] - need_mm << 14) // closing)
        elif table[row + KIND] == HIT:
            x, y = guide.beam_end(row, 0)
            ahead, left = x * c + y * s >> 14, y * c - x * s >> 14
            if ahead > 0 and abs(left) < need_mm:
                free_mm = min(free_mm, ahead - isqrt(need_mm * need_mm - left * left))
    if guide.particles.fits:
        best, chart = guide.particles.table, guide.chart
        c, s = sin(best[2] * 10 + turn_mdeg + 90000), sin(best[2] * 10 + turn_mdeg)
        need_mm = min(need_mm, chart.gap_mm(best[0], best[1]))
        for mm in range(80, free_mm + 80, 80):
            if chart.gap_mm(best[0] + (mm * c >> 14), best[1] + (mm * s >> 14)) < need_mm:
                return mm - 80
    return max(free_mm, 0)
