"""The mean of the largest group of samples that nearly agree, and its size."""

from array import array

from filters.enhanced_mode import SIZE_BITS, largest_group

samples = array("i", [300, 302, 480, 301, 90])
print(*divmod(largest_group(samples, len(samples), 5), 1 << SIZE_BITS))
# Prints 301 3
