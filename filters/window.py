"""The mode and the enhanced mode of the last few samples, given one at a time."""

from array import array

from filters.enhanced_mode import SIZE_BITS, largest_group
from filters.mode import mode
from filters.whole import whole

MOST_SAMPLES = 64
MOST_SAMPLE = 1 << 22


class Mode:
    """Samples that fall in one `bin` count as equal."""

    def __init__(self, size: int, bin: int = 1) -> None:
        whole("Mode", size, bin)
        self.value = 0
        self._size, self._bin = size, bin
        self._bins: list[int] = []

    def update(self, sample: int) -> int:
        whole("Mode", sample)
        self._bins.append(sample // self._bin)
        if len(self._bins) > self._size:
            self._bins.pop(0)
        self.value = mode(self._bins) * self._bin + self._bin // 2
        return self.value


class EnhancedMode:
    """Samples within `tolerance` of each other count as equal."""

    def __init__(self, size: int, tolerance: int) -> None:
        whole("EnhancedMode", size, tolerance)
        if not 0 < size <= MOST_SAMPLES:
            raise ValueError("EnhancedMode looks at 1 to 64 samples")
        self.value = 0
        self._window, self._tolerance = array("i", [0] * size), tolerance
        self._count = self._next = 0

    def update(self, sample: int) -> int:
        whole("EnhancedMode", sample)
        if not 0 <= sample <= MOST_SAMPLE:
            raise ValueError("EnhancedMode takes samples from 0 to 2**22; add an offset")
        window = self._window
        window[self._next] = sample
        self._next = (self._next + 1) % len(window)
        self._count = min(self._count + 1, len(window))
        self.value = largest_group(window, self._count, self._tolerance) >> SIZE_BITS
        return self.value
