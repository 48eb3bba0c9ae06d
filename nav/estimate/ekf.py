"""An extended Kalman filter in 32-bit integers.

Each state has a unit of its own, fine enough to round to and coarse enough that its standard
deviation stays under 2**14. Only the lower triangle of the covariance P is stored, row by row:
P[i][j], for j <= i, is at i (i + 1) / 2 + j.

The filter takes one row H of a Jacobian at a time, and such a row is nearly all zeros. A caller
writes the indexes of the states that matter to `columns`, the partial derivatives by them to
`jacobian` (`JACOBIAN_ONE` is 1.0), and passes how many there are.
"""

from array import array

from control.fixed import isqrt
from filters.native import PAD, const, micropython, ptr16, ptr32

JACOBIAN_ONE = const(4096)
_JACOBIAN_BITS = const(12)
_FRACTION = const((1 << _JACOBIAN_BITS) - 1)
_HALF = const(1 << _JACOBIAN_BITS - 1)  # added before a shift, so that it rounds
_MOST_COLUMNS = const(12)

# The update's precision.
_GAIN_BITS = const(4)  # of fraction
_SCORE_ONE = const(1 << _JACOBIAN_BITS - _GAIN_BITS)  # an innovation of one standard deviation
_ROOM_BITS = const(30 - _GAIN_BITS)  # a covariance wider than this is divided before it is shifted
_FACTOR_BITS = const(15)  # two gains this wide can be multiplied
_BIAS = const(1 << _FACTOR_BITS)


class Ekf:
    def __init__(self, capacity: int) -> None:
        self.size = 0
        self.state = array("i", range(capacity))
        self.columns = array("H", range(_MOST_COLUMNS))
        self.jacobian = array("i", range(_MOST_COLUMNS))
        self._covariance = array("i", range(capacity * (capacity + 1) // 2))
        self._cross = array("i", range(capacity))  # the cross-covariance P H'

    def append(self, value: int, deviation: int) -> None:
        """Add a state that is independent of all the others, with this standard deviation."""
        index = self.size
        self.size += 1
        self.restart(index, value, deviation)

    def restart(self, index: int, value: int, deviation: int) -> None:
        """Give a state a new value that is independent of the others."""
        self.state[index] = value
        _clear_row(self._covariance, self.size, index)
        self.add_noise(index, deviation * deviation)

    def remove(self, index: int) -> None:
        """Marginalise a state out. The last one takes its place."""
        self.size -= 1
        self.state[index] = self.state[self.size]
        _move_row(self._covariance, self.size, index)

    def state_variance(self, index: int) -> int:
        return self._covariance[index * (index + 3) >> 1]

    def add_noise(self, index: int, variance: int) -> None:
        """Process noise, on one state."""
        self._covariance[index * (index + 3) >> 1] += variance

    def add_noise_along(self, x: int, y: int) -> None:
        """Process noise on the first two states, whose standard deviation is this vector."""
        self._covariance[0] += x * x
        self._covariance[1] += x * y
        self._covariance[2] += y * y

    def variance(self, count: int) -> int:
        """H P H', for the Jacobian's first `count` entries."""
        return _variance(self._covariance, self.columns, self.jacobian, count)

    def predict_covariance(self, index: int, count: int) -> None:
        """P = F P F', where F is the identity with H added to the row of state `index`.

        The caller moves the state itself.
        """
        _cross_covariance(
            self._covariance, self.size, self.columns, self.jacobian, count, self._cross
        )
        self._cross[index] += self._cross[index] + self.variance(count)
        _add_row(self._covariance, self.size, index, self._cross)

    def correct(self, count: int, residual: int, variance: int) -> None:
        """The update step, for a measurement that came out `residual` above its prediction.

        `variance` is that of this innovation: H P H' plus the measurement's own. The innovation
        must be within eight standard deviations.
        """
        deviation = isqrt(variance) + 1
        _cross_covariance(
            self._covariance, self.size, self.columns, self.jacobian, count, self._cross
        )
        _correct(self._covariance, self._cross, self.state, self.size, residual, deviation)


@micropython.viper
def _variance(covariance: ptr32, columns: ptr16, jacobian: ptr32, count: int) -> int:
    """H P H'. Each product is taken in two parts, as the whole needs 45 bits."""
    pad = int(PAD)
    total = 0
    for a in range(count):
        i = columns[a]
        cross = 0
        for b in range(count):
            j = columns[b]
            p = covariance[(i * (i + 1) >> 1) + j if i > j else (j * (j + 1) >> 1) + i]
            p = p << pad >> pad
            h = jacobian[b] << pad >> pad
            cross += (p >> _JACOBIAN_BITS) * h + ((p & _FRACTION) * h + _HALF >> _JACOBIAN_BITS)
        h = jacobian[a] << pad >> pad
        total += (cross >> _JACOBIAN_BITS) * h + ((cross & _FRACTION) * h + _HALF >> _JACOBIAN_BITS)
    return total if total > 0 else 0


@micropython.viper
def _cross_covariance(
    covariance: ptr32, size: int, columns: ptr16, jacobian: ptr32, count: int, cross: ptr32
) -> object:
    """Fill `cross` with P H': the covariance of each of `size` states with the measurement."""
    pad = int(PAD)
    for i in range(size):
        cross[i] = 0
    for a in range(count):
        h = jacobian[a] << pad >> pad
        if h:
            j = columns[a]
            at = j * (j + 1) >> 1
            for i in range(size):
                p = covariance[at] << pad >> pad
                cross[i] += (p >> _JACOBIAN_BITS) * h + (
                    (p & _FRACTION) * h + _HALF >> _JACOBIAN_BITS
                )
                at += 1 if i < j else i + 1  # along row j to the diagonal, then down column j


@micropython.viper
def _correct(
    covariance: ptr32, gains: ptr32, state: ptr32, size: int, innovation: int, deviation: int
) -> object:
    """The Kalman update: state += g innovation / deviation, and P -= g g'.

    `gains` comes in as P H', and becomes g = P H' / deviation, in as many bits of fraction as fit.
    `deviation` is the innovation's standard deviation.
    """
    pad = int(PAD)
    score = innovation * _SCORE_ONE // deviation
    peak = 0
    for i in range(size):
        cross = gains[i] << pad >> pad
        gain = cross if cross > 0 else 0 - cross
        gain = (
            gain // deviation << _GAIN_BITS
            if gain >> _ROOM_BITS
            else (gain << _GAIN_BITS) // deviation
        )
        peak |= gain
        if cross < 0:
            gain = 0 - gain
        gains[i] = gain
        state[i] += gain * score + _HALF >> _JACOBIAN_BITS
    bits = 2 * _GAIN_BITS  # of fraction in a product of two gains
    while peak >> _FACTOR_BITS + _GAIN_BITS - (bits >> 1) and bits:
        bits -= 2
    half = 1 << bits >> 1
    at = 0
    for i in range(size):
        gain = gains[i] << pad >> pad >> _GAIN_BITS - (bits >> 1)
        gains[i] = gain + _BIAS  # never negative, which spares the inner loop its shifts
        if gain:
            for j in range(i + 1):
                covariance[at + j] -= (gains[j] - _BIAS) * gain + half >> bits
        at += i + 1


@micropython.viper
def _add_row(covariance: ptr32, size: int, j: int, row: ptr32) -> object:
    """Add `row` to the covariance's row j, which is its column j too."""
    at = j * (j + 1) >> 1
    for i in range(size):
        covariance[at] += row[i]
        at += 1 if i < j else i + 1


@micropython.viper
def _clear_row(covariance: ptr32, size: int, j: int) -> object:
    """Zero the covariance's row and column j."""
    at = j * (j + 1) >> 1
    for i in range(size):
        covariance[at] = 0
        at += 1 if i < j else i + 1


@micropython.viper
def _move_row(covariance: ptr32, last: int, j: int) -> object:
    """Copy the covariance's `last` row and column over its row and column j."""
    source = last * (last + 1) >> 1
    at = j * (j + 1) >> 1
    for i in range(last):
        covariance[at] = covariance[source + (last if i == j else i)]
        at += 1 if i < j else i + 1
