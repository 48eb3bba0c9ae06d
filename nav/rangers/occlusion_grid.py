"""A thing may go on where no ray has been. This keeps the robot off such floor.

It is a fine grid of the metre round the robot, which wraps as that moves. So all that it calls
clear was seen lately, and from nearly the present pose.

There are 64 rows of 64 cells, of two bits each. A byte holds one cell of every 16th row, so the
cell at (column, row) is

    cells[(row & _ROW_MASK) << _SIDE_BITS | column & _SIDE_MASK] >> (row >> _PAIR_SHIFT & _PAIRS)
"""

from array import array

from control.field_of_view import FieldOfView
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.map.walls import Walls
from nav.rangers.ray import Ray

# A cell's two bits.
_CLEAR = const(1)
_SUSPECT = const(2)  # near a thing
_BOTH = const(3)

_CELL_MM = const(16)
_CELL_BITS = const(4)
_SIDE = const(64)  # cells
_SIDE_BITS = const(6)
_SIDE_MASK = const(63)
_ROW_MASK = const(15)
_PAIR_SHIFT = const(3)
_PAIRS = const(6)
_BLOCK = const(4)  # cells each way; `list_near` gives one spot for each block

_SIGHT_MM = const(500)  # from the robot's centre: a ray must stay within the grid
_FIRST_MM = const(44)  # nearer to its ranger, a ray clears nothing
_STEP_MM = const(11)
_BLUR_MM = const(7)  # a ray that may be farther than this to one side clears nothing
_SPREAD = const(7)  # cells round a thing that may be more of it
_CASTING_MM = const(205)  # from the body, within which a point casts a shadow
_LISTED_MM = const(80)  # from the body, within which a spot is listed
_JUT_MM = const(28)  # of a post, into the floor beside an unseen cell
_WATCHED_MM = const(70)  # a pan covers what is farther ahead than this, and not as far off the wall
_ON_WALL_MM = const(14)
_BEHIND_WALL_MM = const(130)

# Viper needs other modules' constants as literals; tests/nav/safety holds them to their sources.
_TRIG_BITS = const(14)
_FINE_BITS = const(6)
_DISC = const(3)
_X = const(0)
_Y = const(1)
_COS = const(2)
_SIN = const(3)
_HALF_LENGTH = const(4)
_HALF_WIDTH = const(5)
_NORMAL_X = const(2)
_NORMAL_Y = const(3)
_OFFSET = const(4)
_FIRST = const(5)
_LAST = const(6)
_WALL_ROW = const(15)


class OcclusionGrid:
    """`half_mm` is from the body's centre to its farthest side, and `mount_mm` to any ranger."""

    def __init__(self, half_mm: int, mount_mm: int = 0) -> None:
        self._sight_mm = _SIGHT_MM - mount_mm
        self._cells = bytearray(_SIDE * _SIDE // 4)
        self._casting_mm = half_mm + _CASTING_MM
        self.blocks = 2 * (half_mm + _LISTED_MM) // (_BLOCK * _CELL_MM) + 1  # each way, to list
        self._cursor = self.slid_x_mm = self.slid_y_mm = 0

    def reset(self, x_mm: int, y_mm: int, clear_mm: int) -> None:
        """The robot stands here, with this radius of floor round it."""
        self._cursor = self.slid_x_mm = self.slid_y_mm = 0
        for line in range(_SIDE):
            _wipe(self._cells, line, line)
        _stamp(self._cells, x_mm, y_mm, clear_mm // _CELL_MM, _CLEAR)

    def slide(self, x_mm: int, y_mm: int) -> None:
        """The pose has been moved, and the robot has not."""
        self.slid_x_mm += x_mm
        self.slid_y_mm += y_mm

    def see(self, ray: Ray, clear_mm: int, folds_mm: int) -> None:
        """A ray found nothing in `clear_mm`, unless it met something within `folds_mm`."""
        x_mm, y_mm = ray.x_mm - self.slid_x_mm, ray.y_mm - self.slid_y_mm
        sharp_mm = ray.range_mm * _BLUR_MM // ray.side_noise_mm
        if clear_mm > sharp_mm:
            clear_mm = sharp_mm
        if clear_mm > self._sight_mm:
            clear_mm = self._sight_mm
        _see(self._cells, x_mm, y_mm, ray.cos, ray.sin, clear_mm, folds_mm)

    def tend(self, x_mm: int, y_mm: int, points: "array[int]", end: int) -> None:
        """Follow the robot, and cast the shadow of the next obstacle point near it."""
        column = (x_mm - self.slid_x_mm >> _CELL_BITS) + _SIDE // 2
        row = (y_mm - self.slid_y_mm >> _CELL_BITS) + _SIDE // 2
        _wipe(self._cells, column & _SIDE_MASK, row & _SIDE_MASK)
        _wipe(self._cells, column - 1 & _SIDE_MASK, row - 1 & _SIDE_MASK)
        self._cursor = at = _next_near(points, end, self._cursor, x_mm, y_mm, self._casting_mm)
        if at < end:
            x_mm, y_mm = points[at] - self.slid_x_mm, points[at + 1] - self.slid_y_mm
            _stamp(self._cells, x_mm, y_mm, _SPREAD, _SUSPECT)

    def list_near(self, body: "array[int]", walls: Walls, discs: "array[int]") -> int:
        """Write the unseen spots beside a body as discs. Returns the end of the rows."""
        end = _list_near(self._cells, body, self.slid_x_mm, self.slid_y_mm, self.blocks, discs)
        return _drop_walled(discs, end, body, walls.table, walls.end)

    def widen_unwatched(
        self, body: "array[int]", discs: "array[int]", end: int, view: FieldOfView
    ) -> None:
        """Unseen cells far from any thing may hide a whole post, which juts into those beside."""
        side = view.wall_side * view.pans
        _widen(self._cells, body, discs, end, self.slid_x_mm, self.slid_y_mm, side)


@micropython.viper
def _wipe(cells: ptr8, column: int, row: int) -> object:
    """Forget one column and one row."""
    for at in range(_ROW_MASK + 1):
        cells[at << _SIDE_BITS | column] = 0
    keep = 0xFF ^ _BOTH << (row >> _PAIR_SHIFT & _PAIRS)
    for at in range(_SIDE):
        cells[(row & _ROW_MASK) << _SIDE_BITS | at] &= keep


@micropython.viper
def _stamp(cells: ptr8, x: int, y: int, radius: int, bit: int) -> object:
    """Set a bit in each cell within `radius` cells of a point."""
    for down in range(0 - radius, radius + 1):
        row = (y >> _CELL_BITS) + down
        mark = bit << (row >> _PAIR_SHIFT & _PAIRS)
        half = radius
        while half * half + down * down > radius * (radius + 1):
            half -= 1
        for column in range((x >> _CELL_BITS) - half, (x >> _CELL_BITS) + half + 1):
            cells[(row & _ROW_MASK) << _SIDE_BITS | column & _SIDE_MASK] |= mark


@micropython.viper
def _see(cells: ptr8, x: int, y: int, cos: int, sin: int, reach: int, folds: int) -> object:
    """Clear the cells along a ray. It stops at unseen, suspect ones nearer than `folds` mm."""
    hidden = 0
    for along in range(_FIRST_MM, reach, _STEP_MM):
        row = y + (along * sin >> _TRIG_BITS) >> _CELL_BITS
        column = x + (along * cos >> _TRIG_BITS) >> _CELL_BITS
        at = (row & _ROW_MASK) << _SIDE_BITS | column & _SIDE_MASK
        shift = row >> _PAIR_SHIFT & _PAIRS
        if along < folds and cells[at] >> shift & _BOTH == _SUSPECT:
            hidden += 1
            if hidden > 1:
                break
        else:
            cells[at] |= _CLEAR << shift


@micropython.viper
def _next_near(points: ptr16, end: int, row: int, x: int, y: int, reach: int) -> int:
    """The next point after `row`, going round, that is within `reach` mm. `end` if none is."""
    for _ in range(0, end, _DISC):
        row = row + _DISC if row + _DISC < end else 0
        dx = points[row] - x
        dy = points[row + 1] - y
        if dx * dx + dy * dy < reach * reach:
            return row
    return end


@micropython.viper
def _list_near(
    cells: ptr8, body: ptr32, slid_x: int, slid_y: int, blocks: int, discs: ptr16
) -> int:
    """A spot is a corner where four unseen cells meet. Only the nearest of each block is kept."""
    pad = int(PAD)
    cos = body[_COS] << pad >> pad
    sin = body[_SIN] << pad >> pad
    x0 = body[_X] - slid_x
    y0 = body[_Y] - slid_y
    first_row = (y0 >> _CELL_BITS) - blocks * _BLOCK // 2 + 1
    first_column = (x0 >> _CELL_BITS) - blocks * _BLOCK // 2 + 1
    end = 0
    for top in range(first_row, first_row + blocks * _BLOCK, _BLOCK):
        for left in range(first_column, first_column + blocks * _BLOCK, _BLOCK):
            least = _LISTED_MM
            for row in range(top, top + _BLOCK):
                this = (row & _ROW_MASK) << _SIDE_BITS
                last = (row - 1 & _ROW_MASK) << _SIDE_BITS
                shift = row >> _PAIR_SHIFT & _PAIRS
                for column in range(left, left + _BLOCK):
                    here = column & _SIDE_MASK
                    if cells[this | here] >> shift & _BOTH != _SUSPECT:
                        continue
                    before = column - 1 & _SIDE_MASK
                    below = cells[last | before] | cells[last | here]
                    below >>= row - 1 >> _PAIR_SHIFT & _PAIRS
                    if (cells[this | before] >> shift | below) & _CLEAR:
                        continue
                    dx = (column << _CELL_BITS) - x0
                    dy = (row << _CELL_BITS) - y0
                    ahead = dx * cos + dy * sin >> _TRIG_BITS
                    aside = dy * cos - dx * sin >> _TRIG_BITS
                    ahead = (ahead if ahead > 0 else 0 - ahead) - body[_HALF_LENGTH]
                    aside = (aside if aside > 0 else 0 - aside) - body[_HALF_WIDTH]
                    out = ahead if ahead > aside else aside
                    if out < 0:
                        cells[this | here] |= _CLEAR << shift  # the robot is on it
                    elif out < least:
                        least = out
                        discs[end] = (column << _CELL_BITS) + slid_x
                        discs[end + 1] = (row << _CELL_BITS) + slid_y
                        discs[end + 2] = 1
            if least < _LISTED_MM:
                end += _DISC
    return end


@micropython.viper
def _widen(
    cells: ptr8, body: ptr32, discs: ptr16, end: int, slid_x: int, slid_y: int, side: int
) -> object:
    """Widen each disc that is neither suspect nor in the pan. `side` is the wall's; 0: no pan."""
    pad = int(PAD)
    cos = body[_COS] << pad >> pad
    sin = body[_SIN] << pad >> pad
    for at in range(0, end, _DISC):
        dx = discs[at] - body[_X]
        dy = discs[at + 1] - body[_Y]
        if side != 0 and dx * cos + dy * sin >> _TRIG_BITS > _WATCHED_MM:
            if (dx * sin - dy * cos >> _TRIG_BITS) * side < _WATCHED_MM:
                continue
        row = discs[at + 1] - slid_y >> _CELL_BITS
        cell = cells[
            (row & _ROW_MASK) << _SIDE_BITS | discs[at] - slid_x >> _CELL_BITS & _SIDE_MASK
        ]
        if cell >> (row >> _PAIR_SHIFT & _PAIRS) & _SUSPECT == 0:
            discs[at + 2] = _JUT_MM


@micropython.viper
def _drop_walled(discs: ptr16, end: int, body: ptr32, walls: ptr32, rows: int) -> int:
    """A spot in or behind a wall is no mystery, nor one behind the line that is being followed."""
    pad = int(PAD)
    at = 0
    while at < end:
        for row in range(0, rows, _WALL_ROW):
            dx = discs[at] - walls[row]
            dy = discs[at + 1] - walls[row + 1]
            nx = walls[row + _NORMAL_X] << pad >> pad
            ny = walls[row + _NORMAL_Y] << pad >> pad
            height = dx * nx + dy * ny >> _TRIG_BITS
            height -= walls[row + _OFFSET] << pad >> pad >> _FINE_BITS
            if height >= _ON_WALL_MM or height <= 0 - _BEHIND_WALL_MM:
                continue
            along = dy * nx - dx * ny >> _TRIG_BITS
            beside = (body[_Y] - walls[row + 1]) * nx - (body[_X] - walls[row]) * ny >> _TRIG_BITS
            first = walls[row + _FIRST] << pad >> pad
            last = walls[row + _LAST] << pad >> pad
            within = along > first - _CELL_MM and along < last + _CELL_MM
            if within or (beside > first and beside < last):
                end -= _DISC
                discs[at] = discs[end]
                discs[at + 1] = discs[end + 1]
                at -= _DISC
                break
        at += _DISC
    return end
