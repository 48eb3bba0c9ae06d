"""The map that scans are matched to: surfels, about 100 mm apart on every surface that was seen.

The grid's squares are too coarse to hold a pose to millimetres, and cannot tell a wall's two sides
apart. A surfel is found by its place, through a hash table of squares with a chain for each.
"""

from array import array

from control.fixed import ONE, TURN_MDEG, cos, sin
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.lidar.scan_surfels import ScanSurfels
    from nav.map.grid import Grid

NEEDS = "large_map"

# A row starts with x, in mm. A surfel's number is its row over ROW, and 0 stands for none.
Y = const(1)
FACING = const(2)  # in the low byte, under its hits. With no hits the row is free
NODE = const(3)  # of nav/map/pose_tree.py, at which it was founded
_NEXT = const(4)  # the next surfel in its chain, or in that of the free rows
ROW = const(5)
HIT = const(256)
_HIT_BITS = const(8)
_COORDINATE_BITS = const(16)

_SQUARE_BITS = const(7)
_HASH_STRIDE = const(181)

# The words of a placement: how a scan lies on the map, and how it is to be paired.
_PLACED_COS = const(0)
_PLACED_SIN = const(1)
_PLACED_X = const(2)
_PLACED_Y = const(3)
_PLACED_TURN = const(4)  # in facings
_PLACEMENT = const(5)

# The words of the tally.
END = const(0)  # of the rows that have been used
_FREE = const(1)  # the first free surfel
_CAPACITY = const(2)  # the table's length
_HASH_MASK = const(3)

# A scan's surfels: see nav/lidar/scan_surfels.py.
_SEEN_Y = const(1)
_SEEN_RANGE = const(2)
_SEEN_FACING = const(3)
_SEEN_ROW = const(4)
_SEEN_FACINGS = const(256)
_SEEN_ROW_BITS = const(2)
_POINT_BIAS = const(32768)

_MOST_SLANT = const(44)  # 62°, in facings: two surfels that differ by more are no pair
_SPACING_MM = const(84)  # a new surfel is at least this far from any other
_SAME_MM = const(45)  # one this far before or behind its pair is of another surface
# A surfel is the mean of so many hits, and then stays put. Those from afar count toward fewer.
_MOST_HITS = const(14)
_LEAST_HITS = const(3)
_HITS_RANGE_SHIFT = const(9)

NORMAL_BITS = const(7)  # of fraction, in `sines`
_NORMAL_ONE = const(128)
_COSINE = const(_SEEN_FACINGS // 4)
_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds

# A node's motion: see nav/map/pose_tree.py.
_NODE_X = const(0)
_NODE_Y = const(1)
_NODE_SHIFT_X = const(2)
_NODE_SHIFT_Y = const(3)
_NODE_SWING_MDEG = const(4)
_NODE_COS = const(5)
_NODE_SIN = const(6)
_NODE_ROW = const(10)
_TURN_MDEG = const(360000)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_SEEN = const(0x00F0)
_OCCUPIED = const(0x1000)
_BARE_MM = const(24)  # to each side of a surfel: if that is all free floor, the thing has gone


class Placement:
    """Where on the map a scan's frame lies."""

    def __init__(self) -> None:
        self.words = array("i", range(_PLACEMENT))
        self.set(0, 0, 0)

    def set(self, x_mm: int, y_mm: int, turn_mdeg: int) -> None:
        words = self.words
        words[_PLACED_X] = self.x_mm = x_mm
        words[_PLACED_Y] = self.y_mm = y_mm
        words[_PLACED_COS] = self.cos = cos(turn_mdeg)
        words[_PLACED_SIN] = self.sin = sin(turn_mdeg)
        words[_PLACED_TURN] = (turn_mdeg % TURN_MDEG * _SEEN_FACINGS + TURN_MDEG // 2) // TURN_MDEG
        self.turn_mdeg = turn_mdeg

    def map_x_mm(self, x_mm: int, y_mm: int) -> int:
        """Of a point in the scan's frame."""
        return self.x_mm + (x_mm * self.cos - y_mm * self.sin + _TRIG_HALF >> _TRIG_BITS)

    def map_y_mm(self, x_mm: int, y_mm: int) -> int:
        return self.y_mm + (x_mm * self.sin + y_mm * self.cos + _TRIG_HALF >> _TRIG_BITS)


class SurfelMap:
    def __init__(self, capacity: int, hash_bits: int) -> None:
        words = capacity * ROW  # a range fills an array with no second copy, if its items fit
        self.table = array("H", bytes(2 * words) if words >> _COORDINATE_BITS else range(words))
        self.tally = array("i", (0, 0, capacity * ROW, (1 << hash_bits) - 1))
        self._heads = array("H", range(1 << hash_bits))
        # Of each facing, plus 1.0. They run on, so as to hold the cosines too.
        facings = range(_SEEN_FACINGS + _COSINE)
        scaled = (sin(TURN_MDEG * at // _SEEN_FACINGS) * _NORMAL_ONE + ONE // 2 for at in facings)
        self.sines = array("H", (_NORMAL_ONE + (each >> _TRIG_BITS) for each in scaled))
        self.reset()

    def reset(self) -> None:
        self.tally[END] = ROW
        self.relink()

    def adopt(self, end: int) -> None:
        """The table has been filled up to `end`, with a map that is not to be bent."""
        self.tally[END] = end
        for row in range(0, end, ROW):
            self.table[row + NODE] = 0
        self.relink()

    def relink(self) -> None:
        """Make the chains anew, after surfels have been moved or loaded."""
        _relink(self.table, self._heads, self.tally)

    def pair(
        self,
        scan: "ScanSurfels",
        placement: Placement,
        pairs: "array[int]",
        first: int,
        end: int,
        step: int,
        reach_mm: int,
        last_node: int,
    ) -> None:
        """Find the nearest surfel to some rows of the scan, of those founded up to `last_node`."""
        _pair(
            self.table, self._heads, self.tally[_HASH_MASK], scan.table, placement.words, pairs,
            first, end, step, reach_mm, last_node,
        )  # fmt: skip

    def absorb(
        self, scan: "ScanSurfels", placement: Placement, pairs: "array[int]", node: int, far_mm: int
    ) -> int:
        """Refine the surfels that the scan is paired with, and found the rest. Returns how many."""
        return _absorb(
            self.table, self._heads, self.tally, self.sines, scan.table, scan.end, placement.words,
            pairs, node, far_mm,
        )  # fmt: skip

    def fade(self, grid: "Grid", first: int, count: int) -> int:
        """Forget those of `count` rows that stand on free floor. Returns the next row, or 0."""
        end = min(first + count * ROW, self.tally[END])
        _fade(self.table, self._heads, self.tally, grid.cells, grid.tiles, first or ROW, end)
        return end % self.tally[END]

    def deform(self, nodes: "array[int]", first: int, count: int) -> int:
        """Move `count` rows along with their nodes. Returns the next row, or 0; then `relink`."""
        end = min(first + count * ROW, self.tally[END])
        _deform(self.table, nodes, first or ROW, end)
        return end % self.tally[END]


@micropython.viper
def _relink(table: ptr16, heads: ptr16, tally: ptr32) -> object:
    """Put each surfel in the chain of its square, and each free row in theirs."""
    mask = tally[_HASH_MASK]
    for at in range(mask + 1):
        heads[at] = 0
    tally[_FREE] = 0
    number = 0
    for row in range(ROW, tally[END], ROW):
        number += 1
        if table[row + FACING] < HIT:
            table[row + _NEXT] = tally[_FREE]
            tally[_FREE] = number
        else:
            at = (table[row + Y] >> _SQUARE_BITS) * _HASH_STRIDE + (table[row] >> _SQUARE_BITS)
            table[row + _NEXT] = heads[at & mask]
            heads[at & mask] = number


@micropython.viper
def _pair(
    table: ptr16,
    heads: ptr16,
    mask: int,
    seen: ptr16,
    placement: ptr32,
    pairs: ptr16,
    at: int,
    end: int,
    step: int,
    reach: int,
    last_node: int,
) -> object:
    """Write to `pairs` the nearest surfel within `reach` that faces alike, for rows of `seen`."""
    pad = int(PAD)
    cos = placement[_PLACED_COS] << pad >> pad
    sin = placement[_PLACED_SIN] << pad >> pad
    while at < end:
        dx = seen[at] - _POINT_BIAS
        dy = seen[at + _SEEN_Y] - _POINT_BIAS
        x = (placement[_PLACED_X] << pad >> pad) + (dx * cos - dy * sin + _TRIG_HALF >> _TRIG_BITS)
        y = (placement[_PLACED_Y] << pad >> pad) + (dx * sin + dy * cos + _TRIG_HALF >> _TRIG_BITS)
        facing = seen[at + _SEEN_FACING] + placement[_PLACED_TURN] + _MOST_SLANT
        least = reach * reach
        nearest = 0
        west = x - reach >> _SQUARE_BITS
        width = (x + reach >> _SQUARE_BITS) - west + 1
        for line in range(y - reach >> _SQUARE_BITS, (y + reach >> _SQUARE_BITS) + 1):
            square = line * _HASH_STRIDE + west
            last = square + width
            while square < last:
                number = heads[square & mask]
                square += 1
                while number:
                    row = number * ROW
                    dx = table[row] - x
                    dy = table[row + Y] - y
                    if dx < reach and dx > 0 - reach and dy < reach and dy > 0 - reach:
                        dx = dx * dx + dy * dy
                        slant = facing - table[row + FACING] & _SEEN_FACINGS - 1
                        if dx < least and slant <= 2 * _MOST_SLANT:
                            if table[row + NODE] <= last_node:
                                least = dx
                                nearest = number
                    number = table[row + _NEXT]
        pairs[at >> _SEEN_ROW_BITS] = nearest
        at += step


@micropython.viper
def _absorb(
    table: ptr16,
    heads: ptr16,
    tally: ptr32,
    sines: ptr16,
    seen: ptr16,
    end: int,
    placement: ptr32,
    pairs: ptr16,
    node: int,
    far: int,
) -> int:
    """Move each surfel in `pairs` toward its row of `seen`, or found one. Returns how many."""
    pad = int(PAD)
    cos = placement[_PLACED_COS] << pad >> pad
    sin = placement[_PLACED_SIN] << pad >> pad
    founded = 0
    new = 0  # the row of the last one
    for at in range(0, end, _SEEN_ROW):
        dx = seen[at] - _POINT_BIAS
        dy = seen[at + _SEEN_Y] - _POINT_BIAS
        x = (placement[_PLACED_X] << pad >> pad) + (dx * cos - dy * sin + _TRIG_HALF >> _TRIG_BITS)
        y = (placement[_PLACED_Y] << pad >> pad) + (dx * sin + dy * cos + _TRIG_HALF >> _TRIG_BITS)
        if (x | y) >> _COORDINATE_BITS or seen[at + _SEEN_RANGE] > far:
            continue
        facing = seen[at + _SEEN_FACING] + placement[_PLACED_TURN] & _SEEN_FACINGS - 1
        row = pairs[at >> _SEEN_ROW_BITS] * ROW
        dx = x - table[row]
        dy = y - table[row + Y]
        if row != 0 and dx * dx + dy * dy < _SPACING_MM * _SPACING_MM:
            nx = sines[facing + _COSINE] - _NORMAL_ONE
            ny = sines[facing] - _NORMAL_ONE
            height = dx * nx + dy * ny >> NORMAL_BITS
            hits = (table[row + FACING] >> _HIT_BITS) + 1
            most = _MOST_HITS - (seen[at + _SEEN_RANGE] >> _HITS_RANGE_SHIFT)
            if (hits <= most or hits <= _LEAST_HITS) and height * height < _SAME_MM * _SAME_MM:
                height = (dx * nx + dy * ny) // hits
                x = table[row] + (height * nx + _TRIG_HALF >> _TRIG_BITS)
                y = table[row + Y] + (height * ny + _TRIG_HALF >> _TRIG_BITS)
                if (x ^ table[row] | y ^ table[row + Y]) >> _SQUARE_BITS == 0:  # in its chain still
                    table[row] = x
                    table[row + Y] = y
                facing = facing - table[row + FACING] + _SEEN_FACINGS // 2 & _SEEN_FACINGS - 1
                facing = (2 * facing - _SEEN_FACINGS + hits) // (2 * hits) + table[row + FACING]
                table[row + FACING] = hits << _HIT_BITS | facing & _SEEN_FACINGS - 1
            continue
        dx = x - table[new] >> 1
        dy = y - table[new + Y] >> 1
        if new != 0 and dx * dx + dy * dy < _SPACING_MM * _SPACING_MM // 4:
            continue
        number = tally[_FREE]
        if number:
            tally[_FREE] = table[number * ROW + _NEXT]
        elif tally[END] < tally[_CAPACITY]:
            number = tally[END] // ROW
            tally[END] += ROW
        else:
            continue
        new = number * ROW
        square = (y >> _SQUARE_BITS) * _HASH_STRIDE + (x >> _SQUARE_BITS) & tally[_HASH_MASK]
        table[new] = x
        table[new + Y] = y
        table[new + FACING] = HIT | facing
        table[new + NODE] = node
        table[new + _NEXT] = heads[square]
        heads[square] = number
        founded += 1
    return founded


@micropython.viper
def _fade(
    table: ptr16, heads: ptr16, tally: ptr32, cells: ptr16, tiles: ptr8, first: int, end: int
) -> object:
    """Free each row from `first` up to `end` that has only free floor round it.

    If the table is full, those that were seen but once go too.
    """
    crowded = tally[END] == tally[_CAPACITY] and tally[_FREE] == 0
    for row in range(first, end, ROW):
        if table[row + FACING] < HIT:
            continue
        corner = 4 if crowded and table[row + FACING] < 2 * HIT else 0
        while corner < 4:
            x = table[row] + (_BARE_MM if corner & 1 else -_BARE_MM)
            y = table[row + Y] + (_BARE_MM if corner & 2 else -_BARE_MM)
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            if cells[at] & (_SEEN | _OCCUPIED) != _SEEN:
                break
            corner += 1
        if corner == 4:
            at = (table[row + Y] >> _SQUARE_BITS) * _HASH_STRIDE + (table[row] >> _SQUARE_BITS)
            at &= tally[_HASH_MASK]
            if heads[at] * ROW == row:
                heads[at] = table[row + _NEXT]
            else:
                at = heads[at] * ROW
                while table[at + _NEXT] * ROW != row:
                    at = table[at + _NEXT] * ROW
                table[at + _NEXT] = table[row + _NEXT]
            table[row + FACING] = 0
            table[row + _NEXT] = tally[_FREE]
            tally[_FREE] = row // ROW


@micropython.viper
def _deform(table: ptr16, nodes: ptr32, first: int, end: int) -> object:
    """Turn each row from `first` up to `end` about its node, and shift it, as that has moved."""
    pad = int(PAD)
    for row in range(first, end, ROW):
        node = table[row + NODE] * _NODE_ROW
        cos = nodes[node + _NODE_COS] << pad >> pad
        sin = nodes[node + _NODE_SIN] << pad >> pad
        dx = table[row] - nodes[node + _NODE_X]
        dy = table[row + Y] - nodes[node + _NODE_Y]
        x = nodes[node + _NODE_X] + (nodes[node + _NODE_SHIFT_X] << pad >> pad)
        y = nodes[node + _NODE_Y] + (nodes[node + _NODE_SHIFT_Y] << pad >> pad)
        table[row] = x + (dx * cos - dy * sin + _TRIG_HALF >> _TRIG_BITS) & 0xFFFF
        table[row + Y] = y + (dx * sin + dy * cos + _TRIG_HALF >> _TRIG_BITS) & 0xFFFF
        turn = (nodes[node + _NODE_SWING_MDEG] << pad >> pad) * _SEEN_FACINGS + _TURN_MDEG // 2
        facing = table[row + FACING] + turn // _TURN_MDEG & _SEEN_FACINGS - 1
        table[row + FACING] = table[row + FACING] & -HIT | facing
