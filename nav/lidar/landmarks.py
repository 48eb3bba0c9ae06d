"""The landmarks of SLAM: their table, their states in the filter, and which are worth keeping.

A landmark is two states. Those of a post or a corner are its x and y. Those of a wall are its
offset from an anchor, and the direction of its normal.
"""

from array import array

from control.fixed import cos, sin
from filters.native import const
from nav.lidar.features import CORNER, SEGMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from nav.estimate.ekf import Ekf
    from nav.lidar.scan import Sensor

    class PoseFilter(Protocol):
        """What keeps the pose. The first three states of its filter are x, y and heading."""

        ekf: Ekf
        first_landmark: int
        fine_bits: int
        x_mm: int
        y_mm: int
        heading_mdeg: int

        def refresh(self) -> None: ...


# A row of the table.
KIND = const(0)  # of the feature that founded it
ANCHOR_X = const(1)
ANCHOR_Y = const(2)
NORMAL_X = const(3)  # of a wall, when it was last tried
NORMAL_Y = const(4)
FIRST = const(5)  # a wall's ends, in mm along it
LAST = const(6)  # also a post's radius
HITS = const(7)
SEEN_AT = const(8)  # the count of updates then
USED_AT = const(9)
NAME = const(10)  # its known identity, or -1
ROW = const(11)

PROVEN_HITS = const(4)
_IN_SIGHT_UPDATES = const(3)  # one seen so lately is never dropped

# A landmark's worth is its size times its hits over its age, each within bounds.
_POINT_WORTH_MM = const(300)  # added to its size
_MOST_WORTH_MM = const(3000)
_MOST_WORTH_HITS = const(16)
_LEAST_AGE = const(8)  # added to its age
_WORTH_ONE = const(16)
_PRICELESS = const(1 << 28)

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class Landmarks:
    def __init__(self, pose: "PoseFilter", sensor: "Sensor", most_landmarks: int) -> None:
        self.table = array("i", range(most_landmarks * ROW))
        self.end = 0  # of the rows in use
        self.updates = 0  # scans taken in; a caller of `sight` may count its own rounds here
        self._pose, self._sensor = pose, sensor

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
            table[row + ANCHOR_X] + (first_mm * nx - along_mm * ny + _TRIG_HALF >> _TRIG_BITS),
            table[row + ANCHOR_Y] + (first_mm * ny + along_mm * nx + _TRIG_HALF >> _TRIG_BITS),
        )

    def remove(self, row: int) -> None:
        """The last landmark takes its row."""
        state = self.state_of(row)
        self._pose.ekf.remove(state + 1)
        self._pose.ekf.remove(state)
        self.end -= ROW
        for word in range(ROW):
            self.table[row + word] = self.table[self.end + word]

    def _make_room(self, kind: int) -> bool:
        """Drop the landmark that is worth least: small, seldom seen, and not for a long time.

        What is in sight stays, except that a corner, which its walls repeat, makes way for others.
        """
        table, worst, least = self.table, -1, _PRICELESS
        if kind == CORNER:
            return False
        for row in range(0, self.end, ROW):
            age = self.updates - table[row + SEEN_AT]
            if table[row + KIND] == CORNER:
                worth = -age
            elif age > _IN_SIGHT_UPDATES:
                size_mm = min(table[row + LAST] - table[row + FIRST], _MOST_WORTH_MM)
                hits = min(table[row + HITS], _MOST_WORTH_HITS)
                worth = _WORTH_ONE * (_POINT_WORTH_MM + size_mm) * hits // (_LEAST_AGE + age)
            else:
                continue
            if worth < least:
                worst, least = row, worth
        if worst >= 0:
            self.remove(worst)
        return worst >= 0

    def _prune(self) -> None:
        """Drop a provisional landmark that has not been seen again."""
        table = self.table
        for row in range(0, self.end, ROW):
            unseen = self.updates - table[row + SEEN_AT] > self._sensor.trial_scans
            if unseen and table[row + HITS] < PROVEN_HITS and table[row + NAME] < 0:
                self.remove(row)
                return
