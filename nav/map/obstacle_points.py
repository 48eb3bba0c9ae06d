"""Obstacle points: hits that no wall explains. Each is a disc as wide as its uncertainty.

They keep the robot off whatever has no simple shape, and new walls and objects grow from them.
A point is sharp when its radius is small, and vague when that is large.
"""

from array import array

from control.fixed import hypot
from filters.native import const, micropython, ptr16, ptr32
from nav.rangers.ray import Ray

_MOST_POINTS = const(340)

# A row of the table starts with x. All are in mm.
_Y = const(1)
RADIUS = const(2)
ROW = const(3)

_TRIG_BITS = const(14)
NO_DISC_MM = const(9999)  # from `first_disc`, when the beam is clear

# Radii.
_SHARP_MM = const(21)  # vaguer points found no wall
_STALE_MM = const(16)
_AGED_MM = const(13)  # the most that a point ages to, when the robot has no systematic drift
_MOST_AGED_MM = const(28)
_RECALLED_MM = const(36)  # of a point from the sparse map; none ages to this
_LOCAL_MM = const(520)  # points this near the robot share its recent error

# Thinning. A point replaces another within an area that grows with the gap between their radii.
_SAME_MM2 = const(80)  # two points this close are always one
_THINNING = const(3)  # the factor of that growth

# Clearing, by a ray that passes through.
_BLUR_BITS = const(10)  # of fraction, in the ray's sideways deviation for each mm of its length
_SLACK_MM = const(5)  # it drops a point that is vaguer than itself by this much
_WEAKENING_MM = const(400)  # a ray this near also widens the points that it spares
_BEAM_MM = const(16)  # to each side; a quick test before the exact one
_BEAM_MM2 = const(64)  # the square of the ray's own width

# Absorbing, by a wall.
_FLUSH_MM = const(9)  # a sharp point that stands out more is a real bump
_BEHIND_MM = const(12)
_VAGUE_OVERRUN_MM = const(300)  # past the wall's end

# Finding lines, as RANSAC does: draw a few through the new point, and count inliers in bins.
_PARTNERS = const(5)
_PARTNER_SKIP = const(7)  # rows, as neighbours in the table would draw much the same line
_LEAST_BASE_MM = const(150)
_MOST_BASE_MM = const(400)
_INLIER_MM = const(3)  # beyond its radius
_INLIER_SCORE = const(26)  # less its distance from the line
_BIN_MM = const(44)  # a wall needs a point in nearly every stretch this long
_BINS = const(28)
_MIDDLE_BIN = const(14)  # the new point is at its start
_LEAST_BINS = const(6)  # longer than two posts side by side
_MOST_GAPS = const(2)  # single empty bins, each way


class ObstaclePoints:
    def __init__(self) -> None:
        self.table = array("H", range(_MOST_POINTS * ROW))
        self.span = array("i", range(2))  # first and last mm along a line, as last measured
        self.reset()

    def reset(self) -> None:
        self.end = 0  # of the rows in use
        self._cursor = 0

    def is_full(self) -> bool:
        return self.end == _MOST_POINTS * ROW

    def add(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        """A sharp point replaces vaguer ones about it, and a vague one adds nothing to a sharp."""
        self.end = _add(self.table, self.end, x_mm, y_mm, radius_mm, 1)

    def outdo(self, x_mm: int, y_mm: int, radius_mm: int) -> None:
        """A hit on a wall replaces the vaguer points about it too, and is not itself kept."""
        self.end = _add(self.table, self.end, x_mm, y_mm, radius_mm, 0)

    def add_stale(self, x_mm: int, y_mm: int) -> None:
        """A point recalled from the sparse map."""
        self.end = _add(self.table, self.end, x_mm, y_mm, _RECALLED_MM, 1)

    def remove(self, row: int) -> None:
        """The last point takes its row."""
        table = self.table
        self.end = end = self.end - ROW
        for word in range(ROW):
            table[row + word] = table[end + word]

    def age(self, stray: int, variance_mm2: int, dither: int) -> None:
        """Widen each point for the robot's drift: `stray` 1/16 mm systematic, and a random walk.

        `dither` takes 0 to 15 in turn, so that rounding evens out.
        """
        most_mm = min(_AGED_MM + 2 * stray // 16, _MOST_AGED_MM)
        _age(self.table, self.end, most_mm, (stray + dither) // 16, variance_mm2, dither)

    def see_through(self, ray: Ray, clear_mm: int) -> None:
        """Weaken the points that the ray passed through, and drop those less certain than it."""
        blur = (ray.side_noise_mm << _BLUR_BITS) // ray.range_mm
        self.end = _see_through(
            self.table, self.end, ray.x_mm, ray.y_mm, ray.cos, ray.sin, clear_mm, blur
        )

    def absorb(self, x_mm: int, y_mm: int, normal_x: int, normal_y: int, half_mm: int) -> None:
        """Drop the points on the line `half_mm` each way from here, and measure their `span`."""
        self.end = _absorb(self.table, self.end, self.span, x_mm, y_mm, normal_x, normal_y, half_mm)

    def find_line(self, x_mm: int, y_mm: int) -> "tuple[int, int] | None":
        """The normal of an unbroken row of points through this one, if any. Measures its `span`."""
        table, end = self.table, self.end
        best_score = best_x = best_y = 0
        for _ in range(_PARTNERS):
            row = _partner(table, end, self._cursor, x_mm, y_mm)
            if row < 0:
                return None
            self._cursor = row + _PARTNER_SKIP * ROW
            dx, dy = table[row] - x_mm, table[row + _Y] - y_mm
            length = hypot(dx, dy)
            normal_x, normal_y = (dy << _TRIG_BITS) // length, (-dx << _TRIG_BITS) // length
            score = _score_line(table, end, self.span, x_mm, y_mm, normal_x, normal_y)
            if score > best_score:
                best_score, best_x, best_y = score, normal_x, normal_y
        if not best_score:
            return None
        _score_line(table, end, self.span, x_mm, y_mm, best_x, best_y)
        return best_x, best_y


@micropython.viper
def _add(table: ptr16, end: int, x: int, y: int, radius: int, wanted: int) -> int:
    """Drop the vaguer points about a new one. Add it if `wanted`, unless a sharper one is near.

    Returns the new end of the rows.
    """
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        other = table[row + RADIUS]
        apart = dx * dx + dy * dy
        if other > radius + 1:
            if apart < _SAME_MM2 + (other - radius) * other * _THINNING:
                end -= ROW
                table[row] = table[end]
                table[row + _Y] = table[end + _Y]
                table[row + RADIUS] = table[end + RADIUS]
                continue
        elif apart < _SAME_MM2 + (radius + 1 - other) * (radius - 1) * (_THINNING + 1):
            wanted = 0
        row += ROW
    if wanted != 0 and end < _MOST_POINTS * ROW:
        table[end] = x
        table[end + _Y] = y
        table[end + RADIUS] = radius
        end += ROW
    return end


@micropython.viper
def farthest(table: ptr16, end: int, stride: int, x: int, y: int) -> int:
    """The row farthest from a point. Each row has `stride` words, and starts with x and y."""
    found = 0
    most = 0
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        if dx * dx + dy * dy > most:
            most = dx * dx + dy * dy
            found = row
        row += stride
    return found


@micropython.viper
def shift_near(table: ptr16, end: int, stride: int, x: int, y: int, by_x: int, by_y: int) -> object:
    """Move the rows that are near (x, y). Each has `stride` words, and starts with x and y."""
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        if dx * dx + dy * dy < _LOCAL_MM * _LOCAL_MM:
            table[row] += by_x
            table[row + _Y] += by_y
        row += stride


@micropython.viper
def _age(table: ptr16, end: int, most: int, stray: int, variance: int, dither: int) -> object:
    """Make each radius r that is under `most` into sqrt(r² + `variance`) + `stray`."""
    for at in range(RADIUS, end, ROW):
        radius = table[at]
        if radius < most:
            left = variance + (radius * dither >> 3)  # `dither` sixteenths of one step, of 2 r
            while left > 2 * radius:  # (r + 1)² is r² + 2 r + 1
                left -= 2 * radius + 1
                radius += 1
            table[at] = radius + stray


@micropython.viper
def first_disc(
    table: ptr16, end: int, stride: int, x: int, y: int, cos: int, sin: int, half: int
) -> int:
    """About how far along a beam, `half` mm to each side, the first disc is, or `NO_DISC_MM`.

    Each row has `stride` words, and starts with x, y and a radius.
    """
    first = NO_DISC_MM
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        side = dy * cos - dx * sin >> _TRIG_BITS
        radius = table[row + RADIUS]
        if side < radius + half and side > 0 - half - radius:
            along = dx * cos + dy * sin >> _TRIG_BITS
            if along > 0 and along - radius < first:
                first = along - radius
        row += stride
    return first


@micropython.viper
def _see_through(
    table: ptr16, end: int, x: int, y: int, cos: int, sin: int, reach: int, blur: int
) -> int:
    """Drop or widen the points whose middle half a ray went through. Returns the new end."""
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        side = dy * cos - dx * sin >> _TRIG_BITS
        if side < _BEAM_MM and side > -_BEAM_MM:
            along = dx * cos + dy * sin >> _TRIG_BITS
            radius = table[row + RADIUS]
            if (
                along > 0
                and along < reach - radius
                and side * side * 4 < _BEAM_MM2 + radius * radius
            ):
                if radius > (along * blur >> _BLUR_BITS) + _SLACK_MM:
                    end -= ROW
                    table[row] = table[end]
                    table[row + _Y] = table[end + _Y]
                    table[row + RADIUS] = table[end + RADIUS]
                    continue
                if along < _WEAKENING_MM:
                    table[row + RADIUS] = radius + 1
        row += ROW
    return end


@micropython.viper
def _absorb(
    table: ptr16, end: int, span: ptr32, x: int, y: int, nx: int, ny: int, half: int
) -> int:
    """Drop the points on a wall with this middle, normal and half length. Returns the new end.

    `span` gets the first and the last of them, in mm along the wall from its middle.
    """
    first = half
    last = 0 - half
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        height = dx * nx + dy * ny >> _TRIG_BITS
        radius = table[row + RADIUS]
        if (
            height < (2 * radius if radius > _STALE_MM else _FLUSH_MM)
            and height > 0 - radius - _BEHIND_MM
        ):
            along = dy * nx - dx * ny >> _TRIG_BITS
            # A vague point further along may be this wall too, and is better seen again from near.
            beyond = (along if along > 0 else 0 - along) - half
            if beyond < (_VAGUE_OVERRUN_MM if radius > _STALE_MM + 2 else 0):
                if along < first and beyond < 0:
                    first = along
                if along > last and beyond < 0:
                    last = along
                end -= ROW
                table[row] = table[end]
                table[row + _Y] = table[end + _Y]
                table[row + RADIUS] = table[end + RADIUS]
                continue
        row += ROW
    span[0] = first
    span[1] = last
    return end


@micropython.viper
def _partner(table: ptr16, end: int, row: int, x: int, y: int) -> int:
    """The next sharp point from `row` on that is a good way off for drawing a line to, or -1."""
    for _ in range(0, end, ROW):
        if row >= end:
            row %= end
        dx = table[row] - x
        dy = table[row + _Y] - y
        apart = dx * dx + dy * dy
        if (
            apart > _LEAST_BASE_MM * _LEAST_BASE_MM
            and apart < _MOST_BASE_MM * _MOST_BASE_MM
            and table[row + RADIUS] <= _SHARP_MM
        ):
            return row
        row += ROW
    return -1


@micropython.viper
def _score_line(table: ptr16, end: int, span: ptr32, x: int, y: int, nx: int, ny: int) -> int:
    """Above 0 if inliers fill the line through (x, y) with this normal; higher the closer they lie.

    `span` gets the ends of the filled stretch, in mm along the line.
    """
    filled = 0  # a bit for each bin
    score = 0
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + _Y] - y
        height = dx * nx + dy * ny >> _TRIG_BITS
        if height < 0:
            height = 0 - height
        radius = table[row + RADIUS]
        if height < radius + _INLIER_MM and radius <= _SHARP_MM:
            along = (dy * nx - dx * ny >> _TRIG_BITS) + _MIDDLE_BIN * _BIN_MM
            if along >= 0 and along < _BINS * _BIN_MM:
                filled |= 1 << along // _BIN_MM
                score += _INLIER_SCORE - height
    bins = 1  # that are filled
    length = 1  # in bins, with the gaps
    for way in range(2):
        step = 2 * way - 1
        at = _MIDDLE_BIN
        gaps = _MOST_GAPS
        while at > 1 and at < _BINS - 1:
            if filled >> at + step & 1:
                at += step
            elif gaps and filled >> at + 2 * step & 1:
                gaps -= 1
                at += 2 * step
            else:
                break
            bins += 1
        span[way] = (at - _MIDDLE_BIN) * _BIN_MM + _BIN_MM // 2
        length += (at - _MIDDLE_BIN) * step
    return score if bins > _LEAST_BINS + (length - bins) else 0
