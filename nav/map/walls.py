"""Straight walls. Each is two states of the pose's filter, so seeing one corrects both.

A wall's normal points into the room. Distances along it run from its anchor, in the direction
that a robot with the wall on its left would drive.
"""

from array import array

from control.fixed import isqrt
from filters.native import PAD, const, micropython, ptr32
from nav.estimate.ekf import SLOPE_ONE
from nav.estimate.pose import FINE, HEADING, Pose, X, Y, turn_slope

MOST_WALLS = const(15)

# A row of the table.
_ANCHOR_X = const(0)
_ANCHOR_Y = const(1)
NORMAL_X = const(2)
NORMAL_Y = const(3)
_OFFSET = const(4)  # of the wall from its anchor; fine
FIRST = const(5)  # its ends, in mm along it
LAST = const(6)
_DOUBT = const(7)  # mm to stay further away while its distance is uncertain
HITS = const(8)
STRIKES = const(9)  # readings that went through it
LAPPED_MM = const(10)  # its length when nothing was left to drive along
_BORN_X = const(11)  # the normal that its angle's state is measured from
_BORN_Y = const(12)
DENT = const(13)  # the deepest that a hit has lately gone into it; fine
ROW = const(14)

SURE_MM = const(400)  # a shorter wall may yet turn out to be posts in a row
REACH_MM = const(180)  # a hit this far past an end still belongs to the wall; no robot fits between
_MITRE_MM = const(90)  # the most that a wall is drawn out to meet the next

# What `trace` finds.
NEAREST = const(0)  # the row of the wall nearest to the ray's end, or -1
RIVAL_MM = const(1)  # how far the end is from the next nearest
CROSSED = const(2)  # the row of the first wall in the ray's way, or -1
CROSSED_MM = const(3)


class Walls:
    def __init__(self, pose: Pose) -> None:
        self._pose = pose
        self.table = array("i", range(MOST_WALLS * ROW))
        self.found = array("i", range(4))
        self.end = 0  # of the rows in use

    def rows(self) -> range:
        return range(0, self.end, ROW)

    def add(self, x_mm: int, y_mm: int, normal_x: int, normal_y: int, half_mm: int) -> int:
        """A wall just seen about this middle point. Returns its row."""
        pose, table, row = self._pose, self.table, self.end
        self.end += ROW
        for word in range(ROW):
            table[row + word] = 0
        table[row + _ANCHOR_X], table[row + _ANCHOR_Y] = x_mm, y_mm
        table[row + NORMAL_X] = table[row + _BORN_X] = normal_x
        table[row + NORMAL_Y] = table[row + _BORN_Y] = normal_y
        table[row + FIRST], table[row + LAST], table[row + _DOUBT] = -half_mm, half_mm, 20
        table[row + DENT] = 22 * FINE  # until it has been seen from nearby
        # It was placed from the robot's pose, so it shares that pose's error.
        ekf = pose.ekf
        ekf.append(0, 14 * FINE)
        self.describe(row, x_mm, y_mm)
        ekf.spread(ekf.size - 1, 3)
        ekf.append(0, 3500)
        ekf.terms[0], ekf.slopes[0] = HEADING, SLOPE_ONE
        ekf.spread(ekf.size - 1, 1)
        return row

    def remove(self, row: int) -> None:
        """The last wall takes its row."""
        state = self.state_of(row)
        self._pose.ekf.remove(state + 1)
        self._pose.ekf.remove(state)
        self.end -= ROW
        for word in range(ROW):
            self.table[row + word] = self.table[self.end + word]

    def state_of(self, row: int) -> int:
        """The wall's offset in the filter. Its angle is next."""
        return self._pose.first_landmark + row // ROW * 2

    def refresh(self) -> None:
        """Copy the walls out of the filter, after that has changed."""
        _refresh(self.table, self.end, self._pose.ekf.state, self._pose.first_landmark)

    def trace(self, x_mm: int, y_mm: int, cos: int, sin: int, range_mm: int) -> None:
        """Fill `found` for this ray."""
        _trace(self.table, self.end, self.found, x_mm, y_mm, cos, sin, range_mm)

    def height(self, row: int, x_mm: int, y_mm: int) -> int:
        """How far a point is in front of the wall's line; fine."""
        table = self.table
        return (
            (x_mm - table[row]) * table[row + NORMAL_X]
            + (y_mm - table[row + _ANCHOR_Y]) * table[row + NORMAL_Y]
            >> 8
        ) - table[row + _OFFSET]

    def along_mm(self, row: int, x_mm: int, y_mm: int) -> int:
        table = self.table
        return (y_mm - table[row + _ANCHOR_Y]) * table[row + NORMAL_X] - (
            x_mm - table[row]
        ) * table[row + NORMAL_Y] >> 14

    def is_within(self, row: int, x_mm: int, y_mm: int, margin_mm: int) -> bool:
        """Is the point beside the wall, and this far from both of its ends?"""
        along_mm = self.along_mm(row, x_mm, y_mm)
        return self.table[row + FIRST] + margin_mm < along_mm < self.table[row + LAST] - margin_mm

    def place(self, row: int, along_mm: int, height_mm: int = 0) -> "tuple[int, int]":
        return place(self.table, row, along_mm, height_mm)

    def length_mm(self, row: int) -> int:
        return self.table[row + LAST] - self.table[row + FIRST]

    def stretch(self, row: int, first_mm: int, last_mm: int) -> None:
        table = self.table
        if first_mm < table[row + FIRST]:
            table[row + FIRST] = first_mm
        if last_mm > table[row + LAST]:
            table[row + LAST] = last_mm

    def describe(self, row: int, x_mm: int, y_mm: int) -> int:
        """Set the filter's first five terms to the `height` of a point carried by the robot.

        Returns how far along the wall that point is.
        """
        pose, table = self._pose, self.table
        terms, slopes = pose.ekf.terms, pose.ekf.slopes
        nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
        along_mm = (y_mm - table[row + _ANCHOR_Y]) * nx - (x_mm - table[row]) * ny >> 14
        state = pose.first_landmark + row // ROW * 2
        terms[0], slopes[0] = X, nx >> 2
        terms[1], slopes[1] = Y, ny >> 2
        terms[2] = HEADING
        slopes[2] = turn_slope((x_mm - pose.x_mm) * ny - (y_mm - pose.y_mm) * nx >> 14)
        terms[3], slopes[3] = state, -SLOPE_ONE
        terms[4], slopes[4] = state + 1, turn_slope(along_mm)
        return along_mm

    def weigh_doubt(self, row: int) -> None:
        pose = self._pose
        self.describe(row, pose.x_mm + (pose.x_speed * 3 >> 2), pose.y_mm + (pose.y_speed * 3 >> 2))
        doubt_mm = max(0, (isqrt(pose.ekf.variance(5)) >> 5) - 5, self.table[row + DENT] >> 6)
        self.table[row + _DOUBT] = min(40, doubt_mm + pose.wear_mm)

    def merge(self, keep: int, spare: int) -> bool:
        """Make two rows one, if they are the same wall. That closes the loop between them."""
        table, ekf = self.table, self._pose.ekf
        kept_x, kept_y = table[keep + NORMAL_X], table[keep + NORMAL_Y]
        if kept_x * table[spare + NORMAL_X] + kept_y * table[spare + NORMAL_Y] >> 14 < 16260:
            return False
        if abs(self.height(keep, table[spare], table[spare + _ANCHOR_Y])) > 150 * FINE:
            return False
        shift_mm = self.along_mm(keep, table[spare], table[spare + _ANCHOR_Y])
        first_mm, last_mm = shift_mm + table[spare + FIRST], shift_mm + table[spare + LAST]
        if first_mm > table[keep + LAST] + REACH_MM or last_mm < table[keep + FIRST] - REACH_MM:
            return False
        for end in (FIRST, LAST):
            height, variance = self._compare(keep, spare, end)
            if abs(height) > min(3 * isqrt(variance), 70 * FINE):
                return False
        for end in (FIRST, LAST):
            height, variance = self._compare(keep, spare, end)
            if abs(height) < 6 * isqrt(variance):
                ekf.correct(4, -height, variance)
                self.refresh()
        self._pose.refresh()
        self.stretch(keep, first_mm, last_mm)
        table[keep + HITS] += table[spare + HITS]
        self.remove(spare)
        return True

    def mitre(self, row: int, after: int) -> None:
        """Draw out two walls to their outside corner, if they make one. Few hits land on a tip."""
        table = self.table
        nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
        sine = nx * table[after + NORMAL_Y] - ny * table[after + NORMAL_X] >> 14
        if sine < 8000:
            return
        last_mm = table[row + LAST]
        short_mm = -self.height(after, *self.place(row, last_mm)) * 256 // sine
        first_mm = self.along_mm(after, *self.place(row, last_mm + short_mm))
        if abs(short_mm) < _MITRE_MM and abs(table[after + FIRST] - first_mm) < _MITRE_MM:
            self.stretch(row, last_mm, last_mm + short_mm)
            self.stretch(after, first_mm, first_mm)

    def _compare(self, keep: int, spare: int, end: int) -> "tuple[int, int]":
        """The height of one wall's end above the other, and its variance."""
        ekf, along_mm = self._pose.ekf, self.table[spare + end]
        terms, slopes = ekf.terms, ekf.slopes
        x_mm, y_mm = self.place(spare, along_mm)
        terms[0], slopes[0] = self.state_of(keep), -SLOPE_ONE
        terms[1], slopes[1] = terms[0] + 1, turn_slope(self.along_mm(keep, x_mm, y_mm))
        terms[2], slopes[2] = self.state_of(spare), SLOPE_ONE
        terms[3], slopes[3] = terms[2] + 1, -turn_slope(along_mm)
        return self.height(keep, x_mm, y_mm), ekf.variance(4) + (4 * FINE) ** 2


def place(table: "array[int]", row: int, along_mm: int, height_mm: int) -> "tuple[int, int]":
    """The point so far along a wall, and so far in front of it."""
    nx, ny = table[row + NORMAL_X], table[row + NORMAL_Y]
    height_mm += table[row + _OFFSET] + 32 >> 6
    return (
        table[row + _ANCHOR_X] + (height_mm * nx - along_mm * ny + 8192 >> 14),
        table[row + _ANCHOR_Y] + (height_mm * ny + along_mm * nx + 8192 >> 14),
    )


@micropython.viper
def _refresh(table: ptr32, end: int, state: ptr32, at: int) -> object:
    pad = int(PAD)
    for row in range(0, end, ROW):
        table[row + _OFFSET] = state[at]
        sine = (state[at + 1] << pad >> pad) * 1171 + 2048 >> 12  # the angle stays small
        cosine = 16384 - (sine * sine >> 15)
        x = table[row + _BORN_X] << pad >> pad
        y = table[row + _BORN_Y] << pad >> pad
        table[row + NORMAL_X] = x * cosine - y * sine + 8192 >> 14
        table[row + NORMAL_Y] = y * cosine + x * sine + 8192 >> 14
        at += 2


@micropython.viper
def _trace(
    table: ptr32, end: int, found: ptr32, x: int, y: int, cos: int, sin: int, reach: int
) -> object:
    pad = int(PAD)
    nearest = -1
    crossed = -1
    nearest_mm = 200
    rival_mm = 200
    crossed_mm = 5000
    for row in range(0, end, ROW):
        nx = table[row + NORMAL_X] << pad >> pad
        ny = table[row + NORMAL_Y] << pad >> pad
        closing = 0 - nx * cos - ny * sin >> 14
        dx = x - table[row + _ANCHOR_X]
        dy = y - table[row + _ANCHOR_Y]
        height = (dx * nx + dy * ny >> 14) - (table[row + _OFFSET] << pad >> pad >> 6)
        if closing < 600 or height < 0:
            continue
        along = dy * nx - dx * ny >> 14
        sliding = sin * nx - cos * ny >> 14
        first = table[row + FIRST] << pad >> pad
        last = table[row + LAST] << pad >> pad
        distance = (height << 14) // closing
        if distance < crossed_mm:
            at = along + (distance * sliding >> 14)
            if at >= first and at <= last:
                crossed = row
                crossed_mm = distance
        at = along + (reach * sliding >> 14)
        if at > first - REACH_MM and at < last + REACH_MM:
            miss = height - (reach * closing >> 14)
            if miss < 0:
                miss = 0 - miss
            if miss < nearest_mm:
                rival_mm = nearest_mm
                nearest_mm = miss
                nearest = row
            elif miss < rival_mm:
                rival_mm = miss
    found[NEAREST] = nearest
    found[RIVAL_MM] = rival_mm
    found[CROSSED] = crossed
    found[CROSSED_MM] = crossed_mm
