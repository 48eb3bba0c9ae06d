"""The filters that the setting `ranger_filter` chooses among, but for the enhanced mode.

Each makes one level of a burst of samples, in millivolts. The enhanced mode is quick enough to
work on the converter's own counts, and drivers/analog.py applies it.
"""

from filters.kalman import Kalman
from filters.mode import mode
from filters.native import const
from filters.rolling import RollingAverage

_SAMPLES = const(7)
_BIN_MV = const(16)  # two standard deviations of the noise; finer, and few samples would be equal
_SPIKE_MV = const(48)
_SAMPLE_VARIANCE = const(1100)  # mV², spikes included
_DRIFT_VARIANCE = const(90000)  # mV² between bursts: a ranger that passes an edge jumps


class Unfiltered:
    def __init__(self, count: int = 1) -> None:
        self.samples = [0] * count  # the driver fills these in

    def level(self) -> int:
        return self.samples[0]


class ModeFilter(Unfiltered):
    def level(self) -> int:
        samples = self.samples
        for i in range(len(samples)):
            samples[i] //= _BIN_MV
        return mode(samples) * _BIN_MV + _BIN_MV // 2


class KalmanFilter(Unfiltered):
    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._kalman = Kalman(0, _DRIFT_VARIANCE)

    def level(self) -> int:
        kalman = self._kalman
        kalman.predict(_DRIFT_VARIANCE)
        for sample in self.samples:
            kalman.update(sample, _SAMPLE_VARIANCE)
        return kalman.value


class RollingFilter(Unfiltered):
    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._average = RollingAverage(count, _SPIKE_MV)

    def level(self) -> int:
        for sample in self.samples:
            self._average.update(sample)
        return self._average.value


def burst_filter(name: str) -> Unfiltered:
    """A new one, as each ranger needs its own."""
    if name == "none":
        return Unfiltered()
    kinds = {"mode": ModeFilter, "kalman": KalmanFilter, "rolling_average": RollingFilter}
    return kinds[name](_SAMPLES)
