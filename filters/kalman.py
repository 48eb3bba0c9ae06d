"""A one-dimensional Kalman filter for a value that wanders slowly, in small integers."""

_MOST_VARIANCE = 1 << 17


class Kalman:
    """Variances share any one unit. Nothing is allocated while errors stay within 250000."""

    def __init__(self, value: int, variance: int) -> None:
        self.value = value
        self.variance = variance

    def predict(self, drift_variance: int) -> None:
        """Time has passed, in which the value may have wandered by this much."""
        self.variance = min(self.variance + drift_variance, _MOST_VARIANCE)

    def update(self, measured: int, variance: int) -> int:
        gain_q12 = ((self.variance << 13) // (self.variance + variance) + 1) >> 1
        self.value += ((measured - self.value) * gain_q12 + 2048) >> 12
        self.variance -= (self.variance * gain_q12 + 2048) >> 12
        return self.value
