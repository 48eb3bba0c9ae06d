"""The grid as an occupancy grid, which a lidar fills.

A ray marks the quarters of cells that it crosses as SEEN. Where it ends, the quarter becomes unseen
and its cell OCCUPIED: so such a cell's unseen quarters are the solid ones.

A ray can slip past a chair's leg, so one alone frees no cell. A ray through the last solid quarter
puts the cell in doubt: OCCUPIED, and all SEEN. Another frees it, some turns later, if nothing has
hit it meanwhile. No bit is spare to time that, so all cells keep to one cycle of turns.
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.lidar.scan import Scan
from nav.map.grid import Grid

# A `placing`: the transform from a scan's frame to the map's, and where on the map the lidar was.
COS = const(0)
SIN = const(1)
X = const(2)
Y = const(3)
EYE_X = const(4)
EYE_Y = const(5)
PLACING = const(6)

# A scan's rows: see nav/lidar/scan.py.
_POINT_Y = const(1)
_POINT_RANGE = const(2)
_POINT_ROW = const(3)
_POINT_BIAS = const(32768)

RAY_STRIDE = const(9)  # only every third row of a scan is traced
_STEP_MM = const(30)
_STEP_BITS = const(8)  # of fraction, in a ray's x and y
_REACH_MM = const(3000)  # of a ray
_HIT_REACH_MM = const(3060)
_SHORT_MM = const(14)  # a ray stops this short of its hit, and 1/128 of its range more
_SHORT_SHIFT = const(7)
_PAST_HIT_MM = const(120)  # what it hit needs a tile too, to be marked on
_ERASE_MM = const(1500)  # farther off, rays are too sparse to hit again all that they erase
_GRAZE_MM = const(200)  # a ray this near its end may be running along a wall
_CYCLE_TURNS = const(9)  # rays cast doubt in its first third, and free cells in its last
_DOUBTING = const(0)
_FREEING = const(2)
_BAND_BITS = const(12)  # the world is 8 bands across, and the outermost get no tiles
_LAST_BAND = const(7)

# Inflation.
_SLICE = const(100)  # of work: an occupied cell is 1
_TILE_WORK = const(2)
# The bits of SEEN on each side of a cell.
_LOW_X = const(0x50)
_HIGH_X = const(0xA0)
_LOW_Y = const(0x30)
_HIGH_Y = const(0xC0)
_HALF_QUARTER_MM = const(16)

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds

# The grid's layout and layers: see nav/map/grid.py.
_CELL_MM = const(64)
_QUARTER_MM = const(32)
_QUARTER_BITS = const(5)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_COLUMN_BITS = const(3)
_INDEX_BITS = const(6)
_TILE_CELLS = const(64)
_SLOTS = const(4096)
_SEEN = const(0x00F0)
_FIRST_SEEN = const(0x0010)
_BLOCKED = const(0x0800)
_OCCUPIED = const(0x1000)
_TILES_USED = const(0)
_SEEN_QUARTERS = const(1)
_TILES_MOST = const(3)


class Occupancy(Grid):
    blind_mm = 0  # a thing this near to the lidar gives no return, so rays erase nothing here
    _turns = 0

    def trace(self, scan: Scan, placing: "array[int]", first: int, count: int) -> None:
        """Mark the floor under `count` rays: every third one, from the row `first`."""
        end = min(scan.end, first + RAY_STRIDE * count)
        third, near_mm = 3 * self._turns // _CYCLE_TURNS, self.blind_mm + _QUARTER_MM
        _trace(
            self.cells, self.tiles, self._tally, placing, scan.points, first, end, third, near_mm
        )

    def strike(self, scan: Scan, placing: "array[int]") -> None:
        """Mark where all the rays ended. That ends the turn."""
        self._turns = (self._turns + 1) % _CYCLE_TURNS
        _strike(self.cells, self.tiles, self._tally, placing, scan.points, scan.end)

    def block(self, slot: int, reach_mm: int) -> int:
        """Inflate what is occupied by `reach_mm`, in a few tiles. Returns the next slot, or 0."""
        return _inflate(self.cells, self.tiles, slot, reach_mm)


@micropython.viper
def _trace(
    cells: ptr16,
    tiles: ptr8,
    tally: ptr32,
    placing: ptr32,
    points: ptr16,
    row: int,
    end: int,
    third: int,
    near: int,
) -> object:
    """Mark as SEEN the quarters on the way from the lidar to a scan's `points`, from `row` on.

    `third` is that of the cycle. Within `near` mm of the lidar, what is solid stays so.
    """
    pad = int(PAD)
    cos = placing[COS] << pad >> pad
    sin = placing[SIN] << pad >> pad
    while row < end:
        dx = points[row] - _POINT_BIAS
        dy = points[row + _POINT_Y] - _POINT_BIAS
        left = points[row + _POINT_RANGE]  # mm to go to the hit
        row += RAY_STRIDE
        x = placing[X] - placing[EYE_X] + (dx * cos - dy * sin >> _TRIG_BITS)
        y = placing[Y] - placing[EYE_Y] + (dx * sin + dy * cos >> _TRIG_BITS)
        x_step = x * (_STEP_MM << _STEP_BITS) // left
        y_step = y * (_STEP_MM << _STEP_BITS) // left
        erases_from = left - near
        erases_to = left - _ERASE_MM if left > _ERASE_MM + _GRAZE_MM else _GRAZE_MM
        stop = left - _REACH_MM if left > _HIT_REACH_MM else _SHORT_MM + (left >> _SHORT_SHIFT)
        fine_x = placing[EYE_X] << _STEP_BITS
        fine_y = placing[EYE_Y] << _STEP_BITS
        while left > stop - _PAST_HIT_MM:
            x = fine_x >> _STEP_BITS
            y = fine_y >> _STEP_BITS
            slot = y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN
            tile = tiles[slot]
            if tile == 0:
                tile = tally[_TILES_USED]
                dx = x >> _BAND_BITS
                dy = y >> _BAND_BITS
                outermost = dx * (_LAST_BAND - dx) * dy * (_LAST_BAND - dy) == 0
                if tile == tally[_TILES_MOST] or outermost:
                    break
                tally[_TILES_USED] = tile + 1
                tiles[slot] = tile
                for at in range(tile << _INDEX_BITS, tile + 1 << _INDEX_BITS):
                    cells[at] = 0
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            cell = cells[at]
            bit = _FIRST_SEEN << (y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1)
            if cell & _OCCUPIED:
                if left > erases_from:
                    bit = 0
                elif cell & _SEEN | bit == _SEEN:  # no other quarter is solid
                    erasing = left > erases_to
                    if erasing and third == _FREEING and cell & bit != 0:
                        cells[at] = cell ^ _OCCUPIED
                    if not erasing or third != _DOUBTING:
                        bit = 0
            if cell & bit != bit and left > stop:
                cells[at] = cell | bit
                tally[_SEEN_QUARTERS] += 1
            fine_x += x_step
            fine_y += y_step
            left -= _STEP_MM


@micropython.viper
def _strike(
    cells: ptr16, tiles: ptr8, tally: ptr32, placing: ptr32, points: ptr16, end: int
) -> object:
    """Make the quarter under each of a scan's `points` solid."""
    pad = int(PAD)
    cos = placing[COS] << pad >> pad
    sin = placing[SIN] << pad >> pad
    for row in range(0, end, _POINT_ROW):
        dx = points[row] - _POINT_BIAS
        dy = points[row + _POINT_Y] - _POINT_BIAS
        x = placing[X] + (dx * cos - dy * sin + _TRIG_HALF >> _TRIG_BITS)
        y = placing[Y] + (dx * sin + dy * cos + _TRIG_HALF >> _TRIG_BITS)
        tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        if tile != 0 and points[row + _POINT_RANGE] <= _HIT_REACH_MM:
            bit = _FIRST_SEEN << (y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1)
            if cells[at] & bit:
                tally[_SEEN_QUARTERS] -= 1
            cells[at] = (cells[at] | bit | _OCCUPIED) ^ bit


@micropython.viper
def _inflate(cells: ptr16, tiles: ptr8, slot: int, reach: int) -> int:
    """Mark as BLOCKED each cell within `reach` mm of an occupied one, for the tiles from `slot` on.

    Returns the slot to go on from, or 0 after the last.
    """
    work = 0
    while slot < _SLOTS and work < _SLICE:
        first = tiles[slot] << _INDEX_BITS
        if first:
            work += _TILE_WORK
            for index in range(_TILE_CELLS):
                cell = cells[first + index]
                if cell & _OCCUPIED == 0:
                    continue
                work += 1
                # The middle of its solid quarters: away from a side that is all seen.
                x0 = (slot & _SLOT_COLUMN) << _TILE_BITS | (index & _CELL_COLUMN) << _CELL_BITS
                y0 = slot >> _SLOT_BITS << _TILE_BITS | index >> _COLUMN_BITS << _CELL_BITS
                x0 += _QUARTER_MM + (_HALF_QUARTER_MM if cell & _LOW_X == _LOW_X else 0)
                x0 -= _HALF_QUARTER_MM if cell & _HIGH_X == _HIGH_X else 0
                y0 += _QUARTER_MM + (_HALF_QUARTER_MM if cell & _LOW_Y == _LOW_Y else 0)
                y0 -= _HALF_QUARTER_MM if cell & _HIGH_Y == _HIGH_Y else 0
                # The first centres of cells in the disc's bounding box.
                first_x = x0 - reach + (_QUARTER_MM - 1) & -_CELL_MM | _QUARTER_MM
                first_y = y0 - reach + (_QUARTER_MM - 1) & -_CELL_MM | _QUARTER_MM
                for y in range(first_y, y0 + reach + 1, _CELL_MM):
                    room = reach * reach - (y - y0) * (y - y0)
                    for x in range(first_x, x0 + reach + 1, _CELL_MM):
                        tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
                        at = y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
                        if tile != 0 and (x - x0) * (x - x0) <= room:
                            cells[tile << _INDEX_BITS | at] |= _BLOCKED
        slot += 1
    return slot & _SLOTS - 1
