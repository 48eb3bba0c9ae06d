"""An extended Kalman filter in 32-bit integers.

Each state has a unit of its own, fine enough to round to and coarse enough that its standard
deviation stays under 2**14. Only the lower triangle of the covariance is stored.

A caller describes one linear combination of states at a time: it writes their indexes to
`terms`, their weights to `slopes` (`SLOPE_ONE` is 1.0), and passes how many there are.
"""

from array import array

from control.fixed import isqrt
from filters.native import PAD, const, micropython, ptr16, ptr32

SLOPE_ONE = const(4096)
_MOST_TERMS = const(12)


class Ekf:
    def __init__(self, capacity: int) -> None:
        self.size = 0
        self.state = array("i", range(capacity))
        self.terms = array("H", range(_MOST_TERMS))
        self.slopes = array("i", range(_MOST_TERMS))
        self._covariance = array("i", range(capacity * (capacity + 1) // 2))
        self._shared = array("i", range(capacity))  # covariance of each state with a combination

    def append(self, value: int, deviation: int) -> None:
        """Add a state that is independent of all the others."""
        index = self.size
        self.size += 1
        self.restart(index, value, deviation)

    def restart(self, index: int, value: int, deviation: int) -> None:
        """Give a state a new value that owes nothing to the others."""
        self.state[index] = value
        _clear_row(self._covariance, self.size, index)
        self.add_noise(index, deviation * deviation)

    def remove(self, index: int) -> None:
        """Forget a state. The last one takes its place."""
        self.size -= 1
        self.state[index] = self.state[self.size]
        covariance, last = self._covariance, self.size
        source, at = last * (last + 1) >> 1, index * (index + 1) >> 1
        for other in range(last):
            covariance[at] = covariance[source + (last if other == index else other)]
            at += 1 if other < index else other + 1

    def state_variance(self, index: int) -> int:
        return self._covariance[index * (index + 3) >> 1]

    def add_noise(self, index: int, variance: int) -> None:
        self._covariance[index * (index + 3) >> 1] += variance

    def variance(self, count: int) -> int:
        """Of the combination."""
        return _variance(self._covariance, self.terms, self.slopes, count)

    def spread(self, index: int, count: int) -> None:
        """The combination's error has been added to state `index`: the predict step."""
        _share(self._covariance, self.size, self.terms, self.slopes, count, self._shared)
        self._shared[index] += self._shared[index] + self.variance(count)
        _add_row(self._covariance, self.size, index, self._shared)

    def correct(self, count: int, residual: int, variance: int) -> None:
        """The combination was measured `residual` above its estimate: the update step.

        `variance` is the combination's own plus the measurement's. The residual must be within
        eight deviations.
        """
        deviation = isqrt(variance) + 1
        _share(self._covariance, self.size, self.terms, self.slopes, count, self._shared)
        _correct(self._covariance, self._shared, self.state, self.size, residual, deviation)


@micropython.viper
def _variance(covariance: ptr32, terms: ptr16, slopes: ptr32, count: int) -> int:
    pad = int(PAD)
    total = 0
    for a in range(count):
        i = terms[a]
        shared = 0
        for b in range(count):
            j = terms[b]
            p = covariance[(i * (i + 1) >> 1) + j if i > j else (j * (j + 1) >> 1) + i]
            p = p << pad >> pad
            slope = slopes[b] << pad >> pad
            # In two parts, as the whole product needs 45 bits.
            shared += (p >> 12) * slope + ((p & 4095) * slope + 2048 >> 12)
        slope = slopes[a] << pad >> pad
        total += (shared >> 12) * slope + ((shared & 4095) * slope + 2048 >> 12)
    return total if total > 0 else 0


@micropython.viper
def _share(
    covariance: ptr32, size: int, terms: ptr16, slopes: ptr32, count: int, shared: ptr32
) -> object:
    pad = int(PAD)
    for i in range(size):
        shared[i] = 0
    for a in range(count):
        slope = slopes[a] << pad >> pad
        if slope:
            j = terms[a]
            at = j * (j + 1) >> 1
            for i in range(size):
                p = covariance[at] << pad >> pad
                shared[i] += (p >> 12) * slope + ((p & 4095) * slope + 2048 >> 12)
                at += 1 if i < j else i + 1


@micropython.viper
def _correct(
    covariance: ptr32, gains: ptr32, state: ptr32, size: int, residual: int, deviation: int
) -> object:
    """P -= g g', with g = P H' / deviation held in as many extra bits as fit, up to four."""
    pad = int(PAD)
    surprise = residual * 256 // deviation
    peak = 0
    for i in range(size):
        shared = gains[i] << pad >> pad
        gain = shared if shared > 0 else 0 - shared
        gain = gain // deviation << 4 if gain >> 26 else (gain << 4) // deviation
        peak |= gain
        if shared < 0:
            gain = 0 - gain
        gains[i] = gain
        state[i] += gain * surprise + 2048 >> 12
    bits = 8
    while peak >> 19 - (bits >> 1) and bits:
        bits -= 2
    half = 1 << bits >> 1
    at = 0
    for i in range(size):
        gain = gains[i] << pad >> pad >> 4 - (bits >> 1)
        gains[i] = gain + 32768  # never negative, which spares the inner loop its shifts
        if gain:
            for j in range(i + 1):
                covariance[at + j] -= (gains[j] - 32768) * gain + half >> bits
        at += i + 1


@micropython.viper
def _add_row(covariance: ptr32, size: int, j: int, row: ptr32) -> object:
    at = j * (j + 1) >> 1
    for i in range(size):
        covariance[at] += row[i]
        at += 1 if i < j else i + 1


@micropython.viper
def _clear_row(covariance: ptr32, size: int, j: int) -> object:
    at = j * (j + 1) >> 1
    for i in range(size):
        covariance[at] = 0
        at += 1 if i < j else i + 1
