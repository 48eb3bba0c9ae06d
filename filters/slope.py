"""The slope of the ground, from an accelerometer that also feels every start, stop and knock.

It is kept as a vector in the frame of the map, so that it holds still while the robot turns.
"""

from filters.native import const

_WIDEST_MG = const(130)  # no reading pulls harder than this, so a knock counts for little


class Slope:
    def __init__(self) -> None:
        self.x_mg = self.y_mg = 0  # points uphill; its length is the slope's sine, in thousandths
        self._x_q4 = self._y_q4 = 0

    def update(self, forward_mg: int, left_mg: int, cos: int, sin: int) -> None:
        """Each tick. Follows with a lag of ten."""
        self._x_q4 += _pull((forward_mg * cos - left_mg * sin >> 14) - self.x_mg)
        self._y_q4 += _pull((forward_mg * sin + left_mg * cos >> 14) - self.y_mg)
        self.x_mg, self.y_mg = self._x_q4 + 8 >> 4, self._y_q4 + 8 >> 4

    def along_mg(self, cos: int, sin: int) -> int:
        """The rise in one direction."""
        return self.x_mg * cos + self.y_mg * sin >> 14

    def exceeds(self, mg: int) -> bool:
        return self.x_mg * self.x_mg + self.y_mg * self.y_mg > mg * mg


def _pull(mg: int) -> int:
    return (max(-_WIDEST_MG, min(mg, _WIDEST_MG)) * 16 + 5) // 10
