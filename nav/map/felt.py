"""Things that were found by touch. They may be lower than every sensor, so no ray clears them."""

from array import array

from filters.native import const

_MOST_DISCS = const(32)  # then the oldest is forgotten
ROW = const(3)  # x, y and radius, in mm


class FeltThings:
    def __init__(self, most: int = _MOST_DISCS) -> None:
        self.table = array("H", range(most * ROW))
        self.keep(0)

    def add(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        row = self.count * ROW % len(self.table)
        self.table[row], self.table[row + 1], self.table[row + 2] = x_mm, y_mm, radius_mm
        self.keep(self.count + 1)

    def keep(self, count: int) -> None:
        """Forget all but the first so many that were added."""
        self.count, self.end = count, min(count * ROW, len(self.table))
