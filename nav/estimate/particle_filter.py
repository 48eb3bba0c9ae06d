"""A particle filter whose count adapts: up to 2,000 are drawn for a look, and the likely ones kept.

Drawing them blindly over three dimensions would miss the truth, so fresh ones are drawn where an
echo would have come square from a wall, and every particle is pulled onto the walls before it is
weighed. Particles that coincide are kept as one, so chance never loses a place that still fits:
that is how the filter knows when it cannot tell.
"""

from array import array

from control.fixed import atan2, sin
from filters.native import const, micropython, ptr16
from nav.estimate.beam_model import (
    BLUR_MM,
    HIT,
    KIND,
    LIMIT,
    NAT,
    PING,
    RANGE,
    ROW,
    WORK_US,
    Beams,
    fit,
)
from nav.map.stored_map import WALL_ROW, Chart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

_MOST_DRAWN = const(2000)
_MOST_KEPT = const(128)
_ANCHORS = const(3)  # echoes that fresh particles are drawn from; some are corners or furniture
_SPACING_MM = const(80)
_SHORTEST_MM = const(100)  # of a wall to draw from

# Costs, over that of the best particle.
_SURE = const(9 * 16)  # no other place is within this
_FRESH = const(14 * 16)  # of having been carried
_DROPPED = const(20 * 16)
_UNHEARD = const(15 * 16)  # the same, by the sonar alone
_FORGIVEN = const(24)  # each look, so that noise never adds up to a choice between twins

_SLICE_US = const(11500)  # of each tick, on the chip
_MOST_TICKS = const(32)
_FLOOR = const(0x8000)
_UNKNOWN = const(60000)


class Particles:
    """Each is the pose that the beams are seen from."""

    def __init__(self, chart: Chart, beams: Beams, radius_mm: int) -> None:
        self._chart, self._beams, self._radius_mm = chart, beams, radius_mm
        # Rows of x, y, heading in 1/100 degree, and cost. The best is first.
        self.table = array("H", range(4 * _MOST_KEPT))
        self._next = array("H", range(4 * _MOST_KEPT))
        self._pose = array("i", range(8))
        self.end = self.drawn = 0
        self.fits = self.sure = False  # the best explains the last look; and no other place does
        self.snug = False  # it explains nearly every reading
        self._seed = 1
        self._hits_end = self._echoes_end = self._kept = self._ticks = self._heading_mdeg = 0
        self._least = self._least_heard = self._misfit = 0

    def move(self, forward_mm: int, left_mm: int, turn_mdeg: int) -> "Generator[None, None, None]":
        for row in range(0, self.end, 4):
            if row & 127 == 124:
                yield
            self.move_one(row, forward_mm, left_mm, turn_mdeg)

    def move_one(self, row: int, forward_mm: int, left_mm: int, turn_mdeg: int) -> None:
        table = self.table
        c, s = sin(table[row + 2] * 10 + 90000), sin(table[row + 2] * 10)
        table[row] = table[row] + (forward_mm * c - left_mm * s + 8192 >> 14) & 0x7FFF
        table[row + 1] = table[row + 1] + (forward_mm * s + left_mm * c + 8192 >> 14) & 0x7FFF
        table[row + 2] = (table[row + 2] + (turn_mdeg + 5) // 10) % 36000

    def track(self, swing: int) -> int:
        """Pull the best particle onto the walls. Returns the mean cost of a beam."""
        table, end, pose = self.table, self._beams.end, self._pose
        self._place(table[0], table[1], table[2] * 10)
        pose[WORK_US] = 0
        cost = self._fit(0, end, 70, swing)
        table[0], table[1], table[2] = pose[0] + 4 >> 3, pose[1] + 4 >> 3, self._heading()
        return cost * ROW // end

    def update(
        self, hits_end: int, echoes_end: int, way_mm: int, swing: int
    ) -> "Generator[None, None, None]":
        """Weigh a look, taken `way_mm` after the last. Its beams are infrared, echoes, silences."""
        table, pose = self.table, self._pose
        self._hits_end, self._echoes_end = hits_end, echoes_end
        self._least = self._least_heard = self._misfit = _UNKNOWN
        self._kept = self._ticks = self.drawn = pose[WORK_US] = 0
        spread_mm = 20 + min(way_mm, 3000) // 12
        for row in range(0, self.end, 4):
            prior = max(0, table[row + 3] - _FORGIVEN)
            for child in range(max(1, min(6, 96 // self.end))):
                spread = spread_mm if child > 1 else 0
                x, y = table[row] + self._noise(spread), table[row + 1] + self._noise(spread)
                self._place(x, y, table[row + 2] * 10 + self._noise(spread * swing // 3))
                self._weigh(
                    prior, 2 * spread_mm if child or self.end > 48 else 40, swing, row, spread_mm
                )
                self.drawn += 1
                if self._is_spent():
                    yield
        prior = _FRESH + 4 * self._chart.rough_mm if self.end else 0  # rough walls mislead more
        yield from self._draw_fresh()
        # The likeliest go first, so that those left when time is up are the least loss.
        left_cost, self._ticks = _UNKNOWN, min(self._ticks, _MOST_TICKS - 6)
        while self.end:
            self.end = row = _take_best(table, self.end)
            cost = prior + table[row + 3]
            if cost > self._least_heard + _UNHEARD:
                break
            if self._ticks > _MOST_TICKS:
                left_cost = cost
                break
            self._place(table[row], table[row + 1], table[row + 2] * 10)
            self._weigh(prior, 170, 256, -1, 0)
            if self._is_spent():
                yield
        yield from self._select()
        if not prior and left_cost < self._least_heard + _SURE // 2:
            self.sure = False
        if self.sure:
            self.end = 4

    def _draw_fresh(self) -> "Generator[None, None, None]":
        """Fill the table with the best of the poses from which an echo came square off a wall."""
        chart, beams, pose = self._chart, self._beams.table, self._pose
        walls, grid, first, end = chart.walls, chart.grid, self._hits_end, self._echoes_end
        anchors = sorted(range(first, end, ROW), key=lambda row: row - 999 * beams[row + KIND])
        anchors = anchors[:_ANCHORS]
        room = _MOST_DRAWN - self.drawn - len(walls) // WALL_ROW * len(anchors)
        spacing_mm = max(_SPACING_MM, chart.length_mm * len(anchors) // room + 1)
        self.end, least = 0, _UNKNOWN
        for echo in anchors:
            bearing_mdeg = atan2(beams[echo + 3] - 16384, beams[echo + 2] - 16384)
            for row in range(0, len(walls), WALL_ROW):
                c, s, length_mm = walls[row + 2] - 16384, walls[row + 3] - 16384, walls[row + 4]
                if length_mm < _SHORTEST_MM:
                    continue
                self._place(0, 0, atan2(-c, s) - bearing_mdeg)
                heading, count = self._heading(), length_mm // spacing_mm + 1
                x0 = (walls[row] << 14) - beams[echo + RANGE] * s
                y0 = (walls[row + 1] << 14) + beams[echo + RANGE] * c
                dx, dy = length_mm * c // count, length_mm * s // count
                x, y = x0 + dx // 2 >> 11, y0 + dy // 2 >> 11
                pose[BLUR_MM] = spacing_mm // 3
                pose[WORK_US] += 250 + 45 * count
                self.drawn += count
                for _ in range(count):
                    if grid.at(x >> 3, y >> 3) & _FLOOR:
                        pose[0], pose[1], pose[LIMIT] = x, y, least + _SURE
                        cost = fit(grid.cells, grid.tiles, walls, beams, first, end, pose, 1, 0)
                        if cost <= least + _SURE:
                            least = min(least, cost)
                            pose[WORK_US] += 60 + self.end // 3
                            self.end = _keep(self.table, self.end, x >> 3, y >> 3, heading, cost)
                        if pose[WORK_US] > _SLICE_US and self._is_spent():
                            yield
                    x += dx >> 11
                    y += dy >> 11

    def _weigh(self, cost: int, gate: int, swing: int, parent: int, spread_mm: int) -> None:
        hits_end, echoes_end, pose = self._hits_end, self._echoes_end, self._pose
        pose[WORK_US] += 500
        self._fit(hits_end, echoes_end, gate, swing)
        self._fit(hits_end, echoes_end, gate * 2 // 3, swing)
        self._fit(hits_end, echoes_end, 40, 0)
        # Most are ruled out by the sonar alone.
        pose[LIMIT] = max(0, self._least_heard + _UNHEARD - cost)
        misfit = self._fit(hits_end, self._beams.end, 0, 0)
        if misfit > pose[LIMIT]:
            return
        self._least_heard = min(cost + misfit, self._least_heard)
        pose[LIMIT] = _UNKNOWN
        pose[WORK_US] += 400
        if hits_end:
            self._fit(0, hits_end, gate, swing)
            self._fit(0, hits_end, 60, swing)
            self._fit(hits_end, echoes_end, 50, 0)
            self._fit(hits_end, echoes_end, 30, 0)
            misfit = self._fit(0, self._beams.end, 0, 0)
        x, y = pose[0] + 4 >> 3, pose[1] + 4 >> 3
        if parent >= 0:
            off = (x - self.table[parent]) ** 2 + (y - self.table[parent + 1]) ** 2
            cost += min(_SURE // 2, off // (spread_mm * spread_mm >> 3))
        cost += misfit
        if cost < self._least:
            self._least, self._misfit = cost, misfit
        if cost < self._least + _DROPPED:
            self._kept = _keep(self._next, self._kept, x, y, self._heading(), cost)

    def _is_spent(self) -> bool:
        """Has this tick had its share of the work?"""
        if self._pose[WORK_US] < _SLICE_US:
            return False
        self._pose[WORK_US] = 0
        self._ticks += 1
        return True

    def _select(self) -> "Generator[None, None, None]":
        """Take the likely particles, with the best first, and judge them."""
        table, kept, least = self.table, self._next, self._least
        end = 0
        for row in range(0, self._kept, 4):
            if kept[row + 3] < least + _DROPPED:
                at = 0 if kept[row + 3] == least else end
                for word in range(4):
                    table[end + word] = table[word]
                    table[at + word] = kept[row + word]
                table[at + 3] -= least
                end += 4
            if row & 255 == 252:
                yield
        beams, telling = self._beams.table, 0
        for row in range(KIND, self._beams.end, ROW):
            telling += beams[row] == HIT or beams[row] > PING
        self.snug = self._misfit < 3 * NAT + 14 * telling
        self.fits = self._misfit < 4 * NAT + (28 + self._chart.rough_mm // 2) * telling
        self.sure = self.fits and (telling > 1 or self.sure)
        for row in range(4, end, 4):
            if table[row + 3] < _SURE:
                apart_mm = abs(table[row] - table[0]) + abs(table[row + 1] - table[1])
                if apart_mm > 220 or 1500 < abs(table[row + 2] - table[2]) < 34500:
                    self.sure = False
                    break
        self.end = end

    def _place(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        pose = self._pose
        pose[0], pose[1], pose[4] = max(x_mm, 2000) << 3, max(y_mm, 2000) << 3, 0
        pose[2], pose[3] = sin(heading_mdeg + 90000), sin(heading_mdeg)
        pose[BLUR_MM], pose[LIMIT] = 0, _UNKNOWN
        self._heading_mdeg = heading_mdeg

    def _heading(self) -> int:
        return (self._heading_mdeg + 5 + self._pose[4] * 7 // 2) // 10 % 36000

    def _fit(self, first: int, end: int, gate: int, swing: int) -> int:
        chart = self._chart
        grid = chart.grid
        return fit(
            grid.cells,
            grid.tiles,
            chart.walls,
            self._beams.table,
            first,
            end,
            self._pose,
            gate,
            swing,
        )

    def _noise(self, most: int) -> int:
        self._seed = (self._seed * 75 + 74) % 65537
        return (self._seed - 32768 >> 5) * most >> 10


@micropython.viper
def _keep(table: ptr16, end: int, x: int, y: int, heading: int, cost: int) -> int:
    """Adds a particle, in place of a worse one that coincides or, if full, the worst."""
    at = 0
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + 1] - y
        turn = table[row + 2] - heading
        if dx * dx + dy * dy < 100 * 100 and (
            turn * turn < 1000000 or turn > 35000 or turn < -35000
        ):
            at = row
            break
        if table[row + 3] > table[at + 3]:
            at = row
        row += 4
    if row == end and end < 4 * _MOST_KEPT:
        at = end
        end += 4
    elif table[at + 3] <= cost:
        return end
    table[at] = x
    table[at + 1] = y
    table[at + 2] = heading
    table[at + 3] = cost
    return end


@micropython.viper
def _take_best(table: ptr16, end: int) -> int:
    """Moves the best particle to the last row, and returns that row."""
    best = 0
    for row in range(0, end, 4):
        if table[row + 3] < table[best + 3]:
            best = row
    for word in range(4):
        row = table[best + word]
        table[best + word] = table[end - 4 + word]
        table[end - 4 + word] = row
    return end - 4
