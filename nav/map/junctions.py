"""Recognises junctions, dead ends and alcoves, in a maze whose walls meet at right angles.

A wall that closes a dead end or an alcove may be a door. Its place is a door candidate.
"""

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, cos, sin
from filters.native import const
from nav.map.grid import CELL_MM
from nav.map.ray_cast import RayCaster
from nav.map.topological_graph import DOOR_CANDIDATE, STATE, STRIKING, TopologicalGraph, Y

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_STAND_OFF_MM = const(300)  # from a candidate's place to its wall
# The widths of a corridor or a door, as the grid shows them: its walls are thicker than life.
_NARROWEST_MM = const(330)
_WIDEST_MM = const(1560)
_SKIM_MM = const(112)  # a candidate's width is taken this far out from its wall
_SPLIT_MM = const(400)  # a candidate that is narrower by so much is only a part of the other
_SAME_MM = const(330)  # two candidates this near, that face the same way, are one

# A candidate's STATE has, above its kind, its way and then its width.
_WAYS = const(4)
_WAY_SHIFT = const(4)
_WAY = const(3)
_WIDTH_SHIFT = const(6)
_WIDTH_BITS = const(3)  # dropped from its mm

# Measuring a candidate.
_INTO_WALL_MM = const(50)  # the wall lies within the cells that it fills
_LOOK_AHEAD_MM = const(500)
_RAYS_APART_MM = const(30)
_SECOND_LINE_MM = const(56)  # behind the first, for its width
_MOUTH_MM = const(100)  # behind its place: a dead end is hardly wider there
_FLARE_MM = const(200)
_DEEP_MM = const(400)  # and it has this much room behind that

# Looking for a gap in its wall, with rays from one side of it to the other.
_FIRST_RAY_MM = const(70)
_LAST_RAY_MM = const(40)
_RAY_STEP_MM = const(130)
_THROUGH_MM = const(260)
_UNSEEN_MM = const(200)

# A way out of a junction is a corridor somewhere between these, and this short of its end.
_FIRST_ACROSS_MM = const(200)
_LAST_ACROSS_MM = const(900)
_END_ROOM_MM = const(380)


class Junctions:
    def __init__(self, places: TopologicalGraph, sight: RayCaster) -> None:
        self._places, self._caster = places, sight
        self.unsure = False  # set when a wall ran into unseen floor, so it may yet be a door
        self.axis_mdeg = 0  # along some of the walls. A `way` counts quarter turns from it

    def facing_mdeg(self, row: int) -> int:
        """From a candidate's place to its wall."""
        return (
            self.axis_mdeg
            + (self._places.table[row + STATE] >> _WAY_SHIFT & _WAY) * QUARTER_TURN_MDEG
        )

    def wall(self, row: int) -> "tuple[int, int]":
        """The middle of a candidate's wall."""
        table, mdeg = self._places.table, self.facing_mdeg(row)
        way_mm = _STAND_OFF_MM + _INTO_WALL_MM
        x_mm = table[row] + (way_mm * cos(mdeg) >> TRIG_BITS)
        return x_mm, table[row + Y] + (way_mm * sin(mdeg) >> TRIG_BITS)

    def width_mm(self, row: int) -> int:
        return self._places.table[row + STATE] >> _WIDTH_SHIFT << _WIDTH_BITS

    def note_candidate(self, x_mm: int, y_mm: int, way: int, beside: int) -> None:
        """Add a place if the wall just ahead is a door candidate that is not yet known."""
        places, caster = self._places, self._caster
        state = self._candidate(x_mm, y_mm, way)
        if state:
            x_mm, y_mm = caster.x_mm, caster.y_mm
            row = places.near(-1, x_mm, y_mm, _SAME_MM)
            while row >= 0:
                if (
                    places.kind(row) >= DOOR_CANDIDATE
                    and places.table[row + STATE] >> _WAY_SHIFT & _WAY == way
                ):
                    if self.width_mm(row) - (state >> _WIDTH_SHIFT << _WIDTH_BITS) < _SPLIT_MM:
                        return
                row = places.near(row, x_mm, y_mm, _SAME_MM)
            places.add(x_mm, y_mm, state, beside)

    def _candidate(self, x_mm: int, y_mm: int, way: int) -> int:
        """The STATE of a candidate just ahead, or 0. The ray caster is left at its place."""
        caster, mdeg = self._caster, self.axis_mdeg + way * QUARTER_TURN_MDEG
        left_mdeg = mdeg + QUARTER_TURN_MDEG
        ahead_mm = _LOOK_AHEAD_MM
        for aside_mm in (-_RAYS_APART_MM, 0, _RAYS_APART_MM):
            caster.step(x_mm, y_mm, left_mdeg, aside_mm)
            ahead_mm = min(ahead_mm, caster.run(caster.x_mm, caster.y_mm, mdeg, _LOOK_AHEAD_MM))
        caster.step(x_mm, y_mm, mdeg, ahead_mm - _SKIM_MM)
        x_mm, y_mm = caster.x_mm, caster.y_mm
        if ahead_mm == _LOOK_AHEAD_MM:
            return 0
        # Two lines, as dropouts leave holes in walls.
        caster.step(x_mm, y_mm, mdeg, -_SECOND_LINE_MM)
        left_mm = self._flank_mm(x_mm, y_mm, left_mdeg)
        width_mm = left_mm + self._flank_mm(x_mm, y_mm, mdeg - QUARTER_TURN_MDEG)
        if width_mm < _NARROWEST_MM:
            return 0
        if width_mm >= _WIDEST_MM or self._has_gap(x_mm, y_mm, mdeg, left_mm, width_mm):
            seen_mm = caster.run(x_mm, y_mm, left_mdeg, _WIDEST_MM, True)
            seen_mm += caster.run(x_mm, y_mm, mdeg - QUARTER_TURN_MDEG, _WIDEST_MM, True)
            self.unsure |= seen_mm < min(width_mm, _WIDEST_MM)
            return 0
        caster.step(x_mm, y_mm, left_mdeg, left_mm - (width_mm >> 1))
        caster.step(caster.x_mm, caster.y_mm, mdeg, _SKIM_MM - _STAND_OFF_MM)
        deep = self._across_mm(mdeg, -_MOUTH_MM) < min(width_mm + _FLARE_MM, _WIDEST_MM)
        back_mdeg = mdeg + 2 * QUARTER_TURN_MDEG
        deep = deep and caster.run(caster.x_mm, caster.y_mm, back_mdeg, _DEEP_MM) == _DEEP_MM
        state = width_mm >> _WIDTH_BITS << _WIDTH_SHIFT | way << _WAY_SHIFT
        return state | (STRIKING if deep else 0) | DOOR_CANDIDATE

    def is_junction(self, x_mm: int, y_mm: int) -> "Generator[None, None, bool]":
        """Do three or four corridors lead off from this point?"""
        caster, missing = self._caster, 0
        for way in range(_WAYS):
            mdeg = self.axis_mdeg + way * QUARTER_TURN_MDEG
            missing += 1
            run_mm = caster.run(x_mm, y_mm, mdeg, _WIDEST_MM, True)
            last_mm = min(run_mm - _END_ROOM_MM, _LAST_ACROSS_MM)
            for along_mm in range(_FIRST_ACROSS_MM, last_mm, CELL_MM):
                yield
                caster.step(x_mm, y_mm, mdeg, 0)
                if _NARROWEST_MM <= self._across_mm(mdeg, along_mm) < run_mm:
                    missing -= 1
                    break
            if missing > 1:
                return False
        return True

    def _has_gap(self, x_mm: int, y_mm: int, mdeg: int, left_mm: int, width_mm: int) -> bool:
        """In the wall ahead. It may be only the shadow of something nearer."""
        caster, holes = self._caster, 0
        last_mm = left_mm - width_mm + _LAST_RAY_MM
        for aside_mm in range(left_mm - _FIRST_RAY_MM, last_mm, -_RAY_STEP_MM):
            caster.step(x_mm, y_mm, mdeg + QUARTER_TURN_MDEG, aside_mm)
            through = caster.run(caster.x_mm, caster.y_mm, mdeg, _THROUGH_MM) == _THROUGH_MM
            holes = holes + 1 if through else 0
            if holes > 1:
                seen_mm = caster.run(caster.x_mm, caster.y_mm, mdeg, _UNSEEN_MM, True)
                self.unsure |= seen_mm < _UNSEEN_MM
                return True
        return False

    def _flank_mm(self, x_mm: int, y_mm: int, mdeg: int) -> int:
        """The nearer wall on two parallel lines: from this point, and from the ray caster's."""
        caster = self._caster
        return caster.run(caster.x_mm, caster.y_mm, mdeg, caster.run(x_mm, y_mm, mdeg, _WIDEST_MM))

    def _across_mm(self, mdeg: int, along_mm: int) -> int:
        """From wall to wall, some way on from the ray caster's point, which stays."""
        caster = self._caster
        x0_mm, y0_mm = caster.x_mm, caster.y_mm
        caster.step(x0_mm, y0_mm, mdeg, along_mm)
        x_mm, y_mm = caster.x_mm, caster.y_mm
        caster.x_mm, caster.y_mm = x0_mm, y0_mm
        left_mm = caster.run(x_mm, y_mm, mdeg + QUARTER_TURN_MDEG, _WIDEST_MM)
        return left_mm + caster.run(x_mm, y_mm, mdeg - QUARTER_TURN_MDEG, _WIDEST_MM - left_mm)
