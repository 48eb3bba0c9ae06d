"""A topological graph of a maze: places about half a metre apart, and which leads to which.

It holds far more floor than the grid does, and a little drift does it no harm. A link is a pair of
rows. The later row is first if no wall lay on the straight line between the two.
"""

from filters.native import const, micropython, ptr8, ptr16
from nav.estimate.pose import START_MM
from nav.map.grid import Grid
from nav.map.rolling_grid import borrow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Iterator

_MOST_PLACES = const(560)
_MOST_LINKS = const(960)

# A row of the table.
X = const(0)
Y = const(1)
COST = const(2)  # of getting there, in units of COST_MM
STATE = const(3)
ROW = const(4)
COST_MM = const(16)
_COST_BITS = const(4)

# The low bits of STATE.
OPEN = const(0)  # there is unseen floor by it
PASSED = const(1)  # even though the robot has been close
KNOWN = const(2)
DOOR_CANDIDATE = const(3)  # it stands before a wall that may be a door. So did those below
SHUT = const(4)
OPENED = const(5)
KIND = const(7)
# Above them. A door candidate also has its direction and its width: see nav/map/junctions.py.
STRIKING = const(8)  # a junction; or of a door candidate, a dead end rather than an alcove

_NAMES = ("junction", "junction", "junction", "dead_end", "door_shut", "door_open")  # by kind
_FAR = const(0xFFFF)  # the COST of a place that cannot be reached
_LINKS_A_SLICE = const(300)
_QUIET_LINES = const(32 * ROW)  # a snapshot gives up a tick after so many rows

# A link is checked for walls at each sixteenth of its length, but those at its ends.
_AUDIT_MM = const(1500)
_AUDIT_BITS = const(4)
_FIRST_AUDITED = const(2)
_LAST_AUDITED = const(14)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_OCCUPIED = const(0x1000)


class TopologicalGraph:
    def __init__(self, grid: Grid) -> None:
        """The chip has no heap for these tables, so they take a third of the grid's tiles."""
        self.table: array[int] = borrow(grid, _MOST_PLACES * ROW)
        self.end = 0  # of the rows in use
        self.changes = 0  # counts up with all that is learnt
        self.full = False  # something has been left out
        self._links = borrow(grid, _MOST_LINKS * 2)
        self._links_end = 0
        self._grid = grid

    def add(self, x_mm: int, y_mm: int, state: int, beside: int, straight: bool = False) -> int:
        """Returns its row, or -1 if there is no room. `beside` is a row to link it to, or -1."""
        table, row = self.table, self.end
        if row == len(table) or self._links_end == len(self._links):
            self.full = True
            return -1
        table[row], table[row + Y], table[row + COST], table[row + STATE] = x_mm, y_mm, 0, state
        self.end += ROW
        self.changes += 1
        if beside >= 0:
            table[row + COST] = table[beside + COST]  # until the next `spread`
            self.link(row, beside, straight)
        return row

    def kind(self, row: int) -> int:
        return self.table[row + STATE] & KIND

    def set_kind(self, row: int, kind: int) -> None:
        self.table[row + STATE] += kind - self.kind(row)
        self.changes += 1

    def link(self, a: int, b: int, straight: bool = False) -> None:
        links, end = self._links, self._links_end
        # Each place that may yet be added needs a link.
        spare = len(links) - end > (len(self.table) - self.end) // 2
        if (spare or a == self.end - ROW) and end < len(links) and _find_link(links, end, a, b) < 0:
            links[end], links[end + 1] = (a, b) if (a > b) == straight else (b, a)
            self._links_end += 2

    def cut(self, a: int, b: int) -> None:
        links = self._links
        at = _find_link(links, self._links_end, a, b)
        if at >= 0:
            self._links_end = end = self._links_end - 2
            links[at], links[at + 1] = links[end], links[end + 1]

    def reopen(self, row: int) -> None:
        """It needs another look, unless it is a door candidate."""
        if self.kind(row) <= KNOWN:
            self.set_kind(row, OPEN)

    def audit(self, x_mm: int, y_mm: int) -> None:
        """Reopen both ends of each link near a point that a wall has come to light across.

        A lidar gets no return from a wall that it sees end on, and the floor seems to run through.
        """
        links, grid, at = self._links, self._grid, self._links_end
        while (at := _crossed(grid.cells, grid.tiles, self.table, links, at, x_mm, y_mm)) >= 0:
            links[at], links[at + 1] = links[at + 1], links[at]
            self.reopen(links[at])
            self.reopen(links[at + 1])

    def is_reachable(self, row: int) -> bool:
        return self.table[row + COST] != _FAR

    def near(self, after: int, x_mm: int, y_mm: int, reach_mm: int) -> int:
        """The next row within reach of a point, or -1. Begin after -1."""
        return _near(self.table, after + ROW & -ROW, self.end, x_mm, y_mm, reach_mm)

    def of_kind(self, after: int, kinds: int) -> int:
        """The next row that can be reached, and whose kind has its bit set in `kinds`, or -1."""
        return _of_kind(self.table, after + ROW & -ROW, self.end, kinds)

    def spread(self, start: int) -> "Iterator[None]":
        """Work out each place's COST from this one, by Bellman and Ford's method."""
        _forget_costs(self.table, self.end)
        self.table[start + COST] = 0
        changed, step, end = 1, 2, self._links_end
        while changed:
            # Links were made in the order of travel, so sweeping to and fro settles them soon.
            changed, step = 0, -step
            for done in range(0, end, 2 * _LINKS_A_SLICE):
                first = done if step > 0 else end - 2 - done
                count = min(end - done >> 1, _LINKS_A_SLICE)
                changed |= _relax(self.table, self._links, first, count, step)
                if count > _LINKS_A_SLICE // 3:
                    yield
        yield

    def back(self, row: int, cost: int) -> int:
        """The first place that costs no more than `cost`, going back from `row` to the start."""
        return _back(self.table, self._links, self._links_end, row, cost)

    def lines(self) -> "Iterator[str | None]":
        """For each snapshot of the map."""
        table = self.table
        for row in range(0, self.end, ROW):
            kind, striking = table[row + STATE] & KIND, table[row + STATE] & STRIKING
            if striking or kind >= DOOR_CANDIDATE:
                name = _NAMES[kind] if striking or kind > DOOR_CANDIDATE else "alcove"
                x_mm, y_mm = table[row] - START_MM, table[row + Y] - START_MM
                yield f"place kind={name} x_mm={x_mm} y_mm={y_mm}"
            elif not row % _QUIET_LINES:
                yield None


@micropython.viper
def _find_link(links: ptr16, end: int, a: int, b: int) -> int:
    """Where in `links` the pair of rows a and b is, either way round, or -1."""
    while end:
        end -= 2
        if links[end] + links[end + 1] == a + b and (links[end] == a or links[end] == b):
            return end
    return -1


@micropython.viper
def _crossed(
    cells: ptr16, tiles: ptr8, table: ptr16, links: ptr16, at: int, x0: int, y0: int
) -> int:
    """The last link before `at` that is near the point, was straight, and now meets a wall."""
    while at:
        at -= 2
        a = links[at]
        b = links[at + 1]
        x = table[a] - x0
        y = table[a + Y] - y0
        if a > b and x * x + y * y < _AUDIT_MM * _AUDIT_MM:
            dx = table[b] - table[a]
            dy = table[b + Y] - table[a + Y]
            for step in range(_FIRST_AUDITED, _LAST_AUDITED + 1):
                x = table[a] + (dx * step >> _AUDIT_BITS)
                y = table[a + Y] + (dy * step >> _AUDIT_BITS)
                tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
                index = y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
                if cells[tile << _INDEX_BITS | index] & _OCCUPIED:
                    return at
    return -1


@micropython.viper
def _near(table: ptr16, row: int, end: int, x: int, y: int, reach: int) -> int:
    """The first place from `row` on that is within `reach` mm of a point, or -1."""
    while row < end:
        dx = table[row] - x
        dy = table[row + Y] - y
        if dx * dx + dy * dy < reach * reach:
            return row
        row += ROW
    return -1


@micropython.viper
def _of_kind(table: ptr16, row: int, end: int, kinds: int) -> int:
    """The first place from `row` on that can be reached and is of one of the `kinds`, or -1."""
    while row < end:
        if kinds >> (table[row + STATE] & KIND) & 1 != 0 and table[row + COST] != _FAR:
            return row
        row += ROW
    return -1


@micropython.viper
def _forget_costs(table: ptr16, end: int) -> object:
    """Make every place unreachable."""
    while end:
        end -= ROW
        table[end + COST] = _FAR


@micropython.viper
def _relax(table: ptr16, links: ptr16, at: int, count: int, step: int) -> int:
    """Relax `count` of the `links`, from `at` on by `step`. Returns 1 if any place's cost fell."""
    changed = 0
    while count:
        a = links[at]
        b = links[at + 1]
        if table[a + COST] > table[b + COST]:
            a = b
            b = links[at]
        dx = table[a] - table[b]
        dy = table[a + Y] - table[b + Y]
        if dx < 0:
            dx = 0 - dx
        if dy < 0:
            dy = 0 - dy
        eighths = (dx + dy) * 8 - (dx if dx < dy else dy) * 5  # of a mm: its length, within 7 %
        cost = table[a + COST] + 1 + (eighths >> 3 + _COST_BITS)
        if cost < table[b + COST]:
            table[b + COST] = cost
            changed = 1
        at += step
        count -= 1
    return changed


@micropython.viper
def _back(table: ptr16, links: ptr16, end: int, row: int, cost: int) -> int:
    """Follow `links` downhill from `row`, to the first place that costs no more than `cost`.

    Any link downhill will do: the planner finds the last stretch for itself.
    """
    moved = True
    while moved:
        moved = False
        at = end
        while at:
            at -= 1
            if table[row + COST] <= cost:
                return row
            if links[at] == row and table[links[at ^ 1] + COST] < table[row + COST]:
                row = links[at ^ 1]
                moved = True
    return row
