"""The places from which the map was drawn, as a tree, so that a loop's error can be shared out.

A node's parent is the one from which the robot came to it. Drift gathers along a branch. When the
robot finds that it is back on an older one, its own bends evenly from the fork to make the ends
meet. Side branches move with it as they are, and a branch that has been closed bends no more.
"""

from array import array

from control.fixed import TRIG_BITS, cos, sin
from filters.native import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

NEEDS = "large_map"

# A node's row. Lengths are mm.
X = const(0)
Y = const(1)
SHIFT_X = const(2)  # these five are how the last mending moves it
SHIFT_Y = const(3)
SWING_MDEG = const(4)
COS = const(5)
SIN = const(6)
TILES = const(7)  # of the grid, that were in use before it
_PARENT = const(8)  # its row
_STIFFNESS = const(9)  # of the link to its parent
ROW = const(10)

_LOOSE = const(0)
_BENDING = const(1)
_CLOSED = const(2)
_NODES_A_TICK = const(12)
_TRIG_HALF = const(1 << 13)  # added before a shift, so that it rounds


class PoseTree:
    def __init__(self, capacity: int) -> None:
        self.table = array("i", range(capacity * ROW))
        self.reset(0, 0)

    def reset(self, x_mm: int, y_mm: int) -> None:
        self.end = self.here = 0  # `here` is the row of the node that the robot's pose hangs on
        self.grow(x_mm, y_mm, 0)

    def grow(self, x_mm: int, y_mm: int, tiles: int) -> None:
        """Add a node, while there is room."""
        table, row = self.table, self.end
        if row < len(table):
            table[row + X], table[row + Y], table[row + TILES] = x_mm, y_mm, tiles
            table[row + _PARENT], table[row + _STIFFNESS] = self.here, _LOOSE
            self.here, self.end = row, row + ROW

    def loosen(self, older: int) -> int:
        """Choose the links that bend in a loop from `here` to that row. Returns how many."""
        table, row, count, self._joined = self.table, self.here, 0, older
        while row != older:
            if row < older:
                older = table[older + _PARENT]
                continue
            if table[row + _STIFFNESS] == _LOOSE:
                table[row + _STIFFNESS] = _BENDING
                count += 1
            row = table[row + _PARENT]
        return count

    def bend(
        self, links: int, x_mm: int, y_mm: int, to_x_mm: int, to_y_mm: int, turn_mdeg: int
    ) -> "Iterator[None]":
        """Work out each node's motion, so that a point that hangs on `here` moves and turns so."""
        yield from self._spread(0, links, 0, 0, turn_mdeg)
        at_x_mm, at_y_mm = self.moved(self.here, x_mm, y_mm)
        yield from self._spread(0, links, to_x_mm - at_x_mm, to_y_mm - at_y_mm, turn_mdeg)

    def turn(self, turn_mdeg: int) -> "Iterator[None]":
        """Work out each node's motion, as the whole tree turns about its root."""
        self._joined = self.here
        yield from self._spread(turn_mdeg, 1, 0, 0, 0)

    def moved(self, row: int, x_mm: int, y_mm: int) -> "tuple[int, int]":
        """Where a point goes that hangs on this node."""
        table = self.table
        dx, dy, c, s = (
            x_mm - table[row + X],
            y_mm - table[row + Y],
            table[row + COS],
            table[row + SIN],
        )
        return (
            table[row + X] + table[row + SHIFT_X] + (dx * c - dy * s + _TRIG_HALF >> TRIG_BITS),
            table[row + Y] + table[row + SHIFT_Y] + (dx * s + dy * c + _TRIG_HALF >> TRIG_BITS),
        )

    def settle(self) -> None:
        """Move the nodes themselves, once all that hangs on them has been moved."""
        table, self.here = self.table, self._joined
        for row in range(0, self.end, ROW):
            table[row + X] += table[row + SHIFT_X]
            table[row + Y] += table[row + SHIFT_Y]
            if table[row + _STIFFNESS] == _BENDING:
                table[row + _STIFFNESS] = _CLOSED

    def _spread(
        self, root_mdeg: int, links: int, x_mm: int, y_mm: int, turn_mdeg: int
    ) -> "Iterator[None]":
        """Each node moves with its parent, and at a link that bends by a share of this more."""
        table = self.table
        self._set(0, 0, 0, root_mdeg)
        for row in range(ROW, self.end, ROW):
            parent = table[row + _PARENT]
            x, y = self.moved(parent, table[row + X], table[row + Y])
            x, y, mdeg = x - table[row + X], y - table[row + Y], table[parent + SWING_MDEG]
            if table[row + _STIFFNESS] == _BENDING:
                x_share, y_share, turn_share = x_mm // links, y_mm // links, turn_mdeg // links
                x, y, mdeg = x + x_share, y + y_share, mdeg + turn_share
                x_mm, y_mm, turn_mdeg = x_mm - x_share, y_mm - y_share, turn_mdeg - turn_share
                links -= 1
            self._set(row, x, y, mdeg)
            if not row % (_NODES_A_TICK * ROW):
                yield

    def _set(self, row: int, x_mm: int, y_mm: int, turn_mdeg: int) -> None:
        table = self.table
        table[row + SHIFT_X], table[row + SHIFT_Y], table[row + SWING_MDEG] = x_mm, y_mm, turn_mdeg
        table[row + COS], table[row + SIN] = cos(turn_mdeg), sin(turn_mdeg)
