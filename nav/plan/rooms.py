"""Lays lanes room by room, each set along that room's own walls.

A room is a rectangle, grown from where the robot stands until each side lies mostly on something
solid. A doorway or a chair is a small part of a side, and an L-shaped room makes two rectangles.
"""

from control.chassis import Chassis
from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, cos, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.estimate.pose import START_MM
from nav.lidar.wall_direction import wall_direction
from nav.plan.lanes import Lanes, Swath
from nav.plan.planner import Planner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Generator
    from typing import Any

    from nav.plan.lanes import Choice

NEEDS = "large_map"

_STEP_MM = const(48)  # by which a side moves out, and between its samples; no wall is stepped over
_OPEN_PERCENT = const(55)  # of a side is floor, or it is a wall
_TRIM_MM = const(12)  # the steps in which the swept bands along the walls are found
_BAND_PERCENT = const(30)  # a line with less unswept floor than this is in such a band
_BLUR_MM = const(70)  # a side may stop this far short of its wall
_WANDER_MM = const(2)  # as roughness: it widens the lanes' overlap and their overrun
_LAP_MM = const(28)  # over the bands, which the grid blurs and corners bend
_INTO_ROOM_MM = const(400)  # from the end of its nearest lane, a room's walls are in view
_LEAVING_WORTH_MM = const(25)  # mm² for each mm driven: a richer patch is swept before leaving

# A rectangle, as `Lanes._extent` gives one.
_U_LOW = const(0)
_U_HIGH = const(1)
_V_LOW = const(2)
_V_HIGH = const(3)

# The grid's layout and layers: see nav/map/grid.py.
_TRIG_BITS = const(14)
_QUARTER_BITS = const(5)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_SEEN = const(0x00F0)
_OCCUPIED = const(0x1000)


class RoomLanes(Lanes):
    _mapper: "Any"

    def __init__(self, mapper: "Any", planner: Planner, chassis: Chassis) -> None:
        super().__init__(mapper, planner, chassis)
        self._corners: list[tuple[int, int]] = []  # of this room, from the start; none on the way
        self._lapped_mm = 0

    def lay_out(self, lapped_mm: int) -> "Generator[None, None, None]":
        self._lapped_mm = lapped_mm
        yield from super().lay_out(lapped_mm)

    def next_lane(self, x_mm: int, y_mm: int, outer_first: bool) -> "Choice":
        """This room's next lane or patch. After its last, a point in the nearest unswept room."""
        arrived = not self._corners
        if arrived:
            yield from self._fit_room(x_mm, y_mm)
        swath = yield from super().next_lane(x_mm, y_mm, arrived)
        if swath is None:
            swath = yield from self.next_patch(x_mm, y_mm, _LEAVING_WORTH_MM)
        if swath is None:
            self._corners = []
            swath = yield from super().next_lane(x_mm, y_mm, False)
            # If no lane of its own was found in the last room, that one is driven as it is.
            if swath is not None and not arrived:
                along_mm = min(swath.length_mm // 2, _INTO_ROOM_MM)
                x, y = swath.x_at(along_mm), swath.y_at(along_mm)
                if self._planner.is_wanted(x, y):
                    swath = _Entrance(x, y, swath.cos, swath.sin, 0)
        return swath

    def extend(self, swath: Swath) -> None:
        end_mm = swath.length_mm + self._half_length_mm
        if not isinstance(swath, _Entrance) and self._holds(swath.x_at(end_mm), swath.y_at(end_mm)):
            super().extend(swath)

    def _roughness_mm(self) -> int:
        return _WANDER_MM

    def _holds(self, x_mm: int, y_mm: int) -> bool:
        """Is the point in this room?"""
        if not self._corners:
            return True
        box = self._extent(self._cos, self._sin)
        u, v = _along_and_left(x_mm - START_MM, y_mm - START_MM, self._cos, self._sin)
        return box[_U_LOW] < u < box[_U_HIGH] and box[_V_LOW] < v < box[_V_HIGH]

    def _extent(self, cos: int, sin: int) -> "array[int]":
        if not self._corners:
            return super()._extent(cos, sin)
        (u0, v0), (u1, v1) = [_along_and_left(x, y, cos, sin) for x, y in self._corners]
        box = self._bounds
        box[_U_LOW], box[_U_HIGH] = min(u0, u1), max(u0, u1)
        box[_V_LOW], box[_V_HIGH] = min(v0, v1), max(v0, v1)
        return box

    def _fit_room(self, x_mm: int, y_mm: int) -> "Generator[None, None, None]":
        """Find the room round this point, and fit lanes along its longer sides."""
        mdeg = yield from wall_direction(self._mapper, self.heading_mdeg)
        self._face(mdeg)
        u, v = _along_and_left(x_mm - START_MM, y_mm - START_MM, self._cos, self._sin)
        box = yield from self._grow(u, v)
        self._corners = [
            _along_and_left(box[_U_LOW + end], box[_V_LOW + end], self._cos, -self._sin)
            for end in (0, 1)
        ]
        if box[_V_HIGH] - box[_V_LOW] > box[_U_HIGH] - box[_U_LOW]:
            self._face(mdeg + QUARTER_TURN_MDEG)
        box = list(self._extent(self._cos, self._sin))
        for side, inward_mm in ((_V_LOW, _TRIM_MM), (_V_HIGH, -_TRIM_MM)):
            # Lanes start where the band along the wall ends, and no nearer than it would.
            box[side] += (self._lapped_mm - _BLUR_MM) // _TRIM_MM * inward_mm
            for _ in range(self._width_mm // _TRIM_MM):
                if self._percent(box, side, True) >= _BAND_PERCENT:
                    break
                box[side] += inward_mm
                yield from self._rest()
        self.fit(box[_V_LOW] - _LAP_MM, box[_V_HIGH] + _LAP_MM)

    def _face(self, mdeg: int) -> None:
        self.heading_mdeg, self._cos, self._sin = mdeg, cos(mdeg), sin(mdeg)

    def _grow(self, u: int, v: int) -> "Generator[None, None, list[int]]":
        """A side that has stopped is tried again as it lengthens: it may have met only a leg."""
        box, growing = [u, u, v, v], True
        while growing:
            growing = False
            for side in range(4):
                outward_mm = _STEP_MM if side & 1 else -_STEP_MM
                box[side] += outward_mm
                if self._percent(box, side, False) >= _OPEN_PERCENT:
                    growing = True
                else:
                    box[side] -= outward_mm
            yield from self._rest()
        return box

    def _percent(self, box: "list[int]", side: int, unswept: bool) -> int:
        """How much of one side of a rectangle is floor, or is unswept floor."""
        c, s, grid = self._cos, self._sin, self._mapper.grid
        if side < _V_LOW:
            u, v, length_mm, x, y = box[side], box[_V_LOW], box[_V_HIGH] - box[_V_LOW], -s, c
        else:
            u, v, length_mm, x, y = box[_U_LOW], box[side], box[_U_HIGH] - box[_U_LOW], c, s
        x_mm, y_mm = _along_and_left(u, v, c, -s)
        steps = length_mm // _STEP_MM + 1
        self._work += steps // 8 + 5
        x_mm, y_mm = x_mm + START_MM, y_mm + START_MM
        return 100 * _floor(grid.cells, grid.tiles, x_mm, y_mm, x, y, steps, unswept) // steps

    def _rest(self) -> "Generator[None, None, None]":
        if self._tired():
            yield


class _Entrance(Swath):
    """A point to go to, and no farther."""


def _along_and_left(x: int, y: int, cos: int, sin: int) -> "tuple[int, int]":
    return x * cos + y * sin >> TRIG_BITS, y * cos - x * sin >> TRIG_BITS


@micropython.viper
def _floor(
    cells: ptr16, tiles: ptr8, x0: int, y0: int, cos: int, sin: int, steps: int, unswept: int
) -> int:
    """How many samples along a line are floor; if `unswept` is 1, floor that is yet to be swept."""
    count = 0
    for step in range(steps):
        x = x0 + (step * _STEP_MM * cos >> _TRIG_BITS)
        y = y0 + (step * _STEP_MM * sin >> _TRIG_BITS)
        at = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN] << _INDEX_BITS
        cell = cells[at | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN]
        quarter = y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1
        if cell & _SEEN != 0 and cell & (_OCCUPIED | unswept << quarter) == 0:
            count += 1
    return count
