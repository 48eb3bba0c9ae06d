"""The average, which resolves finer than any one sample does."""

if __debug__:
    from filters.whole import whole


class Average:
    """The weighted mean and the spread of what was added since `reset`."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.weight = 0
        self._total = self._least = self._most = 0

    def add(self, sample: int, weight: int = 1) -> None:
        assert whole("Average", sample, weight)
        if not self.weight:
            self._least = self._most = sample
        elif sample < self._least:
            self._least = sample
        elif sample > self._most:
            self._most = sample
        self._total += sample * weight
        self.weight += weight

    def mean(self, times: int = 1) -> int:
        """The mean multiplied by `times`, rounded. Something must have been added."""
        assert whole("Average", times)
        weight = self.weight
        return (
            self._total // weight * times + (self._total % weight * times + weight // 2) // weight
        )

    def spread(self) -> int:
        return self._most - self._least
