"""A rolling average that leaves a spike out, and follows a real step."""

from filters.rolling import RollingAverage

average = RollingAverage(8, spike=50)
print([average.update(mm) for mm in (300, 302, 900, 304, 500, 500, 500)])
# Prints [300, 301, 301, 302, 302, 302, 500]
