"""The one A*: shortest ways over the grid, in eight directions, cutting no corner.

It searches from the goal to the robot, with the octile distance as its heuristic. It is made to fit
a small heap:

- No cell stores a cost. An entry of the open list holds the estimate f = g + h, and g is f - h.
- A cell is closed once its ROUTE layer holds the step that led to it.
- Of equal paths it tries only the one that goes diagonally first, which is the pruning rule of jump
  point search. So the open list holds few cells twice.
"""

from array import array

from filters.native import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.grid import Grid

_CLEAR_SLICE = const(7000)  # cells a tick

# The costs of a step.
_STRAIGHT = const(70)  # 99 / 70 is the root of 2, to 1 part in 20,000
_DIAGONAL = const(99)
_SHORT_CUT = const(2 * _STRAIGHT - _DIAGONAL)  # what a diagonal saves on two straight steps
BESIDE = const(99)  # as `near`: any cell beside the start will do
_CORNER_SHIFT = const(16)  # on a large grid, `near` has the slot of the window's corner above it

# Directions count eighths of a turn from +x, so the diagonals are odd. For each: its step along x
# and along y, plus 1, and its code in a cell's ROUTE. That layer has only three bits, so opposite
# diagonals share a code, and `step` tells them apart.
# fmt: off
_DIRECTIONS = bytes((
    2, 1, 1,
    2, 2, 5,
    1, 2, 2,
    0, 2, 6,
    0, 1, 3,
    0, 0, 5,
    1, 0, 4,
    2, 0, 6,
    1, 1, 7,  # no direction: this is the goal
))
# fmt: on
_STEP_Y = const(1)
_CODE = const(2)
_DIRECTION_ROW = const(3)
_WAYS = const(8)
_NO_WAY = const(8)
_FIRST_DIAGONAL_CODE = const(5)
_GOAL_CODE = const(7)
_ROUTE_SHIFT = const(8)

# A set of directions has a bit for each. These are relative to the step just taken.
_AHEAD = const(1 << 0)
_HALF_LEFT = const(1 << 1)
_LEFT = const(1 << 2)
_BACK_LEFT = const(1 << 3)
_BACK_RIGHT = const(1 << 5)
_RIGHT = const(1 << 6)
_HALF_RIGHT = const(1 << 7)
_STRAIGHTS = const(0b01010101)
_TWICE = const(1 << _WAYS | 1)  # times this, a set lies twice side by side, and a shift turns it

# The open list is a binary min-heap from index 1. The array ends with the count of cells closed.
_SIZE = const(0)
# An entry has, from its low bits up, a cell's column and row, the way that led to it, and f.
_COORDINATE_BITS = const(9)
_COORDINATE = const(0x1FF)
_WAY_SHIFT = const(18)
_WAY = const(0xF)
_ESTIMATE_SHIFT = const(22)
# Estimates in the list never differ by 256, so nine bits of each, wrapping round, put them in
# order: an entry a is less than b when the top bit of a - b is set.
_ESTIMATE = const(0x1FF)
_TOP_BIT = const(30)

# The grid's layout and layers: see nav/map/grid.py.
_LARGE = const(0)
_CELL_MM = const(64)
_TILE_BITS = const(9)
_WEST = const(4096)
_SOUTH = const(4097)
_SLOT_BITS = const(6)
_SLOT_COLUMN = const(0o77)
_CELL_BITS = const(6)
_SLOT_ROW = const(0o7700)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_COLUMN_BITS = const(3)
_INDEX_BITS = const(6)
_SEEN = const(0x00F0)
_ROUTE = const(0x0700)
_BLOCKED = const(0x0800)
_NO_GO = const(0x2000)


class AStar:
    def __init__(self, grid: "Grid", most_open: int) -> None:
        self._grid = grid
        self._open = array("i", range(most_open + 2))
        self.way = 0  # the direction of the last step, taken backwards
        self.x_mm = self.y_mm = 0  # a cell on the route: at first, the one by the start

    def clear(self, bits: int) -> "Generator[None, None, None]":
        """Clear these layers of the whole grid."""
        for first in range(0, self._grid.cells_used(), _CLEAR_SLICE):
            if first:
                yield
            self._grid.clear(bits, first, _CLEAR_SLICE)

    def is_open(self, x_mm: int, y_mm: int) -> bool:
        cell = self._grid.at(x_mm, y_mm)
        return cell & _SEEN != 0 and not cell & (_BLOCKED | _NO_GO)

    def find(
        self, x_mm: int, y_mm: int, goal_x_mm: int, goal_y_mm: int, near: int, per_tick: int
    ) -> "Generator[None, None, bool]":
        """Search from the goal to within the cost `near` of the start: 0, or `BESIDE`."""
        grid, heap = self._grid, self._open
        yield from self.clear(_ROUTE)
        heap[_SIZE] = self.is_open(goal_x_mm, goal_y_mm)
        if _LARGE:  # the search counts from the corner of the grid's window
            west, south = grid.tiles[_WEST], grid.tiles[_SOUTH]
            near |= (south << _SLOT_BITS | west) << _CORNER_SHIFT
            x_mm, goal_x_mm = x_mm - (west << _TILE_BITS), goal_x_mm - (west << _TILE_BITS)
            y_mm, goal_y_mm = y_mm - (south << _TILE_BITS), goal_y_mm - (south << _TILE_BITS)
        goal = goal_y_mm >> _CELL_BITS << _COORDINATE_BITS | goal_x_mm >> _CELL_BITS
        heap[-1], heap[1] = 0, _NO_WAY << _WAY_SHIFT | goal
        x, y = x_mm >> _CELL_BITS, y_mm >> _CELL_BITS
        while heap[_SIZE]:
            found = _expand(grid.cells, grid.tiles, heap, len(heap) - 1, x, y, near, per_tick)
            if found:
                self.x_mm = (found & _COORDINATE) * _CELL_MM + _CELL_MM // 2
                self.y_mm = (found >> _COORDINATE_BITS & _COORDINATE) * _CELL_MM + _CELL_MM // 2
                if _LARGE:
                    self.x_mm += west << _TILE_BITS
                    self.y_mm += south << _TILE_BITS
                self.way = found >> _WAY_SHIFT
                return True
            yield
        return False

    def step(self) -> bool:
        """Move one cell along the route. False at the goal."""
        code = (self._grid.at(self.x_mm, self.y_mm) & _ROUTE) >> _ROUTE_SHIFT
        if code in (0, _GOAL_CODE):
            return False
        if code < _FIRST_DIAGONAL_CODE:
            way = 2 * (code - 1)
        else:
            way = 2 * (code - _FIRST_DIAGONAL_CODE) + 1
            # No shortest path turns off a diagonal by more than 45°, so it is the opposite one.
            if (way + 1 - self.way) % _WAYS > 2:
                way += _WAYS // 2
        self.x_mm -= (_DIRECTIONS[way * _DIRECTION_ROW] - 1) * _CELL_MM
        self.y_mm -= (_DIRECTIONS[way * _DIRECTION_ROW + _STEP_Y] - 1) * _CELL_MM
        self.way = way
        return True


@micropython.viper
def _expand(
    cells: ptr16, tiles: ptr8, heap: ptr32, end: int, x0: int, y0: int, near: int, count: int
) -> int:
    """Take up to `count` entries off the open list `heap`, and put their successors on.

    (x0, y0) is the cell that it makes for. Returns the entry that ends the search, without its
    estimate, or 0. All coordinates count cells.
    """
    directions = ptr8(_DIRECTIONS)
    if _LARGE:
        corner = near >> _CORNER_SHIFT
        near -= corner << _CORNER_SHIFT
    size = heap[_SIZE]
    while size != 0 and count != 0:
        count -= 1

        # Take the best entry, and sift the last one down from its place.
        best = heap[1]
        entry = heap[size]
        size -= 1
        at = 2
        while at <= size:
            # The lesser child. Past the end lies `entry`, which is harmless.
            at += heap[at + 1] - heap[at] >> _TOP_BIT & 1
            if entry - heap[at] - 1 >> _TOP_BIT & 1:
                break
            heap[at >> 1] = heap[at]
            at += at
        heap[at >> 1] = entry

        # Look at its eight neighbours, and last at the cell itself, which stays in `at`.
        free = 0  # the ways that lead to an open cell
        fresh = 0  # and to one that is not closed
        for way in range(_WAYS + 1):
            x = (best & _COORDINATE) + directions[way * _DIRECTION_ROW] - 1
            y = (best >> _COORDINATE_BITS & _COORDINATE) - 1
            y += directions[way * _DIRECTION_ROW + _STEP_Y]
            if _LARGE:
                at = (y >> _COLUMN_BITS << _SLOT_BITS) + corner & _SLOT_ROW
                at = tiles[at | (x >> _COLUMN_BITS) + corner & _SLOT_COLUMN] << _INDEX_BITS
            else:
                at = tiles[y << _COLUMN_BITS & _SLOT_ROW | x >> _COLUMN_BITS] << _INDEX_BITS
            at |= y << _COLUMN_BITS & _CELL_ROW | x & _CELL_COLUMN
            cell = cells[at]
            if way < _WAYS and cell & (_BLOCKED | _NO_GO) == 0 and cell & _SEEN != 0:
                free |= _TWICE << way
                if cell & _ROUTE == 0:
                    fresh |= 1 << way
        if cell & _ROUTE:
            continue  # it was listed twice

        # Close it.
        came = best >> _WAY_SHIFT & _WAY
        cells[at] = cell | directions[came * _DIRECTION_ROW + _CODE] << _ROUTE_SHIFT
        heap[end] += 1
        dx = x - x0 if x > x0 else x0 - x
        dy = y - y0 if y > y0 else y0 - y
        left = (dx + dy) * _STRAIGHT - (dx if dx < dy else dy) * _SHORT_CUT  # the heuristic, h
        if left <= near:
            return best & (1 << _ESTIMATE_SHIFT) - 1  # type: ignore[no-any-return]
        spent = (best >> _ESTIMATE_SHIFT) - left  # g

        # Go straight on. A diagonal fans out, and so does a straight step that has passed a corner.
        if came != _NO_WAY:
            ways = _AHEAD
            if came & 1:
                ways |= _HALF_LEFT | _HALF_RIGHT
            else:
                if free >> came & _BACK_LEFT == 0:
                    ways |= _HALF_LEFT | _LEFT
                if free >> came & _BACK_RIGHT == 0:
                    ways |= _HALF_RIGHT | _RIGHT
            fresh &= ways * _TWICE << came >> _WAYS
        fresh &= _STRAIGHTS | free >> 1 & free >> _WAYS - 1  # a diagonal needs both its sides open

        # List those successors, and sift each one up.
        for way in range(_WAYS):
            if fresh >> way & 1 != 0 and size + 1 < end:
                dx = x + directions[way * _DIRECTION_ROW] - 1
                dy = y + directions[way * _DIRECTION_ROW + _STEP_Y] - 1
                entry = way << _WAY_SHIFT | dy << _COORDINATE_BITS | dx
                dx = dx - x0 if dx > x0 else x0 - dx
                dy = dy - y0 if dy > y0 else y0 - dy
                left = (dx + dy) * _STRAIGHT - (dx if dx < dy else dy) * _SHORT_CUT
                estimate = spent + (_DIAGONAL if way & 1 else _STRAIGHT) + left
                entry |= (estimate & _ESTIMATE) << _ESTIMATE_SHIFT
                size += 1
                at = size
                while at > 1 and entry - heap[at >> 1] >> _TOP_BIT & 1 != 0:
                    heap[at] = heap[at >> 1]
                    at >>= 1
                heap[at] = entry
    heap[_SIZE] = size
    return 0
