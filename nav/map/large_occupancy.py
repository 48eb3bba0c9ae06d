"""The occupancy grid of a chip with a large heap, whose window of slots follows the robot."""

from array import array

from control.chassis import Chassis
from filters.native import const, micropython, ptr8
from nav.lidar.scan import Scan
from nav.map.grid import SOUTH, WEST
from nav.map.occupancy import EYE_X, Occupancy

NEEDS = "large_map"

_SIGHT_SLOTS = const(8)  # rays give out tiles within seven of the lidar, and one more stays blank

# The grid's layout: see nav/map/grid.py.
_TILE_BITS = const(9)
_SLOT_COLUMN = const(0o77)
_SIDE = const(64)  # slots
_SEEN_QUARTERS = const(1)
_SWEPT_QUARTERS = const(2)


class LargeOccupancy(Occupancy):
    def reset(self) -> None:
        super().reset()
        self.frozen = False  # nothing is drawn, as the robot may not be where it thinks
        self._outgrown = False  # the home is longer than the window

    def is_full(self) -> bool:
        return self._outgrown or super().is_full()

    def trace(self, scan: Scan, placing: "array[int]", first: int, count: int) -> None:
        if not self.frozen and self._follow(placing):
            super().trace(scan, placing, first, count)

    def strike(self, scan: Scan, placing: "array[int]") -> None:
        if not self.frozen and self._follow(placing):
            super().strike(scan, placing)

    def sweep_body(self, x_mm: int, y_mm: int, cos: int, sin: int, chassis: Chassis) -> None:
        if not self.frozen:
            super().sweep_body(x_mm, y_mm, cos, sin, chassis)

    def count(self, seen_quarters: int, swept_quarters: int) -> None:
        """After the cells have been changed from outside."""
        self._tally[_SEEN_QUARTERS], self._tally[_SWEPT_QUARTERS] = seen_quarters, swept_quarters

    def _follow(self, placing: "array[int]") -> bool:
        """Slide the window over all that the lidar can draw. False if tiles are in the way."""
        tiles = self.tiles
        for edge in range(WEST, SOUTH + 1):
            eye = placing[EYE_X + edge - WEST] >> _TILE_BITS
            while not max(0, eye + _SIGHT_SLOTS + 1 - _SIDE) <= tiles[edge] <= eye - _SIGHT_SLOTS:
                if eye > tiles[edge] + _SIDE // 2:
                    step, new_rim = 1, tiles[edge] + 1
                elif tiles[edge]:
                    step, new_rim = -1, tiles[edge] - 2
                else:
                    break  # the world's own edge
                if _has_tiles(tiles, new_rim & _SLOT_COLUMN, edge == SOUTH):
                    self._outgrown = True
                    return False
                tiles[edge] += step
        return True


@micropython.viper
def _has_tiles(tiles: ptr8, line: int, is_row: int) -> int:
    """Not 0 if this column of slots, or this row, has any."""
    found = 0
    for along in range(_SIDE):
        found |= tiles[line * _SIDE + along if is_row else along * _SIDE + line]
    return found
