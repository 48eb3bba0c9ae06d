"""Heading from a gyro. It never wraps, and remainders are carried so that rounding cannot drift."""

from filters.bias import Bias
from filters.native import const

if __debug__:
    from filters.whole import whole

_CREEP_MDPS = const(300)  # on a robot that is known to be still, less than this is noise


class Heading:
    def __init__(self) -> None:
        self.bias = Bias()
        self.mdeg = 0
        self.turn_mdps = 0
        self.scale_per_10k = 10_000  # true angle over measured angle
        self._spare_q4 = self._spare_udeg = 0

    def update(self, turned_udeg: int, span_ms: int, resting: bool) -> None:
        """Take in the raw angle that the gyro summed over `span_ms`, which is above 0."""
        assert whole("Heading", turned_udeg, span_ms)
        bias = self.bias
        bias.update((turned_udeg + (span_ms >> 1)) // span_ms, span_ms, resting)
        if not bias.known:
            return
        drift_q4 = bias.mdps_q4 * span_ms + self._spare_q4
        self._spare_q4 = drift_q4 & 15
        udeg = turned_udeg - (drift_q4 >> 4)
        udeg += ((udeg + 500) // 1000 * (self.scale_per_10k - 10_000) + 5) // 10
        rate_mdps = udeg // span_ms
        if bias.still and -_CREEP_MDPS < rate_mdps < _CREEP_MDPS:
            self.turn_mdps = 0
            return
        self.turn_mdps = rate_mdps
        udeg += self._spare_udeg
        self.mdeg += udeg // 1000
        self._spare_udeg = udeg % 1000
