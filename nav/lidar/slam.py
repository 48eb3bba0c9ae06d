"""EKF-SLAM: landmarks that share one filter with the pose, so that seeing one corrects all.

This decides which landmark each sighting is of, and makes the update. The pose's own class makes
the predict step.
"""

from nav.lidar.features import ROW as FEATURE_ROW
from nav.lidar.features import SEGMENT, Features
from nav.lidar.landmarks import (
    ANCHOR_X,
    ANCHOR_Y,
    FIRST,
    HITS,
    KIND,
    LAST,
    NAME,
    PROVEN_HITS,
    ROW,
    SEEN_AT,
    USED_AT,
    Landmarks,
)
from nav.lidar.observation import Sighting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nav.lidar.landmarks import Carrier
    from nav.lidar.scan import Sensor


class Slam(Landmarks):
    def __init__(self, pose: "Carrier", sensor: "Sensor", most_landmarks: int) -> None:
        super().__init__(pose, sensor, most_landmarks)
        self._seen = Sighting(pose, sensor, self)
        self.reset()

    def reset(self) -> None:
        """To follow a reset of the pose."""
        self.end = self.updates = 0
        self.matched = self.missed = 0  # features of the last scan
        self.familiar = 0  # of those matched, to landmarks of long standing
        self._twin = -1  # another landmark that fits the last sighting

    def sight(self, range_mm: int, bearing_mdeg: int, name: int = -1) -> int:
        """Take in a sighting of a point. Returns its landmark's row, or -1 if it was not used."""
        self._seen.take_point(range_mm, bearing_mdeg)
        row = self._associate() if name < 0 else self._look_up(name)
        if row == self.end:
            return self._found(name)
        if row >= 0:
            for axis in (0, 1):
                self._seen.aim(range_mm, bearing_mdeg)
                self._correct(row, axis)
            self._credit(row)
        return row

    def observe(self, features: Features) -> "Iterator[None]":
        """Take in a scan's features. It yields between slices, and the robot may move meanwhile."""
        table, rows = self.table, features.end // FEATURE_ROW
        # With more in sight than there is time for, the landmarks take turns.
        rest = self.matched // self._sensor.most_corrections
        matched = familiar = missed = corrections = work = 0
        for index in range(rows):
            at = (index + (5 * self.updates if rest else 0)) % rows * FEATURE_ROW
            self._seen.take(features, at)
            row = self._associate()
            if row == self.end:
                missed += 1
                work += 1 + 3 * (self._found(-1) >= 0)
            elif row >= 0:
                matched += 1
                familiar += table[row + HITS] > 2 * PROVEN_HITS
                work += 1
                due = self.updates - table[row + USED_AT] > rest
                if due and corrections < self._sensor.most_corrections:
                    corrections += 1
                    table[row + USED_AT] = self.updates
                    if work > 1:
                        yield
                        self._seen.take(features, at)
                    for axis in range(1, -1, -1):
                        self._correct(row, axis)
                        yield
                        self._seen.take(features, at)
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

    def _associate(self) -> int:
        """The row that the sighting is of; `end` if it is new; -1 if that is unclear."""
        sensor = self._sensor
        best = self._twin = -1
        least = second = 1 << 20
        for index in range(self._list_near(self._seen)):
            row = self._near[index] * ROW
            surprise = self._seen.surprise(row)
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

    def _look_up(self, name: int) -> int:
        """As `_associate`, for a sighting whose identity is known but may have been misread."""
        for row in range(0, self.end, ROW):
            if self.table[row + NAME] == name:
                return row if self._seen.surprise(row) <= 16 * self._sensor.new_gate else -1
        return self.end

    def _correct(self, row: int, axis: int) -> None:
        residual = self._seen.residual(row, axis)
        # Past three deviations a miss is likelier an outlier than noise, and gets less weight.
        if abs(residual) < 1 << 16:
            variance = max(self._seen.variance, (residual // 3) ** 2)
            self._pose.ekf.correct(self._seen.terms, residual, variance)
            self._pose.refresh()

    def _credit(self, row: int) -> None:
        table = self.table
        table[row + HITS] += 1
        table[row + SEEN_AT] = self.updates
        if self._seen.kind == SEGMENT:
            self._seen.wall_residual(row, self.state_of(row))
            table[row + FIRST] = min(table[row + FIRST], self._seen.along_mm - self._seen.size_mm)
            table[row + LAST] = max(table[row + LAST], self._seen.along_mm + self._seen.size_mm)
        else:
            table[row + LAST] += (self._seen.size_mm - table[row + LAST] + 2) // 4

    def _merge(self, keep: int, spare: int) -> None:
        table = self.table
        if self._seen.kind == SEGMENT:
            along_mm = self._seen.along_mm
            self._seen.wall_residual(spare, self.state_of(spare))
            shift_mm = along_mm - self._seen.along_mm
            table[keep + FIRST] = min(table[keep + FIRST], table[spare + FIRST] + shift_mm)
            table[keep + LAST] = max(table[keep + LAST], table[spare + LAST] + shift_mm)
        self.remove(spare)

    def _found(self, name: int) -> int:
        """Make the sighting a landmark, if there is room or one is worth less. Returns its row."""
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
