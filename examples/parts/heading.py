"""Sums a gyro's turns, less its bias."""

from filters.heading import Heading

heading = Heading()
for _ in range(100):  # it stands for two seconds, and reads half a degree a second
    heading.update(10_000, 20, resting=True)  # microdegrees, in 20 ms
for _ in range(50):
    heading.update(10_000 + 1_800_000, 20, resting=False)
print(round(heading.mdeg / 1000))
# Prints 90
