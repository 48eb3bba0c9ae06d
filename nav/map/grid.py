"""The floor, in cells of 64 mm: what has been seen, what swept, and the planner's marks.

Cells come in tiles of 8 by 8, handed out as the robot sees new floor, so the map takes any shape
at any angle. Tile 0 stands for all that has no tile, and stays blank. The cell at (x, y) mm is

    tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7

which the kernels spell out, as a call would cost more than they do.
"""

from array import array

from filters.native import const, micropython, ptr8, ptr16, ptr32

_TILES = const(196)  # 51 m², some of it wasted along the walls

# A cell's bits. Below these, four say which of its quarters are swept.
SEEN = const(0x00F0)  # a bit for each quarter
ROUTE = const(0x0700)  # the way to the planner's goal
BLOCKED = const(0x0800)  # the robot's centre cannot be here
EDGE = const(0x1000)  # under a wall, or too close to it to be swept
NO_GO = const(0x2000)  # blocked for good
TRIED = const(0x4000)  # not worth going back for
LAPPED = const(0x8000)

# The tally.
_TILES_USED = const(0)
_SEEN_QUARTERS = const(1)
_SWEPT_QUARTERS = const(2)
_TILES_MOST = const(3)  # nav/map/rolling_grid.py may lower it

_UNKNOWN = const(0x153F)  # bit n is set if n, as a cell's SEEN, leaves a whole side unseen


class Grid:
    def __init__(self) -> None:
        self.cells = array("H", range(_TILES * 64))
        self.tiles = bytearray(64 * 64)
        self._tally = array("i", range(4))
        self.reset()

    def reset(self) -> None:
        _forget_tiles(self.tiles)
        _keep_bits(self.cells, 0, 64, 0)
        self._tally[_TILES_USED] = 1
        self._tally[_TILES_MOST] = _TILES
        self._tally[_SEEN_QUARTERS] = self._tally[_SWEPT_QUARTERS] = 0

    def cells_used(self) -> int:
        return self._tally[_TILES_USED] * 64

    def use_tiles(self, count: int) -> None:
        self._tally[_TILES_USED] = count

    def is_full(self) -> bool:
        return self._tally[_TILES_USED] == self._tally[_TILES_MOST]

    def swept_quarters(self) -> int:
        return self._tally[_SWEPT_QUARTERS]

    def seen_quarters(self) -> int:
        return self._tally[_SEEN_QUARTERS]

    def at(self, x: int, y: int) -> int:
        """The bits of the cell that holds this point."""
        return self.cells[self.tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]

    def unsee(self, x: int, y: int) -> bool:
        """Doubt that the quarter cell at this point is floor. True if a ray had crossed it."""
        at = self.tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7
        quarter = y >> 4 & 2 | x >> 5 & 1
        bits = self.cells[at] >> quarter & 17
        if bits == 16:  # but not swept, which is beyond doubt
            self.cells[at] ^= 16 << quarter
            self._tally[_SEEN_QUARTERS] -= 1
        return bits > 0

    def see(self, x_mm: int, y_mm: int, cos: int, sin: int, clear_mm: int) -> None:
        """A ray found nothing in its first `clear_mm`."""
        _see(self.cells, self.tiles, self._tally, x_mm, y_mm, cos, sin, clear_mm)

    def sweep(self, x_mm: int, y_mm: int, cos: int, sin: int, length: int, width: int) -> None:
        """The body stands here."""
        _sweep(self.cells, self.tiles, self._tally, x_mm, y_mm, cos, sin, length, width)

    def mark(self, x_mm: int, y_mm: int, radius_mm: int, bits: int, clear: int = 0) -> None:
        """Set `bits`, and `clear` others, in each cell whose centre is in the disc."""
        _mark(self.cells, self.tiles, x_mm, y_mm, 0, 0, 0, radius_mm, bits | clear << 16)

    def mark_line(
        self, x_mm: int, y_mm: int, cos: int, sin: int, length_mm: int, radius_mm: int, bits: int
    ) -> None:
        """Set `bits` in each cell whose centre is within `radius_mm` of the line."""
        _mark(self.cells, self.tiles, x_mm, y_mm, cos, sin, length_mm, radius_mm, bits)

    def clear(self, bits: int, first: int, count: int) -> None:
        """Clear `bits` in a slice of the cells in use."""
        _keep_bits(self.cells, first, min(first + count, self.cells_used()), 0xFFFF ^ bits)

    def list_unknown(self, x_mm: int, y_mm: int, discs: "array[int]") -> int:
        """Write the unseen cells round a point as dots, up to 49. Returns the end of the rows."""
        return _list_unknown(self.cells, self.tiles, x_mm, y_mm, discs)


@micropython.viper
def _forget_tiles(tiles: ptr8) -> object:
    for slot in range(64 * 64):
        tiles[slot] = 0


@micropython.viper
def _keep_bits(words: ptr16, first: int, end: int, keep: int) -> object:
    while first < end:
        words[first] &= keep
        first += 1


@micropython.viper
def _see(
    cells: ptr16, tiles: ptr8, tally: ptr32, x0: int, y0: int, cos: int, sin: int, reach: int
) -> object:
    along = reach + 84  # what the ray hit needs a tile too, to be marked on
    while along > 21:
        along -= 21
        x = x0 + (along * cos >> 14)
        y = y0 + (along * sin >> 14)
        slot = y >> 3 & 4032 | x >> 9 & 63
        if tiles[slot] == 0:
            tile = tally[_TILES_USED]
            if tile == tally[_TILES_MOST] or x < 4096 or y < 4096 or x > 28672 or y > 28672:
                continue
            tally[_TILES_USED] = tile + 1
            tiles[slot] = tile
            for at in range(tile << 6, tile + 1 << 6):
                cells[at] = 0
        at = tiles[slot] << 6 | y >> 3 & 56 | x >> 6 & 7
        bit = 16 << (y >> 4 & 2 | x >> 5 & 1)
        if along <= reach and cells[at] & bit == 0:
            cells[at] |= bit
            tally[_SEEN_QUARTERS] += 1


@micropython.viper
def _sweep(
    cells: ptr16,
    tiles: ptr8,
    tally: ptr32,
    x0: int,
    y0: int,
    cos: int,
    sin: int,
    length: int,
    width: int,
) -> object:
    reach = (length + width) * 23 >> 6
    length <<= 13
    width <<= 13
    for y in range(y0 - reach & -32, y0 + reach, 32):
        for x in range(x0 - reach & -32, x0 + reach, 32):
            at = tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7
            bit = 1 << (y >> 4 & 2 | x >> 5 & 1)
            if cells[at] & bit == 0 and at >= 64:
                ahead = (x + 16 - x0) * cos + (y + 16 - y0) * sin
                left = (y + 16 - y0) * cos - (x + 16 - x0) * sin
                if ahead < length and ahead > 0 - length and left < width and left > 0 - width:
                    tally[_SWEPT_QUARTERS] += 1
                    if cells[at] >> 4 & bit == 0:
                        tally[_SEEN_QUARTERS] += 1
                    cells[at] |= 17 * bit


@micropython.viper
def _mark(
    cells: ptr16,
    tiles: ptr8,
    x0: int,
    y0: int,
    cos: int,
    sin: int,
    length: int,
    radius: int,
    bits: int,
) -> object:
    """Stamps discs along the line. The high half of `bits` is what to clear."""
    keep = 0xFFFF ^ bits >> 16
    while True:
        x1 = x0 + (length * cos >> 14)
        y1 = y0 + (length * sin >> 14)
        for y in range(y1 - radius + 31 & -64 | 32, y1 + radius + 1, 64):
            room = radius * radius - (y - y1) * (y - y1)
            for x in range(x1 - radius + 31 & -64 | 32, x1 + radius + 1, 64):
                at = tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7
                if at >= 64 and (x - x1) * (x - x1) <= room:
                    cells[at] = cells[at] & keep | bits & 0xFFFF
        if length <= 0:
            break
        length = length - 56 if length > 56 else 0


@micropython.viper
def _list_unknown(cells: ptr16, tiles: ptr8, x0: int, y0: int, discs: ptr16) -> int:
    end = 0
    for y in range((y0 & -64) - 160, (y0 & -64) + 256, 64):
        for x in range((x0 & -64) - 160, (x0 & -64) + 256, 64):
            cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
            if _UNKNOWN >> (cell >> 4 & 15) & 1 != 0 and cell & EDGE == 0:
                discs[end] = x
                discs[end + 1] = y
                discs[end + 2] = 1
                end += 3
    return end
