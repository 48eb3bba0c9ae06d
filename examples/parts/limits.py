"""Cuts a motion down so that it slides along a wall 10 mm ahead."""

from array import array

from control.limits import ROW, UNIT, WALL, Limits

limits = Limits()
limits.table[:ROW] = array("i", [UNIT, 0, 10, 0, WALL, 0, 0, 0])
limits.end = ROW
limits.restrain(200, 100, 0)
print(limits.result[0] < 100, limits.result[1])
# Prints True 100
