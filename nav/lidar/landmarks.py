"""The landmarks of SLAM: their table, their states in the filter, and which are worth keeping.

A landmark is two states. Those of a post or a corner are its x and y. Those of a wall are its
offset from an anchor, and the direction of its normal.
"""

from array import array

from control.fixed import cos, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar.features import CORNER, SEGMENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from nav.estimate.ekf import Ekf
    from nav.lidar.observation import Sighting
    from nav.lidar.scan import Sensor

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


class Landmarks:
    def __init__(self, pose: "Carrier", sensor: "Sensor", most_landmarks: int) -> None:
        self.table = array("i", range(most_landmarks * ROW))
        self.end = 0  # of the rows in use
        self.updates = 0  # scans taken in; a caller of `sight` may count its own rounds here
        self._pose, self._sensor = pose, sensor
        self._near = array("H", range(most_landmarks))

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
            table[row + ANCHOR_X] + (first_mm * nx - along_mm * ny + 8192 >> 14),
            table[row + ANCHOR_Y] + (first_mm * ny + along_mm * nx + 8192 >> 14),
        )

    def remove(self, row: int) -> None:
        """The last landmark takes its row."""
        state = self.state_of(row)
        self._pose.ekf.remove(state + 1)
        self._pose.ekf.remove(state)
        self.end -= ROW
        for word in range(ROW):
            self.table[row + word] = self.table[self.end + word]

    def _list_near(self, seen: "Sighting") -> int:
        """Fill `_near` with the numbers of those that it may be of. Returns how many."""
        pose, sensor = self._pose, self._sensor
        ask = pose.ekf.jacobian  # free until the next residual
        ask[0], ask[1], ask[2] = seen.kind, pose.x_mm + seen.x_mm, pose.y_mm + seen.y_mm
        ask[3], ask[4] = seen.normal_mdeg, seen.size_mm + sensor.join_mm
        ask[5], ask[6], ask[7] = sensor.reach_mm, sensor.reach_mdeg, pose.fine_bits
        return _list_near(
            self.table, self.end, pose.ekf.state, pose.first_landmark, ask, self._near
        )

    def _make_room(self, kind: int) -> bool:
        """Drop the landmark that is worth least: small, seldom seen, and not for a long time.

        What is in sight stays, except that a corner, which its walls repeat, makes way for others.
        """
        table, worst, least = self.table, -1, 1 << 28
        if kind == CORNER:
            return False
        for row in range(0, self.end, ROW):
            age = self.updates - table[row + SEEN_AT]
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
            unseen = self.updates - table[row + SEEN_AT] > self._sensor.trial_scans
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
            dx = x - (table[row + ANCHOR_X] << pad >> pad)
            dy = y - (table[row + ANCHOR_Y] << pad >> pad)
            nx = table[row + NORMAL_X] << pad >> pad
            ny = table[row + NORMAL_Y] << pad >> pad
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
