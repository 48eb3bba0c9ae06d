"""Sharp analog IR rangers.

The output changes at a steady rate, and is held between. It rises as a target nears, peaks, and
then folds back, so that very near reads as far. One reading cannot tell the two apart: this driver
gives the far one, and the map decides.
"""

from array import array

from control.signals import NO_NEWS, NOTHING
from drivers.analog import AnalogInput
from filters.native import const, micropython, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from filters.burst import Unfiltered

_NOISE_MV = const(32)  # four sigma, and well short of a spike
_CHANGE_MV = const(14)  # between bursts; more than this is a new measurement
_EARLY_MS = const(2)  # a tick may come so much too soon
_LEAST_MV = const(50)  # real rangers have given 78 mV for a far wall
_MOST_MV = const(3270)
_DEAD_MS = const(200)
_ONE = const(1 << 22)  # over a distance in mm, it gives the inverse that a curve holds


class Sharp:
    def __init__(self, source: AnalogInput, update_ms: int = 38) -> None:
        self.mv = 0
        self.age_ms = 0  # of the last reading that was news
        self.dead = True  # until it shows a sign of life
        self.filter: Unfiltered | None = None  # None: the enhanced mode
        self._source, self._update_ms = source, update_ms
        self._since_ms = self._silent_ms = 0
        self._curve = array("i", [0, 0])

    def calibrate(self, curve: "list[int]") -> None:
        """`curve` is mm, mV, mm, mV and so on, from the peak out to the farthest believed."""
        points = [number if i & 1 else _ONE // number for i, number in enumerate(curve)]
        self._curve = array("i", points + [0, 0])

    def read_mm(self, dt_ms: int) -> int:
        """A distance, NOTHING, or NO_NEWS. A ranger that has failed never reports a clear view."""
        if self.filter:
            self._source.sample_mv(self.filter.samples)
            mv = self.filter.level()
        else:
            mv = self._source.millivolts(_NOISE_MV)
        change_mv = mv - self.mv
        self.mv = mv
        if not _LEAST_MV <= mv <= _MOST_MV:
            self._silent_ms = min(self._silent_ms + dt_ms, _DEAD_MS)
            self.dead = self.dead or self._silent_ms == _DEAD_MS
            return NO_NEWS if mv < _LEAST_MV else self.distance_mm(mv)
        self._silent_ms = 0
        self.dead = False
        update_ms = self._update_ms
        if not -_CHANGE_MV <= change_mv <= _CHANGE_MV:
            self.age_ms = (dt_ms if dt_ms < update_ms - _EARLY_MS else update_ms) >> 1
        elif self._since_ms + dt_ms >= update_ms - _EARLY_MS:
            self.age_ms = update_ms >> 1
        else:
            self._since_ms += dt_ms
            return NO_NEWS
        self._since_ms = 0
        return look_up(self._curve, mv)

    def distance_mm(self, mv: int) -> int:
        return look_up(self._curve, mv)


@micropython.viper
def look_up(curve: ptr32, mv: int) -> int:
    """`curve` is 1/distance, mV and so on, and ends with 0, 0. Volts run straight against those."""
    at = 0
    while mv < curve[at + 1]:
        at += 2
    inverse = int(curve[at])
    if inverse == 0:
        return int(NOTHING)
    if at:
        low = curve[at + 1]
        inverse += (curve[at - 2] - inverse) * (mv - low) // (curve[at - 1] - low)
    return (_ONE + (inverse >> 1)) // inverse
