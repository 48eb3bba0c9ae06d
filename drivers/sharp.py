"""Sharp analog IR rangers.

The output changes about every 38 ms and is held between. It rises as a target nears, peaks, and
then folds back, so that very near reads as far. One reading cannot tell the two apart: this driver
gives the far one, and the map decides.
"""

from control.signals import NO_NEWS, NOTHING
from drivers.analog import AnalogInput
from filters.native import const

_NOISE_MV = const(32)  # four sigma, and well short of a spike
_CHANGE_MV = const(14)  # between bursts; more than this is a new measurement
_HOLD_MS = const(36)
_LEAST_MV = const(50)  # an empty view still gives 100 mV or more
_MOST_MV = const(3270)
_DEAD_MS = const(200)
_ONE = const(1 << 22)


class Sharp:
    def __init__(self, source: AnalogInput) -> None:
        self.mv = 0
        self.age_ms = 0  # of the last reading that was news
        self.dead = True  # until it shows a sign of life
        self._source = source
        self._since_ms = self._silent_ms = 0
        self._curve_mv: list[int] = []
        self._curve_inverse: list[int] = []

    def calibrate(self, curve: "list[int]") -> None:
        """`curve` is mm, mV, mm, mV and so on, from the peak out to the farthest believed."""
        self._curve_inverse = [_ONE // curve[i] for i in range(0, len(curve), 2)]
        self._curve_mv = [curve[i] for i in range(1, len(curve), 2)]

    def read_mm(self, dt_ms: int) -> int:
        """A distance, NOTHING, or NO_NEWS. A ranger that has failed never reports a clear view."""
        mv = self._source.millivolts(_NOISE_MV)
        change_mv = mv - self.mv
        self.mv = mv
        if not _LEAST_MV <= mv <= _MOST_MV:
            self._silent_ms = min(self._silent_ms + dt_ms, _DEAD_MS)
            self.dead = self.dead or self._silent_ms == _DEAD_MS
            return NO_NEWS if mv < _LEAST_MV else self.distance_mm(mv)
        self._silent_ms = 0
        self.dead = False
        if not -_CHANGE_MV <= change_mv <= _CHANGE_MV:
            self.age_ms = dt_ms >> 1 if dt_ms < _HOLD_MS else 19
        elif self._since_ms + dt_ms >= _HOLD_MS:
            self.age_ms = 19
        else:
            self._since_ms += dt_ms
            return NO_NEWS
        self._since_ms = 0
        return self.distance_mm(mv)

    def distance_mm(self, mv: int) -> int:
        """Between the curve's points, volts run straight against 1/distance."""
        levels, inverses = self._curve_mv, self._curve_inverse
        if mv < levels[-1]:
            return NOTHING
        inverse = inverses[0]
        if mv < levels[0]:
            far = 1
            while mv < levels[far]:
                far += 1
            inverse, low = inverses[far], levels[far]
            inverse += (inverses[far - 1] - inverse) * (mv - low) // (levels[far - 1] - low)
        return (_ONE + (inverse >> 1)) // inverse
