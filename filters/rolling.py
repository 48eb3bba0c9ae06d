"""A rolling average that ignores spikes and still follows a real step at once."""

if __debug__:
    from filters.whole import whole

_STEP_SAMPLES = 3


class RollingAverage:
    """A sample farther than `spike` from the mean is left out, unless it is the third in a row
    on that side. Then the level has really changed, and the window starts again from it."""

    def __init__(self, size: int, spike: int) -> None:
        assert whole("RollingAverage", size)
        self.value = 0
        self._window = [0] * size
        self._spike = spike
        self._total = self._count = self._next = 0
        self._outliers = 0  # in a row; negative when they are below the mean

    def update(self, sample: int) -> int:
        assert whole("RollingAverage", sample)
        if self._count and abs(sample - self.value) > self._spike:
            side = 1 if sample > self.value else -1
            self._outliers = self._outliers + side if self._outliers * side > 0 else side
            if abs(self._outliers) < _STEP_SAMPLES:
                return self.value
            self._total = self._count = 0
        self._outliers = 0
        window = self._window
        if self._count == len(window):
            self._total -= window[self._next]
        else:
            self._count += 1
        window[self._next] = sample
        self._next = (self._next + 1) % len(window)
        self._total += sample
        self.value = (self._total + self._count // 2) // self._count
        return self.value
