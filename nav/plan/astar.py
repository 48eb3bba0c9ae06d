"""The one A*: shortest ways over the grid, in eight directions, cutting no corner.

It stores no cost for each cell. The estimates in the open list never differ by 256, so nine bits
of each put them in order. Of equal paths it tries only the one that goes diagonally first, so the
list holds few cells twice.
"""

from array import array

from filters.native import const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.map.grid import Grid

_CLEAR_SLICE = const(7000)
_STRAIGHT = const(70)  # 99 / 70 is the root of 2, to 1 part in 20,000
_DIAGONAL = const(99)
BESIDE = const(99)

# Directions count eighths of a turn from +x, and 8 is none. Two bits each give its step + 1.
_STEPS_X = const(0x1901A)
_STEPS_Y = const(0x101A9)

# A cell's ROUTE is 1 to 4 for a straight step, and 5 or 6 for a diagonal. Which way along that
# diagonal follows from the step before, as no shortest path turns onto one by more than 45°.
_GOAL = const(7)
_CODES = const(0o764536251)  # by direction

# The grid's bits, which viper needs as literals.
_SEEN = const(0x00F0)
_ROUTE = const(0x0700)
_CLOSED = const(0x2800)

# The open list is a binary heap of estimate << 22 | direction << 18 | row << 9 | column.
# It starts at index 1, and the array ends with the count of cells reached.
_SIZE = const(0)


class Search:
    def __init__(self, grid: "Grid", most_open: int) -> None:
        self._grid = grid
        self._open = array("i", range(most_open + 2))
        self.way = 0  # the direction of the last step, taken backwards
        self.x_mm = self.y_mm = 0  # a cell on the route: at first, the one by the start

    def clear(self, bits: int) -> "Generator[None, None, None]":
        for first in range(0, self._grid.cells_used(), _CLEAR_SLICE):
            if first:
                yield
            self._grid.clear(bits, first, _CLEAR_SLICE)

    def is_open(self, x_mm: int, y_mm: int) -> bool:
        cell = self._grid.at(x_mm, y_mm)
        return cell & _SEEN != 0 and not cell & _CLOSED

    def find(
        self, x_mm: int, y_mm: int, goal_x_mm: int, goal_y_mm: int, near: int, per_tick: int
    ) -> "Generator[None, None, bool]":
        """Search from the goal to the start; with `near` at 99, to any cell beside the start."""
        grid, heap = self._grid, self._open
        yield from self.clear(_ROUTE)
        heap[-1], heap[1] = 0, 8 << 18 | goal_y_mm >> 6 << 9 | goal_x_mm >> 6
        heap[_SIZE] = self.is_open(goal_x_mm, goal_y_mm)
        while heap[_SIZE]:
            found = _expand(
                grid.cells, grid.tiles, heap, len(heap) - 1, x_mm >> 6, y_mm >> 6, near, per_tick
            )
            if found:
                self.x_mm, self.y_mm = (found & 511) << 6 | 32, found >> 3 & 32704 | 32
                self.way = found >> 18
                return True
            yield
        return False

    def step(self) -> bool:
        """Move one cell along the route. False at the goal."""
        code = self._grid.at(self.x_mm, self.y_mm) >> 8 & 7
        if code in (0, _GOAL):
            return False
        way = 2 * code - (2 if code < 5 else 9 if 2 * code - 8 - self.way & 7 < 3 else 5)
        self.x_mm -= (_STEPS_X >> 2 * way & 3) * 64 - 64
        self.y_mm -= (_STEPS_Y >> 2 * way & 3) * 64 - 64
        self.way = way
        return True


@micropython.viper
def _expand(
    cells: ptr16, tiles: ptr8, heap: ptr32, end: int, x0: int, y0: int, near: int, count: int
) -> int:
    """A slice of the search. Returns the entry of the cell that ends it, or 0."""
    size = heap[_SIZE]
    while size != 0 and count != 0:
        count -= 1
        best = heap[1]
        entry = heap[size]
        size -= 1
        at = 2
        while at <= size:
            at += heap[at + 1] - heap[at] >> 30 & 1  # past the end lies `entry`, which is harmless
            if entry - heap[at] - 1 >> 30 & 1:
                break
            heap[at >> 1] = heap[at]
            at += at
        heap[at >> 1] = entry

        # Steps 0 to 7 look at the neighbours, 8 at this cell, and 9 to 16 list the neighbours.
        came = best >> 18 & 15
        ways = spent = 0
        for step in range(17):
            way = step - 9 if step > 8 else step
            if step > 8 and ways >> way & 1 == 0:
                continue
            x = (best & 511) + (_STEPS_X >> way + way & 3) - 1
            y = (best >> 9 & 511) + (_STEPS_Y >> way + way & 3) - 1
            at = tiles[y << 3 & 4032 | x >> 3] << 6 | y << 3 & 56 | x & 7
            entry = cells[at]
            if step < 8:
                if entry & _CLOSED == 0 and entry & _SEEN != 0:
                    ways |= 257 << step
                continue
            if entry & _ROUTE:
                if step == 8:
                    break
                continue
            cells[at] |= (_CODES >> 3 * came & 7) << 8 if step == 8 else 0
            entry = way << 18 | y << 9 | x
            x = x - x0 if x > x0 else x0 - x
            y = y - y0 if y > y0 else y0 - y
            left = (x + y) * _STRAIGHT - (x if x < y else y) * (2 * _STRAIGHT - _DIAGONAL)
            if step == 8:
                heap[end] += 1
                if left <= near:
                    return best & 0x3FFFFF  # type: ignore[no-any-return]
                spent = (best >> 22) - left
                # Go straight on. A diagonal fans out, and so does a step that has passed a corner.
                x = ways >> came ^ 255
                x = 0x83 if came & 1 else 1 + (x >> 3 & 1) * 6 + (x & 32) * 6
                ways &= (x * 257 << came >> 8 | 0 - (came >> 3)) & (0x55 | ways >> 1 & ways >> 7)
            elif size + 1 < end:
                entry |= (spent + left + (_DIAGONAL if way & 1 else _STRAIGHT) & 511) << 22
                size += 1
                at = size
                while at > 1 and entry - heap[at >> 1] >> 30 & 1 != 0:
                    heap[at] = heap[at >> 1]
                    at >>= 1
                heap[at] = entry
    heap[_SIZE] = size
    return 0
