"""The floor, in cells of 64 mm. Each cell is 16 bits, in named layers.

Cells come in tiles of 8 by 8, handed out as the robot sees new floor, so the map takes any shape
at any angle. `tiles` has a slot for each 512 mm square of the world, 64 by 64, with the number of
its tile. Tile 0 stands for all that has no tile, and stays blank. So a coordinate's bits are

    14 to 9: the slot    8 to 6: the cell in its tile    5: the quarter of that cell

`Grid.at` shows how they make an index. Kernels spell that out, as a call would cost more than they
do, and keep their own copies of these constants, as viper needs. A test holds the copies equal.

On a chip with the heap for it the build sets `LARGE`, and makes tile numbers 16 bits wide: see
tools/trundle/image/large_map.py. There the world is wider than the slots, which wrap round. They
stand for a window on it, whose first column and row are the two words after the last slot.
"""

from array import array

from control.chassis import Chassis
from filters.native import const, micropython, ptr8, ptr16, ptr32

LARGE = const(0)
CELL_MM = const(64)

# The layers. SWEPT and SEEN have a bit for each quarter of a cell: 1 for +x, and 2 for +y.
SWEPT = const(0x000F)  # the body has stood here, with the fan on
SEEN = const(0x00F0)  # known to be floor: the planner goes nowhere else
ROUTE = const(0x0700)  # the way to the planner's goal; see nav/plan/astar.py
BLOCKED = const(0x0800)  # inflation: the robot's centre cannot be here
EDGE = const(0x1000)  # under a wall, or too close to it to be swept
NO_GO = const(0x2000)  # blocked for good
TRIED = const(0x4000)  # not worth going back for
LAPPED = const(0x8000)  # the perimeter pass has been here

# Other maps give some of those bits a meaning of their own. A lidar's (nav/map/occupancy.py):
OCCUPIED = const(0x1000)  # as EDGE: the quarters of this cell that are not SEEN are solid
# The stored map of `goto` (nav/map/stored_map.py):
NEAREST_WALL = const(0x00FF)  # as SWEPT and SEEN: the wall's number plus 16, so it counts as seen
FLOOR = const(0x8000)  # as LAPPED: the cell's centre is on the floor
# The search map of `hill` (nav/map/search_map.py), which is at half scale:
DRIVEN = const(0x00F0)  # as SEEN: the robot's own track, which is all the floor that it knows
NEAR_SOLID = const(0x1000)  # as EDGE: about something that it touched
SEARCHED = const(0x4000)  # as TRIED
CIRCLED = const(0x8000)  # as LAPPED: beside something that it has gone round

_ALL_LAYERS = const(0xFFFF)
_LAYER_BITS = const(16)
_SEEN_SHIFT = const(4)
_FIRST_SEEN = const(0x0010)  # the first quarter's bit
_FIRST_SEEN_AND_SWEPT = const(0x0011)
_SIDE_UNSEEN = const(0x153F)  # bit n is set if n, as a cell's SEEN, leaves a whole side unseen

# From a point to its cell. The masks are octal: a digit for 8 cells, and two for 64 slots.
_QUARTER_BITS = const(5)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)  # brings y's bits of the slot, and of the cell, to their rows' places
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)  # of a slot's column
_COLUMN_BITS = const(3)  # of a cell's column in its tile
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)  # of a cell within its tile
_TILE_CELLS = const(64)
_SLOTS = const(4096)
WEST = const(4096)
SOUTH = const(4097)
_SLOT_WORDS = const(4098)
_QUARTER_MM = const(32)

_TILES = const(196)  # 51 m², some of it wasted along the walls
_LEAST_MM = const(4096)  # no tile is given out beyond these, 12 m from the start
_MOST_MM = const(28672)
REACH_MM = const((_MOST_MM - _LEAST_MM) // 2)

# The words of the tally.
_TILES_USED = const(0)
_SEEN_QUARTERS = const(1)
_SWEPT_QUARTERS = const(2)
_TILES_MOST = const(3)  # nav/map/rolling_grid.py may lower it
_TALLY_WORDS = const(4)

_TRIG_BITS = const(14)
_RAY_STEP_MM = const(21)  # so short that few quarters are stepped over
_PAST_HIT_MM = const(84)  # what a ray hit needs a tile too, to be marked on
_STAMP_STEP_MM = const(56)  # between the discs that draw a line
_CORNER_64THS = const(23)  # of length plus width: about half of the body's diagonal
_CROSS_EIGHTHS = const(3)  # of a round body's diameter
_POINT_ROW = const(3)  # x, y and radius, as in nav/map/obstacle_points.py
_WINDOW_MARGIN_MM = const(30)  # beyond the body, in which unseen floor must be known of


def window_cells(radius_mm: int) -> int:
    """How many cells each way `list_unknown` must look, for a body of this outer radius."""
    return (radius_mm + _WINDOW_MARGIN_MM + CELL_MM - 1) // CELL_MM


class Grid:
    fan = True  # while it is off, the floor under the body is only seen

    def __init__(self) -> None:
        self.cells = array("H", range(_TILES * _TILE_CELLS))
        if LARGE:
            self.tiles: array[int] | bytearray = array("H", range(_SLOT_WORDS))
        else:
            self.tiles = bytearray(_SLOT_WORDS)
        self._tally = array("i", range(_TALLY_WORDS))
        self.reset()

    def reset(self) -> None:
        _forget_tiles(self.tiles)
        _keep_layers(self.cells, 0, _TILE_CELLS, 0)
        self._tally[_TILES_USED] = 1
        self._tally[_TILES_MOST] = _TILES
        self._tally[_SEEN_QUARTERS] = self._tally[_SWEPT_QUARTERS] = 0

    def cells_used(self) -> int:
        return self._tally[_TILES_USED] * _TILE_CELLS

    def use_tiles(self, count: int) -> None:
        self._tally[_TILES_USED] = count

    def is_full(self) -> bool:
        return self._tally[_TILES_USED] == self._tally[_TILES_MOST]

    def swept_quarters(self) -> int:
        return self._tally[_SWEPT_QUARTERS]

    def seen_quarters(self) -> int:
        return self._tally[_SEEN_QUARTERS]

    def at(self, x: int, y: int) -> int:
        """The layers of the cell that holds this point, which is in mm."""
        tile = self.tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        return self.cells[
            tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        ]

    def is_seen(self, x: int, y: int) -> bool:
        """Is the quarter cell at this point known to be floor?"""
        quarter = y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1
        return self.at(x, y) >> quarter & _FIRST_SEEN != 0

    def unsee(self, x: int, y: int) -> bool:
        """Take back that the quarter cell at this point is floor. True if a ray had crossed it."""
        tile = self.tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        quarter = y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1
        bits = self.cells[at] >> quarter & _FIRST_SEEN_AND_SWEPT
        if bits == _FIRST_SEEN:  # but not swept, which is beyond doubt
            self.cells[at] ^= _FIRST_SEEN << quarter
            self._tally[_SEEN_QUARTERS] -= 1
        return bits > 0

    def see(self, x_mm: int, y_mm: int, cos: int, sin: int, clear_mm: int) -> None:
        """A ray found nothing in its first `clear_mm`."""
        _see(self.cells, self.tiles, self._tally, x_mm, y_mm, cos, sin, clear_mm)

    def sweep(
        self, x_mm: int, y_mm: int, cos: int, sin: int, length: int, width: int, fan: bool = True
    ) -> None:
        """The body's rectangle has its centre here, and cleans the floor under it."""
        first = 1 if fan else _FIRST_SEEN
        _sweep(self.cells, self.tiles, self._tally, x_mm, y_mm, cos, sin, length, width, first)

    def sweep_body(self, x_mm: int, y_mm: int, cos: int, sin: int, chassis: Chassis) -> None:
        """The robot has this pose."""
        x_mm += chassis.centre_x_mm * cos >> _TRIG_BITS
        y_mm += chassis.centre_x_mm * sin >> _TRIG_BITS
        length_mm, width_mm = chassis.length_mm, chassis.width_mm
        if chassis.is_round:  # a cross, whose eight corners stand a little out of the circle
            width_mm = width_mm * _CROSS_EIGHTHS // 8
            self.sweep(x_mm, y_mm, cos, sin, width_mm, length_mm, self.fan)
        self.sweep(x_mm, y_mm, cos, sin, length_mm, width_mm, self.fan)

    def mark(self, x_mm: int, y_mm: int, radius_mm: int, bits: int, clear: int = 0) -> None:
        """Set the layers `bits`, and `clear` others, in each cell whose centre is in the disc."""
        _mark(self.cells, self.tiles, x_mm, y_mm, 0, 0, 0, radius_mm, bits | clear << _LAYER_BITS)

    def mark_line(
        self, x_mm: int, y_mm: int, cos: int, sin: int, length_mm: int, radius_mm: int, bits: int
    ) -> None:
        """Set the layers `bits` in each cell whose centre is within `radius_mm` of the line."""
        _mark(self.cells, self.tiles, x_mm, y_mm, cos, sin, length_mm, radius_mm, bits)

    def clear(self, bits: int, first: int, count: int) -> None:
        """Clear the layers `bits` in a slice of the cells in use."""
        _keep_layers(self.cells, first, min(first + count, self.cells_used()), _ALL_LAYERS ^ bits)

    def list_unknown(self, x_mm: int, y_mm: int, discs: "array[int]", window: int = 3) -> int:
        """Write the unseen cells within `window` cells of a point, as obstacle points.

        `discs` needs (2 `window` + 1)² rows: see `window_cells`. Returns the end of those written.
        """
        return _list_unknown(self.cells, self.tiles, x_mm, y_mm, window * CELL_MM, discs)

    def drop_swept(self, discs: "array[int]", end: int) -> int:
        """Take out the obstacle points that lie on swept floor. Returns the end of the rest."""
        return _drop_swept(self.cells, self.tiles, discs, end)


@micropython.viper
def _drop_swept(cells: ptr16, tiles: ptr8, discs: ptr16, end: int) -> int:
    """Close up the rows of `discs` whose quarter cell is not SWEPT."""
    kept = 0
    for row in range(0, end, _POINT_ROW):
        x = discs[row]
        y = discs[row + 1]
        tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        if cells[at] >> (y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1) & 1 == 0:
            discs[kept] = x
            discs[kept + 1] = y
            discs[kept + 2] = discs[row + 2]
            kept += _POINT_ROW
    return kept


@micropython.viper
def _forget_tiles(tiles: ptr8) -> object:
    """Point every slot at the blank tile, and put the window at the world's corner."""
    for slot in range(_SLOT_WORDS):
        tiles[slot] = 0


@micropython.viper
def _keep_layers(cells: ptr16, first: int, end: int, keep: int) -> object:
    """Clear all but the layers `keep`, in the cells from `first` up to `end`."""
    while first < end:
        cells[first] &= keep
        first += 1


@micropython.viper
def _see(
    cells: ptr16, tiles: ptr8, tally: ptr32, x0: int, y0: int, cos: int, sin: int, reach: int
) -> object:
    """Mark as SEEN the quarters under a ray's first `reach` mm, and give out tiles for them."""
    along = reach + _PAST_HIT_MM
    while along > _RAY_STEP_MM:
        along -= _RAY_STEP_MM
        x = x0 + (along * cos >> _TRIG_BITS)
        y = y0 + (along * sin >> _TRIG_BITS)
        slot = y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN
        tile = tiles[slot]
        if tile == 0:
            tile = tally[_TILES_USED]
            if tile == tally[_TILES_MOST]:
                continue
            if x < _LEAST_MM or y < _LEAST_MM or x > _MOST_MM or y > _MOST_MM:
                continue
            tally[_TILES_USED] = tile + 1
            tiles[slot] = tile
            for at in range(tile << _INDEX_BITS, tile + 1 << _INDEX_BITS):
                cells[at] = 0
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        bit = _FIRST_SEEN << (y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1)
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
    first: int,
) -> object:
    """Mark as SEEN each quarter whose centre is in a rectangle, given in mm.

    With `first`, the first quarter's bit in the layer to fill, they can be SWEPT as well.
    """
    reach = (length + width) * _CORNER_64THS >> 6
    length <<= _TRIG_BITS - 1  # now half of it, in the unit of a product with a sine
    width <<= _TRIG_BITS - 1
    for y in range(y0 - reach & -_QUARTER_MM, y0 + reach, _QUARTER_MM):
        dy = y + _QUARTER_MM // 2 - y0
        for x in range(x0 - reach & -_QUARTER_MM, x0 + reach, _QUARTER_MM):
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            bit = 1 << (y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1)
            if cells[at] & first * bit == 0 and tile != 0:
                dx = x + _QUARTER_MM // 2 - x0
                ahead = dx * cos + dy * sin
                left = dy * cos - dx * sin
                if ahead < length and ahead > 0 - length and left < width and left > 0 - width:
                    tally[_SWEPT_QUARTERS] += first & 1
                    if cells[at] >> _SEEN_SHIFT & bit == 0:
                        tally[_SEEN_QUARTERS] += 1
                    cells[at] |= (first | _FIRST_SEEN) * bit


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
    """Stamp discs along a line. `bits` has the layers to set, and above them those to clear."""
    keep = _ALL_LAYERS ^ bits >> _LAYER_BITS
    while True:
        x1 = x0 + (length * cos >> _TRIG_BITS)
        y1 = y0 + (length * sin >> _TRIG_BITS)
        # The first centres of cells in the disc's bounding box.
        first_x = x1 - radius + (_QUARTER_MM - 1) & -CELL_MM | _QUARTER_MM
        first_y = y1 - radius + (_QUARTER_MM - 1) & -CELL_MM | _QUARTER_MM
        for y in range(first_y, y1 + radius + 1, CELL_MM):
            room = radius * radius - (y - y1) * (y - y1)
            for x in range(first_x, x1 + radius + 1, CELL_MM):
                at = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
                if at != 0 and (x - x1) * (x - x1) <= room:
                    at <<= _INDEX_BITS
                    at |= y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
                    cells[at] = cells[at] & keep | bits & _ALL_LAYERS
        if length <= 0:
            break
        length = length - _STAMP_STEP_MM if length > _STAMP_STEP_MM else 0


@micropython.viper
def _list_unknown(cells: ptr16, tiles: ptr8, x0: int, y0: int, reach: int, discs: ptr16) -> int:
    """Write to `discs` the centre of each cell within `reach` mm that has a whole side unseen.

    A cell under a wall is left out, as the wall stands for it. Returns the end of the rows.
    """
    x0 = x0 & -CELL_MM | _QUARTER_MM
    y0 = y0 & -CELL_MM | _QUARTER_MM
    end = 0
    for y in range(y0 - reach, y0 + reach + 1, CELL_MM):
        for x in range(x0 - reach, x0 + reach + 1, CELL_MM):
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            cell = cells[at]
            if _SIDE_UNSEEN >> ((cell & SEEN) >> _SEEN_SHIFT) & 1 != 0 and cell & EDGE == 0:
                discs[end] = x
                discs[end + 1] = y
                discs[end + 2] = 1
                end += _POINT_ROW
    return end
