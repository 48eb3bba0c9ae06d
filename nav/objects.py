"""Round things, such as posts and legs: circles fitted to the dots.

One hit raises a suspicion. An object is confirmed when sharp dots lie well round it. Its circle
keeps the robot off the parts that no ranger has seen.
"""

from array import array

from control.fixed import clamp
from filters.native import const, micropython, ptr16, ptr32
from nav.dots import Dots
from nav.ray import Ray

MOST_OBJECTS = const(20)

# A row of the table. It starts as a dot's does: x, y, and the radius to keep out of.
KEEP_OUT = const(2)
RADIUS = const(3)
STATUS = const(4)
_STRIKES = const(5)
ROW = const(6)

GLIMPSED = const(0)  # too few dots to trust the circle
SUSPECTED = const(1)
CONFIRMED = const(2)

_USUAL_MM = const(52)
_LEAST_MM = const(20)
_MOST_MM = const(90)
_NEAR_MM = const(45)  # dots this far outside a circle count as its own


class Objects:
    def __init__(self, dots: Dots) -> None:
        self._dots = dots
        self.table = array("H", range(MOST_OBJECTS * ROW))
        self.end = 0  # of the rows in use
        self._fit = array("i", range(6))

    def rows(self) -> range:
        return range(0, self.end, ROW)

    def notice(self, ray: Ray) -> None:
        """Suspect an object behind the ray's end, unless one is there already."""
        table, row = self.table, self.end
        if _near(table, row, ray.end_x_mm, ray.end_y_mm, _NEAR_MM, -1) >= 0:
            return
        if row == MOST_OBJECTS * ROW:
            row = self._least_useful(ray.x_mm, ray.y_mm)
        else:
            self.end += ROW
        table[row] = ray.end_x_mm + (40 * ray.cos >> 14)
        table[row + 1] = ray.end_y_mm + (40 * ray.sin >> 14)
        table[row + RADIUS] = _USUAL_MM
        table[row + KEEP_OUT] = table[row + STATUS] = table[row + _STRIKES] = 0

    def see_through(self, ray: Ray, clear_mm: int) -> None:
        slack_mm = ray.side_noise_mm + 12
        _strike(self.table, self.end, ray.x_mm, ray.y_mm, ray.cos, ray.sin, clear_mm, slack_mm)

    def blocks(self, ray: Ray, range_mm: int) -> bool:
        """Is an object within the first `range_mm` of the ray?"""
        x_mm = ray.x_mm + (range_mm * ray.cos >> 14)
        y_mm = ray.y_mm + (range_mm * ray.sin >> 14)
        return _near(self.table, self.end, x_mm, y_mm, 15, -1) >= 0

    def near(self, x_mm: int, y_mm: int, gap_mm: int) -> int:
        """The row of an object within `gap_mm` of the point, or -1."""
        return _near(self.table, self.end, x_mm, y_mm, gap_mm, -1)

    def is_loose(self, row: int) -> bool:
        """Is too little of it known to pass it unseen?"""
        return self.table[row + STATUS] == SUSPECTED

    def refit(self, row: int) -> None:
        """Move a circle onto its dots, or drop it if they make none."""
        table, dots, fit = self.table, self._dots, self._fit
        _fit(dots.table, dots.end, fit, table[row], table[row + 1], table[row + RADIUS])
        count, misfit, sides = fit[3], fit[4], fit[5]
        table[row] += clamp(fit[0], -20, 20)
        table[row + 1] += clamp(fit[1], -20, 20)
        table[row + RADIUS] = radius = max(_LEAST_MM, table[row + RADIUS] + clamp(fit[2], -10, 10))
        strikes = table[row + _STRIKES] + (3 if misfit > 40 else -1)
        table[row + _STRIKES] = max(0, strikes)
        twin = _near(table, self.end, table[row], table[row + 1], 0, row)
        hidden = twin >= 0 and table[twin + STATUS] >= table[row + STATUS]
        if not count or radius > _MOST_MM or strikes > 20 or hidden:
            self.remove(row)
        elif count < 3 or strikes > 8:
            table[row + STATUS] = GLIMPSED
            table[row + KEEP_OUT] = 0
        else:
            table[row + STATUS] = CONFIRMED if sides >= 3 and count >= 7 else SUSPECTED
            table[row + KEEP_OUT] = radius + max(0, 15 - 3 * sides)

    def remove(self, row: int) -> None:
        self.end -= ROW
        for word in range(ROW):
            self.table[row + word] = self.table[self.end + word]

    def _least_useful(self, x_mm: int, y_mm: int) -> int:
        table = self.table
        worst = most = -9999
        for row in range(0, self.end, ROW):
            waste = abs(table[row] - x_mm) + abs(table[row + 1] - y_mm) - 3000 * table[row + STATUS]
            if waste > most:
                worst, most = row, waste
        return worst


@micropython.viper
def _near(table: ptr16, end: int, x: int, y: int, gap: int, but: int) -> int:
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + 1] - y
        reach = table[row + RADIUS] + gap
        if dx * dx + dy * dy < reach * reach and row != but:
            return row
    return -1


@micropython.viper
def _strike(
    table: ptr16, end: int, x: int, y: int, cos: int, sin: int, reach: int, slack: int
) -> object:
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + 1] - y
        side = dy * cos - dx * sin >> 14
        core = table[row + RADIUS] - slack
        if side < core and side > 0 - core:
            along = dx * cos + dy * sin >> 14
            if along > 0 and along < reach and table[row + _STRIKES] < 99:
                table[row + _STRIKES] += 3


@micropython.viper
def _fit(dots: ptr16, end: int, fit: ptr32, x: int, y: int, radius: int) -> object:
    """One Gauss-Newton step.

    Fills `fit` with the steps in x, y and radius; the count of dots; their mean squared miss in
    sixteenths of their variance; and how many eighths of the circle hold a sharp one.
    """
    # The normal equations, in 1/16 mm. They start with a pull to the usual radius.
    xx = 64
    yy = 64
    rr = 64
    xy = 0
    xr = 0
    yr = 0
    bx = 0
    by = 0
    br = 64 * 16 * (_USUAL_MM - radius)
    count = 0
    misfit = 0
    eighths = 0
    reach = radius + _NEAR_MM
    for row in range(0, end, 3):
        dx = dots[row] - x
        dy = dots[row + 1] - y
        square = dx * dx + dy * dy
        if square >= reach * reach or count > 60:
            continue
        distance = (radius * 16 + square * 16 // radius) >> 1
        distance = (distance + square * 256 // distance) >> 1
        miss = distance - radius * 16
        noise = dots[row + 2] + 2
        squared = miss * miss // (noise * noise * 16)
        weight = 25600 // (noise * noise) * 64 // (64 + squared)  # a stray dot counts for little
        nx = dx * 1024 // distance
        ny = dy * 1024 // distance
        xx += weight * nx * nx >> 12
        yy += weight * ny * ny >> 12
        xy += weight * nx * ny >> 12
        xr += weight * nx >> 6
        yr += weight * ny >> 6
        rr += weight
        bx += weight * nx * miss >> 6
        by += weight * ny * miss >> 6
        br += weight * miss
        count += 1
        misfit += squared if squared < 100 else 100
        if noise < 14 and squared < 64:
            eighth = (4 if dx > 0 else 0) + (2 if dy > 0 else 0) + (1 if dx * dx > dy * dy else 0)
            eighths |= 1 << eighth
    sx = 0
    sy = 0
    sr = 0
    for _ in range(12):
        sx = (bx - xy * sy - xr * sr) // xx
        sy = (by - xy * sx - yr * sr) // yy
        sr = (br - xr * sx - yr * sy) // rr
    fit[0] = sx + 8 >> 4
    fit[1] = sy + 8 >> 4
    fit[2] = sr + 8 >> 4
    fit[3] = count
    fit[4] = misfit // count if count else 0
    sides = 0
    while eighths:
        sides += eighths & 1
        eighths >>= 1
    fit[5] = sides
