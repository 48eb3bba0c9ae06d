"""The grid, as a lidar fills it.

A ray marks the quarters of cells that it crosses as seen. Where it ends, the quarter becomes
unseen and its cell an EDGE: so an EDGE cell's unseen quarters are the occupied ones. The cell is
free again once rays have gone clean through all four.
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.lidar.scan import Scan
from nav.map import grid
from nav.map.grid import Grid

# Viper needs these as literals.
_SEEN = const(0x00F0)
_BLOCKED = const(0x0800)
_EDGE = const(0x1000)
assert (grid.SEEN, grid.BLOCKED, grid.EDGE) == (_SEEN, _BLOCKED, _EDGE)

_STEP_MM = const(30)
_REACH_MM = const(3000)
_ERASE_MM = const(1500)  # farther off, rays are too sparse to hit again all that they erase
_GRAZE_MM = const(200)  # a ray this near its end may be running along a wall

# A `placing`: how a scan's frame lies on the map, and where the lidar was.
COS = const(0)
SIN = const(1)
X = const(2)
Y = const(3)
EYE_X = const(4)
EYE_Y = const(5)
PLACING = const(6)


class Occupancy(Grid):
    def trace(self, scan: Scan, placing: "array[int]", first: int, count: int) -> None:
        """Mark the floor under `count` rays: every third one, from the row `first`."""
        end = min(scan.end, first + 9 * count)
        _trace(self.cells, self.tiles, self._tally, placing, scan.points, first, end)

    def strike(self, scan: Scan, placing: "array[int]") -> None:
        """Mark where all the rays ended."""
        _strike(self.cells, self.tiles, self._tally, placing, scan.points, scan.end)

    def block(self, slot: int, reach_mm: int) -> int:
        """Mark as BLOCKED what is so near an EDGE, in a few tiles. Returns the next slot, or 0."""
        return _block(self.cells, self.tiles, slot, reach_mm)


@micropython.viper
def _trace(
    cells: ptr16, tiles: ptr8, tally: ptr32, placing: ptr32, points: ptr16, row: int, end: int
) -> object:
    pad = int(PAD)
    cos = placing[COS] << pad >> pad
    sin = placing[SIN] << pad >> pad
    while row < end:
        dx = points[row] - 32768
        dy = points[row + 1] - 32768
        left = points[row + 2]
        row += 9
        x = placing[EYE_X]
        y = placing[EYE_Y]
        x_step = (placing[X] - x + (dx * cos - dy * sin >> 14)) * (_STEP_MM << 8) // left
        y_step = (placing[Y] - y + (dx * sin + dy * cos >> 14)) * (_STEP_MM << 8) // left
        erases = left - _ERASE_MM
        stop = left - _REACH_MM if left > _REACH_MM + 60 else 14 + (left >> 7)
        x <<= 8
        y <<= 8
        # It goes a little past its end, as what it hit needs a tile to be marked on.
        while left > stop - 120:
            slot = y >> 11 & 4032 | x >> 17 & 63
            at = tiles[slot]
            if at == 0:
                at = tally[0]
                if at == tally[3] or (x >> 20) * (7 - (x >> 20)) * (y >> 20) * (7 - (y >> 20)) == 0:
                    break
                tally[0] = at + 1
                tiles[slot] = at
                for cell in range(at << 6, at + 1 << 6):
                    cells[cell] = 0
            at = at << 6 | y >> 11 & 56 | x >> 14 & 7
            cell = cells[at]
            bit = 16 << (y >> 12 & 2 | x >> 13 & 1)
            if cell & bit == 0 and left > stop:
                cell |= bit
                if cell & (_EDGE | _SEEN) == _EDGE | _SEEN:
                    cell ^= _EDGE if left > _GRAZE_MM and left > erases else bit
                if cell & bit:
                    cells[at] = cell
                    tally[1] += 1
            x += x_step
            y += y_step
            left -= _STEP_MM


@micropython.viper
def _strike(
    cells: ptr16, tiles: ptr8, tally: ptr32, placing: ptr32, points: ptr16, end: int
) -> object:
    pad = int(PAD)
    cos = placing[COS] << pad >> pad
    sin = placing[SIN] << pad >> pad
    for row in range(0, end, 3):
        dx = points[row] - 32768
        dy = points[row + 1] - 32768
        x = placing[X] + (dx * cos - dy * sin + 8192 >> 14)
        y = placing[Y] + (dx * sin + dy * cos + 8192 >> 14)
        at = tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7
        if at >= 64 and points[row + 2] <= _REACH_MM + 60:
            bit = 16 << (y >> 4 & 2 | x >> 5 & 1)
            if cells[at] & bit:
                tally[1] -= 1
            cells[at] = (cells[at] | bit | _EDGE) ^ bit


@micropython.viper
def _block(cells: ptr16, tiles: ptr8, slot: int, reach: int) -> int:
    work = 0
    while slot < 4096 and work < 100:
        first = tiles[slot] << 6
        if first:
            work += 2
            for index in range(64):
                cell = cells[first + index]
                if cell & _EDGE == 0:
                    continue
                work += 1
                # The middle of its occupied quarters.
                x0 = (slot & 63) << 9 | (index & 7) << 6
                x0 += 48 if cell & 0x50 == 0x50 else 16 if cell & 0xA0 == 0xA0 else 32
                y0 = (slot >> 6) << 9 | (index >> 3) << 6
                y0 += 48 if cell & 0x30 == 0x30 else 16 if cell & 0xC0 == 0xC0 else 32
                for y in range(y0 - reach + 31 & -64 | 32, y0 + reach + 1, 64):
                    room = reach * reach - (y - y0) * (y - y0)
                    for x in range(x0 - reach + 31 & -64 | 32, x0 + reach + 1, 64):
                        at = tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7
                        if at >= 64 and (x - x0) * (x - x0) <= room:
                            cells[at] |= _BLOCKED
        slot += 1
    return slot & 4095
