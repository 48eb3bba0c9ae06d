"""Finds how two wheels can come to face a new way, where the outline has no room to pivot.

The answer is the shortest arc, forward or back, to a place where it has.
"""

from control.fixed import TRIG_BITS, TURN_MDEG, cos, sin
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.safety.outline_filter import OutlineFilter

NEEDS = "differential", "lidar"

_STEP_MM = const(24)
_LONGEST_MM = const(340)  # no farther than the surroundings are known
_MOST_BEND_MDEG = const(60_000)
_BENDS_MDEG_MM = (0, 40, -40, 75, -75, 150, -150, 320, -320)  # the straightest first
_ARCS_A_TICK = const(6)
_SPARE_MM = const(2)  # beyond the safety filter's margin


def find(guard: "OutlineFilter", off_mdeg: int) -> "Generator[None, None, tuple[int, int, int]]":
    """An arc's length, which is negative backward; its bend in mdeg a mm; and the pivot after it.

    If no arc leads to room for a pivot, that is 0, and the arc is the longest backward one.
    """
    margin_mm = min(guard.margin_mm + _SPARE_MM, guard.room_mm() - _SPARE_MM)
    round_mdeg = off_mdeg - TURN_MDEG if off_mdeg > 0 else off_mdeg + TURN_MDEG
    arcs = [(way, bend) for way in (-1, 1) for bend in _BENDS_MDEG_MM]
    longest, tried = (0, 0, 0), 0
    for length_mm in range(_STEP_MM, _LONGEST_MM, _STEP_MM):
        for way, bend in arcs[:]:
            way_mm = way * length_mm
            mdeg = bend * way_mm
            # The chord of so slight an arc is as good as its length.
            x_mm, y_mm = way_mm * cos(mdeg >> 1) >> TRIG_BITS, way_mm * sin(mdeg >> 1) >> TRIG_BITS
            if abs(mdeg) > _MOST_BEND_MDEG or not guard.fits(x_mm, y_mm, mdeg, 0, margin_mm):
                arcs.remove((way, bend))
                continue
            if way_mm < longest[0]:
                longest = way_mm, bend, 0
            for turn_mdeg in (off_mdeg - mdeg, round_mdeg - mdeg):
                if guard.fits(x_mm, y_mm, mdeg, turn_mdeg, margin_mm):
                    return way_mm, bend, turn_mdeg or 1
            tried += 1
            if not tried % _ARCS_A_TICK:
                yield
    return longest
