"""The straight walls near the robot, from the segments of scans whose place is known already."""

from control.fixed import TRIG_BITS, atan2, clamp, cos, sin
from filters.native import PAD, const, micropython, ptr32
from nav.lidar import features
from nav.lidar.features import Features
from nav.lidar.walls import LidarWalls
from nav.map import pose_tree
from nav.map.grid import OCCUPIED, SEEN, Grid
from nav.map.pose_tree import PoseTree
from nav.map.surfel_map import Placement
from nav.map.walls import (
    ANCHOR_Y,
    FIRST,
    HITS,
    LAPPED_MM,
    LAST,
    MARGIN_MM,
    NORMAL_X,
    NORMAL_Y,
    OFFSET,
    ROW,
    Walls,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

NEEDS = "large_map"

_SHORTEST_MM = const(240)  # of a segment that founds a wall
_FEWEST_POINTS = const(8)
_ON_WALL_MM = const(36)  # both ends of a segment lie so near to its wall, and 1/64 of its length
_ON_WALL_SHIFT = const(6)
_JOIN_MM = const(120)  # the gap across which a wall may grow
_LEAST_COSINE = const(15400)  # 20°, between the two normals
_MOST_POINTS = const(150)  # that a wall counts for, against a segment's own
_SPAN_SHIFT = const(
    5
)  # lengths in the fit of a wall count in 32 mm, so that their squares are small
_MDEG_A_FINE_SPAN = const(28)  # the slope of 1/64 mm in that
_TAKEN_A_TICK = const(4)
_PROBE_STEP_MM = const(173)  # along the walls, from one look for a gap to the next
_PROBED_MM = const(24)  # to each side of a wall
_FINE_BITS = const(6)

# A wall's row, for the kernel: see nav/map/walls.py.
_ANCHOR_Y = const(1)
_NORMAL_X = const(2)
_NORMAL_Y = const(3)
_OFFSET = const(4)
_FIRST = const(5)
_LAST = const(6)
_ROW = const(15)
_TRIG_BITS = const(14)


class WallTracker(LidarWalls):
    """A wall's HITS are the points that it counts for."""

    def __init__(self) -> None:
        Walls.__init__(self)
        self._probed_mm = 0

    def track(self, found: Features, placement: Placement) -> "Iterator[None]":
        """Take in the segments of a scan that lies so on the map."""
        table, taken = found.table, 0
        for at in range(0, found.end, features.ROW):
            if table[at + features.KIND] == features.SEGMENT:
                x, y = table[at + features.X], table[at + features.Y]
                x_mm, y_mm = placement.map_x_mm(x, y), placement.map_y_mm(x, y)
                mdeg = table[at + features.NORMAL] + placement.turn_mdeg
                half_mm, points = table[at + features.SIZE], table[at + features.POINTS]
                self._take(x_mm, y_mm, mdeg, half_mm, points, placement)
                taken += 1
                if not taken % _TAKEN_A_TICK:
                    yield

    def prune(self, grid: Grid) -> None:
        """Look at one point of each wall, and drop the wall if that is on free floor."""
        table, self._probed_mm = self.table, (self._probed_mm + _PROBE_STEP_MM) & 0xFFFFF
        for row in range(self.end - ROW, -1, -ROW):
            along_mm = table[row + FIRST] + self._probed_mm % (self.length_mm(row) + 1)
            for height_mm in (-_PROBED_MM, _PROBED_MM):
                if grid.at(*self.place(row, along_mm, height_mm)) & (SEEN | OCCUPIED) != SEEN:
                    break
            else:
                self._remove(row)

    def direction(self, least_mm: int) -> "int | None":
        """Of the longest wall's normal, in mdeg, if it is longer than this."""
        row = max(self.rows(), key=self.length_mm) if self.end else -1
        if row < 0 or self.length_mm(row) <= least_mm:
            return None
        return atan2(self.table[row + NORMAL_Y], self.table[row + NORMAL_X])

    def follow(self, tree: PoseTree) -> None:
        """Move with the robot's node, when the map is mended."""
        table = self.table
        for row in self.rows():
            table[row], table[row + ANCHOR_Y] = tree.moved(
                tree.here, table[row], table[row + ANCHOR_Y]
            )
            self._turn(row, tree.table[tree.here + pose_tree.SWING_MDEG])

    def _take(
        self, x_mm: int, y_mm: int, mdeg: int, half_mm: int, points: int, eye: Placement
    ) -> None:
        """A segment, by its middle and its normal."""
        table, nx, ny = self.table, cos(mdeg), sin(mdeg)
        row = _find(table, 0, self.end, x_mm, y_mm, nx, ny, half_mm)
        if row >= 0:
            twin = _find(table, row + ROW, self.end, x_mm, y_mm, nx, ny, half_mm)
            if twin >= 0:
                first_mm = self.along_mm(row, *self.place(twin, table[twin + FIRST]))
                self.stretch(row, first_mm, first_mm + self.length_mm(twin))
                self._remove(twin)
            self._refit(row, x_mm, y_mm, nx, ny, half_mm, points)
        elif 2 * half_mm >= _SHORTEST_MM and points >= _FEWEST_POINTS:
            worth_mm = 3 * half_mm - abs(x_mm - eye.x_mm) - abs(y_mm - eye.y_mm)
            row = self._make_room(worth_mm, eye)
            if row >= 0:
                table[row], table[row + ANCHOR_Y] = x_mm, y_mm
                table[row + NORMAL_X], table[row + NORMAL_Y] = nx, ny
                table[row + FIRST], table[row + LAST] = -half_mm, half_mm
                table[row + OFFSET] = table[row + LAPPED_MM] = 0
                table[row + HITS], table[row + MARGIN_MM] = points, self._margin_mm

    def _refit(
        self, row: int, x_mm: int, y_mm: int, nx: int, ny: int, half_mm: int, points: int
    ) -> None:
        """Least squares, with the wall's points and the segment's each spread evenly along it."""
        table = self.table
        known, middle_mm = table[row + HITS], table[row + FIRST] + table[row + LAST] >> 1
        along_mm, height = self.along_mm(row, x_mm, y_mm), self.height(row, x_mm, y_mm)
        crossing = table[row + NORMAL_X] * ny - table[row + NORMAL_Y] * nx >> TRIG_BITS
        tilt_mdeg = atan2(crossing, 1 << TRIG_BITS)
        apart, both = along_mm - middle_mm >> _SPAN_SHIFT, known * points // (known + points)
        own = points * (half_mm >> _SPAN_SHIFT) ** 2 // 3
        moment = (
            own + known * (self.length_mm(row) >> _SPAN_SHIFT) ** 2 // 12 + both * apart * apart + 1
        )
        turn_mdeg = (own * tilt_mdeg - both * apart * height * _MDEG_A_FINE_SPAN) // moment
        pivot_mm = (known * middle_mm + points * along_mm) // (known + points)
        self.stretch(row, along_mm - half_mm, along_mm + half_mm)

        # The pivot becomes the anchor, and the offset keeps what that loses by rounding.
        anchor = self.place(row, pivot_mm)
        rise = height * points // (known + points)
        table[row + OFFSET] = rise - self.height(row, *anchor)
        table[row], table[row + ANCHOR_Y] = anchor
        table[row + FIRST] -= pivot_mm
        table[row + LAST] -= pivot_mm
        table[row + HITS] = min(known + points, _MOST_POINTS)
        table[row + MARGIN_MM] = self._margin_mm
        self._turn(row, turn_mdeg)

    def _turn(self, row: int, turn_mdeg: int) -> None:
        table = self.table
        mdeg = atan2(table[row + NORMAL_Y], table[row + NORMAL_X]) + turn_mdeg
        table[row + NORMAL_X], table[row + NORMAL_Y] = cos(mdeg), sin(mdeg)

    def _make_room(self, worth_mm: int, eye: Placement) -> int:
        """A row for a new wall, or -1. A wall is worth its length, less how far off it is."""
        table, worst = self.table, -1
        if self.end < len(table):
            self.end += ROW
            return self.end - ROW
        for row in self.rows():
            along_mm = self.along_mm(row, eye.x_mm, eye.y_mm)
            away_mm = abs(along_mm - clamp(along_mm, table[row + FIRST], table[row + LAST]))
            away_mm += abs(self.height(row, eye.x_mm, eye.y_mm) >> _FINE_BITS)
            if self.length_mm(row) - away_mm < worth_mm:
                worst, worth_mm = row, self.length_mm(row) - away_mm
        return worst

    def _remove(self, row: int) -> None:
        """The last wall takes its row."""
        self.end -= ROW
        for word in range(ROW):
            self.table[row + word] = self.table[self.end + word]


@micropython.viper
def _find(table: ptr32, row: int, end: int, x: int, y: int, cos: int, sin: int, half: int) -> int:
    """The first wall from `row` on that a segment lies on, or -1. Its normal is (cos, sin)."""
    pad = int(PAD)
    while row < end:
        nx = table[row + _NORMAL_X] << pad >> pad
        ny = table[row + _NORMAL_Y] << pad >> pad
        if nx * cos + ny * sin >> _TRIG_BITS > _LEAST_COSINE:
            dx = x - table[row]
            dy = y - table[row + _ANCHOR_Y]
            height = (dx * nx + dy * ny >> _TRIG_BITS) - (
                table[row + _OFFSET] << pad >> pad >> _FINE_BITS
            )
            swing = (nx * sin - ny * cos >> _TRIG_BITS) * half >> _TRIG_BITS
            off = (height if height > 0 else 0 - height) + (swing if swing > 0 else 0 - swing)
            along = dy * nx - dx * ny >> _TRIG_BITS
            if off < _ON_WALL_MM + (2 * half >> _ON_WALL_SHIFT):
                if along + half + _JOIN_MM > (table[row + _FIRST] << pad >> pad):
                    if along - half - _JOIN_MM < (table[row + _LAST] << pad >> pad):
                        return row
        row += _ROW
    return -1
