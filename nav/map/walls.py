"""A table of straight walls. nav/rangers/wall_landmarks.py or nav/lidar/walls.py fills it.

A wall lies at an offset from a fixed point, its anchor, and its normal points into the room.
Distances along it run from the anchor, in the direction that a robot with the wall on its left
would drive. A point's height is its distance in front of the wall.
"""

from array import array

from filters.native import const
from nav.estimate.pose import FINE

MOST_WALLS = const(15)

# A row of the table.
ANCHOR_X = const(0)  # mm
ANCHOR_Y = const(1)
NORMAL_X = const(2)  # a unit vector
NORMAL_Y = const(3)
OFFSET = const(4)  # of the wall from its anchor; fine
FIRST = const(5)  # its ends, in mm along it
LAST = const(6)
MARGIN_MM = const(7)  # to stay further away while its distance is uncertain
HITS = const(8)
STRIKES = const(9)  # readings that went through it
LAPPED_MM = const(10)  # its length when nothing was left to drive along
BORN_X = const(11)  # the normal that its angle's state is measured from
BORN_Y = const(12)
DENT = const(13)  # the deepest that a hit has lately gone into it; fine
ROUGHNESS = const(14)  # the variance of its face about its line; fine
ROW = const(15)

SURE_MM = const(400)  # a shorter wall may yet turn out to be posts in a row

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds
_FINE_BITS = const(6)


class Walls:
    def __init__(self) -> None:
        self.table = array("i", bytes(4 * MOST_WALLS * ROW))
        self.end = 0  # of the rows in use

    def rows(self) -> range:
        return range(0, self.end, ROW)

    def height(self, row: int, x_mm: int, y_mm: int) -> int:
        """How far a point is in front of the wall's line; fine."""
        table = self.table
        return (
            (x_mm - table[row]) * table[row + NORMAL_X]
            + (y_mm - table[row + ANCHOR_Y]) * table[row + NORMAL_Y]
            >> _TRIG_BITS - _FINE_BITS
        ) - table[row + OFFSET]

    def along_mm(self, row: int, x_mm: int, y_mm: int) -> int:
        table = self.table
        dx, dy = x_mm - table[row], y_mm - table[row + ANCHOR_Y]
        return dy * table[row + NORMAL_X] - dx * table[row + NORMAL_Y] >> _TRIG_BITS

    def is_within(self, row: int, x_mm: int, y_mm: int, margin_mm: int) -> bool:
        """Is the point beside the wall, and this far from both of its ends?"""
        along_mm = self.along_mm(row, x_mm, y_mm)
        return self.table[row + FIRST] + margin_mm < along_mm < self.table[row + LAST] - margin_mm

    def place(self, row: int, along_mm: int, height_mm: int = 0) -> "tuple[int, int]":
        return place(self.table, row, along_mm, height_mm)

    def length_mm(self, row: int) -> int:
        return self.table[row + LAST] - self.table[row + FIRST]

    def stretch(self, row: int, first_mm: int, last_mm: int) -> None:
        """Lengthen the wall, so that it takes in this span."""
        table = self.table
        if first_mm < table[row + FIRST]:
            table[row + FIRST] = first_mm
        if last_mm > table[row + LAST]:
            table[row + LAST] = last_mm


def place(table: "array[int]", row: int, along_mm: int, height_mm: int) -> "tuple[int, int]":
    """The point so far along a wall, and so far in front of it."""
    nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
    height_mm += table[row + OFFSET] + FINE // 2 >> _FINE_BITS
    return (
        table[row + ANCHOR_X] + (height_mm * nx - along_mm * ny + _TRIG_HALF >> _TRIG_BITS),
        table[row + ANCHOR_Y] + (height_mm * ny + along_mm * nx + _TRIG_HALF >> _TRIG_BITS),
    )
