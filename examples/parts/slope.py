"""The rise of the ground ahead, from an accelerometer."""

from filters.slope import Slope

slope, ahead = Slope(), (1 << 14, 0)  # the heading's cosine and sine
for _ in range(100):
    slope.update(87, 0, *ahead)  # mg forward and left: 5 degrees
print(slope.along_mg(*ahead))
# Prints 87
