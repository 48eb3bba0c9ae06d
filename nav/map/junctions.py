"""Recognises junctions, dead ends and alcoves, in a maze whose walls meet at right angles."""

from control.fixed import cos, sin
from filters.native import const
from nav.map.ray_cast import Sight
from nav.map.topological_graph import POCKET, STATE, STRIKING, Places

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_STAND_OFF_MM = const(300)  # from a pocket's place to its wall
# The widths of a corridor or a door, as the grid shows them: its walls are thicker than life.
_NARROWEST_MM = const(330)
_WIDEST_MM = const(1560)
_SKIM_MM = const(112)  # a pocket's width is taken this far out from its wall
_SPLIT_MM = const(400)  # a pocket that is narrower by so much is only a part of the other
_QUARTER_MDEG = const(90000)


class Shapes:
    def __init__(self, places: Places, sight: Sight) -> None:
        self._places, self._sight = places, sight
        self.unsure = False  # set when a wall ran into unseen floor, so it may yet be a door
        self.axis_mdeg = 0  # along some of the walls. A `way` counts quarter turns from it

    def facing_mdeg(self, row: int) -> int:
        """From a pocket's place to its wall."""
        return self.axis_mdeg + (self._places.table[row + STATE] >> 4 & 3) * _QUARTER_MDEG

    def wall(self, row: int) -> "tuple[int, int]":
        """The middle of a pocket's wall."""
        table, mdeg = self._places.table, self.facing_mdeg(row)
        way_mm = _STAND_OFF_MM + 50  # it lies within the cells that it fills
        return table[row] + (way_mm * cos(mdeg) >> 14), table[row + 1] + (way_mm * sin(mdeg) >> 14)

    def width_mm(self, row: int) -> int:
        return self._places.table[row + STATE] >> 6 << 3

    def note_pocket(self, x_mm: int, y_mm: int, way: int, beside: int) -> None:
        """Add a place if the wall just ahead closes a pocket that is not yet known."""
        places, sight = self._places, self._sight
        state = self._pocket(x_mm, y_mm, way)
        if state:
            x_mm, y_mm = sight.x_mm, sight.y_mm
            row = places.near(-1, x_mm, y_mm, 330)
            while row >= 0:
                if places.kind(row) >= POCKET and places.table[row + STATE] >> 4 & 3 == way:
                    if self.width_mm(row) - (state >> 6 << 3) < _SPLIT_MM:
                        return
                row = places.near(row, x_mm, y_mm, 330)
            places.add(x_mm, y_mm, state, beside)

    def _pocket(self, x_mm: int, y_mm: int, way: int) -> int:
        """The STATE of a pocket that lies just ahead, or 0. `sight` is left at its place."""
        sight, mdeg = self._sight, self.axis_mdeg + way * _QUARTER_MDEG
        left_mdeg = mdeg + _QUARTER_MDEG
        ahead_mm = 500
        for aside_mm in (-30, 0, 30):
            sight.step(x_mm, y_mm, left_mdeg, aside_mm)
            ahead_mm = min(ahead_mm, sight.run(sight.x_mm, sight.y_mm, mdeg, 500))
        sight.step(x_mm, y_mm, mdeg, ahead_mm - _SKIM_MM)
        x_mm, y_mm = sight.x_mm, sight.y_mm
        if ahead_mm == 500:
            return 0
        # Two lines, as dropouts leave holes in walls.
        sight.step(x_mm, y_mm, mdeg, -56)
        left_mm = self._flank_mm(x_mm, y_mm, left_mdeg)
        width_mm = left_mm + self._flank_mm(x_mm, y_mm, mdeg - _QUARTER_MDEG)
        if width_mm < _NARROWEST_MM:
            return 0
        if width_mm >= _WIDEST_MM or self._has_gap(x_mm, y_mm, mdeg, left_mm, width_mm):
            seen_mm = sight.run(x_mm, y_mm, left_mdeg, _WIDEST_MM, True)
            seen_mm += sight.run(x_mm, y_mm, mdeg - _QUARTER_MDEG, _WIDEST_MM, True)
            self.unsure |= seen_mm < min(width_mm, _WIDEST_MM)
            return 0
        sight.step(x_mm, y_mm, left_mdeg, left_mm - (width_mm >> 1))
        sight.step(sight.x_mm, sight.y_mm, mdeg, _SKIM_MM - _STAND_OFF_MM)
        deep = self._across_mm(mdeg, -100) < min(width_mm + 200, _WIDEST_MM)
        deep = deep and sight.run(sight.x_mm, sight.y_mm, mdeg + 2 * _QUARTER_MDEG, 400) == 400
        return width_mm >> 3 << 6 | way << 4 | deep * STRIKING | POCKET

    def is_junction(self, x_mm: int, y_mm: int) -> "Generator[None, None, bool]":
        """Do three or four corridors lead off from this point?"""
        sight, missing = self._sight, 0
        for way in range(4):
            mdeg = self.axis_mdeg + way * _QUARTER_MDEG
            missing += 1
            run_mm = sight.run(x_mm, y_mm, mdeg, _WIDEST_MM, True)
            for along_mm in range(200, min(run_mm - 380, 900), 64):
                yield
                sight.step(x_mm, y_mm, mdeg, 0)
                if _NARROWEST_MM <= self._across_mm(mdeg, along_mm) < run_mm:
                    missing -= 1
                    break
            if missing > 1:
                return False
        return True

    def _has_gap(self, x_mm: int, y_mm: int, mdeg: int, left_mm: int, width_mm: int) -> bool:
        """In the wall ahead. It may be only the shadow of something nearer."""
        sight, holes = self._sight, 0
        for aside_mm in range(left_mm - 70, left_mm - width_mm + 40, -130):
            sight.step(x_mm, y_mm, mdeg + _QUARTER_MDEG, aside_mm)
            holes = holes + 1 if sight.run(sight.x_mm, sight.y_mm, mdeg, 260) == 260 else 0
            if holes > 1:
                self.unsure |= sight.run(sight.x_mm, sight.y_mm, mdeg, 200, True) < 200
                return True
        return False

    def _flank_mm(self, x_mm: int, y_mm: int, mdeg: int) -> int:
        """The nearer wall on two parallel lines: from this point, and from the one in `sight`."""
        sight = self._sight
        return sight.run(sight.x_mm, sight.y_mm, mdeg, sight.run(x_mm, y_mm, mdeg, _WIDEST_MM))

    def _across_mm(self, mdeg: int, along_mm: int) -> int:
        """From wall to wall, some way on from the point in `sight`, which stays."""
        sight = self._sight
        x0_mm, y0_mm = sight.x_mm, sight.y_mm
        sight.step(x0_mm, y0_mm, mdeg, along_mm)
        x_mm, y_mm, sight.x_mm, sight.y_mm = sight.x_mm, sight.y_mm, x0_mm, y0_mm
        left_mm = sight.run(x_mm, y_mm, mdeg + _QUARTER_MDEG, _WIDEST_MM)
        return left_mm + sight.run(x_mm, y_mm, mdeg - _QUARTER_MDEG, _WIDEST_MM - left_mm)
