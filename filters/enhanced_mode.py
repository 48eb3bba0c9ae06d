"""The enhanced mode: samples that nearly agree count as equal, and the largest group wins.

A spike moves a mean, and a median too a little. It does not move this at all.
"""

from array import array

from filters.native import micropython, ptr32


class EnhancedMode:
    """Fill `samples`, then ask for `value`. Samples are from 0 to 2**22, and at most 64."""

    def __init__(self, size: int) -> None:
        self.samples = array("i", [0] * size)
        self.support = 0  # how many samples the last value rests on

    def value(self, count: int, tolerance: int) -> int:
        """The mean of the largest group among the first `count` samples. Ties go to the lower."""
        packed = largest_group(self.samples, count, tolerance)
        self.support = packed & 127
        return packed >> 7


@micropython.viper
def largest_group(samples: object, count: int, tolerance: int) -> int:
    """The group's rounded mean, shifted left by 7, plus its size."""
    words = ptr32(samples)
    best_size = 0
    best_total = 0
    i = 0
    while i < count and best_size < count:
        low = int(words[i]) - tolerance
        high = int(words[i]) + tolerance
        size = 0
        total = 0
        j = 0
        while j < count:
            sample = int(words[j])
            if sample >= low and sample <= high:
                size += 1
                total += sample
            j += 1
        if size > best_size or (size == best_size and total < best_total):
            best_size = size
            best_total = total
        i += 1
    if best_size == 0:
        return 0
    return (best_total + (best_size >> 1)) // best_size << 7 | best_size
