"""The floor, in cells of 50 mm: what has been seen, what swept, and the planner's marks.

Cells come in tiles of 8 by 8, handed out as the robot sees new floor, so the map takes any shape
at any angle. Tile 0 stands for all that has no tile, and stays blank.
"""

from array import array

from filters.native import const, micropython, ptr16, ptr32

CELL_MM = const(50)
TILES = const(330)  # 52 m², some of it wasted along the walls
SPAN_MM = const(25600)

# A cell's bits. The first two have one for each quarter of it.
SWEPT = const(0x000F)
SEEN = const(0x00F0)
ROUTE = const(0x0700)  # the way to the planner's goal
BLOCKED = const(0x0800)  # the robot's centre cannot be here
EDGE = const(0x1000)  # too close to something to be swept
NO_GO = const(0x2000)  # blocked for good
TRIED = const(0x4000)  # not worth going back for
LAPPED = const(0x8000)

# The tally.
_TILES_USED = const(0)
_SEEN_QUARTERS = const(1)
_SWEPT_QUARTERS = const(2)

_PER_QUARTER = const(5243)  # mm * this >> 17 is mm // 25, with no division
_UNKNOWN = const(0x0117)  # bit n is set if n, as a cell's SEEN, has under two quarters


class Grid:
    def __init__(self) -> None:
        self.cells = array("H", range(TILES * 64))
        self.tiles = array("H", range(64 * 64))  # where each tile's cells start
        self._tally = array("i", range(3))
        self.reset()

    def reset(self) -> None:
        _keep_bits(self.tiles, 0, 64 * 64, 0)
        _keep_bits(self.cells, 0, 64, 0)
        self._tally[_TILES_USED] = 1
        self._tally[_SEEN_QUARTERS] = self._tally[_SWEPT_QUARTERS] = 0

    def cells_used(self) -> int:
        return self._tally[_TILES_USED] * 64

    def is_full(self) -> bool:
        return self._tally[_TILES_USED] == TILES

    def coverage_permille(self) -> int:
        return self._tally[_SWEPT_QUARTERS] * 1000 // max(1, self._tally[_SEEN_QUARTERS])

    def swept_quarters(self) -> int:
        return self._tally[_SWEPT_QUARTERS]

    def at(self, x_mm: int, y_mm: int) -> int:
        """The bits of the cell that holds this point."""
        return self.cells[locate(self.tiles, x_mm // CELL_MM, y_mm // CELL_MM)]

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
        """Write the unseen cells round a point as dots. Returns the end of the rows."""
        return _list_unknown(self.cells, self.tiles, x_mm, y_mm, discs, len(discs))


@micropython.viper
def locate(tiles: ptr16, column: int, row: int) -> int:
    """A cell's index. The kernels below spell this out, as a call would cost more than they do."""
    return tiles[(row << 3 & 4032) | (column >> 3 & 63)] | (row << 3 & 56) | (column & 7)


@micropython.viper
def _keep_bits(words: ptr16, first: int, end: int, keep: int) -> object:
    while first < end:
        words[first] &= keep
        first += 1


@micropython.viper
def _see(
    cells: ptr16, tiles: ptr16, tally: ptr32, x: int, y: int, cos: int, sin: int, reach: int
) -> object:
    # In quarters of a cell, with 17 bits of fraction. Steps are 16 mm, back from the far end.
    x = (x + (reach * cos >> 14)) * _PER_QUARTER
    y = (y + (reach * sin >> 14)) * _PER_QUARTER
    step_x = cos * _PER_QUARTER >> 10
    step_y = sin * _PER_QUARTER >> 10
    while reach > 0:
        column = x >> 18
        row = y >> 18
        if column < 32 or row < 32 or column >= 480 or row >= 480:
            return
        slot = (row << 3 & 4032) | column >> 3
        tile = tiles[slot]
        if tile == 0 and tally[_TILES_USED] < TILES:
            tile = tally[_TILES_USED] * 64
            tally[_TILES_USED] += 1
            tiles[slot] = tile
            for at in range(tile, tile + 64):
                cells[at] = 0
        at = tile | (row << 3 & 56) | (column & 7)
        bit = 16 << ((y >> 16 & 2) | (x >> 17 & 1))
        if tile != 0 and cells[at] & bit == 0:
            cells[at] |= bit
            tally[_SEEN_QUARTERS] += 1
        x -= step_x
        y -= step_y
        reach -= 16


@micropython.viper
def _sweep(
    cells: ptr16,
    tiles: ptr16,
    tally: ptr32,
    x: int,
    y: int,
    cos: int,
    sin: int,
    length: int,
    width: int,
) -> object:
    reach = (length + width) // 140 + 1
    length <<= 13
    width <<= 13
    middle = x // CELL_MM
    for row in range(y // CELL_MM - reach, y // CELL_MM + reach + 1):
        for column in range(middle - reach, middle + reach + 1):
            at = tiles[(row << 3 & 4032) | (column >> 3 & 63)] | (row << 3 & 56) | (column & 7)
            cell = cells[at]
            if at < 64 or cell & 0xFF == 0xFF:
                continue
            for quarter in range(4):
                dx = column * CELL_MM + (quarter & 1) * 25 + 12 - x
                dy = row * CELL_MM + (quarter >> 1) * 25 + 12 - y
                ahead = dx * cos + dy * sin
                left = dy * cos - dx * sin
                if ahead < length and ahead > 0 - length and left < width and left > 0 - width:
                    tally[_SWEPT_QUARTERS] += 1 - (cell >> quarter & 1)
                    tally[_SEEN_QUARTERS] += 1 - (cell >> quarter + 4 & 1)
                    cell |= 17 << quarter
            cells[at] = cell


@micropython.viper
def _mark(
    cells: ptr16,
    tiles: ptr16,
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
        x = x0 + (length * cos >> 14)
        y = y0 + (length * sin >> 14)
        first = (x - radius + 25) * _PER_QUARTER >> 18
        end = (x + radius + 25) * _PER_QUARTER >> 18
        row = (y - radius + 25) * _PER_QUARTER >> 18
        dy = row * CELL_MM + 25 - y
        while dy <= radius:
            room = radius * radius - dy * dy
            for column in range(first, end):
                dx = column * CELL_MM + 25 - x
                tile = tiles[(row << 3 & 4032) | (column >> 3 & 63)]
                if tile != 0 and dx * dx <= room:
                    at = tile | (row << 3 & 56) | (column & 7)
                    cells[at] = cells[at] & keep | bits & 0xFFFF
            row += 1
            dy += CELL_MM
        if length <= 0:
            return
        length = length - CELL_MM if length > CELL_MM else 0


@micropython.viper
def _list_unknown(cells: ptr16, tiles: ptr16, x: int, y: int, discs: ptr16, room: int) -> int:
    end = 0
    middle = x // CELL_MM
    for row in range(y // CELL_MM - 4, y // CELL_MM + 5):
        for column in range(middle - 4, middle + 5):
            at = tiles[(row << 3 & 4032) | (column >> 3 & 63)] | (row << 3 & 56) | (column & 7)
            if _UNKNOWN >> (cells[at] >> 4 & 15) & 1 and end < room:
                discs[end] = column * CELL_MM + 25
                discs[end + 1] = row * CELL_MM + 25
                discs[end + 2] = 1
                end += 3
    return end
