"""Finds the gap that a route leads through, so that the body can line up with it."""

from array import array

from control.fixed import TRIG_BITS, hypot
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.safety.outline import AHEAD, LEFT, ROW

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

NEEDS = "differential", "lidar"

_ROWS_A_TICK = const(24)
_MOST_SPARE_MM = const(160)  # a wider gap needs no lining up
_NEAR_MM = const(260)  # of its middle, to the place in question
_ROUGH_MM = const(10)  # by which its sides may stand into the circle on its two posts

# The words of a search, and of its best find so far.
_NEAR_X = const(0)
_NEAR_Y = const(1)
_LEAST_MM = const(2)
_SQUARE = const(3)  # of the width
_FIRST = const(4)  # the rows of its posts; -1 for none
_SECOND = const(5)

# A row of nav/safety/outline.py's table.
_LEFT = const(1)
_ROW = const(8)
_SHORT_PAD = const(16)


def find(
    table: "array[int]", end: int, x_mm: int, y_mm: int, least_mm: int
) -> "Generator[None, None, tuple[int, int, int, int] | None]":
    """The middle of the narrowest gap near a point that is `least_mm` wide, and the way through it.

    All is in the frame of the body, which must stand still. The way is a unit vector.
    """
    words = array("i", (x_mm, y_mm, least_mm, (least_mm + _MOST_SPARE_MM) ** 2, -1, -1))
    for first in range(0, end, _ROWS_A_TICK * ROW):
        _search(table, first, min(end, first + _ROWS_A_TICK * ROW), end, words)
        yield
    a, b = words[_FIRST], words[_SECOND]
    if a < 0:
        return None
    x_mm, y_mm = table[a + AHEAD] + table[b + AHEAD] >> 1, table[a + LEFT] + table[b + LEFT] >> 1
    dx, dy = table[a + LEFT] - table[b + LEFT], table[b + AHEAD] - table[a + AHEAD]
    width_mm = hypot(dx, dy) * (1 if dx * x_mm + dy * y_mm > 0 else -1)
    return x_mm, y_mm, (dx << TRIG_BITS) // width_mm, (dy << TRIG_BITS) // width_mm


@micropython.viper
def _search(table: ptr16, first: int, last: int, end: int, words: ptr32) -> object:
    """Put in `words` any narrower gap that has a post in the rows from `first` up to `last`.

    Two points are a gap's posts if the circle on them holds no other.
    """
    pad = int(PAD)
    short = pad + _SHORT_PAD
    for a in range(first, last, _ROW):
        ax = table[a] << short >> short
        ay = table[a + _LEFT] << short >> short
        for b in range(a + _ROW, end, _ROW):
            dx = (table[b] << short >> short) - ax
            dy = (table[b + _LEFT] << short >> short) - ay
            square = dx * dx + dy * dy
            if square >= words[_SQUARE] or square < words[_LEAST_MM] * words[_LEAST_MM]:
                continue
            x = ax + (dx >> 1)
            y = ay + (dy >> 1)
            dx = x - (words[_NEAR_X] << pad >> pad)
            dy = y - (words[_NEAR_Y] << pad >> pad)
            clear = dx * dx + dy * dy < _NEAR_MM * _NEAR_MM
            row = 0
            while clear and row < end:
                dx = (table[row] << short >> short) - x
                dy = (table[row + _LEFT] << short >> short) - y
                clear = dx * dx + dy * dy > (square >> 2) - _ROUGH_MM * words[_LEAST_MM]
                row += _ROW
            if clear:
                words[_SQUARE] = square
                words[_FIRST] = a
                words[_SECOND] = b
