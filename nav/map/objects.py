"""Round things, such as posts and legs: circles fitted to the dots.

One hit raises a suspicion. An object is confirmed when sharp dots lie well round it. Its circle
keeps the robot off the parts that no ranger has seen, by more the less sure those parts are.
"""

from array import array

from control.fixed import clamp, hypot, isqrt
from filters.native import const, micropython, ptr16, ptr32
from nav.map.grid import Grid
from nav.map.obstacle_points import Dots
from nav.rangers.ray import Ray

_MOST_OBJECTS = const(20)

# A row of the table. It starts as a dot's does: x, y, and the radius to keep out of.
_KEEP_OUT = const(2)  # 0 if the dots make no circle
RADIUS = const(3)
CONFIRMED = const(4)
_STRIKES = const(5)
ROW = const(6)

_USUAL_MM = const(52)
_LEAST_MM = const(20)
_MOST_MM = const(90)
_NEAR_MM = const(40)  # dots this far outside a circle count as its own
_MOST_DOUBT_MM = const(40)
_WEIGHT = const(25600)  # of a dot with a variance of 1 mm²


class Objects:
    def __init__(self, dots: Dots, grid: Grid) -> None:
        self._dots, self._grid = dots, grid
        self.table = array("H", range(_MOST_OBJECTS * ROW))
        self._sums = array("i", range(13))
        self.reset()

    def reset(self) -> None:
        self.end = 0  # of the rows in use
        self._turn = 0

    def notice(self, ray: Ray) -> None:
        """Suspect an object behind the ray's end, unless one is there already."""
        table, row = self.table, self.end
        if _near(table, row, ray.end_x_mm, ray.end_y_mm, _NEAR_MM, -1) >= 0:
            return
        if row == _MOST_OBJECTS * ROW:
            row = self._least_useful(ray.x_mm, ray.y_mm)
        else:
            self.end += ROW
        table[row] = ray.end_x_mm + (45 * ray.cos >> 14)
        table[row + 1] = ray.end_y_mm + (45 * ray.sin >> 14)
        table[row + RADIUS] = _USUAL_MM
        table[row + _KEEP_OUT] = table[row + CONFIRMED] = table[row + _STRIKES] = 0

    def may_own(self, x_mm: int, y_mm: int, doubt_mm: int) -> bool:
        """Could a reading that ends within `doubt_mm` of here be of a confirmed object?"""
        row = _near(self.table, self.end, x_mm, y_mm, doubt_mm, -1)
        return row >= 0 and self.table[row + CONFIRMED] != 0

    def disown(self, x_mm: int, y_mm: int, normal_x: int, normal_y: int, half_mm: int) -> None:
        """Doubt each circle that lies just behind the wall `half_mm` each way from here."""
        _disown(self.table, self.end, x_mm, y_mm, normal_x, normal_y, half_mm)

    def drop_suspects(self) -> None:
        """Drop the unconfirmed circles at their next fit. Their dots stay."""
        for row in range(0, self.end, ROW):
            if not self.table[row + CONFIRMED]:
                self.table[row + _KEEP_OUT], self.table[row + _STRIKES] = 0, 60

    def tend(self, x_mm: int, y_mm: int, anywhere: bool) -> None:
        """Refit the next object in turn, of those near the robot unless `anywhere`."""
        table = self.table
        for _ in range(self.end // ROW):
            self._turn = row = (self._turn + ROW) % self.end
            if anywhere or abs(table[row] - x_mm) + abs(table[row + 1] - y_mm) < 600:
                self._refit(row, x_mm, y_mm)
                return

    def _refit(self, row: int, x_mm: int, y_mm: int) -> None:
        """Move a circle onto its dots, or drop it if they make none."""
        table, dots, sums = self.table, self._dots, self._sums
        x, y = table[row], table[row + 1]
        way_mm = hypot(x_mm - x, y_mm - y) or 1
        dx, dy = (x_mm - x << 10) // way_mm, (y_mm - y << 10) // way_mm
        _sum_up(dots.table, dots.end, sums, x, y, table[row + RADIUS], dx, dy)
        xx, xy, yy, xr, yr, rr, bx, by, br, count, misfit, sides, sharpest = sums
        # One Gauss-Newton step, by elimination: first the radius, then x. Shares are of 1024.
        x_share, y_share, step = (xr << 10) // rr, (yr << 10) // rr, br // rr
        xx = max(16, xx - (x_share * xr >> 10))
        xy -= x_share * yr >> 10
        share = (xy << 10) // xx
        yy = max(16, yy - (y_share * yr >> 10) - (share * xy >> 10))
        bx -= xr * step
        y_step = clamp((by - yr * step - (share >> 2) * (bx >> 8)) // yy, -240, 240)
        x_step = clamp(bx // xx - (share * y_step >> 10), -240, 240)
        step -= x_share * x_step + y_share * y_step >> 10
        table[row] += x_step + 8 >> 4
        table[row + 1] += y_step + 8 >> 4
        table[row + RADIUS] = radius = max(_LEAST_MM, table[row + RADIUS] + (step + 8 >> 4))

        # The variance of the outline where it faces the robot.
        dx -= x_share
        dy -= y_share + (share * dx >> 10)
        variance = (
            _WEIGHT // rr
            + (dx * dx // xx + dy * dy // yy) // 41
            + sharpest * sharpest * sharpest // 44
            + misfit // 2
        )
        # A nook fits a circle as well as a post does, but rays reach its middle.
        hollow = radius > 40 and self._grid.unsee(table[row], table[row + 1])
        strikes = max(0, table[row + _STRIKES] + (5 if hollow else -1))
        table[row + _STRIKES] = strikes
        doubt_mm = min(_MOST_DOUBT_MM, isqrt(3 * variance))
        table[row + _KEEP_OUT] = radius + doubt_mm if strikes < 14 and count > 1 else 0
        if sides >= 3 and count >= 6 and not strikes and misfit < 45:
            table[row + CONFIRMED] = 1
        twin = _near(table, self.end, table[row], table[row + 1], radius * 5 // 8, row)
        hidden = twin >= 0 and table[twin + CONFIRMED] >= table[row + CONFIRMED]
        if not count or radius > _MOST_MM or strikes > 30 or hidden:
            self.end -= ROW
            for word in range(ROW):
                table[row + word] = table[self.end + word]

    def _least_useful(self, x_mm: int, y_mm: int) -> int:
        table = self.table
        worst = most = -9999
        for row in range(0, self.end, ROW):
            waste = abs(table[row] - x_mm) + abs(table[row + 1] - y_mm)
            waste -= 3000 * table[row + CONFIRMED]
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
def _disown(table: ptr16, end: int, x: int, y: int, nx: int, ny: int, half: int) -> object:
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + 1] - y
        height = dx * nx + dy * ny >> 14
        along = dy * nx - dx * ny >> 14
        if height < 22 and height > -100 and along < half and along > 0 - half:
            table[row + _KEEP_OUT] = 0
            table[row + _STRIKES] = 24


@micropython.viper
def _sum_up(
    dots: ptr16, end: int, sums: ptr32, x: int, y: int, radius: int, face_x: int, face_y: int
) -> object:
    """Fill `sums` with the normal equations of the circle's fit, in 1/16 mm.

    Then come the count of dots, their mean squared miss in sixteenths of their variance, how many
    eighths of the circle hold a good one, and the least deviation on the side that faces that way.
    """
    for at in range(12):
        sums[at] = 0
    sums[0] = sums[2] = 16
    sums[5] = 80  # a pull to the usual radius
    sums[8] = 80 * 16 * (_USUAL_MM - radius)
    sums[12] = 22
    eighths = 0
    reach = radius + _NEAR_MM
    for row in range(0, end, 3):
        dx = dots[row] - x
        dy = dots[row + 1] - y
        square = dx * dx + dy * dy
        if square >= reach * reach or sums[9] == 60:
            continue
        distance = (radius * 16 + square * 16 // radius) >> 1
        distance = (distance + square * 256 // distance) >> 1
        miss = distance - radius * 16
        noise = dots[row + 2] + 2
        squared = miss * miss // (noise * noise * 16)
        weight = _WEIGHT // (noise * noise) * 64 // (64 + squared)  # a stray dot counts for little
        nx = dx * 1024 // distance
        ny = dy * 1024 // distance
        sums[0] += weight * nx * nx >> 12
        sums[1] += weight * nx * ny >> 12
        sums[2] += weight * ny * ny >> 12
        sums[3] += weight * nx >> 6
        sums[4] += weight * ny >> 6
        sums[5] += weight
        sums[6] += weight * nx * miss >> 6
        sums[7] += weight * ny * miss >> 6
        sums[8] += weight * miss
        sums[9] += 1
        sums[10] += squared if squared < 100 else 100
        if noise < sums[12] and nx * face_x + ny * face_y > 45 * 1024:
            sums[12] = noise
        eighth = (4 if dx > 0 else 0) + (2 if dy > 0 else 0) + (1 if dx * dx > dy * dy else 0)
        if noise < 24 and squared < 64 and eighths >> eighth & 1 == 0:
            eighths |= 1 << eighth
            sums[11] += 1
    if sums[9]:
        sums[10] = sums[10] // sums[9]
