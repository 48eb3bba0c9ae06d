"""The enhanced mode: samples that nearly agree count as equal, and the largest group wins.

A spike moves a mean, and a median too a little. It does not move this at all.
"""

from filters.native import const, micropython, ptr32

if __debug__:
    from filters.whole import whole

SIZE_BITS = const(7)


@micropython.viper
def largest_group(samples: object, count: int, tolerance: int) -> int:
    """The group's rounded mean, shifted left by SIZE_BITS, plus its size. Ties go to the lower.

    It looks at the first `count` samples: at most 64, each from 0 to 2**22.
    """
    assert whole("largest_group", sum(samples))  # type: ignore[call-overload]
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
    return (best_total + (best_size >> 1)) // best_size << SIZE_BITS | best_size
