"""Chooses where a robot that does not know its place should look next."""

from control.fixed import ONE, TRIG_BITS, TURN_MDEG, cos, hypot, isqrt, sin
from filters.native import const
from nav.estimate.beam_model import HIT, KIND, PING, RANGE, ROW
from nav.estimate.localiser import Localiser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_STEP_MDEG = const(20_000)  # between the headings that are tried
_SHORTEST_MM = const(50)
_FARTHEST_MM = const(750)
_MARGIN_MM = const(70)  # beyond the turning circle
_BEARING_ERROR = const(2000)  # of an echo, as a sine: 7 degrees
_STRIDE_MM = const(80)  # between looks at the map


def choose_move(
    localiser: Localiser, visited: "list[tuple[int, int]]"
) -> "Generator[None, None, tuple[int, int]]":
    """A heading and a distance, in the odometry's frame: safe, and far from the earlier looks."""
    beams, best, most = localiser.beams, (0, 0), -1
    for turn_mdeg in range(0, TURN_MDEG, _STEP_MDEG):
        mm = _free_by_look_mm(localiser, turn_mdeg)
        if localiser.particles.fits:
            mm = _free_by_map_mm(localiser, turn_mdeg, mm)
        heading_mdeg = beams.heading_mdeg + turn_mdeg
        x_mm = beams.x_mm + (mm * cos(heading_mdeg) >> TRIG_BITS)
        y_mm = beams.y_mm + (mm * sin(heading_mdeg) >> TRIG_BITS)
        apart_mm = [hypot(x_mm - x, y_mm - y) for x, y in visited]
        worth = mm // 2 + 2 * min(apart_mm) + sum(apart_mm) // len(apart_mm)
        if mm > _SHORTEST_MM and worth > most:
            best, most = (heading_mdeg, mm), worth
        yield
    return best


def _free_by_look_mm(localiser: Localiser, turn_mdeg: int) -> int:
    """How far the look shows this way to be free."""
    table, need_mm = localiser.beams.table, localiser.radius_mm + _MARGIN_MM
    c, s, free_mm = cos(turn_mdeg), sin(turn_mdeg), _FARTHEST_MM
    for row in range(0, localiser.beams.end, ROW):
        if table[row + KIND] > PING:  # an echo may be a wall of any length
            closing = (table[row + 2] - ONE) * c + (table[row + 3] - ONE) * s >> TRIG_BITS
            closing += _BEARING_ERROR
            if closing > 0:
                free_mm = min(free_mm, (table[row + RANGE] - need_mm << TRIG_BITS) // closing)
        elif table[row + KIND] == HIT:
            x, y = localiser.beam_end(row, 0)
            ahead_mm, left_mm = x * c + y * s >> TRIG_BITS, y * c - x * s >> TRIG_BITS
            if ahead_mm > 0 and abs(left_mm) < need_mm:
                free_mm = min(free_mm, ahead_mm - isqrt(need_mm * need_mm - left_mm * left_mm))
    return max(free_mm, 0)


def _free_by_map_mm(localiser: Localiser, turn_mdeg: int, most_mm: int) -> int:
    """How much of that the map has free too, from the likeliest pose."""
    best, known = localiser.particles.table, localiser.stored_map
    mdeg = localiser.best_heading_mdeg() + turn_mdeg
    c, s = cos(mdeg), sin(mdeg)
    need_mm = min(localiser.radius_mm + _MARGIN_MM, known.gap_mm(best[0], best[1]))
    for mm in range(_STRIDE_MM, most_mm + _STRIDE_MM, _STRIDE_MM):
        if known.gap_mm(best[0] + (mm * c >> TRIG_BITS), best[1] + (mm * s >> TRIG_BITS)) < need_mm:
            return mm - _STRIDE_MM
    return most_mm
