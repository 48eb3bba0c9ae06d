"""EKF-SLAM: landmarks that share one filter with the pose, so that seeing one corrects all.

A landmark is two states. Those of a post or a corner are its x and y. Those of a wall are its
offset from an anchor, and the direction of its normal. A sighting is two measurements, made one
after the other, so no matrix is ever inverted. The pose's own class makes the predict step.
"""

from array import array

from control.fixed import atan2, cos, hypot, isqrt, sin, wrap
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav import features as seen
from nav.ekf import SLOPE_ONE
from nav.features import CORNER, POST, SEGMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from nav.ekf import Ekf
    from nav.scan import Sensor

    class Carrier(Protocol):
        """The filter's first three states are x, y and heading."""

        ekf: Ekf
        first_landmark: int
        fine_bits: int
        x_mm: int
        y_mm: int
        heading_mdeg: int

        def refresh(self) -> None: ...


# A row of the table.
KIND = const(0)  # of the feature that founded it
_ANCHOR_X = const(1)
_ANCHOR_Y = const(2)
_NORMAL_X = const(3)  # of a wall, when it was last tried
_NORMAL_Y = const(4)
FIRST = const(5)  # a wall's ends, in mm along it
LAST = const(6)  # also a post's radius
HITS = const(7)
_SEEN_AT = const(8)  # the count of updates then
_USED_AT = const(9)
NAME = const(10)  # its known identity, or -1
ROW = const(11)

_HEADING = const(2)
PROVEN_HITS = const(4)
_IN_SIGHT_UPDATES = const(3)  # one seen so lately is never dropped


class Slam:
    def __init__(self, pose: "Carrier", sensor: "Sensor", most_landmarks: int) -> None:
        self.table = array("i", range(most_landmarks * ROW))
        self._pose, self._sensor = pose, sensor
        self._near = array("H", range(most_landmarks))
        self.reset()

    def reset(self) -> None:
        """To follow a reset of the pose."""
        self.end = 0  # of the rows in use
        self.updates = 0  # scans taken in; a caller of `sight` may count its own rounds here
        self.matched = self.missed = 0  # features of the last scan
        self.familiar = 0  # of those matched, to landmarks of long standing
        # The sighting in hand, from the robot along the map's axes, and its deviations.
        self._kind = self._x_mm = self._y_mm = self._normal_mdeg = self._size_mm = 0
        self._first_noise = self._second_noise = 0
        self._terms = self._variance = self._along_mm = 0
        self._twin = -1

    def sight(self, range_mm: int, bearing_mdeg: int, name: int = -1) -> int:
        """Take in a sighting of a point. Returns its landmark's row, or -1 if it was not used."""
        self._kind, self._size_mm = POST, 0
        self._aim(range_mm, bearing_mdeg)
        self._weigh(0)
        row = self._associate() if name < 0 else self._look_up(name)
        if row == self.end:
            return self._found(name)
        if row >= 0:
            for axis in (0, 1):
                self._aim(range_mm, bearing_mdeg)
                self._correct(row, axis)
            self._credit(row)
        return row

    def observe(self, features: "seen.Features") -> "Iterator[None]":
        """Take in a scan's features. It yields between slices, and the robot may move meanwhile."""
        table, rows = self.table, features.end // seen.ROW
        # With more in sight than there is time for, the landmarks take turns.
        rest = self.matched // self._sensor.most_corrections
        matched = familiar = missed = corrections = work = 0
        for index in range(rows):
            at = (index + (5 * self.updates if rest else 0)) % rows * seen.ROW
            self._take(features, at)
            row = self._associate()
            if row == self.end:
                missed += 1
                work += 1 + 3 * (self._found(-1) >= 0)
            elif row >= 0:
                matched += 1
                familiar += table[row + HITS] > 2 * PROVEN_HITS
                work += 1
                due = self.updates - table[row + _USED_AT] > rest
                if due and corrections < self._sensor.most_corrections:
                    corrections += 1
                    table[row + _USED_AT] = self.updates
                    if work > 1:
                        yield
                        self._take(features, at)
                    for axis in range(1, -1, -1):
                        self._correct(row, axis)
                        yield
                        self._take(features, at)
                    work = 0
                self._credit(row)
                if self._twin >= 0:
                    self._merge(row, self._twin)
            if work >= 3:
                work = 0
                yield
        self.matched, self.familiar, self.missed = matched, familiar, missed
        self.updates += 1
        self._prune()

    def state_of(self, row: int) -> int:
        """The landmark's first state in the filter."""
        return self._pose.first_landmark + row // ROW * 2

    def place(self, row: int, along_mm: int = 0) -> "tuple[int, int]":
        """Where a post or a corner is, or the point so far along a wall."""
        table, state, at = self.table, self._pose.ekf.state, self.state_of(row)
        bits = self._pose.fine_bits
        first_mm = state[at] + (1 << bits >> 1) >> bits
        if table[row + KIND] != SEGMENT:
            return first_mm, state[at + 1] + (1 << bits >> 1) >> bits
        nx, ny = cos(state[at + 1]), sin(state[at + 1])
        return (
            table[row + _ANCHOR_X] + (first_mm * nx - along_mm * ny + 8192 >> 14),
            table[row + _ANCHOR_Y] + (first_mm * ny + along_mm * nx + 8192 >> 14),
        )

    def remove(self, row: int) -> None:
        """The last landmark takes its row."""
        state = self.state_of(row)
        self._pose.ekf.remove(state + 1)
        self._pose.ekf.remove(state)
        self.end -= ROW
        for word in range(ROW):
            self.table[row + word] = self.table[self.end + word]

    def _aim(self, range_mm: int, bearing_mdeg: int) -> None:
        bearing_mdeg += self._pose.heading_mdeg
        self._x_mm = range_mm * cos(bearing_mdeg) + 8192 >> 14
        self._y_mm = range_mm * sin(bearing_mdeg) + 8192 >> 14

    def _take(self, features: "seen.Features", at: int) -> None:
        """Make a feature the sighting in hand, as seen from where the robot is now."""
        table, frame = features.table, features.frame
        turn_mdeg = self._pose.heading_mdeg - frame.heading_mdeg
        c, s = cos(turn_mdeg), sin(turn_mdeg)
        x_mm = table[at + seen.X] - (frame.x + 32 >> 6)
        y_mm = table[at + seen.Y] - (frame.y + 32 >> 6)
        self._x_mm = x_mm * c - y_mm * s + 8192 >> 14
        self._y_mm = x_mm * s + y_mm * c + 8192 >> 14
        self._kind, self._size_mm = table[at + seen.KIND], table[at + seen.SIZE]
        self._normal_mdeg = table[at + seen.NORMAL] + turn_mdeg
        self._weigh(table[at + seen.POINTS])

    def _weigh(self, points: int) -> None:
        """The deviations of the sighting's two measurements."""
        sensor, bits = self._sensor, self._pose.fine_bits
        range_mm = hypot(self._x_mm, self._y_mm)
        along_mm = sensor.range_mm + range_mm * sensor.range_permille // 1000
        if self._kind == SEGMENT:
            self._first_noise = along_mm << bits
            # A fitted line's direction, from that much noise at each point.
            tilt_mdeg = along_mm * 99000 // (self._size_mm * isqrt(points) + 1)
            self._second_noise = hypot(min(tilt_mdeg, 12000), sensor.wall_mdeg)
        else:
            across_mm = range_mm * sensor.bearing_mdeg // 57296
            self._first_noise = hypot(along_mm, sensor.point_mm) << bits
            self._second_noise = hypot(across_mm + 1, sensor.point_mm) << bits

    def _lever(self, mm: int) -> int:
        """The filter's slope for a point that an angle swings on this lever."""
        return (mm * 293 << self._pose.fine_bits) + 2048 >> 12

    def _residual(self, row: int, axis: int) -> int:
        """One measurement less its prediction. Leaves the Jacobian's row in the filter."""
        ekf = self._pose.ekf
        ekf.terms[0], ekf.terms[1], ekf.terms[2] = _HEADING, 0, 1
        ekf.terms[3] = at = self.state_of(row)
        ekf.terms[4] = at + 1
        self._terms = 5
        if self._kind != SEGMENT:
            residual = self._point_residual(at, axis)
        elif not axis:
            residual = self._wall_residual(row, at)
        else:
            self._terms, ekf.terms[1] = 2, at + 1
            ekf.slopes[0], ekf.slopes[1] = -SLOPE_ONE, SLOPE_ONE
            residual = wrap(self._normal_mdeg - ekf.state[at + 1])
        noise = self._second_noise if axis else self._first_noise
        self._variance = ekf.variance(self._terms) + noise * noise
        return residual

    def _point_residual(self, at: int, axis: int) -> int:
        """In range, or in bearing as a length across the line of sight."""
        pose = self._pose
        state, slopes, bits = pose.ekf.state, pose.ekf.slopes, pose.fine_bits
        dx = state[at] - state[0] + (1 << bits >> 1) >> bits
        dy = state[at + 1] - state[1] + (1 << bits >> 1) >> bits
        range_mm = hypot(dx, dy) or 1
        c, s = ((dx << 13) // range_mm + 1) >> 1, ((dy << 13) // range_mm + 1) >> 1
        if axis:
            c, s = -s, c
        slopes[0] = -self._lever(range_mm) if axis else 0
        slopes[1], slopes[2] = -c, -s
        slopes[3], slopes[4] = c, s
        if axis:
            return -slopes[0] * wrap(atan2(self._y_mm, self._x_mm) - atan2(dy, dx)) >> 12
        return hypot(self._x_mm, self._y_mm) - range_mm << bits

    def _wall_residual(self, row: int, at: int) -> int:
        """The height of the segment's middle above the wall should be nothing."""
        pose, table = self._pose, self.table
        state, slopes = pose.ekf.state, pose.ekf.slopes
        table[row + _NORMAL_X] = nx = cos(state[at + 1])
        table[row + _NORMAL_Y] = ny = sin(state[at + 1])
        dx = pose.x_mm + self._x_mm - table[row + _ANCHOR_X]
        dy = pose.y_mm + self._y_mm - table[row + _ANCHOR_Y]
        self._along_mm = dy * nx - dx * ny >> 14
        slopes[0] = self._lever(self._x_mm * ny - self._y_mm * nx >> 14)
        slopes[1], slopes[2] = nx + 2 >> 2, ny + 2 >> 2
        slopes[3], slopes[4] = -SLOPE_ONE, self._lever(self._along_mm)
        return state[at] - (dx * nx + dy * ny >> 14 - pose.fine_bits)

    def _surprise(self, row: int) -> int:
        """Sixteen times the squared distance of the sighting from a landmark, in deviations."""
        total = 0
        for axis in range(2):
            residual = self._residual(row, axis)
            total += min(abs(residual) * 16 // (isqrt(self._variance) + 1), 1000) ** 2 >> 4
            if total > 16 * self._sensor.new_gate:
                break
        return total

    def _associate(self) -> int:
        """The row that the sighting is of; `end` if it is new; -1 if that is unclear."""
        sensor = self._sensor
        best = self._twin = -1
        least = second = 1 << 20
        for index in range(self._list_near()):
            row = self._near[index] * ROW
            surprise = self._surprise(row)
            if surprise < least:
                self._twin, second = best, least
                best, least = row, surprise
            elif surprise < second:
                self._twin, second = row, surprise
        if second > 16 * sensor.match_gate:
            self._twin = -1
        if least > 16 * sensor.new_gate:
            return self.end
        if least > 16 * sensor.match_gate:
            return -1
        # Of two landmarks that one sighting cannot tell apart, the better known stands for both.
        if self._twin >= 0 and self.table[self._twin + HITS] > self.table[best + HITS]:
            best, self._twin = self._twin, best
        return best

    def _list_near(self) -> int:
        pose, sensor = self._pose, self._sensor
        ask = pose.ekf.slopes  # free until the next residual
        ask[0], ask[1], ask[2] = self._kind, pose.x_mm + self._x_mm, pose.y_mm + self._y_mm
        ask[3], ask[4] = self._normal_mdeg, self._size_mm + sensor.join_mm
        ask[5], ask[6], ask[7] = sensor.reach_mm, sensor.reach_mdeg, pose.fine_bits
        return _list_near(
            self.table, self.end, pose.ekf.state, pose.first_landmark, ask, self._near
        )

    def _look_up(self, name: int) -> int:
        """As `_associate`, for a sighting whose identity is known but may have been misread."""
        for row in range(0, self.end, ROW):
            if self.table[row + NAME] == name:
                return row if self._surprise(row) <= 16 * self._sensor.new_gate else -1
        return self.end

    def _correct(self, row: int, axis: int) -> None:
        residual = self._residual(row, axis)
        # Past three deviations a miss is likelier an outlier than noise, and gets less weight.
        if abs(residual) < 1 << 16:
            variance = max(self._variance, (residual // 3) ** 2)
            self._pose.ekf.correct(self._terms, residual, variance)
            self._pose.refresh()

    def _credit(self, row: int) -> None:
        table = self.table
        table[row + HITS] += 1
        table[row + _SEEN_AT] = self.updates
        if self._kind == SEGMENT:
            self._wall_residual(row, self.state_of(row))
            table[row + FIRST] = min(table[row + FIRST], self._along_mm - self._size_mm)
            table[row + LAST] = max(table[row + LAST], self._along_mm + self._size_mm)
        else:
            table[row + LAST] += (self._size_mm - table[row + LAST] + 2) // 4

    def _merge(self, keep: int, spare: int) -> None:
        table = self.table
        if self._kind == SEGMENT:
            along_mm = self._along_mm
            self._wall_residual(spare, self.state_of(spare))
            shift_mm = along_mm - self._along_mm
            table[keep + FIRST] = min(table[keep + FIRST], table[spare + FIRST] + shift_mm)
            table[keep + LAST] = max(table[keep + LAST], table[spare + LAST] + shift_mm)
        self.remove(spare)

    def _found(self, name: int) -> int:
        """Make the sighting a landmark, if there is room or one is worth less. Returns its row."""
        pose, table = self._pose, self.table
        if self.end == len(table) and not self._make_room():
            return -1
        row = self.end
        self.end += ROW
        table[row + KIND], table[row + NAME], table[row + HITS] = self._kind, name, 1
        table[row + _ANCHOR_X] = pose.x_mm + self._x_mm
        table[row + _ANCHOR_Y] = pose.y_mm + self._y_mm
        table[row + FIRST], table[row + LAST] = -self._size_mm, self._size_mm
        table[row + _SEEN_AT] = table[row + _USED_AT] = self.updates
        if self._kind == SEGMENT:
            self._found_wall(row)
        else:
            self._found_point()
        return row

    def _found_wall(self, row: int) -> None:
        ekf = self._pose.ekf
        at = ekf.size
        ekf.append(0, self._first_noise)
        ekf.append(self._normal_mdeg, self._second_noise)
        # It was placed from the robot's pose, so it shares that pose's error.
        self._residual(row, 0)
        ekf.spread(at, 3)
        ekf.slopes[0] = SLOPE_ONE
        ekf.spread(at + 1, 1)

    def _found_point(self) -> None:
        ekf, bits = self._pose.ekf, self._pose.fine_bits
        terms, slopes, at = ekf.terms, ekf.slopes, ekf.size
        x_mm, y_mm, along, across = self._x_mm, self._y_mm, self._first_noise, self._second_noise
        # The sighting's own ellipse, as noise in x, and noise in y that partly follows it.
        range_mm = hypot(x_mm, y_mm) or 1
        x_noise = hypot(along * x_mm // range_mm, across * y_mm // range_mm) + 1
        shared = (along * along - across * across) // range_mm * x_mm // range_mm * y_mm
        ekf.append(ekf.state[0] + (x_mm << bits), x_noise)
        ekf.append(ekf.state[1] + (y_mm << bits), along * across // x_noise + 1)
        terms[0], slopes[0] = at, shared // x_noise * SLOPE_ONE // x_noise
        ekf.spread(at + 1, 1)
        for axis, lever_mm in ((0, -y_mm), (1, x_mm)):
            terms[0], slopes[0] = axis, SLOPE_ONE
            terms[1], slopes[1] = _HEADING, self._lever(lever_mm)
            ekf.spread(at + axis, 2)

    def _make_room(self) -> bool:
        """Drop the landmark that is worth least: small, seldom seen, and not for a long time.

        What is in sight stays, except that a corner, which its walls repeat, makes way for others.
        """
        table, worst, least = self.table, -1, 1 << 28
        if self._kind == CORNER:
            return False
        for row in range(0, self.end, ROW):
            age = self.updates - table[row + _SEEN_AT]
            if table[row + KIND] == CORNER:
                worth = -age
            elif age > _IN_SIGHT_UPDATES:
                size_mm = 300 + min(table[row + LAST] - table[row + FIRST], 3000)
                worth = 16 * size_mm * min(table[row + HITS], 16) // (age + 8)
            else:
                continue
            if worth < least:
                worst, least = row, worth
        if worst >= 0:
            self.remove(worst)
        return worst >= 0

    def _prune(self) -> None:
        table = self.table
        for row in range(0, self.end, ROW):
            unseen = self.updates - table[row + _SEEN_AT] > self._sensor.trial_scans
            if unseen and table[row + HITS] < PROVEN_HITS and table[row + NAME] < 0:
                self.remove(row)
                return


@micropython.viper
def _list_near(table: ptr32, end: int, state: ptr32, at: int, ask: ptr32, near: ptr16) -> int:
    """The landmarks that are roughly where a sighting is, by number. Returns how many."""
    pad = int(PAD)
    x = ask[1] << pad >> pad
    y = ask[2] << pad >> pad
    reach = ask[5]
    count = 0
    for row in range(0, end, ROW):
        first = state[at] << pad >> pad >> ask[7]
        second = state[at + 1] << pad >> pad
        at += 2
        if table[row + KIND] != ask[0]:
            continue
        if ask[0] == 0:
            turn = ((ask[3] << pad >> pad) - second + ask[6]) % 360000
            dx = x - (table[row + _ANCHOR_X] << pad >> pad)
            dy = y - (table[row + _ANCHOR_Y] << pad >> pad)
            nx = table[row + _NORMAL_X] << pad >> pad
            ny = table[row + _NORMAL_Y] << pad >> pad
            along = dy * nx - dx * ny >> 14
            if turn > 2 * ask[6] or along + ask[4] < (table[row + FIRST] << pad >> pad):
                continue
            if along - ask[4] > (table[row + LAST] << pad >> pad):
                continue
            dx = (dx * nx + dy * ny >> 14) - first
            dy = 0
        else:
            dx = x - first
            dy = y - (second >> ask[7])
        if dx < reach and dx > 0 - reach and dy < reach and dy > 0 - reach:
            near[count] = row // ROW
            count += 1
    return count
