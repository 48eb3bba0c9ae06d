"""A one-dimensional Kalman filter for a value that wanders slowly, in small integers."""

from filters.native import const

if __debug__:
    from filters.whole import whole

_MOST_VARIANCE = const(1 << 17)
_GAIN_BITS = const(12)
_HALF = const(2048)  # for rounding


class Kalman:
    """Variances share any one unit. Nothing is allocated while errors stay within 250000."""

    def __init__(self, value: int, variance: int) -> None:
        assert whole("Kalman", value, variance)
        self.value = value
        self.variance = variance

    def predict(self, drift_variance: int) -> None:
        """Time has passed, in which the value may have wandered by this much."""
        assert whole("Kalman", drift_variance)
        self.variance = min(self.variance + drift_variance, _MOST_VARIANCE)

    def update(self, measured: int, variance: int) -> int:
        assert whole("Kalman", measured, variance)
        gain = ((self.variance << _GAIN_BITS + 1) // (self.variance + variance) + 1) >> 1
        self.value += ((measured - self.value) * gain + _HALF) >> _GAIN_BITS
        self.variance -= (self.variance * gain + _HALF) >> _GAIN_BITS
        return self.value
