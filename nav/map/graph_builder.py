"""Grows the graph of places over the floor that the lidar has seen.

Each place is the middle of a patch: the open cells that connect to it within half a metre. Where
a patch's rim is close to no place, a new one goes. A patch that borders no unseen floor is known,
and the robot need never go there.
"""

from control.fixed import cos, hypot, sin
from filters.native import const, micropython, ptr8, ptr16
from nav.map.grid import BLOCKED, EDGE, SEEN, Grid
from nav.map.junctions import Shapes
from nav.map.ray_cast import Sight
from nav.map.rolling_grid import borrow, kept
from nav.map.topological_graph import KNOWN, OPEN, PASSED, POCKET, Places

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

_PATCH = const(9)  # radius, in cells
_CLAIM = const(7)  # no new place is needed within this many cells of one
_TRUSTED_MM = const(2000)  # the grid is good for this far from the robot
_EAGER_MM = const(1300)  # this near, a patch has neighbours before it is all known
_TICKS = const(25)  # for one update
_LINK_MM = const(700)
_REVIEW_MM = const(750)
_APART_MM = const(200)
_PASSED_MM = const(480)

# A mark, one for each cell of a window that wraps round at 32. The low bits name the last flood.
_MINE = const(0x40)  # in the patch
_RIM = const(0x80)  # on its rim, and unclaimed

# The queue holds marks' indices from its head on.
_COUNT = const(0)
_BRINK = const(1)  # the farthest cell with unseen floor beside it, or _ALL_SEEN
_HEAD = const(2)
_ALL_SEEN = const(0xFFFF)  # but for one cell at most


class Scout:
    def __init__(self, grid: Grid, places: Places, sight: Sight, shapes: Shapes) -> None:
        self._grid, self._places, self._sight, self._shapes = grid, places, sight, shapes
        self._marks = borrow(grid, 32 * 32)
        self._queue = borrow(grid, _HEAD + 254)
        self._cells = kept(grid)
        self._stamp = 0
        self._row = -1  # the last to have had its turn
        self._reviewed = self._review_round = -1  # rows: see `review`
        self.wanted: tuple[tuple[int, int], ...] = ()  # the first that can be reached gets a place

    def update(self, x_mm: int, y_mm: int, first: int) -> "Iterator[None]":
        """Look again at the place `first`, and then at as many others as there is time for.

        The survey must be fresh.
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
        row = places.near(self._reviewed, places.table[at], places.table[at + 1], _REVIEW_MM)
        self._reviewed = row
        if row < 0:
            self._review_round = -1
        elif places.kind(row) == KNOWN:
            yield from self.probe(row, True, False)
            self.press_on(row)
            yield

    def _visit(self, row: int, x_mm: int, y_mm: int) -> "Iterator[None]":
        places, table = self._places, self._places.table
        way_mm = hypot(table[row] - x_mm, table[row + 1] - y_mm)
        if way_mm <= _TRUSTED_MM:
            yield from self.probe(row, way_mm < _EAGER_MM, False)
        close = way_mm < _PASSED_MM and places.kind(row) == OPEN
        if close and self._sight.is_clear(x_mm, y_mm, table[row], table[row + 1]):
            places.set_kind(row, PASSED)

    def probe(self, row: int, eager: bool, last: bool) -> "Iterator[None]":
        """`last`: what is unseen now will stay so."""
        places, sight, table = self._places, self._sight, self._places.table
        cell = self._grid.at(table[row], table[row + 1])
        if not (cell or last):
            return
        if cell & BLOCKED:  # a wall has come to light, or the pose has drifted
            sight.centre(table[row], table[row + 1])
            table[row], table[row + 1] = sight.x_mm, sight.y_mm
            yield
        x_mm, y_mm = table[row], table[row + 1]
        known = self._lay_patch(x_mm, y_mm) or last
        self._place_wanted(row, x_mm, y_mm)
        yield
        if known:
            self._shapes.unsure = False
            yield from self._try_corners(row, x_mm, y_mm)
        if known or eager:
            yield from self._branch(row, x_mm, y_mm)
        if last or (known and not self._shapes.unsure):
            places.set_kind(row, KNOWN)

    def press_on(self, row: int) -> None:
        """If floor is unseen even from this place, add one nearer: it may be round a bend."""
        x_mm, y_mm = self._places.table[row], self._places.table[row + 1]
        if not self._lay_patch(x_mm, y_mm):
            at = self._queue[_BRINK]
            self._add_apart(_unwrap(at, x_mm), _unwrap(at >> 5, y_mm), row)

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
            if places.kind(other) < POCKET:  # no way leads on from a pocket
                return
        straight = self._sight.is_clear(table[beside], table[beside + 1], x_mm, y_mm)
        places.add(x_mm, y_mm, OPEN, beside, straight)

    def _place_wanted(self, row: int, x_mm: int, y_mm: int) -> None:
        for x, y in self.wanted:
            near = max(abs(x - x_mm), abs(y - y_mm)) < _LINK_MM  # as the window wraps round
            if near and self._marks[y >> 1 & 992 | x >> 6 & 31] & _MINE:
                other = self._places.near(-1, x, y, 20)
                if other < 0:
                    self._places.add(x, y, KNOWN, row)
                else:
                    self._places.link(row, other)
                return

    def _try_corners(self, row: int, x_mm: int, y_mm: int) -> "Iterator[None]":
        """A door has a corner at each end."""
        grid, queue, shapes = self._grid, self._queue, self._shapes
        for way in range(4):
            mdeg = shapes.axis_mdeg + 90000 * way
            at, last_x, last_y = _HEAD - 1, 0, 0
            while True:
                at = _corner(grid.cells, grid.tiles, queue, at, x_mm, y_mm, cos(mdeg), sin(mdeg))
                if not at:
                    break
                x, y = _unwrap(queue[at], x_mm), _unwrap(queue[at] >> 5, y_mm)
                if abs(x - last_x) + abs(y - last_y) > 64:
                    last_x, last_y = x, y
                    shapes.note_pocket(x, y, way, row)
                    yield
                    shapes.note_pocket(x, y, way + 1 & 3, row)
            if way & 1:
                yield

    def _branch(self, row: int, x_mm: int, y_mm: int) -> "Iterator[None]":
        places, sight, table = self._places, self._sight, self._places.table
        narrow = self._queue[_COUNT] < 110  # an open space needs no long links
        other = places.near(-1, x_mm, y_mm, (_PATCH + _CLAIM - 1) * 64)
        while other >= 0:
            if other != row and places.kind(other) < POCKET:
                x, y = table[other], table[other + 1]
                straight = sight.is_clear(x_mm, y_mm, x, y)
                if not self._flood(x, y, _CLAIM):
                    if not straight:
                        places.cut(row, other)
                elif narrow or hypot(x - x_mm, y - y_mm) < _LINK_MM:
                    places.link(row, other, straight)
                yield
            other = places.near(other, x_mm, y_mm, (_PATCH + _CLAIM - 1) * 64)
        while (at := _take_rim(self._marks)) >= 0:
            sight.centre(_unwrap(at, x_mm), _unwrap(at >> 5, y_mm))
            x, y = sight.x_mm, sight.y_mm
            yield
            if self._flood(x, y, _CLAIM):
                self._add_apart(x, y, row)
            yield

    def _flood(self, x_mm: int, y_mm: int, radius: int) -> int:
        """The first after a wipe makes the patch. A later one returns the cells they share."""
        self._stamp = self._stamp % 62 + 1
        cells, tiles = self._cells, self._grid.tiles
        return _flood(cells, tiles, self._marks, self._queue, x_mm, y_mm, radius, self._stamp)


def _unwrap(index: int, near_mm: int) -> int:
    """The middle of the cell, on one axis."""
    return (near_mm >> 6) + (index - (near_mm >> 6) + 16 & 31) - 16 << 6 | 32


@micropython.viper
def _wipe(marks: ptr16) -> object:
    for at in range(32 * 32):
        marks[at] = 0


@micropython.viper
def _take_rim(marks: ptr16) -> int:
    for at in range(32 * 32):
        if marks[at] & _RIM:
            marks[at] ^= _RIM
            return at
    return -1


@micropython.viper
def _flood(
    cells: ptr16, tiles: ptr8, marks: ptr16, queue: ptr16, x0: int, y0: int, radius: int, stamp: int
) -> int:
    blocked = int(BLOCKED)
    edge = int(EDGE)
    seen = int(SEEN)
    x0 >>= 6
    y0 >>= 6
    queue[_HEAD] = y0 << 5 & 992 | x0 & 31
    head = _HEAD
    tail = _HEAD + 1
    unseen = 0
    shared = 0
    while head < tail:
        for way in range(4):
            dx = (queue[head] - x0 + 16 & 31) - 17 + (0x52 >> way + way & 3)
            dy = ((queue[head] >> 5) - y0 + 16 & 31) - 17 + (0x25 >> way + way & 3)
            x = x0 + dx
            y = y0 + dy
            at = y << 5 & 992 | x & 31
            mark = marks[at]
            square = dx * dx + dy * dy
            if mark & 63 == stamp or square > radius * radius:
                continue
            marks[at] = mark & (_MINE | _RIM) | stamp
            cell = cells[tiles[y << 3 & 4032 | x >> 3 & 63] << 6 | y << 3 & 56 | x & 7]
            if cell & blocked:
                continue
            if cell & seen == 0 or cell & edge != 0:  # a wall that is newer than the survey
                unseen += 1
                queue[_BRINK] = queue[head]
                continue
            if radius == _PATCH:
                mark = _MINE | (_RIM if square > (_PATCH - 1) * (_PATCH - 1) else 0)
            else:
                mark &= _MINE
                shared += mark >> 6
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
    blocked = int(BLOCKED)
    while at + 1 < queue[_COUNT]:
        at += 1
        x1 = (x0 >> 6) + (queue[at] - (x0 >> 6) + 16 & 31) - 16 << 6 | 32
        y1 = (y0 >> 6) + ((queue[at] >> 5) - (y0 >> 6) + 16 & 31) - 16 << 6 | 32
        test = 0
        while test < 4:
            reach = 80 + (test >> 1) * 70
            x = x1 + (reach * (0 - sin if test & 1 else cos) >> 14)
            y = y1 + (reach * (cos if test & 1 else sin) >> 14)
            cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
            test += 1 if cell & blocked else 9
        if test == 4:
            return at
    return 0
