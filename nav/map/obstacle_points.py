"""Hits that no wall explains. Each is a disc as wide as its uncertainty.

Dots keep the robot off whatever has no simple shape, and new walls and objects grow from them.
"""

from array import array

from control.fixed import hypot
from filters.native import const, micropython, ptr16, ptr32
from nav.rangers.ray import Ray

_MOST_DOTS = const(340)
ROW = const(3)  # x, y and radius, in mm

_BIN_MM = const(44)  # a wall needs a dot in nearly every stretch this long
_LEAST_BINS = const(6)  # longer than two posts side by side
_SHARP_MM = const(21)  # vaguer dots found no wall
_STALE_MM = const(16)
_RECALLED_MM = const(36)  # no dot ages to this
_LOCAL_MM = const(520)
_PARTNERS = const(5)


class Dots:
    def __init__(self) -> None:
        self.table = array("H", range(_MOST_DOTS * ROW))
        self.span = array("i", range(2))  # first and last mm along a line, as last measured
        self.reset()

    def reset(self) -> None:
        self.end = 0  # of the rows in use
        self._cursor = 0
        self._spread, self._weakest_mm = 3, 5

    def keep_corners(self) -> None:
        """With no shape fitted to them, the dots alone must show each corner. Drop fewer."""
        self._spread, self._weakest_mm = 1, 11

    def is_full(self) -> bool:
        return self.end == _MOST_DOTS * ROW

    def add(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        """A sharp dot replaces vaguer ones about it, and a vague one adds nothing to a sharp."""
        self.end = _add(self.table, self.end, x_mm, y_mm, radius_mm, self._spread, 1)

    def outdo(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        """A hit on a wall replaces the vaguer dots about it too."""
        self.end = _add(self.table, self.end, x_mm, y_mm, radius_mm, self._spread, 0)

    def add_stale(self, x_mm: int, y_mm: int) -> None:
        self.end = _add(self.table, self.end, x_mm, y_mm, _RECALLED_MM, 3, 1)

    def remove(self, row: int) -> None:
        """The last dot takes its row."""
        table = self.table
        self.end = end = self.end - ROW
        table[row], table[row + 1], table[row + 2] = table[end], table[end + 1], table[end + 2]

    def shift(self, x_mm: int, y_mm: int) -> None:
        """Move the dots that were placed from the present pose, when that is corrected."""
        _shift(self.table, self.end, x_mm, y_mm)

    def age(self, stray: int, variance_mm2: int, dither: int) -> None:
        """Widen each dot for the robot's drift: `stray` 1/16 mm of it steady, the rest random.

        `dither` takes 0 to 15 in turn, so that rounding evens out.
        """
        most_mm = min(_STALE_MM - 3 + (stray >> 3), 28)
        _age(self.table, self.end, most_mm, stray + dither >> 4, variance_mm2, dither)

    def see_through(self, ray: Ray, clear_mm: int) -> None:
        """Weaken the dots that the ray passed through, and drop those less certain than it."""
        blur = (ray.side_noise_mm << 10) // ray.range_mm
        self.end = _see_through(
            self.table,
            self.end,
            ray.x_mm,
            ray.y_mm,
            ray.cos,
            ray.sin,
            clear_mm,
            blur,
            self._weakest_mm,
        )

    def absorb(self, x_mm: int, y_mm: int, normal_x: int, normal_y: int, half_mm: int) -> None:
        """Drop the dots on the line `half_mm` each way from here, and measure their `span`."""
        self.end = _absorb(self.table, self.end, self.span, x_mm, y_mm, normal_x, normal_y, half_mm)

    def find_line(self, x_mm: int, y_mm: int) -> "tuple[int, int] | None":
        """The normal of an unbroken row of dots through this point, if any. Measures its `span`."""
        table, end = self.table, self.end
        best_score = best_x = best_y = 0
        for _ in range(_PARTNERS):
            row = _partner(table, end, self._cursor, x_mm, y_mm)
            if row < 0:
                return None
            self._cursor = row + 7 * ROW
            dx, dy = table[row] - x_mm, table[row + 1] - y_mm
            length = hypot(dx, dy)
            normal_x, normal_y = (dy << 14) // length, (-dx << 14) // length
            score = _score_line(table, end, self.span, x_mm, y_mm, normal_x, normal_y)
            if score > best_score:
                best_score, best_x, best_y = score, normal_x, normal_y
        if not best_score:
            return None
        _score_line(table, end, self.span, x_mm, y_mm, best_x, best_y)
        return best_x, best_y


@micropython.viper
def _add(table: ptr16, end: int, x: int, y: int, radius: int, spread: int, wanted: int) -> int:
    least = 80 + radius * radius * (spread & 2 ^ 2) // 3
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        other = table[row + 2]
        apart = dx * dx + dy * dy
        if other > radius + 1 and apart < 80 + (other - radius) * other * (
            3 if other > 14 else spread
        ):
            end -= ROW
            table[row] = table[end]
            table[row + 1] = table[end + 1]
            table[row + 2] = table[end + 2]
            continue
        if other <= radius + 1 and apart < least + (radius + 1 - other) * (radius - 1) * (
            spread + 1
        ):
            wanted = 0
        row += ROW
    if wanted != 0 and end < _MOST_DOTS * ROW:
        table[end] = x
        table[end + 1] = y
        table[end + 2] = radius
        end += ROW
    return end


@micropython.viper
def farthest(table: ptr16, end: int, stride: int, x: int, y: int) -> int:
    found = 0
    most = 0
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        if dx * dx + dy * dy > most:
            most = dx * dx + dy * dy
            found = row
        row += stride
    return found


@micropython.viper
def _shift(table: ptr16, end: int, x: int, y: int) -> object:
    for row in range(0, end, ROW):
        if table[row + 2] < _RECALLED_MM:
            table[row] += x
            table[row + 1] += y


@micropython.viper
def shift_near(table: ptr16, end: int, stride: int, x: int, y: int, by_x: int, by_y: int) -> object:
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        if dx * dx + dy * dy < _LOCAL_MM * _LOCAL_MM:
            table[row] += by_x
            table[row + 1] += by_y
        row += stride


@micropython.viper
def _age(table: ptr16, end: int, most: int, stray: int, variance: int, dither: int) -> object:
    for row in range(2, end, ROW):
        radius = table[row]
        if radius < most:
            left = variance + (radius * dither >> 3)
            while left > 2 * radius:
                left -= 2 * radius + 1
                radius += 1
            table[row] = radius + stray


@micropython.viper
def first_disc(
    table: ptr16, end: int, stride: int, x: int, y: int, cos: int, sin: int, half: int
) -> int:
    """About how far along a beam, `half` mm to each side, the first disc is."""
    first = 9999
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        side = dy * cos - dx * sin >> 14
        radius = table[row + 2]
        if side < radius + half and side > 0 - half - radius:
            along = dx * cos + dy * sin >> 14
            if along > 0 and along - radius < first:
                first = along - radius
        row += stride
    return first


@micropython.viper
def _see_through(
    table: ptr16, end: int, x: int, y: int, cos: int, sin: int, reach: int, blur: int, weak: int
) -> int:
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        side = dy * cos - dx * sin >> 14
        if side < 16 and side > -16:
            along = dx * cos + dy * sin >> 14
            radius = table[row + 2]
            if along > 0 and along < reach - radius and side * side * 4 < 64 + radius * radius:
                if radius > (along * blur >> 10) + weak:
                    end -= ROW
                    table[row] = table[end]
                    table[row + 1] = table[end + 1]
                    table[row + 2] = table[end + 2]
                    continue
                if along < 400 and weak < 8:
                    table[row + 2] = radius + 1
        row += ROW
    return end


@micropython.viper
def _absorb(
    table: ptr16, end: int, span: ptr32, x: int, y: int, nx: int, ny: int, half: int
) -> int:
    first = half
    last = 0 - half
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        height = dx * nx + dy * ny >> 14
        radius = table[row + 2]
        # A dot that was sharp once may be a real bump on the wall.
        if height < (2 * radius if radius > _STALE_MM else 9) and height > 0 - radius - 12:
            along = dy * nx - dx * ny >> 14
            # A vague dot further along may be this wall too, and is better seen again from nearby.
            beyond = (along if along > 0 else 0 - along) - half
            if beyond < (300 if radius > _STALE_MM + 2 else 0):
                if along < first and beyond < 0:
                    first = along
                if along > last and beyond < 0:
                    last = along
                end -= ROW
                table[row] = table[end]
                table[row + 1] = table[end + 1]
                table[row + 2] = table[end + 2]
                continue
        row += ROW
    span[0] = first
    span[1] = last
    return end


@micropython.viper
def _partner(table: ptr16, end: int, row: int, x: int, y: int) -> int:
    """The next sharp dot from `row` on that is a good way off for drawing a line to."""
    for _ in range(0, end, ROW):
        if row >= end:
            row %= end
        dx = table[row] - x
        dy = table[row + 1] - y
        apart = dx * dx + dy * dy
        if apart > 150 * 150 and apart < 400 * 400 and table[row + 2] <= _SHARP_MM:
            return row
        row += ROW
    return -1


@micropython.viper
def _score_line(table: ptr16, end: int, span: ptr32, x: int, y: int, nx: int, ny: int) -> int:
    """Above 0 if dots fill the line either side of the point; higher the closer they lie."""
    filled = 0  # a bit for each bin; the point is at the start of bin 14
    score = 0
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + 1] - y
        height = dx * nx + dy * ny >> 14
        if height < 0:
            height = 0 - height
        radius = table[row + 2]
        if height < radius + 3 and radius <= _SHARP_MM:
            along = (dy * nx - dx * ny >> 14) + 14 * _BIN_MM
            if along >= 0 and along < 28 * _BIN_MM:
                filled |= 1 << along // _BIN_MM
                score += 26 - height
    bins = 1
    length = 1
    for way in range(2):
        step = 2 * way - 1
        at = 14
        gaps = 2
        while at > 1 and at < 27:
            if filled >> at + step & 1:
                at += step
            elif gaps and filled >> at + 2 * step & 1:
                gaps -= 1
                at += 2 * step
            else:
                break
            bins += 1
        span[way] = (at - 14) * _BIN_MM + _BIN_MM // 2
        length += (at - 14) * step
    return score if bins > _LEAST_BINS + (length - bins) else 0
