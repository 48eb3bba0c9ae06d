"""Makes one level of a burst of samples, by the name of a filter."""

from filters.burst import burst_filter

rolling = burst_filter("rolling_average")
rolling.samples[:] = [1000, 1002, 1400, 998, 1001, 999, 1000]
print(rolling.level())
# Prints 1000
