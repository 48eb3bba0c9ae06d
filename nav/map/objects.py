"""Round things, such as posts and legs: circles fitted to the obstacle points by least squares.

One hit raises a suspicion. An object is confirmed when sharp points lie well round it. Its circle
keeps the robot off the parts that no ranger has seen, by more the less sure those parts are.
"""

from array import array

from control.fixed import clamp, hypot, isqrt
from filters.native import const, micropython, ptr16, ptr32
from nav.map.grid import Grid
from nav.map.obstacle_points import ObstaclePoints
from nav.rangers.ray import Ray

_MOST_OBJECTS = const(20)

# A row of the table. It starts as an obstacle point's does: x, y, and the radius to keep out of.
_Y = const(1)
KEEP_OUT = const(2)  # 0 if the points make no circle
RADIUS = const(3)
CONFIRMED = const(4)
_STRIKES = const(5)  # the evidence against it
_LIKELY = const(6)  # the radius that its fit leans to
ROW = const(7)
_POINT_RADIUS = const(2)
_POINT_ROW = const(3)

_USUAL_MM = const(52)  # radii
_LEAST_MM = const(12)
_MOST_MM = const(90)
_CUT_MM = const(8)  # a ray that passes this far inside a circle shrinks it
_SHRINK_MM = const(8)
_BEHIND_HIT_MM = const(45)  # where a new one's centre is put
_NEAR_MM = const(40)  # points this far outside a circle count as its own
_MOST_MARGIN_MM = const(40)
_MARGIN_VARIANCES = const(3)  # the margin is 1.7 standard deviations
_TENDED_MM = const(600)  # from the robot, along both axes
_CONFIRMED_WORTH_MM = const(3000)  # it is kept rather than a suspect that is this much nearer
_TWIN_EIGHTHS = const(5)  # of its radius: two that overlap by more are one
_WALL_FRONT_MM = const(22)  # a centre between these is that of a piece of the wall
_WALL_BACK_MM = const(100)

# Strikes. Each fit that finds nothing wrong takes one off.
_HOLLOW_STRIKES = const(5)
_HOLLOW_MM = const(40)  # the least radius at which the grid can tell
_IGNORED_STRIKES = const(14)
_DISOWNED_STRIKES = const(24)
_MOST_STRIKES = const(30)
_DOOMED_STRIKES = const(60)

# What confirms one.
_LEAST_OCTANTS = const(3)
_LEAST_POINTS = const(6)
_MOST_MISFIT = const(45)

# The sums of a fit: the normal equations for x, y and the radius, and then how good it is.
_XX = const(0)
_XY = const(1)
_YY = const(2)
_XR = const(3)
_YR = const(4)
_RR = const(5)
_BX = const(6)
_BY = const(7)
_BR = const(8)
_COUNT = const(9)
_MISFIT = const(10)  # the points' mean squared residual, in sixteenths of their variance
_OCTANTS = const(11)  # eighths of the circle that hold a good point
_SHARPEST = const(12)  # the least standard deviation on the side that faces the robot; mm
_SUMS = const(13)

# The fit's units and weights.
_TRIG_BITS = const(14)
_STEP_BITS = const(4)  # its lengths are 1/16 mm
_STEP_ONE = const(1 << _STEP_BITS)
_SHARE_BITS = const(10)  # of fraction, in a ratio
_NORMAL_BITS = const(6)  # of fraction, in the circle's normal at a point
_MOST_STEP = const(15 * _STEP_ONE)
_WEIGHT = const(25600)  # of a point with a variance of 1 mm²
_DAMPING = const(16)  # the least weight of the centre, which keeps the equations solvable
_PRIOR_WEIGHT = const(80)  # a pull to the usual radius, with a standard deviation of 18 mm
_MOST_FITTED = const(60)  # points, which keeps the sums within 32 bits
_FLOOR_SD_MM = const(2)  # added to each point's radius
_OUTLIER = const(64)  # a squared residual of two standard deviations, which halves a weight
_MOST_SQUARED = const(100)
_GOOD_SD_MM = const(24)
_UNSEEN_SD_MM = const(22)  # of a side with no point
_FACING_COSINE = const(45 << _SHARE_BITS)  # 45°, between a normal and the way to the robot
_SHARES_A_WEIGHT = const(41)  # a ratio's 1.0, squared, over _WEIGHT
_SHARPEST_MM = const(44)  # the cube of _SHARPEST over this is a variance


class Objects:
    def __init__(self, dots: ObstaclePoints, grid: Grid) -> None:
        self._points, self._grid = dots, grid
        self.table = array("H", range(_MOST_OBJECTS * ROW))
        self._sums = array("i", range(_SUMS))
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
        table[row] = ray.end_x_mm + (_BEHIND_HIT_MM * ray.cos >> _TRIG_BITS)
        table[row + _Y] = ray.end_y_mm + (_BEHIND_HIT_MM * ray.sin >> _TRIG_BITS)
        table[row + RADIUS] = table[row + _LIKELY] = _USUAL_MM
        table[row + KEEP_OUT] = table[row + CONFIRMED] = table[row + _STRIKES] = 0

    def see_past(self, ray: Ray, clear_mm: int) -> None:
        """Each circle that the ray cut through is likely smaller, as a chair's leg is."""
        blur_mm = ray.side_noise_mm + _CUT_MM
        _see_past(self.table, self.end, ray.x_mm, ray.y_mm, ray.cos, ray.sin, clear_mm, blur_mm)

    def may_own(self, x_mm: int, y_mm: int, doubt_mm: int) -> bool:
        """Could a reading that ends within `doubt_mm` of here be of a confirmed object?"""
        row = _near(self.table, self.end, x_mm, y_mm, doubt_mm, -1)
        return row >= 0 and self.table[row + CONFIRMED] != 0

    def disown(self, x_mm: int, y_mm: int, normal_x: int, normal_y: int, half_mm: int) -> None:
        """Distrust each circle that lies just behind the wall `half_mm` each way from here."""
        _disown(self.table, self.end, x_mm, y_mm, normal_x, normal_y, half_mm)

    def drop_suspects(self) -> None:
        """Drop the unconfirmed circles at their next fit. Their points stay."""
        for row in range(0, self.end, ROW):
            if not self.table[row + CONFIRMED]:
                self.table[row + KEEP_OUT], self.table[row + _STRIKES] = 0, _DOOMED_STRIKES

    def tend(self, x_mm: int, y_mm: int, anywhere: bool) -> None:
        """Refit the next object in turn, of those near the robot unless `anywhere`."""
        row = _next_near(self.table, self.end, self._turn, x_mm, y_mm, anywhere)
        if row >= 0:
            self._turn = row
            self._refit(row, x_mm, y_mm)

    def _refit(self, row: int, x_mm: int, y_mm: int) -> None:
        """Move a circle onto its points, or drop it if they make none. The robot is at (x, y)."""
        table, points, sums = self.table, self._points, self._sums
        x, y = table[row], table[row + _Y]
        way_mm = hypot(x_mm - x, y_mm - y) or 1
        dx, dy = (x_mm - x << _SHARE_BITS) // way_mm, (y_mm - y << _SHARE_BITS) // way_mm
        _sum_up(points.table, points.end, sums, x, y, table[row + RADIUS], dx, dy)
        xx, xy, yy, xr, yr, rr, bx, by, br, count, misfit, octants, sharpest = sums
        br += _PRIOR_WEIGHT * _STEP_ONE * (table[row + _LIKELY] - table[row + RADIUS])

        # One Gauss-Newton step, by elimination: first of the radius, and then of x.
        x_share, y_share, step = (xr << _SHARE_BITS) // rr, (yr << _SHARE_BITS) // rr, br // rr
        xx = max(_DAMPING, xx - (x_share * xr >> _SHARE_BITS))
        xy -= x_share * yr >> _SHARE_BITS
        share = (xy << _SHARE_BITS) // xx
        yy = max(_DAMPING, yy - (y_share * yr >> _SHARE_BITS) - (share * xy >> _SHARE_BITS))
        bx -= xr * step
        by -= yr * step + (share >> 2) * (bx >> _SHARE_BITS - 2)  # shifted apart, to fit 31 bits
        y_step = clamp(by // yy, -_MOST_STEP, _MOST_STEP)
        x_step = clamp(bx // xx - (share * y_step >> _SHARE_BITS), -_MOST_STEP, _MOST_STEP)
        step -= x_share * x_step + y_share * y_step >> _SHARE_BITS
        table[row] += x_step + _STEP_ONE // 2 >> _STEP_BITS
        table[row + _Y] += y_step + _STEP_ONE // 2 >> _STEP_BITS
        radius = max(_LEAST_MM, table[row + RADIUS] + (step + _STEP_ONE // 2 >> _STEP_BITS))
        table[row + RADIUS] = radius

        # The variance of the circle's edge where it faces the robot, in mm².
        dx -= x_share
        dy -= y_share + (share * dx >> _SHARE_BITS)
        variance = (
            _WEIGHT // rr
            + (dx * dx // xx + dy * dy // yy) // _SHARES_A_WEIGHT
            + sharpest * sharpest * sharpest // _SHARPEST_MM
            + misfit // 2
        )
        # A nook fits a circle as well as a post does, but rays reach its middle.
        hollow = radius > _HOLLOW_MM and self._grid.unsee(table[row], table[row + _Y])
        strikes = max(0, table[row + _STRIKES] + (_HOLLOW_STRIKES if hollow else -1))
        table[row + _STRIKES] = strikes
        margin_mm = min(_MOST_MARGIN_MM, isqrt(_MARGIN_VARIANCES * variance))
        believed = strikes < _IGNORED_STRIKES and count > 1
        table[row + KEEP_OUT] = radius + margin_mm if believed else 0
        surrounded = octants >= _LEAST_OCTANTS and count >= _LEAST_POINTS
        if surrounded and not strikes and misfit < _MOST_MISFIT:
            table[row + CONFIRMED] = 1
        twin = _near(table, self.end, table[row], table[row + _Y], radius * _TWIN_EIGHTHS // 8, row)
        hidden = twin >= 0 and table[twin + CONFIRMED] >= table[row + CONFIRMED]
        if not count or radius > _MOST_MM or strikes > _MOST_STRIKES or hidden:
            self.end -= ROW
            for word in range(ROW):
                table[row + word] = table[self.end + word]

    def _least_useful(self, x_mm: int, y_mm: int) -> int:
        table = self.table
        worst, most = 0, -_CONFIRMED_WORTH_MM - 1
        for row in range(0, self.end, ROW):
            waste = abs(table[row] - x_mm) + abs(table[row + _Y] - y_mm)
            waste -= _CONFIRMED_WORTH_MM * table[row + CONFIRMED]
            if waste > most:
                worst, most = row, waste
        return worst


@micropython.viper
def _near(table: ptr16, end: int, x: int, y: int, gap: int, but: int) -> int:
    """The first row other than `but` whose circle comes within `gap` mm of a point, or -1."""
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + _Y] - y
        reach = table[row + RADIUS] + gap
        if dx * dx + dy * dy < reach * reach and row != but:
            return row
    return -1


@micropython.viper
def _next_near(table: ptr16, end: int, row: int, x: int, y: int, anywhere: bool) -> int:
    """The next row after `row`, going round, of those near a point unless `anywhere`, or -1."""
    for _ in range(0, end, ROW):
        row = (row + ROW) % end
        dx = table[row] - x
        dy = table[row + _Y] - y
        if anywhere or (dx if dx > 0 else 0 - dx) + (dy if dy > 0 else 0 - dy) < _TENDED_MM:
            return row
    return -1


@micropython.viper
def _see_past(
    table: ptr16, end: int, x: int, y: int, cos: int, sin: int, reach: int, blur: int
) -> object:
    """Lower the likely radius of each circle that a ray passes more than `blur` mm inside."""
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + _Y] - y
        side = dy * cos - dx * sin >> _TRIG_BITS
        along = dx * cos + dy * sin >> _TRIG_BITS
        inside = table[row + RADIUS] - blur
        if side < inside and side > 0 - inside and along > 0 and along < reach - _USUAL_MM:
            if table[row + _LIKELY] >= _LEAST_MM + _SHRINK_MM:
                table[row + _LIKELY] -= _SHRINK_MM


@micropython.viper
def _disown(table: ptr16, end: int, x: int, y: int, nx: int, ny: int, half: int) -> object:
    """Strike the circles just behind a wall with this middle, normal and half length."""
    for row in range(0, end, ROW):
        dx = table[row] - x
        dy = table[row + _Y] - y
        height = dx * nx + dy * ny >> _TRIG_BITS
        along = dy * nx - dx * ny >> _TRIG_BITS
        if (
            height < _WALL_FRONT_MM
            and height > -_WALL_BACK_MM
            and along < half
            and along > 0 - half
        ):
            table[row + KEEP_OUT] = 0
            table[row + _STRIKES] = _DISOWNED_STRIKES


@micropython.viper
def _sum_up(
    points: ptr16, end: int, sums: ptr32, x: int, y: int, radius: int, face_x: int, face_y: int
) -> object:
    """Fill `sums` for the fit of a circle to the obstacle `points` about it.

    (`face_x`, `face_y`) is the way to the robot, as ratios. Outliers get a Cauchy weight.
    """
    for at in range(_SHARPEST):
        sums[at] = 0
    sums[_XX] = sums[_YY] = _DAMPING
    sums[_RR] = _PRIOR_WEIGHT
    sums[_SHARPEST] = _UNSEEN_SD_MM
    octants = 0  # a bit for each
    reach = radius + _NEAR_MM
    for row in range(0, end, _POINT_ROW):
        dx = points[row] - x
        dy = points[row + _Y] - y
        square = dx * dx + dy * dy
        if square >= reach * reach or sums[_COUNT] == _MOST_FITTED:
            continue
        # Two steps of Heron's square root, from the radius.
        distance = (radius * _STEP_ONE + square * _STEP_ONE // radius) >> 1
        distance = (distance + square * (_STEP_ONE * _STEP_ONE) // distance) >> 1
        residual = distance - radius * _STEP_ONE
        deviation = points[row + _POINT_RADIUS] + _FLOOR_SD_MM
        squared = residual * residual // (deviation * deviation * _STEP_ONE)
        weight = _WEIGHT // (deviation * deviation) * _OUTLIER // (_OUTLIER + squared)
        nx = dx * (_STEP_ONE << _NORMAL_BITS) // distance
        ny = dy * (_STEP_ONE << _NORMAL_BITS) // distance
        sums[_XX] += weight * nx * nx >> 2 * _NORMAL_BITS
        sums[_XY] += weight * nx * ny >> 2 * _NORMAL_BITS
        sums[_YY] += weight * ny * ny >> 2 * _NORMAL_BITS
        sums[_XR] += weight * nx >> _NORMAL_BITS
        sums[_YR] += weight * ny >> _NORMAL_BITS
        sums[_RR] += weight
        sums[_BX] += weight * nx * residual >> _NORMAL_BITS
        sums[_BY] += weight * ny * residual >> _NORMAL_BITS
        sums[_BR] += weight * residual
        sums[_COUNT] += 1
        sums[_MISFIT] += squared if squared < _MOST_SQUARED else _MOST_SQUARED
        if deviation < sums[_SHARPEST] and nx * face_x + ny * face_y > _FACING_COSINE:
            sums[_SHARPEST] = deviation
        octant = (4 if dx > 0 else 0) + (2 if dy > 0 else 0) + (1 if dx * dx > dy * dy else 0)
        if deviation < _GOOD_SD_MM and squared < _OUTLIER and octants >> octant & 1 == 0:
            octants |= 1 << octant
            sums[_OCTANTS] += 1
    if sums[_COUNT]:
        sums[_MISFIT] = sums[_MISFIT] // sums[_COUNT]
