"""Chooses straight strokes over the floor that is still unswept.

Lanes run parallel to the longest wall. `u` is mm along them and `v` mm to their left, both from
the start.
"""

from array import array

from control.fixed import atan2, hypot
from control.fixed import sin as sine
from filters.native import const, micropython, ptr8, ptr16, ptr32
from nav.estimate.pose import START_MM
from nav.map.grid import BLOCKED, EDGE, NO_GO, TRIED
from nav.map.walls import FIRST, LAST, NORMAL_X, NORMAL_Y
from nav.plan.planner import Planner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.rangers.mapper import Mapper

    Choice = Generator[None, None, "Stroke | None"]

_STEP_MM = const(48)  # a lane is sampled in slices this far apart,
_SAMPLE_MM2 = const(1536)  # at six points across, each standing for this much floor
_OVERLAP_MM = const(8)
_ROUGH_OVERLAP_MM = const(38)  # with no wall to go by
_MOST_RUNS = const(12)
_SLICE_STEPS = const(150)  # a tick's work

_LANE_SAMPLES = const(20)  # a run with fewer is left for the mopping up
_ROUGH_TRIP_MM = const(18)  # driven for each sample of a lane, at most
_STOP_MM = const(200)  # stopping, choosing and setting off take as long as driving this far
_WORTH_MM = const(8)  # mop up while each mm driven sweeps at least this many mm²
_ROUGH_WORTH_MM = const(22)  # much that looks unswept there is only misplaced
_NEARBY_MM = const(1300)


class Stroke:
    """A straight line for the robot's centre."""

    def __init__(self, x_mm: int, y_mm: int, cos: int, sin: int, length_mm: int) -> None:
        self.x_mm, self.y_mm, self.cos, self.sin, self.length_mm = x_mm, y_mm, cos, sin, length_mm

    def x_at(self, along_mm: int, left_mm: int = 0) -> int:
        return self.x_mm + (along_mm * self.cos - left_mm * self.sin >> 14)

    def y_at(self, along_mm: int, left_mm: int = 0) -> int:
        return self.y_mm + (along_mm * self.sin + left_mm * self.cos >> 14)


class Lanes:
    def __init__(self, mapper: "Mapper", planner: Planner, width_mm: int) -> None:
        self._mapper, self._planner, self._width_mm = mapper, planner, width_mm
        self._runs = array("i", range(3 * _MOST_RUNS))  # first step, last step, samples
        self._bounds = array("i", range(4))
        self._cos, self._sin, self._first_mm, self._pitch_mm, self._count = 16384, 0, 0, 200, 1
        self.heading_mdeg = self.roughness_mm = 0  # as they were laid out
        self._best: Stroke | None = None
        self._best_score = self._work = 0
        self._doubting = False  # that the floor marked as swept is

    def lay_out(self, lapped_mm: int) -> "Generator[None, None, None]":
        """Fit a whole number of lanes between the bands, this wide, that run along the walls."""
        walls, self.roughness_mm = self._mapper.walls, self._mapper.roughness_mm
        low = high = 0
        if walls.end:
            longest = max(walls.rows(), key=walls.length_mm)
            self._cos, self._sin = -walls.table[longest + NORMAL_Y], walls.table[longest + NORMAL_X]
            for row in walls.rows():
                for end in (FIRST, LAST):
                    along_mm = walls.table[row + end]
                    # Ends poke through corners, so judge by points a little way in.
                    x_mm, y_mm = walls.place(row, along_mm + (60 if end == FIRST else -60))
                    v = (y_mm - START_MM) * self._cos - (x_mm - START_MM) * self._sin >> 14
                    low, high = min(low, v), max(high, v)
        else:
            # With no wall to go by, long lanes would fan out. So they run the room's shortest way.
            narrowest_mm = 1 << 20
            for mdeg in range(0, 180000, 15000):
                x, y = sine(mdeg + 90000), sine(mdeg)
                bounds = self._extent(x, y)
                if bounds[1] - bounds[0] < narrowest_mm:
                    narrowest_mm, self._cos, self._sin = bounds[1] - bounds[0], x, y
                    low, high = bounds[2], bounds[3]
                yield
        self.heading_mdeg = atan2(self._sin, self._cos)
        widest_mm = self._width_mm - (_OVERLAP_MM if walls.end else _ROUGH_OVERLAP_MM)
        inner_mm = max(widest_mm, high - low - 2 * lapped_mm + _OVERLAP_MM)
        self._count = count = (inner_mm + widest_mm - 25) // widest_mm
        self._pitch_mm = max(widest_mm - 30, min(widest_mm, inner_mm // count))
        self._first_mm = (low + high - (count - 1) * self._pitch_mm) // 2

    def next_lane(self, x_mm: int, y_mm: int, outer_first: bool) -> "Choice":
        """The nearest stretch of lane with much to sweep."""
        if self._mapper.roughness_mm:
            # The pose has wandered since the lap, so nearby only a stroke's own marks count.
            self._doubting = True
            stroke = yield from self._nearest_lane(x_mm, y_mm, outer_first)
            self._doubting = False
            if stroke:
                return stroke
        return (yield from self._nearest_lane(x_mm, y_mm, outer_first))

    def _nearest_lane(self, x_mm: int, y_mm: int, outer_first: bool) -> "Choice":
        cos, sin, pitch_mm = self._cos, self._sin, self._pitch_mm
        u_low, u_high, v_low, v_high = self._begin(cos, sin)
        first_mm = self._first_mm
        if self._mapper.roughness_mm:
            # Each lane must lie beside the last, however the pose has been slid since.
            shadows = self._mapper.shadows
            first_mm += shadows.slid_y_mm * cos - shadows.slid_x_mm * sin >> 14
        v_here = (y_mm - START_MM) * cos - (x_mm - START_MM) * sin >> 14
        here = (v_here - first_mm + pitch_mm // 2) // pitch_mm
        for away in range(2 * (v_high - v_low) // pitch_mm + 2):
            lane = here + (away + 1 >> 1 if away & 1 else -away >> 1)
            v = first_mm + lane * pitch_mm
            # Starting in the middle would leave lanes behind on both sides.
            detour_mm = 3 * pitch_mm * max(0, min(lane, self._count - 1 - lane)) * outer_first
            if v_low < v < v_high and (self._best is None or abs(v - v_here) < -self._best_score):
                self._weigh(x_mm, y_mm, cos, sin, u_low, u_high, v, 2, detour_mm)
                if self._tired():
                    yield
        return self._best

    def next_ring(self, x_mm: int, y_mm: int, side: int) -> "Choice":
        """The outermost lane on one of four sides. Taken in turn, these make a spiral."""
        cos, sin = self._cos, self._sin
        for _ in range(side & 3):
            cos, sin = sin, -cos
        u_low, u_high, v_low, v_high = self._begin(cos, sin)
        for v in range(v_high, v_low, -25):
            self._weigh(x_mm, y_mm, cos, sin, u_low, u_high, v, 5, 0)
            if self._best is not None:
                # The last lane to hold nearly a full width: step in until it holds all of one.
                return self._best
            if self._tired():
                yield
        return None

    def next_patch(self, x_mm: int, y_mm: int) -> "Choice":
        """The stroke, along the lanes or across, that sweeps most for the driving it takes."""
        self._best, self._best_score = None, 16 * _WORTH_MM
        if self._mapper.roughness_mm:
            self._best_score = 16 * _ROUGH_WORTH_MM
        for reach_mm, pitch_mm in ((_NEARBY_MM, 50), (20000, 75)):
            whole = True
            for cos, sin in ((self._cos, self._sin), (-self._sin, self._cos)):
                u_low, u_high, v_low, v_high = self._extent(cos, sin)
                u = (x_mm - START_MM) * cos + (y_mm - START_MM) * sin >> 14
                v = (y_mm - START_MM) * cos - (x_mm - START_MM) * sin >> 14
                whole = whole and v - reach_mm < v_low and v_high < v + reach_mm
                u_low, u_high = max(u_low, u - reach_mm), min(u_high, u + reach_mm)
                for lane_v in range(max(v_low, v - reach_mm), min(v_high, v + reach_mm), pitch_mm):
                    self._weigh(x_mm, y_mm, cos, sin, u_low, u_high, lane_v, 1, -1)
                    if self._tired():
                        yield
            if self._best is not None or whole:
                break
        return self._best

    def extend(self, stroke: Stroke) -> None:
        """Lengthen a stroke over floor that has come into view beyond its end."""
        along_mm = stroke.length_mm + 125
        x_mm, y_mm = stroke.x_at(along_mm), stroke.y_at(along_mm)
        if self._scan(x_mm, y_mm, stroke.cos, stroke.sin, 12, 3) and self._runs[0] < 2:
            along_mm += self._runs[1] * _STEP_MM - 80
            while along_mm > stroke.length_mm:
                if self._planner.is_wanted(stroke.x_at(along_mm), stroke.y_at(along_mm)):
                    stroke.length_mm = along_mm
                along_mm -= _STEP_MM

    def _begin(self, cos: int, sin: int) -> "array[int]":
        self._best, self._best_score = None, -(1 << 20)
        return self._extent(cos, sin)

    def _extent(self, cos: int, sin: int) -> "array[int]":
        _extent(self._mapper.grid.tiles, self._bounds, cos, sin)
        self._work += _SLICE_STEPS // 2
        return self._bounds

    def _tired(self) -> bool:
        tired = self._work > _SLICE_STEPS
        if tired:
            self._work = 0
        return tired

    def _scan(self, x_mm: int, y_mm: int, cos: int, sin: int, steps: int, least: int) -> int:
        grid = self._mapper.grid
        swept = 0 if self._doubting else 1
        return _scan(grid.cells, grid.tiles, self._runs, x_mm, y_mm, cos, sin, steps, least, swept)

    def _is_near_open(self, x_mm: int, y_mm: int, cos: int, sin: int, along_mm: int) -> bool:
        self._work += 2
        x_mm += along_mm * cos >> 14
        y_mm += along_mm * sin >> 14
        dx, dy, is_wanted = sin * 30 >> 14, cos * 30 >> 14, self._planner.is_wanted
        return is_wanted(x_mm - dx, y_mm + dy) or is_wanted(x_mm + dx, y_mm - dy)

    def _weigh(
        self,
        x_mm: int,
        y_mm: int,
        cos: int,
        sin: int,
        u_low: int,
        u_high: int,
        v: int,
        least: int,
        detour_mm: int,
    ) -> None:
        """Keep the best run of one line: the nearest, or if `detour_mm` is -1, the richest."""
        x0 = START_MM + (u_low * cos - v * sin >> 14)
        y0 = START_MM + (u_low * sin + v * cos >> 14)
        steps, runs = (u_high - u_low) // _STEP_MM, self._runs
        self._work += steps // 2 + 10
        here_mm = (x_mm - x0) * cos + (y_mm - y0) * sin >> 14
        aside_mm = (y_mm - y0) * cos - (x_mm - x0) * sin >> 14
        for run in range(0, self._scan(x0, y0, cos, sin, steps, least), 3):
            samples = runs[run + 2]
            if samples < (_LANE_SAMPLES if detour_mm >= 0 else 3):
                continue
            self._work += 5
            # The body reaches past its centre at each end.
            first_mm, last_mm = runs[run] * _STEP_MM + 70, runs[run + 1] * _STEP_MM - 70
            if first_mm > last_mm:
                first_mm = last_mm = first_mm + last_mm >> 1
            backward = here_mm > first_mm + last_mm >> 1
            way_mm = hypot((last_mm if backward else first_mm) - here_mm, aside_mm)
            if detour_mm >= 0:
                score = -way_mm - detour_mm
            else:
                score = samples * _SAMPLE_MM2 * 16 // (way_mm + last_mm - first_mm + _STOP_MM)
            if score <= self._best_score:
                continue
            if self._doubting and samples * _ROUGH_TRIP_MM < way_mm + 400:
                continue  # it is likely swept, and a long way off
            self._work += 10
            length_mm = last_mm - first_mm
            # The pilot slides along whatever a line runs too close to.
            while first_mm <= last_mm and not self._is_near_open(x0, y0, cos, sin, first_mm):
                first_mm += 30
            while first_mm <= last_mm and not self._is_near_open(x0, y0, cos, sin, last_mm):
                last_mm -= 30
            if first_mm > last_mm:
                continue
            if detour_mm < 0:
                score = score * (last_mm - first_mm + 150) // (length_mm + 150)
            if score > self._best_score:
                start_mm, way = (last_mm, -1) if backward else (first_mm, 1)
                x, y = x0 + (start_mm * cos >> 14), y0 + (start_mm * sin >> 14)
                self._best = Stroke(x, y, way * cos, way * sin, last_mm - first_mm)
                self._best_score = score


@micropython.viper
def _extent(tiles: ptr8, bounds: ptr32, cos: int, sin: int) -> object:
    """The least and greatest u, then v, of the floor that has tiles."""
    start = int(START_MM)
    u_low = 0
    u_high = 0
    v_low = 0
    v_high = 0
    for slot in range(8 * 64, 57 * 64):
        if tiles[slot]:
            x = (slot & 63) * 512 + 256 - start
            y = (slot >> 6) * 512 + 256 - start
            u = x * cos + y * sin >> 14
            v = y * cos - x * sin >> 14
            u_low = u if u < u_low else u_low
            u_high = u if u > u_high else u_high
            v_low = v if v < v_low else v_low
            v_high = v if v > v_high else v_high
    bounds[0] = u_low - 250
    bounds[1] = u_high + 250
    bounds[2] = v_low - 150
    bounds[3] = v_high + 150


@micropython.viper
def _scan(
    cells: ptr16,
    tiles: ptr8,
    runs: ptr32,
    x0: int,
    y0: int,
    cos: int,
    sin: int,
    steps: int,
    least: int,
    swept: int,
) -> int:
    """List the runs of slices with `least` unswept samples. Returns the end of the list."""
    spent = int(EDGE) | int(TRIED)
    closed = int(BLOCKED) | int(NO_GO)
    end = 0
    idle = 99  # slices since the last that counted
    shut = 0  # slices for which the centre has been blocked
    for step in range(steps):
        count = 0
        for left in range(-80, 81, 32):
            x = x0 + (step * _STEP_MM * cos - left * sin >> 14)
            y = y0 + (step * _STEP_MM * sin + left * cos >> 14)
            cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
            if cell & 0xF0 != 0 and cell & (spent | swept << (y >> 4 & 2 | x >> 5 & 1)) == 0:
                count += 1
            if left == 16:
                shut = shut + 1 if cell & closed != 0 or cell & 0xF0 == 0 else 0
        if count < least or shut > 9:
            idle += 1 if shut < 10 else 99
        elif idle <= (5 if least > 1 else 2):
            runs[end - 2] = step
            runs[end - 1] += count
            idle = 0
        elif end < 3 * _MOST_RUNS:
            runs[end] = step
            runs[end + 1] = step
            runs[end + 2] = count
            end += 3
            idle = 0
    return end
