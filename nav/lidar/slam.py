"""EKF-SLAM: landmarks that share one filter with the pose, so that seeing one corrects all.

This does the data association, by gated nearest neighbour, and the update step. The pose's own
class makes the prediction step.
"""

from array import array

from control.fixed import cos, hypot, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar.features import CORNER, SEGMENT, Features
from nav.lidar.features import ROW as FEATURE_ROW
from nav.lidar.landmarks import (
    ANCHOR_X,
    ANCHOR_Y,
    FIRST,
    HITS,
    KIND,
    LAST,
    NAME,
    ROW,
    SEEN_AT,
    USED_AT,
    Landmarks,
)
from nav.lidar.observation import SQUARE_ONE, Observation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from nav.lidar.landmarks import PoseFilter
    from nav.lidar.scan import Sensor

_FAMILIAR_HITS = const(8)
_OUTLIER_SD = const(3)  # a greater innovation is likelier an outlier than noise, and weighs less
_MOST_INNOVATION = const(1 << 16)
_NO_MATCH = const(1 << 20)  # farther than any landmark
_RADIUS_SMOOTHING = const(4)  # a post's radius moves a quarter of the way to each new one
_ROTATION = const(5)  # features by which the first moves on each scan, when they take turns
_URGENT_CORRECTIONS = const(2)  # more in a scan, by features that lie off their landmarks
_FEWEST_STRAYS = const(3)  # that tell of a slip

# Work, of which a tick does a slice. To place a feature and look for it is 1.
_SLICE = const(5)
_GATE_WORK = const(2)  # for each Mahalanobis distance
_CORRECTION_WORK = const(4)  # for each of an observation's two measurements
_FOUNDING_WORK = const(7)

# The words of a query for the landmarks near an observation.
_QUERY_KIND = const(0)
_QUERY_X = const(1)  # mm, on the map
_QUERY_Y = const(2)
_QUERY_NORMAL_MDEG = const(3)
_QUERY_SIZE_MM = const(4)
_QUERY_JOIN_MM = const(5)  # these four are the sensor's
_QUERY_REACH_MM = const(6)
_QUERY_REACH_MDEG = const(7)
_QUERY_FLUSH_MM = const(8)
_QUERY_FINE_BITS = const(9)
# And of its answer.
_FLUSH_ROW = const(10)  # of the one landmark that the observation lies flush with; else negative
_FLUSH_ALONG_MM = const(11)  # where along it, if it is a wall
_NONE = const(-1)
_SEVERAL = const(-2)

# A landmark's row, for the kernel: see nav/lidar/landmarks.py.
_KIND = const(0)
_ANCHOR_X = const(1)
_ANCHOR_Y = const(2)
_NORMAL_X = const(3)
_NORMAL_Y = const(4)
_FIRST = const(5)
_LAST = const(6)
_ROW = const(11)
_SEGMENT = const(0)
_TURN_MDEG = const(360000)
_RADIAN_BITS = const(16)  # a radian is roughly this power of two, in mdeg
_TRIG_BITS = const(14)


class Slam(Landmarks):
    def __init__(self, pose: "PoseFilter", sensor: "Sensor", most_landmarks: int) -> None:
        super().__init__(pose, sensor, most_landmarks)
        self._seen = Observation(pose, sensor, self)
        self._near = array("H", range(most_landmarks))
        self.reset()

    def reset(self) -> None:
        """To follow a reset of the pose."""
        self.end = self.updates = 0
        self.matched = self.missed = 0  # features of the last scan
        self.familiar = 0  # of those matched, to landmarks of long standing
        self._twin = -1  # another landmark that fits the last observation
        # The way that the wheels claim and nothing bears out. The caller may add to it.
        self.unproven_x_mm = self.unproven_y_mm = 0
        self._gated = 0  # landmarks that it was tried against in full

    def sight(self, range_mm: int, bearing_mdeg: int, name: int = -1) -> int:
        """Take in an observation of a point. Returns its landmark's row, or -1 if not used."""
        self._seen.take_point(range_mm, bearing_mdeg)
        row = self._associate(self._list_near()) if name < 0 else self._look_up(name)
        if row == self.end:
            return self._found(name)
        if row >= 0:
            for axis in (0, 1):
                self._seen.aim(range_mm, bearing_mdeg)
                self._correct(row, axis)
            self._credit(row)
        return row

    def observe(
        self, features: Features, slipped: "Callable[[], None] | None" = None
    ) -> "Iterator[None]":
        """Take in a scan's features. It yields between slices, and the robot may move meanwhile.

        A first pass corrects the filter by the features that it knows. A second tries the new ones
        from that better pose, and founds landmarks. If most were strays, near a landmark but
        outside its gate, the robot is not where it thought: `slipped` is called between the two.
        """
        table, seen, rows = self.table, self._seen, features.end // FEATURE_ROW
        # With more in sight than there is time for, the landmarks take turns.
        rest = self.matched // self._sensor.most_corrections
        spare = self._sensor.most_corrections
        matched = familiar = missed = strays = work = 0
        for index in range(2 * rows):
            if index == rows and slipped and strays >= max(_FEWEST_STRAYS, matched):
                slipped()
                spare = _URGENT_CORRECTIONS
            number = (index + (_ROTATION * self.updates if rest else 0)) % rows
            if index >= rows and not features.new[number]:
                continue
            if work >= _SLICE:
                work = 0
                yield
            at = number * FEATURE_ROW
            row = self._recognise(features, at)
            work += 1 + _GATE_WORK * self._gated
            features.new[number] = row == self.end
            if 0 <= row < self.end:
                matched += 1
                familiar += 1 if table[row + HITS] > _FAMILIAR_HITS else 0
                waited = self.updates - table[row + USED_AT]  # two pieces of one wall err alike
                urgent = waited and self._gated and spare > -_URGENT_CORRECTIONS
                if urgent or (spare > 0 and waited > rest):
                    spare -= 1
                    table[row + USED_AT] = self.updates
                    seen.take(features, at)
                    for axis in range(1, -1, -1):
                        if work + _CORRECTION_WORK > _SLICE:
                            work = 0
                            yield
                        seen.follow(features, at)
                        self._correct(row, axis)
                        work += _CORRECTION_WORK
                self._credit(row)
                if self._twin >= 0:
                    self._merge(row, self._twin)
            elif index < rows:
                strays += 1 if self._gated else 0
            elif row >= 0:
                missed += 1
                if self.end < len(table) or seen.kind != CORNER:
                    yield
                    seen.take(features, at)
                    self._found(-1)
                    work = _FOUNDING_WORK
        self.matched, self.familiar, self.missed = matched, familiar, missed
        self.updates += 1
        self.unproven_x_mm = self.unproven_y_mm = 0
        self._prune()

    def _recognise(self, features: Features, at: int) -> int:
        """As `_associate`, for a feature. Most lie flush with a landmark, and need no gate."""
        seen, answer = self._seen, self._pose.ekf.jacobian
        seen.follow(features, at)
        if seen.kind == SEGMENT and (self.unproven_x_mm or self.unproven_y_mm):
            self._test_the_way()
        count = self._list_near()
        self._twin, self._gated = -1, 0
        if answer[_FLUSH_ROW] >= 0:
            seen.along_mm = answer[_FLUSH_ALONG_MM]
            return answer[_FLUSH_ROW]
        if count:
            self._gated = count
            seen.take(features, at)
        row = self._associate(count)
        if count > 1 and seen.kind == SEGMENT and 0 <= row < self.end:
            seen.wall_innovation(row, self.state_of(row))  # for `along_mm`
        return row

    def _test_the_way(self) -> None:
        """If this wall shows that the robot fell short, the unproven way becomes process noise.

        A post could not show it, as one chair leg is like the next; nor can a wall alongside.
        """
        seen, ekf, bits = self._seen, self._pose.ekf, self._pose.fine_bits
        x_mm, y_mm = self.unproven_x_mm, self.unproven_y_mm
        across_mm = abs(x_mm * cos(seen.normal_mdeg) + y_mm * sin(seen.normal_mdeg) >> _TRIG_BITS)
        if across_mm < max(hypot(x_mm, y_mm) >> 1, 2 * self._sensor.flush_mm):
            return
        self._list_near()
        if ekf.jacobian[_FLUSH_ROW] < 0:
            # It must be from a quarter to five quarters of that way off.
            if not self._list_near(3 * x_mm >> 2, 3 * y_mm >> 2, across_mm >> 1):
                return
            ekf.add_noise_along(x_mm << bits, y_mm << bits)
        self.unproven_x_mm = self.unproven_y_mm = 0

    def _associate(self, count: int) -> int:
        """The row that the observation is of; `end` if it is new; -1 if that is unclear.

        It tries the first `count` landmarks of `_near`.
        """
        sensor = self._sensor
        best = self._twin = -1
        least = second = _NO_MATCH
        for index in range(count):
            row = self._near[index] * ROW
            square = self._seen.mahalanobis(row)
            if square < least:
                self._twin, second = best, least
                best, least = row, square
            elif square < second:
                self._twin, second = row, square
        if second > SQUARE_ONE * sensor.match_gate:
            self._twin = -1
        if least > SQUARE_ONE * sensor.new_gate:
            return self.end
        if least > SQUARE_ONE * sensor.match_gate:
            return -1
        # Of two landmarks that one observation cannot tell apart, the better known stands for both.
        if self._twin >= 0 and self.table[self._twin + HITS] > self.table[best + HITS]:
            best, self._twin = self._twin, best
        return best

    def _list_near(self, back_x_mm: int = 0, back_y_mm: int = 0, reach_mm: int = 0) -> int:
        """Fill `_near` with the numbers of the landmarks worth trying. Returns how many.

        It can be asked as if the robot were some way back, and with a reach not the sensor's.
        """
        pose, sensor, seen = self._pose, self._sensor, self._seen
        query = pose.ekf.jacobian  # free until the next innovation
        query[_QUERY_KIND], query[_QUERY_NORMAL_MDEG] = seen.kind, seen.normal_mdeg
        query[_QUERY_X] = pose.x_mm + seen.x_mm - back_x_mm
        query[_QUERY_Y] = pose.y_mm + seen.y_mm - back_y_mm
        query[_QUERY_SIZE_MM], query[_QUERY_JOIN_MM] = seen.size_mm, sensor.join_mm
        query[_QUERY_REACH_MM] = reach_mm or sensor.reach_mm
        query[_QUERY_REACH_MDEG] = sensor.reach_mdeg
        query[_QUERY_FLUSH_MM], query[_QUERY_FINE_BITS] = sensor.flush_mm, pose.fine_bits
        state = pose.ekf.state
        return _list_near(self.table, self.end, state, pose.first_landmark, query, self._near)

    def _look_up(self, name: int) -> int:
        """As `_associate`, for an observation whose identity is known but may have been misread."""
        for row in range(0, self.end, ROW):
            if self.table[row + NAME] == name:
                return (
                    row if self._seen.mahalanobis(row) <= SQUARE_ONE * self._sensor.new_gate else -1
                )
        return self.end

    def _correct(self, row: int, axis: int) -> None:
        innovation = self._seen.innovation(row, axis)
        if abs(innovation) < _MOST_INNOVATION:
            variance = max(self._seen.variance, (innovation // _OUTLIER_SD) ** 2)
            self._pose.ekf.correct(self._seen.columns, innovation, variance)
            self._pose.refresh()

    def _credit(self, row: int) -> None:
        table = self.table
        table[row + HITS] += 1
        table[row + SEEN_AT] = self.updates
        if self._seen.kind == SEGMENT:
            table[row + FIRST] = min(table[row + FIRST], self._seen.along_mm - self._seen.size_mm)
            table[row + LAST] = max(table[row + LAST], self._seen.along_mm + self._seen.size_mm)
        else:
            change_mm = self._seen.size_mm - table[row + LAST]
            table[row + LAST] += (change_mm + _RADIUS_SMOOTHING // 2) // _RADIUS_SMOOTHING

    def _merge(self, keep: int, spare: int) -> None:
        table = self.table
        if self._seen.kind == SEGMENT:
            along_mm = self._seen.along_mm
            self._seen.wall_innovation(spare, self.state_of(spare))
            shift_mm = along_mm - self._seen.along_mm
            table[keep + FIRST] = min(table[keep + FIRST], table[spare + FIRST] + shift_mm)
            table[keep + LAST] = max(table[keep + LAST], table[spare + LAST] + shift_mm)
        self.remove(spare)

    def _found(self, name: int) -> int:
        """Make a new landmark, if there is room or one is worth less. Returns its row."""
        pose, table = self._pose, self.table
        if self.end == len(table) and not self._make_room(self._seen.kind):
            return -1
        row = self.end
        self.end += ROW
        table[row + KIND], table[row + NAME], table[row + HITS] = self._seen.kind, name, 1
        table[row + ANCHOR_X] = pose.x_mm + self._seen.x_mm
        table[row + ANCHOR_Y] = pose.y_mm + self._seen.y_mm
        table[row + FIRST], table[row + LAST] = -self._seen.size_mm, self._seen.size_mm
        table[row + SEEN_AT] = table[row + USED_AT] = self.updates
        self._seen.append(row)
        return row


@micropython.viper
def _list_near(table: ptr32, end: int, state: ptr32, at: int, query: ptr32, near: ptr16) -> int:
    """A coarse gate: write to `near` the numbers of the landmarks that roughly fit `query`.

    Their states start `at` in the filter's `state`. Returns how many there are, and answers
    in `query` which one it lies flush with.
    """
    pad = int(PAD)
    x = query[_QUERY_X] << pad >> pad
    y = query[_QUERY_Y] << pad >> pad
    reach = query[_QUERY_REACH_MM]
    flush = query[_QUERY_FLUSH_MM]
    past = query[_QUERY_SIZE_MM] + (query[_QUERY_JOIN_MM] << pad >> pad)  # allowed past an end
    flush_row = _NONE
    along = 0
    count = 0
    for row in range(0, end, _ROW):
        first = state[at] << pad >> pad >> query[_QUERY_FINE_BITS]
        second = state[at + 1] << pad >> pad
        at += 2
        if table[row + _KIND] != query[_QUERY_KIND]:
            continue
        if query[_QUERY_KIND] == _SEGMENT:
            turn = (query[_QUERY_NORMAL_MDEG] << pad >> pad) - second + query[_QUERY_REACH_MDEG]
            turn = turn % _TURN_MDEG - query[_QUERY_REACH_MDEG]
            if turn > query[_QUERY_REACH_MDEG]:
                continue
            dx = x - (table[row + _ANCHOR_X] << pad >> pad)
            dy = y - (table[row + _ANCHOR_Y] << pad >> pad)
            nx = table[row + _NORMAL_X] << pad >> pad
            ny = table[row + _NORMAL_Y] << pad >> pad
            along = dy * nx - dx * ny >> _TRIG_BITS
            if along + past < (table[row + _FIRST] << pad >> pad):
                continue
            if along - past > (table[row + _LAST] << pad >> pad):
                continue
            dx = (dx * nx + dy * ny >> _TRIG_BITS) - first
            dy = turn * query[_QUERY_SIZE_MM] >> _RADIAN_BITS  # how far its ends swing
        else:
            dx = x - first
            dy = y - (second >> query[_QUERY_FINE_BITS])
        if dx < reach and dx > 0 - reach and dy < reach and dy > 0 - reach:
            near[count] = row // _ROW
            count += 1
            if dx * dx + dy * dy < flush * flush:
                flush_row = row if flush_row == _NONE else _SEVERAL
                query[_FLUSH_ALONG_MM] = along
    query[_FLUSH_ROW] = flush_row
    return count
