"""Finds a knock among an accelerometer's readings, two ticks after it."""

from filters.knock import Knock

knock = Knock(300)
print([knock.update(mg) for mg in (0, 0, 500, 0, 0, 0)])
# Prints [0, 0, 0, 0, 1, 1]
