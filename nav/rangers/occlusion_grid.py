"""A thing may go on where no ray has been. This keeps the robot off such floor.

It is a fine grid of the metre round the robot, which wraps as that moves. So all that it calls
clear was seen lately, and from nearly the present pose.
"""

from array import array

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.map.walls import Walls
from nav.rangers.ray import Ray

_CELL_MM = const(16)
_SIGHT_MM = const(420)  # of a ray, which must stay within the grid
_BLUR_MM = const(7)  # a ray that may be farther than this to one side clears nothing
_SPREAD = const(7)  # cells round a thing that may be more of it
_NEAR_MM = const(320)
_JUT_MM = const(28)  # of a post, into the floor beside an unseen cell
_WATCHED_MM = const(70)  # rangers cover what is farther ahead than this, and not as far right
_WALL_ROW = const(14)  # viper needs it as a literal

# A cell's two bits. There are 64 rows of 64 cells, and a byte holds a cell of every 16th row.
_CLEAR = const(1)
_SUSPECT = const(2)


class Shadows:
    def __init__(self) -> None:
        self._cells = bytearray(16 * 64)
        self._cursor = self.slid_x_mm = self.slid_y_mm = 0

    def reset(self, x_mm: int, y_mm: int, clear_mm: int) -> None:
        """The robot stands here, with this radius of floor round it."""
        self._cursor = self.slid_x_mm = self.slid_y_mm = 0
        for line in range(64):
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
        _see(
            self._cells, x_mm, y_mm, ray.cos, ray.sin, min(clear_mm, sharp_mm, _SIGHT_MM), folds_mm
        )

    def tend(self, x_mm: int, y_mm: int, dots: "array[int]", end: int) -> None:
        """Follow the robot, and cast the shadow of the next dot near it."""
        column, row = (x_mm - self.slid_x_mm >> 4) + 32, (y_mm - self.slid_y_mm >> 4) + 32
        _wipe(self._cells, column & 63, row & 63)
        _wipe(self._cells, column - 1 & 63, row - 1 & 63)
        self._cursor = at = _next_near(dots, end, self._cursor, x_mm, y_mm)
        if at < end:
            x_mm, y_mm = dots[at] - self.slid_x_mm, dots[at + 1] - self.slid_y_mm
            _stamp(self._cells, x_mm, y_mm, _SPREAD, _SUSPECT)

    def list_near(self, body: "array[int]", walls: Walls, discs: "array[int]") -> int:
        """Write the unseen spots beside a body as dots. Returns the end of the rows."""
        end = _list_near(self._cells, body, self.slid_x_mm, self.slid_y_mm, discs)
        return _drop_walled(discs, end, body, walls.table, walls.end)

    def widen_strangers(self, body: "array[int]", discs: "array[int]", end: int) -> None:
        """Unseen cells far from any dot may hide a whole post, which juts into the cells beside."""
        _widen(self._cells, body, discs, end, self.slid_x_mm, self.slid_y_mm)


@micropython.viper
def _wipe(cells: ptr8, column: int, row: int) -> object:
    for at in range(16):
        cells[at << 6 | column] = 0
    keep = 255 ^ 3 << (row >> 3 & 6)
    for at in range(64):
        cells[(row & 15) << 6 | at] &= keep


@micropython.viper
def _stamp(cells: ptr8, x: int, y: int, radius: int, bit: int) -> object:
    for down in range(0 - radius, radius + 1):
        row = (y >> 4) + down
        mark = bit << (row >> 3 & 6)
        half = radius
        while half * half + down * down > radius * (radius + 1):
            half -= 1
        for column in range((x >> 4) - half, (x >> 4) + half + 1):
            cells[(row & 15) << 6 | column & 63] |= mark


@micropython.viper
def _see(cells: ptr8, x: int, y: int, cos: int, sin: int, reach: int, folds: int) -> object:
    hidden = 0
    for along in range(44, reach, 11):
        row = y + (along * sin >> 14) >> 4
        at = (row & 15) << 6 | x + (along * cos >> 14) >> 4 & 63
        if along < folds and cells[at] >> (row >> 3 & 6) & 3 == _SUSPECT:
            hidden += 1
            if hidden > 1:
                break
        else:
            cells[at] |= _CLEAR << (row >> 3 & 6)


@micropython.viper
def _next_near(dots: ptr16, end: int, row: int, x: int, y: int) -> int:
    for _ in range(0, end, 3):
        row = row + 3 if row + 3 < end else 0
        dx = dots[row] - x
        dy = dots[row + 1] - y
        if dx * dx + dy * dy < _NEAR_MM * _NEAR_MM:
            return row
    return end


@micropython.viper
def _list_near(cells: ptr8, body: ptr32, slid_x: int, slid_y: int, discs: ptr16) -> int:
    """A spot is a corner where four unseen cells meet. Only the nearest of each 64 mm is kept.

    `body` is x, y, cosine, sine, half the length and half the width.
    """
    pad = int(PAD)
    cos = body[2] << pad >> pad
    sin = body[3] << pad >> pad
    x0 = body[0] - slid_x
    y0 = body[1] - slid_y
    end = 0
    for top in range((y0 >> 4) - 13, (y0 >> 4) + 15, 4):
        for left in range((x0 >> 4) - 13, (x0 >> 4) + 15, 4):
            least = 80
            for row in range(top, top + 4):
                this = (row & 15) << 6
                last = (row - 1 & 15) << 6
                shift = row >> 3 & 6
                for column in range(left, left + 4):
                    if cells[this | column & 63] >> shift & 3 != _SUSPECT:
                        continue
                    before = column - 1 & 63
                    below = (cells[last | before] | cells[last | column & 63]) >> (row - 1 >> 3 & 6)
                    if (cells[this | before] >> shift | below) & _CLEAR:
                        continue
                    dx = (column << 4) - x0
                    dy = (row << 4) - y0
                    ahead = dx * cos + dy * sin >> 14
                    aside = dy * cos - dx * sin >> 14
                    ahead = (ahead if ahead > 0 else 0 - ahead) - body[4]
                    aside = (aside if aside > 0 else 0 - aside) - body[5]
                    out = ahead if ahead > aside else aside
                    if out < 0:
                        cells[this | column & 63] |= _CLEAR << shift  # the robot is on it
                    elif out < least:
                        least = out
                        discs[end] = (column << 4) + slid_x
                        discs[end + 1] = (row << 4) + slid_y
                        discs[end + 2] = 1
            if least < 80:
                end += 3
    return end


@micropython.viper
def _widen(cells: ptr8, body: ptr32, discs: ptr16, end: int, slid_x: int, slid_y: int) -> object:
    pad = int(PAD)
    cos = body[2] << pad >> pad
    sin = body[3] << pad >> pad
    for at in range(0, end, 3):
        dx = discs[at] - body[0]
        dy = discs[at + 1] - body[1]
        if dx * cos + dy * sin >> 14 > _WATCHED_MM and dx * sin - dy * cos >> 14 < _WATCHED_MM:
            continue
        row = discs[at + 1] - slid_y >> 4
        if cells[(row & 15) << 6 | discs[at] - slid_x >> 4 & 63] >> (row >> 3 & 6) & _SUSPECT == 0:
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
            nx = walls[row + 2] << pad >> pad
            ny = walls[row + 3] << pad >> pad
            height = (dx * nx + dy * ny >> 14) - (walls[row + 4] << pad >> pad >> 6)
            along = dy * nx - dx * ny >> 14
            beside = (body[1] - walls[row + 1]) * nx - (body[0] - walls[row]) * ny >> 14
            first = walls[row + 5] << pad >> pad
            last = walls[row + 6] << pad >> pad
            if height < 14 and height > -130:
                if (along > first - 16 and along < last + 16) or (beside > first and beside < last):
                    end -= 3
                    discs[at] = discs[end]
                    discs[at + 1] = discs[end + 1]
                    at -= 3
                    break
        at += 3
    return end
