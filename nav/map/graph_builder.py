"""Grows the topological graph over the floor that the lidar has seen.

Each place is the middle of a patch: the open cells that connect to it within half a metre. Where
a patch's rim is close to no place, a new one goes. A patch that borders no unseen floor is known,
and the robot need never go there.
"""

from control.fixed import QUARTER_TURN_MDEG, cos, hypot, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import Grid
from nav.map.junctions import Junctions
from nav.map.ray_cast import RayCaster
from nav.map.rolling_grid import borrow, kept
from nav.map.topological_graph import DOOR_CANDIDATE, KNOWN, OPEN, PASSED, TopologicalGraph, Y

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_PATCH = const(9)  # radius, in cells
_CLAIM = const(7)  # no new place is needed within this many cells of one
_TRUSTED_MM = const(2000)  # the grid is good for this far from the robot
_EAGER_MM = const(1300)  # this near, a patch has neighbours before it is all known
_TICKS = const(25)  # for one update
_LINK_MM = const(700)  # the longest link in an open space
_NARROW_CELLS = const(110)  # a smaller patch is no open space
_REVIEW_MM = const(750)
_APART_MM = const(200)  # the least between two places
_SAME_MM = const(20)
_PASSED_MM = const(480)  # the robot has been close to a place within this

# A cell is a corner if the cells this far off are blocked, both ahead and to the left.
_CORNER_MM = const(80)
_DEEPER_MM = const(70)  # and those this much farther
_WAYS = const(4)

# The window is 32 cells square and wraps round: the low bits of a column and a row index it.
_WINDOW_BITS = const(5)
_WINDOW_COLUMN = const(31)
_WINDOW_ROW = const(31 << _WINDOW_BITS)
_HALF_WINDOW = const(16)
_WINDOW_CELLS = const(32 * 32)

# A mark, one for each cell of the window.
_STAMP = const(0x3F)  # names the last flood to have reached it
_MINE_SHIFT = const(6)
_MINE = const(0x40)  # in the patch
_RIM = const(0x80)  # on its rim, and unclaimed

# The queue holds marks' indices from its head on.
_COUNT = const(0)
_BRINK = const(1)  # the farthest cell with unseen floor beside it, or _ALL_SEEN
_HEAD = const(2)
_ALL_SEEN = const(0xFFFF)  # but for one cell at most
_MOST_QUEUED = const(254)  # the cells of a whole patch

# The step of each way, plus 1, as an octal digit. The first way is the last digit.
_STEPS_X = const(0o1102)
_STEPS_Y = const(0o0211)
_DIGIT_BITS = const(3)
_DIGIT = const(7)

_TRIG_BITS = const(14)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_MM = const(64)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_COLUMN_BITS = const(3)
_INDEX_BITS = const(6)
_SEEN = const(0x00F0)
_BLOCKED = const(0x0800)
_OCCUPIED = const(0x1000)


class GraphBuilder:
    def __init__(
        self, grid: Grid, places: TopologicalGraph, sight: RayCaster, shapes: Junctions
    ) -> None:
        self._grid, self._places, self._caster, self._junctions = grid, places, sight, shapes
        self._marks = borrow(grid, _WINDOW_CELLS)
        self._queue = borrow(grid, _HEAD + _MOST_QUEUED)
        self._cells = kept(grid)
        self._stamp = 0
        self._row = -1  # the last to have had its turn
        self._reviewed = self._review_round = -1  # rows: see `review`
        self.wanted: tuple[tuple[int, int], ...] = ()  # the first that can be reached gets a place

    def update(self, x_mm: int, y_mm: int, first: int) -> "Iterator[None]":
        """Look again at the place `first`, and then at as many others as there is time for.

        The planner's inflation must be fresh.
        """
        places, ticks = self._places, 0
        places.audit(x_mm, y_mm)
        yield
        if first >= 0 and places.kind(first) <= PASSED:
            yield from self._visit(first, x_mm, y_mm)
        while ticks < _TICKS and self._review_round >= 0:
            for _ in self._review_next():
                ticks += 1
                yield
        while ticks < _TICKS:
            self._row = row = places.near(self._row, x_mm, y_mm, _TRUSTED_MM)
            if row < 0:
                break
            if row != first and places.kind(row) <= PASSED:
                for _ in self._visit(row, x_mm, y_mm):
                    ticks += 1
                    yield

    def review(self, row: int) -> None:
        """Have the next updates look again at the known places round this one."""
        self._reviewed, self._review_round = -1, row

    def _review_next(self) -> "Iterator[None]":
        places, at = self._places, self._review_round
        row = places.near(self._reviewed, places.table[at], places.table[at + Y], _REVIEW_MM)
        self._reviewed = row
        if row < 0:
            self._review_round = -1
        elif places.kind(row) == KNOWN:
            yield from self.probe(row, True, False)
            self.press_on(row)
            yield

    def _visit(self, row: int, x_mm: int, y_mm: int) -> "Iterator[None]":
        places, table = self._places, self._places.table
        way_mm = hypot(table[row] - x_mm, table[row + Y] - y_mm)
        if way_mm <= _TRUSTED_MM:
            yield from self.probe(row, way_mm < _EAGER_MM, False)
        close = way_mm < _PASSED_MM and places.kind(row) == OPEN
        if close and self._caster.is_clear(x_mm, y_mm, table[row], table[row + Y]):
            places.set_kind(row, PASSED)

    def probe(self, row: int, eager: bool, last: bool) -> "Iterator[None]":
        """Look at a place's patch: find its door candidates, its neighbours, and if it is known.

        `eager`: add neighbours although it is not all seen. `last`: what is unseen will stay so.
        """
        places, caster, table = self._places, self._caster, self._places.table
        cell = self._grid.at(table[row], table[row + Y])
        if not (cell or last):
            return
        if cell & _BLOCKED:  # a wall has come to light, or the pose has drifted
            caster.centre(table[row], table[row + Y])
            table[row], table[row + Y] = caster.x_mm, caster.y_mm
            yield
        x_mm, y_mm = table[row], table[row + Y]
        known = self._lay_patch(x_mm, y_mm) or last
        self._place_wanted(row, x_mm, y_mm)
        yield
        if known:
            self._junctions.unsure = False
            yield from self._try_corners(row, x_mm, y_mm)
        if known or eager:
            yield from self._branch(row, x_mm, y_mm)
        if last or (known and not self._junctions.unsure):
            places.set_kind(row, KNOWN)

    def press_on(self, row: int) -> None:
        """If floor is unseen even from this place, add one nearer: it may be round a bend."""
        x_mm, y_mm = self._places.table[row], self._places.table[row + Y]
        if not self._lay_patch(x_mm, y_mm):
            at = self._queue[_BRINK]
            self._add_apart(_unwrap(at, x_mm), _unwrap(at >> _WINDOW_BITS, y_mm), row)

    def _lay_patch(self, x_mm: int, y_mm: int) -> bool:
        """Is it all seen?"""
        _wipe(self._marks)
        self._stamp = 0
        self._flood(x_mm, y_mm, _PATCH)
        return bool(self._queue[_BRINK] == _ALL_SEEN)

    def _add_apart(self, x_mm: int, y_mm: int, beside: int) -> None:
        """Unless there is a place there already."""
        places, table, other = self._places, self._places.table, -1
        while (other := places.near(other, x_mm, y_mm, _APART_MM)) >= 0:
            if places.kind(other) < DOOR_CANDIDATE:  # no way leads on from a door candidate
                return
        straight = self._caster.is_clear(table[beside], table[beside + Y], x_mm, y_mm)
        places.add(x_mm, y_mm, OPEN, beside, straight)

    def _place_wanted(self, row: int, x_mm: int, y_mm: int) -> None:
        for x, y in self.wanted:
            near = max(abs(x - x_mm), abs(y - y_mm)) < _LINK_MM  # as the window wraps round
            at = y >> _CELL_BITS - _WINDOW_BITS & _WINDOW_ROW | x >> _CELL_BITS & _WINDOW_COLUMN
            if near and self._marks[at] & _MINE:
                other = self._places.near(-1, x, y, _SAME_MM)
                if other < 0:
                    self._places.add(x, y, KNOWN, row)
                else:
                    self._places.link(row, other)
                return

    def _try_corners(self, row: int, x_mm: int, y_mm: int) -> "Iterator[None]":
        """A door has a corner at each end."""
        grid, queue, junctions = self._grid, self._queue, self._junctions
        for way in range(_WAYS):
            mdeg = junctions.axis_mdeg + QUARTER_TURN_MDEG * way
            at, last_x, last_y = _HEAD - 1, 0, 0
            while True:
                at = _corner(grid.cells, grid.tiles, queue, at, x_mm, y_mm, cos(mdeg), sin(mdeg))
                if not at:
                    break
                x, y = _unwrap(queue[at], x_mm), _unwrap(queue[at] >> _WINDOW_BITS, y_mm)
                if abs(x - last_x) + abs(y - last_y) > _CELL_MM:
                    last_x, last_y = x, y
                    junctions.note_candidate(x, y, way, row)
                    yield
                    junctions.note_candidate(x, y, (way + 1) % _WAYS, row)
                    yield
            if way & 1:
                yield

    def _branch(self, row: int, x_mm: int, y_mm: int) -> "Iterator[None]":
        """Link the place to those that claim some of its patch, and add one on each free rim."""
        places, caster, table = self._places, self._caster, self._places.table
        narrow = self._queue[_COUNT] < _NARROW_CELLS
        other = places.near(-1, x_mm, y_mm, (_PATCH + _CLAIM - 1) * _CELL_MM)
        while other >= 0:
            if other != row and places.kind(other) < DOOR_CANDIDATE:
                x, y = table[other], table[other + Y]
                straight = caster.is_clear(x_mm, y_mm, x, y)
                if not self._flood(x, y, _CLAIM):
                    if not straight:
                        places.cut(row, other)
                elif narrow or hypot(x - x_mm, y - y_mm) < _LINK_MM:
                    places.link(row, other, straight)
                yield
            other = places.near(other, x_mm, y_mm, (_PATCH + _CLAIM - 1) * _CELL_MM)
        while (at := _take_rim(self._marks)) >= 0:
            caster.centre(_unwrap(at, x_mm), _unwrap(at >> _WINDOW_BITS, y_mm))
            x, y = caster.x_mm, caster.y_mm
            yield
            if self._flood(x, y, _CLAIM):
                self._add_apart(x, y, row)
            yield

    def _flood(self, x_mm: int, y_mm: int, radius: int) -> int:
        """The first after a wipe makes the patch. A later one returns the cells they share."""
        self._stamp = self._stamp % (_STAMP - 1) + 1
        cells, tiles = self._cells, self._grid.tiles
        return _flood(cells, tiles, self._marks, self._queue, x_mm, y_mm, radius, self._stamp)


def _unwrap(index: int, near_mm: int) -> int:
    """On one axis, the middle of the cell near `near_mm` that has this index in the window."""
    first = (near_mm >> _CELL_BITS) - _HALF_WINDOW
    return first + (index - first & _WINDOW_COLUMN) << _CELL_BITS | _CELL_MM // 2


@micropython.viper
def _wipe(marks: ptr16) -> object:
    """Clear every mark of the window."""
    for at in range(_WINDOW_CELLS):
        marks[at] = 0


@micropython.viper
def _take_rim(marks: ptr16) -> int:
    """Claim a cell of the rim, and return its index in the window; -1 if none is left."""
    for at in range(_WINDOW_CELLS):
        if marks[at] & _RIM:
            marks[at] ^= _RIM
            return at
    return -1


@micropython.viper
def _flood(
    cells: ptr16, tiles: ptr8, marks: ptr16, queue: ptr16, x0: int, y0: int, radius: int, stamp: int
) -> int:
    """Breadth-first search of the open cells within `radius` cells of a point, into `queue`.

    With a patch's radius it marks the patch and its rim. With another it claims that rim, and
    returns how many cells of the patch it reached.
    """
    x0 >>= _CELL_BITS
    y0 >>= _CELL_BITS
    queue[_HEAD] = y0 << _WINDOW_BITS & _WINDOW_ROW | x0 & _WINDOW_COLUMN
    head = _HEAD
    tail = _HEAD + 1
    unseen = 0
    shared = 0
    while head < tail:
        column = (queue[head] - x0 + _HALF_WINDOW & _WINDOW_COLUMN) - _HALF_WINDOW
        row = ((queue[head] >> _WINDOW_BITS) - y0 + _HALF_WINDOW & _WINDOW_COLUMN) - _HALF_WINDOW
        for way in range(_WAYS):
            dx = column + (_STEPS_X >> _DIGIT_BITS * way & _DIGIT) - 1
            dy = row + (_STEPS_Y >> _DIGIT_BITS * way & _DIGIT) - 1
            x = x0 + dx
            y = y0 + dy
            at = y << _WINDOW_BITS & _WINDOW_ROW | x & _WINDOW_COLUMN
            mark = marks[at]
            square = dx * dx + dy * dy
            if mark & _STAMP == stamp or square > radius * radius:
                continue
            marks[at] = mark & (_MINE | _RIM) | stamp
            tile = tiles[y << _COLUMN_BITS & _SLOT_ROW | x >> _COLUMN_BITS & _SLOT_COLUMN]
            cell = cells[tile << _INDEX_BITS | y << _COLUMN_BITS & _CELL_ROW | x & _CELL_COLUMN]
            if cell & _BLOCKED:
                continue
            if (
                cell & _SEEN == 0 or cell & _OCCUPIED != 0
            ):  # a wall that is newer than the inflation
                unseen += 1
                queue[_BRINK] = queue[head]
                continue
            if radius == _PATCH:
                mark = _MINE | (_RIM if square > (_PATCH - 1) * (_PATCH - 1) else 0)
            else:
                mark &= _MINE
                shared += mark >> _MINE_SHIFT
            marks[at] = mark | stamp
            queue[tail] = at
            tail += 1
        head += 1
    queue[_COUNT] = tail
    if unseen < 2:
        queue[_BRINK] = _ALL_SEEN
    return shared


@micropython.viper
def _corner(
    cells: ptr16, tiles: ptr8, queue: ptr16, at: int, x0: int, y0: int, cos: int, sin: int
) -> int:
    """The next cell in the queue that is blocked both ahead and to the left, or 0."""
    x0 = (x0 >> _CELL_BITS) - _HALF_WINDOW
    y0 = (y0 >> _CELL_BITS) - _HALF_WINDOW
    while at + 1 < queue[_COUNT]:
        at += 1
        x1 = x0 + (queue[at] - x0 & _WINDOW_COLUMN) << _CELL_BITS | _CELL_MM // 2
        y1 = y0 + ((queue[at] >> _WINDOW_BITS) - y0 & _WINDOW_COLUMN) << _CELL_BITS | _CELL_MM // 2
        test = 0  # ahead, left, and then both farther off
        while test < 4:
            reach = _CORNER_MM + (test >> 1) * _DEEPER_MM
            x = x1 + (reach * (0 - sin if test & 1 else cos) >> _TRIG_BITS)
            y = y1 + (reach * (cos if test & 1 else sin) >> _TRIG_BITS)
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            index = y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            if cells[tile << _INDEX_BITS | index] & _BLOCKED == 0:
                break
            test += 1
        if test == 4:
            return at
    return 0
