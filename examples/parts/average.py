"""The mean of a few samples, ten times finer than any of them."""

from filters.average import Average

average = Average()
for mm in (300, 301, 301, 300, 301):
    average.add(mm)
print(average.mean(10), average.spread())
# Prints 3006 1
