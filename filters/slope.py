"""The slope of the ground, from an accelerometer that also feels every start, stop and knock.

It is kept as a vector in the frame of the map, so that it holds still while the robot turns.
"""

from filters.native import const

if __debug__:
    from filters.whole import whole

_WIDEST_MG = const(130)  # no reading pulls harder than this, so a knock counts for little
_LAG_TICKS = const(10)
_TRIG_BITS = const(14)  # cos and sin are scaled by 2**14
_FINE_BITS = const(4)  # of fraction, in the filter's own mg
_FINE = const(1 << _FINE_BITS)


class Slope:
    def __init__(self) -> None:
        self.x_mg = self.y_mg = 0  # points uphill; its length is the slope's sine, in thousandths
        self._x_fine = self._y_fine = 0

    def update(self, forward_mg: int, left_mg: int, cos: int, sin: int) -> None:
        """Each tick. A first-order low-pass filter, with its input clipped."""
        assert whole("Slope", forward_mg, left_mg, cos, sin)
        self._x_fine += _pull((forward_mg * cos - left_mg * sin >> _TRIG_BITS) - self.x_mg)
        self._y_fine += _pull((forward_mg * sin + left_mg * cos >> _TRIG_BITS) - self.y_mg)
        self.x_mg = self._x_fine + _FINE // 2 >> _FINE_BITS
        self.y_mg = self._y_fine + _FINE // 2 >> _FINE_BITS

    def along_mg(self, cos: int, sin: int) -> int:
        """The rise in one direction."""
        return self.x_mg * cos + self.y_mg * sin >> _TRIG_BITS

    def exceeds(self, mg: int) -> bool:
        return self.x_mg * self.x_mg + self.y_mg * self.y_mg > mg * mg


def _pull(mg: int) -> int:
    return (max(-_WIDEST_MG, min(mg, _WIDEST_MG)) * _FINE + _LAG_TICKS // 2) // _LAG_TICKS
