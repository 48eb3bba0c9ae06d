"""Global localisation: finds where on the whole map a scan was taken, or that it cannot tell.

1. A turn is worth trying if it brings the scan's facings onto those that are common on the map.
2. Each such turn is tried at each place of a coarse lattice, with a few of the scan's surfels.
3. The best places are fitted properly. What the map cannot explain then counts against each:
   a surfel with no pair, and a ray that has gone through something solid.

The best is believed only if little counts against it, and clearly more against every other.
"""

from array import array

from control.fixed import TURN_MDEG, wrap
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.lidar.scan_matcher import ScanMatcher
from nav.map.grid import Grid
from nav.map.surfel_map import END

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator, Iterator

    Point = tuple[int, int]
    Fit = tuple[int, int, int, int]  # a cost, and a placement's x, y and turn

NEEDS = "large_map"

_TURNS = const(64)
_TURN_SHIFT = const(2)  # from a facing to one of those
_FEWEST_SURFELS = const(24)  # in a scan that is worth a search

# The field has a byte for each square of 256 mm, with a bit for each way that a surface near it
# faces. It wraps round after 16 m, which only adds a few false hits.
_SQUARE_BITS = const(8)
_HALF_SQUARE_MM = const(128)
_FIELD_ROW_BITS = const(6)
_FIELD_BYTES = const(4096)
_OCTANT_BITS = const(5)  # from a facing to its bit
_HALF_OCTANT = const(16)
_MARKED_A_TICK = const(800)

_PROBES = const(32)
_PROBE_MM = const(4500)  # farther surfels swing too far between two turns
_PLACES_A_TICK = const(560)

# A candidate's row.
_CANDIDATE_X = const(0)  # in squares
_CANDIDATE_Y = const(1)
_CANDIDATE_TURN = const(2)
_CANDIDATE_MISSES = const(3)  # of the probes
_CANDIDATE_ROW = const(4)
_CANDIDATES = const(20)
_ALIKE_SQUARES = const(2)  # candidates that are this near are one
_ALIKE_TURNS = const(3)
_MORE_MISSES = const(9)  # than the best has: such a candidate is no rival
_DRAW_MM = const(440)

# The verdict. Costs are percentages of the scan's surfels.
_RIVAL_PERCENT = const(25)  # a rough fit that is so much worse than the best is no rival
_LEAST_FIT_PERCENT = const(55)
_MOST_COST = const(45)
_LEAD_COST = const(2)  # by which every rival must be worse,
_CHANGED_COST = const(18)  # and by the best's own cost, up to this: so much may have been moved
_SAME_MM = const(200)  # two fits that are this near, along both axes, are one
_HINT_MM = const(300)
_SAME_MDEG = const(6000)
_RAY_STEP_MM = const(30)
_RAY_SHORT_MM = const(200)  # of its end, and an eighth of its range more, as it may graze a wall
_RAY_SHORT_SHIFT = const(3)
_RAY_MM = const(3000)
_RAY_BITS = const(8)  # of fraction, in a step
_SHARE_BITS = const(4)
_RAYS_A_TICK = const(70)

# The map's rows and a placement: see nav/map/surfel_map.py.
_SURFEL_Y = const(1)
_SURFEL_FACING = const(2)
_SURFEL_ROW = const(5)
_SURFEL_HIT = const(256)
_PLACED_COS = const(0)
_PLACED_SIN = const(1)
_PLACED_X = const(2)
_PLACED_Y = const(3)
_PLACED_TURN = const(4)
# A scan's surfels: see nav/lidar/scan_surfels.py.
_SEEN_Y = const(1)
_SEEN_RANGE = const(2)
_SEEN_FACING = const(3)
_SEEN_ROW = const(4)
_SEEN_FACINGS = const(256)
_POINT_BIAS = const(32768)
_TRIG_BITS = const(14)

# The grid's layout and layers: see nav/map/grid.py.
_QUARTER_BITS = const(5)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_SLOT_BITS = const(6)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_SLOTS = const(4096)
_WEST = const(4096)
_SOUTH = const(4097)
_FIRST_SEEN = const(0x0010)
_OCCUPIED = const(0x1000)


class PlaceSearch:
    def __init__(self, matcher: ScanMatcher, grid: Grid) -> None:
        self._matcher, self._grid = matcher, grid
        self._field = bytearray(_FIELD_BYTES)
        self._facings, self._worth = array("H", range(_TURNS)), array("i", range(_TURNS))
        self._probes = array("H", range(2 * _PROBES))  # a step in the field, and a facing's bit
        self._candidates = array("H", range(_CANDIDATES * _CANDIDATE_ROW))

    def find(
        self, eye_x_mm: int, eye_y_mm: int, hint: "Point | None" = None
    ) -> "Generator[None, None, bool]":
        """For the matcher's scan, in whose frame the lidar is here. If True, it has been fitted."""
        matcher = self._matcher
        if matcher.scan.end < _FEWEST_SURFELS * _SEEN_ROW:
            return False
        yield from self._nominate()
        table, fitted = self._candidates, matcher.placement
        rows = sorted(
            range(0, len(table), _CANDIDATE_ROW), key=lambda r: table[r + _CANDIDATE_MISSES]
        )
        most_misses = min(_PROBES // 2 - 1, table[rows[0] + _CANDIDATE_MISSES] + _MORE_MISSES)
        best_percent = _LEAST_FIT_PERCENT
        fits: list[Fit] = []
        for row in rows:
            if table[row + _CANDIDATE_MISSES] > most_misses:
                break
            fitted.set(
                (table[row] << _SQUARE_BITS) + _HALF_SQUARE_MM,
                (table[row + _CANDIDATE_Y] << _SQUARE_BITS) + _HALF_SQUARE_MM,
                table[row + _CANDIDATE_TURN] * TURN_MDEG // _TURNS,
            )
            yield from matcher.draw_in(_DRAW_MM)
            known = [f for f in fits if _is_at(f, fitted.x_mm, fitted.y_mm, fitted.turn_mdeg)]
            if matcher.fit_percent + _RIVAL_PERCENT > best_percent and not known:
                yield from matcher.fit()
                best_percent = max(best_percent, matcher.fit_percent)
                cost = yield from self._cost(eye_x_mm, eye_y_mm)
                fits.append((cost, fitted.x_mm, fitted.y_mm, fitted.turn_mdeg))
        chosen = _choose(fits, hint) if fits else None
        if not chosen:
            return False
        fitted.set(*chosen[1:])
        yield from matcher.fit()
        return matcher.fit_percent >= _LEAST_FIT_PERCENT

    def _nominate(self) -> "Iterator[None]":
        """Fill the table of candidates."""
        matcher, field, table = self._matcher, self._field, self._candidates
        surfels, scan, placement = matcher.map, matcher.scan, matcher.placement
        for first in range(0, surfels.tally[END], _MARKED_A_TICK * _SURFEL_ROW):
            end = min(surfels.tally[END], first + _MARKED_A_TICK * _SURFEL_ROW)
            _mark(surfels.table, first, end, field, self._facings)
            yield
        mean = _correlate(scan.table, scan.end, self._facings, self._worth)
        for row in range(0, len(table), _CANDIDATE_ROW):
            table[row] = table[row + _CANDIDATE_Y] = 0
            table[row + _CANDIDATE_MISSES] = _PROBES // 2
        yield
        for turn in range(_TURNS):
            if self._worth[turn] >= mean:
                placement.set(0, 0, turn * TURN_MDEG // _TURNS)
                _aim_probes(scan.table, scan.end, placement.words, self._probes)
                slot = _try_places(self._grid.tiles, 0, field, self._probes, turn, table)
                while slot:
                    yield
                    slot = _try_places(self._grid.tiles, slot, field, self._probes, turn, table)
                yield

    def _cost(self, eye_x_mm: int, eye_y_mm: int) -> "Generator[None, None, int]":
        matcher, grid = self._matcher, self._grid
        scan, fitted, through = matcher.scan, matcher.placement, 0
        x_mm, y_mm = fitted.map_x_mm(eye_x_mm, eye_y_mm), fitted.map_y_mm(eye_x_mm, eye_y_mm)
        for first in range(0, scan.end, _RAYS_A_TICK * _SEEN_ROW):
            end = min(scan.end, first + _RAYS_A_TICK * _SEEN_ROW)
            through += _count_through(
                grid.cells, grid.tiles, scan.table, first, end, fitted.words, x_mm, y_mm
            )
            yield
        return 100 - matcher.fit_percent + (100 * _SEEN_ROW * through >> _SHARE_BITS) // scan.end


def _choose(fits: "list[Fit]", hint: "Point | None") -> "Fit | None":
    """The best, if it is good and no other place comes near it. A hint may settle a tie."""
    best = min(fits)[0]
    rivals = [fit for fit in fits if fit[0] < best + min(best, _CHANGED_COST) + _LEAD_COST]
    if hint:
        x_mm, y_mm = hint
        rivals = [f for f in rivals if abs(f[1] - x_mm) + abs(f[2] - y_mm) < _HINT_MM] or rivals
    chosen = min(rivals)
    alone = all(_is_at(fit, *chosen[1:]) for fit in rivals)
    return chosen if alone and chosen[0] <= _MOST_COST else None


def _is_at(fit: "Fit", x_mm: int, y_mm: int, turn_mdeg: int) -> bool:
    near = abs(fit[1] - x_mm) + abs(fit[2] - y_mm) < _SAME_MM
    return near and abs(wrap(fit[3] - turn_mdeg)) < _SAME_MDEG


@micropython.viper
def _mark(surfels: ptr16, first: int, end: int, field: ptr8, facings: ptr16) -> object:
    """Put the `surfels` from `first` up to `end` on the field, and count their `facings`."""
    if first == 0:
        for at in range(_FIELD_BYTES):
            field[at] = 0
        for at in range(_TURNS):
            facings[at] = 0
        first = _SURFEL_ROW
    for row in range(first, end, _SURFEL_ROW):
        facing = surfels[row + _SURFEL_FACING]
        if facing >= _SURFEL_HIT:
            facings[facing >> _TURN_SHIFT & _TURNS - 1] += 1
            bits = 3 << (facing - _HALF_OCTANT >> _OCTANT_BITS & 7)  # the two nearest
            at = surfels[row + _SURFEL_Y] - _HALF_SQUARE_MM >> _SQUARE_BITS << _FIELD_ROW_BITS
            at += surfels[row] - _HALF_SQUARE_MM >> _SQUARE_BITS
            for corner in range(4):
                square = at + (corner >> 1 << _FIELD_ROW_BITS) + (corner & 1) & _FIELD_BYTES - 1
                field[square] |= (bits | bits >> 8) & 0xFF


@micropython.viper
def _correlate(seen: ptr16, end: int, facings: ptr16, worth: ptr32) -> int:
    """For each turn, how common on the map are the facings of `seen`. Returns the mean."""
    total = 0
    for turn in range(_TURNS):
        common = 0
        for row in range(_SEEN_FACING, end, _SEEN_ROW):
            common += facings[(seen[row] >> _TURN_SHIFT) + turn & _TURNS - 1]
        worth[turn] = common
        total += common
    return total // _TURNS


@micropython.viper
def _aim_probes(seen: ptr16, end: int, placement: ptr32, probes: ptr16) -> object:
    """Choose rows from all round `seen`, and write where in the field each falls, when turned."""
    pad = int(PAD)
    cos = placement[_PLACED_COS] << pad >> pad
    sin = placement[_PLACED_SIN] << pad >> pad
    rows = end // _SEEN_ROW
    for probe in range(_PROBES):
        # Each is far round from the last, so that a wrong place soon shows.
        row = (13 * probe & _PROBES - 1) * rows // _PROBES
        tries = rows
        while tries and seen[row * _SEEN_ROW + _SEEN_RANGE] > _PROBE_MM:
            row = (row + 7) % rows
            tries -= 1
        row *= _SEEN_ROW
        dx = seen[row] - _POINT_BIAS
        dy = seen[row + _SEEN_Y] - _POINT_BIAS
        x = (dx * cos - dy * sin >> _TRIG_BITS) + _HALF_SQUARE_MM >> _SQUARE_BITS
        y = (dx * sin + dy * cos >> _TRIG_BITS) + _HALF_SQUARE_MM >> _SQUARE_BITS
        probes[2 * probe] = y * (1 << _FIELD_ROW_BITS) + x & _FIELD_BYTES - 1
        facing = seen[row + _SEEN_FACING] + placement[_PLACED_TURN] & _SEEN_FACINGS - 1
        probes[2 * probe + 1] = 1 << (facing >> _OCTANT_BITS)


@micropython.viper
def _keep_best(table: ptr16, worst: int, x: int, y: int, turn: int, misses: int) -> object:
    """Put a candidate in the row `worst`, unless a better one is like it. Worse such ones go."""
    alike = 0
    for row in range(0, _CANDIDATES * _CANDIDATE_ROW, _CANDIDATE_ROW):
        dx = table[row] - x
        dy = table[row + _CANDIDATE_Y] - y
        turns = table[row + _CANDIDATE_TURN] - turn + _ALIKE_TURNS & _TURNS - 1
        alike <<= 1
        if dx * dx + dy * dy <= _ALIKE_SQUARES * _ALIKE_SQUARES and turns <= 2 * _ALIKE_TURNS:
            if table[row + _CANDIDATE_MISSES] <= misses:
                return None
            alike |= 1
    row = _CANDIDATES * _CANDIDATE_ROW
    while alike:
        row -= _CANDIDATE_ROW
        if alike & 1:
            table[row + _CANDIDATE_MISSES] = _PROBES // 2
            worst = row
        alike >>= 1
    table[worst] = x
    table[worst + _CANDIDATE_Y] = y
    table[worst + _CANDIDATE_TURN] = turn
    table[worst + _CANDIDATE_MISSES] = misses


@micropython.viper
def _try_places(tiles: ptr8, slot: int, field: ptr8, probes: ptr16, turn: int, table: ptr16) -> int:
    """Try the four squares of a few tiles, from `slot` on, and keep the best in `table`.

    Returns the slot to go on from, or 0 after the last.
    """
    worst = -1  # the row that makes way
    most = 0  # its misses
    work = 0
    while slot < _SLOTS and work < _PLACES_A_TICK:
        corner = 4 if tiles[slot] else 0
        while corner:
            corner -= 1
            work += 1
            if worst < 0:
                most = -1
                for row in range(0, _CANDIDATES * _CANDIDATE_ROW, _CANDIDATE_ROW):
                    if table[row + _CANDIDATE_MISSES] > most:
                        most = table[row + _CANDIDATE_MISSES]
                        worst = row
            x = 2 * ((slot - tiles[_WEST] & _SLOT_COLUMN) + tiles[_WEST]) + (corner & 1)
            y = 2 * (((slot >> _SLOT_BITS) - tiles[_SOUTH] & _SLOT_COLUMN) + tiles[_SOUTH])
            y += corner >> 1
            place = (y << _FIELD_ROW_BITS) + x
            misses = 0
            at = 0
            while at < 2 * _PROBES and misses < most:
                if field[place + probes[at] & _FIELD_BYTES - 1] & probes[at + 1] == 0:
                    misses += 1
                at += 2
            if misses < most:
                _keep_best(table, worst, x, y, turn, misses)
                worst = -1
                work += 3
        slot += 1
    return slot & _SLOTS - 1


@micropython.viper
def _count_through(
    cells: ptr16, tiles: ptr8, seen: ptr16, first: int, end: int, placement: ptr32, x0: int, y0: int
) -> int:
    """How many rays from (x0, y0), to the rows of `seen` from `first` on, cross something solid.

    Each counts in 16ths, by how far along that is: a small thing that is near stops many rays.
    """
    pad = int(PAD)
    cos = placement[_PLACED_COS] << pad >> pad
    sin = placement[_PLACED_SIN] << pad >> pad
    count = 0
    for row in range(first, end, _SEEN_ROW):
        dx = seen[row] - _POINT_BIAS
        dy = seen[row + _SEEN_Y] - _POINT_BIAS
        way = seen[row + _SEEN_RANGE]
        x_step = placement[_PLACED_X] - x0 + (dx * cos - dy * sin >> _TRIG_BITS)
        y_step = placement[_PLACED_Y] - y0 + (dx * sin + dy * cos >> _TRIG_BITS)
        x_step = x_step * (_RAY_STEP_MM << _RAY_BITS) // way
        y_step = y_step * (_RAY_STEP_MM << _RAY_BITS) // way
        way -= _RAY_SHORT_MM + (way >> _RAY_SHORT_SHIFT)
        step = (way if way < _RAY_MM else _RAY_MM) // _RAY_STEP_MM
        while step > 0:
            x = x0 + (step * x_step >> _RAY_BITS)
            y = y0 + (step * y_step >> _RAY_BITS)
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            step -= 1
            if cells[at] & _OCCUPIED:
                if (
                    cells[at] >> (y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1) & _FIRST_SEEN
                    == 0
                ):
                    count += (step * _RAY_STEP_MM << _SHARE_BITS) // seen[row + _SEEN_RANGE] + 1
                    step = 0
    return count
