"""Chooses straight swaths over the floor that is still unswept.

Lanes run parallel to the longest wall. `u` is mm along them and `v` mm to their left, both from
the start.
"""

from array import array

from control.chassis import Chassis
from control.fixed import ONE, TRIG_BITS, atan2, hypot
from filters.native import const, micropython, ptr8, ptr16, ptr32
from nav.estimate.pose import START_MM
from nav.map.grid import BLOCKED, EDGE, NO_GO, TRIED
from nav.map.walls import FIRST, LAST, NORMAL_X, NORMAL_Y
from nav.plan.planner import Planner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from nav.rangers.mapper import Mapper

    Choice = Generator[None, None, "Swath | None"]

_STEP_MM = const(48)  # a lane is sampled in slices this far apart,
_ACROSS_MM = const(32)  # at points this far apart across it,
_SAMPLE_MM2 = const(1536)  # so each stands for this much floor
_RIM_MM = const(25)  # the outermost are at least this far inside the body's sides
_OVERLAP_MM = const(8)
_SMOOTH_MM = const(6)  # of roughness, which costs nothing
_OVERLAP_A_MM = const(3)  # of the walls' roughness
_OVERRUN_A_MM = const(12)  # likewise, into floor that is marked as swept
_MOST_OVERLAP_MM = const(52)
_SPARE_MM = const(25)  # a strip no wider than this does not earn another lane
_MOST_CLOSER_MM = const(30)  # than their widest, that lanes are drawn to fit
_END_MM = const(60)  # a wall's ends poke through corners, so it is judged this far in
_RING_STEP_MM = const(25)

# A run is an unbroken stretch of a line with floor to sweep.
_FIRST_STEP = const(0)
_LAST_STEP = const(1)
_SAMPLES = const(2)
_RUN = const(3)
_MOST_RUNS = const(12)
_LANE_GAP_STEPS = const(5)  # of swept floor that a lane's run bridges
_PATCH_GAP_STEPS = const(2)
_SHUT_STEPS = const(9)  # of blocked floor that a run bridges: a post, with the room round it
_ENDED = const(99)
_PATCH_SAMPLES = const(3)
_INSIDE_MM = const(45)  # a swath stops with the last unswept floor this far inside the body
_ASIDE_MM = const(30)  # the pilot slides along what a line runs this much too close to
_EXTENSION_STEPS = const(12)
_SLICE_STEPS = const(150)  # a tick's work

_LANE_SAMPLES = const(20)  # a run with fewer is left for the mopping up
_STOP_MM = const(200)  # stopping, choosing and setting off take as long as driving this far
WORTH_MM = const(8)
_CUT_MM = const(150)  # a swath that has to be cut short is worth its share of this and its length
_SCORE_SCALE = const(16)
_DETOUR_LANES = const(3)  # for each lane that starting in the middle would leave behind
# Patches are looked for nearby on close lines, and only then everywhere.
_NEARBY_MM = const(1300)
_NEARBY_PITCH_MM = const(50)
_FAR_MM = const(20000)
_FAR_PITCH_MM = const(75)

# Viper needs nav/map/grid.py's constants as literals.
_TRIG_BITS = const(14)
_SEEN = const(0x00F0)
_QUARTER_BITS = const(5)
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_SLOT_BITS = const(6)
_SLOTS = const(4096)
_WEST = const(4096)
_SOUTH = const(4097)
_HALF_TILE_MM = const(256)
_U_SPARE_MM = const(250)  # from the middle of the outermost tile
_V_SPARE_MM = const(150)


class Swath:
    """A straight line for the robot's centre."""

    def __init__(self, x_mm: int, y_mm: int, cos: int, sin: int, length_mm: int) -> None:
        self.x_mm, self.y_mm, self.cos, self.sin, self.length_mm = x_mm, y_mm, cos, sin, length_mm

    def x_at(self, along_mm: int, left_mm: int = 0) -> int:
        return self.x_mm + (along_mm * self.cos - left_mm * self.sin >> TRIG_BITS)

    def y_at(self, along_mm: int, left_mm: int = 0) -> int:
        return self.y_mm + (along_mm * self.sin + left_mm * self.cos >> TRIG_BITS)


class Lanes:
    def __init__(self, mapper: "Mapper", planner: Planner, chassis: Chassis) -> None:
        self._mapper, self._planner = mapper, planner
        self._width_mm, self._half_length_mm = chassis.width_mm, chassis.length_mm // 2
        self._across = (chassis.width_mm - 2 * _RIM_MM) // _ACROSS_MM + 1  # samples in a slice
        self._runs = array("i", range(_RUN * _MOST_RUNS))
        self._bounds = array("i", range(4))
        self._cos, self._sin = ONE, 0
        self._first_mm, self._pitch_mm, self._count = 0, chassis.width_mm, 1
        self.heading_mdeg = 0
        self._best: Swath | None = None
        self._best_score = self._work = 0

    def lay_out(self, lapped_mm: int) -> "Generator[None, None, None]":
        """Fit a whole number of lanes between the bands, this wide, that run along the walls."""
        walls = self._mapper.walls
        low = high = 0
        if walls.end:
            longest = max(walls.rows(), key=walls.length_mm)
            self._cos, self._sin = -walls.table[longest + NORMAL_Y], walls.table[longest + NORMAL_X]
            u_low, u_high, v_low, v_high = self._extent(self._cos, self._sin)
            if self._roughness_mm() and u_high - u_low > v_high - v_low:  # long ones would fan out
                self._cos, self._sin = -self._sin, self._cos
            for row in walls.rows():
                for end in (FIRST, LAST):
                    along_mm = walls.table[row + end]
                    x_mm, y_mm = walls.place(
                        row, along_mm + (_END_MM if end == FIRST else -_END_MM)
                    )
                    v = (y_mm - START_MM) * self._cos - (x_mm - START_MM) * self._sin >> TRIG_BITS
                    low, high = min(low, v), max(high, v)
        yield
        self.heading_mdeg = atan2(self._sin, self._cos)
        self.fit(low + lapped_mm, high - lapped_mm)

    def fit(self, low: int, high: int) -> None:
        """Space a whole number of lanes over the floor between these two values of v."""
        # Rough walls hold the pose less well.
        rough_mm = min(_MOST_OVERLAP_MM, _OVERLAP_MM + _OVERLAP_A_MM * self._roughness_mm())
        widest_mm = self._width_mm - rough_mm
        inner_mm = max(widest_mm, high - low + _OVERLAP_MM)
        self._count = count = (inner_mm + widest_mm - _SPARE_MM) // widest_mm
        self._pitch_mm = max(widest_mm - _MOST_CLOSER_MM, min(widest_mm, inner_mm // count))
        self._first_mm = (low + high - (count - 1) * self._pitch_mm) // 2

    def next_lane(self, x_mm: int, y_mm: int, outer_first: bool) -> "Choice":
        """The nearest stretch of lane with much to sweep."""
        cos, sin, pitch_mm = self._cos, self._sin, self._pitch_mm
        u_low, u_high, v_low, v_high = self._begin(cos, sin)
        first_mm = self._first_mm
        v_here = (y_mm - START_MM) * cos - (x_mm - START_MM) * sin >> TRIG_BITS
        here = (v_here - first_mm + pitch_mm // 2) // pitch_mm
        for away in range(2 * (v_high - v_low) // pitch_mm + 2):
            lane = here + (away + 1 >> 1 if away & 1 else -away >> 1)
            v = first_mm + lane * pitch_mm
            detour_mm = (
                _DETOUR_LANES * pitch_mm * max(0, min(lane, self._count - 1 - lane)) * outer_first
            )
            if v_low < v < v_high and (self._best is None or abs(v - v_here) < -self._best_score):
                self._weigh(
                    x_mm, y_mm, cos, sin, u_low, u_high, v, max(2, self._across // 3), detour_mm
                )
                if self._tired():
                    yield
        return self._best

    def next_ring(self, x_mm: int, y_mm: int, side: int) -> "Choice":
        """The outermost lane on one of four sides. Taken in turn, these make a spiral."""
        cos, sin = self._cos, self._sin
        for _ in range(side & 3):
            cos, sin = sin, -cos
        u_low, u_high, v_low, v_high = self._begin(cos, sin)
        for v in range(v_high, v_low, -_RING_STEP_MM):
            self._weigh(x_mm, y_mm, cos, sin, u_low, u_high, v, self._across - 1, 0)
            if self._best is not None:
                # The last lane to hold nearly a full width: step in until it holds all of one.
                return self._best
            if self._tired():
                yield
        return None

    def next_patch(self, x_mm: int, y_mm: int, worth_mm: int = WORTH_MM) -> "Choice":
        """The swath, along the lanes or across, that sweeps most for the driving it takes.

        It must sweep `worth_mm` mm² for each mm driven.
        """
        self._best, self._best_score = None, _SCORE_SCALE * worth_mm
        for reach_mm, pitch_mm in ((_NEARBY_MM, _NEARBY_PITCH_MM), (_FAR_MM, _FAR_PITCH_MM)):
            whole = True
            for cos, sin in ((self._cos, self._sin), (-self._sin, self._cos)):
                u_low, u_high, v_low, v_high = self._extent(cos, sin)
                u = (x_mm - START_MM) * cos + (y_mm - START_MM) * sin >> TRIG_BITS
                v = (y_mm - START_MM) * cos - (x_mm - START_MM) * sin >> TRIG_BITS
                whole = whole and v - reach_mm < v_low and v_high < v + reach_mm
                u_low, u_high = max(u_low, u - reach_mm), min(u_high, u + reach_mm)
                for lane_v in range(max(v_low, v - reach_mm), min(v_high, v + reach_mm), pitch_mm):
                    self._weigh(x_mm, y_mm, cos, sin, u_low, u_high, lane_v, 1, -1)
                    if self._tired():
                        yield
            if self._best is not None or whole:
                break
        return self._best

    def extend(self, swath: Swath) -> None:
        """Lengthen a swath over floor that has come into view beyond its end."""
        along_mm = swath.length_mm + self._half_length_mm + _STEP_MM // 4
        x_mm, y_mm = swath.x_at(along_mm), swath.y_at(along_mm)
        found = self._scan(x_mm, y_mm, swath.cos, swath.sin, _EXTENSION_STEPS, self._across // 2)
        if found and self._runs[_FIRST_STEP] < 2:
            along_mm += self._runs[_LAST_STEP] * _STEP_MM - self._half_length_mm + _ACROSS_MM
            while along_mm > swath.length_mm:
                if self._planner.is_wanted(swath.x_at(along_mm), swath.y_at(along_mm)):
                    swath.length_mm = along_mm
                along_mm -= _STEP_MM

    def _roughness_mm(self) -> int:
        return max(0, self._mapper.roughness_mm - _SMOOTH_MM)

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
        half_mm = (self._across - 1) * _ACROSS_MM // 2
        return _scan(
            grid.cells, grid.tiles, self._runs, x_mm, y_mm, cos, sin, steps, half_mm, least
        )

    def _is_near_open(self, x_mm: int, y_mm: int, cos: int, sin: int, along_mm: int) -> bool:
        self._work += 2
        x_mm += along_mm * cos >> TRIG_BITS
        y_mm += along_mm * sin >> TRIG_BITS
        dx, dy = sin * _ASIDE_MM >> TRIG_BITS, cos * _ASIDE_MM >> TRIG_BITS
        planner = self._planner
        return planner.is_wanted(x_mm - dx, y_mm + dy) or planner.is_wanted(x_mm + dx, y_mm - dy)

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
        x0 = START_MM + (u_low * cos - v * sin >> TRIG_BITS)
        y0 = START_MM + (u_low * sin + v * cos >> TRIG_BITS)
        steps, runs = (u_high - u_low) // _STEP_MM, self._runs
        self._work += steps // 2 + 10
        here_mm = (x_mm - x0) * cos + (y_mm - y0) * sin >> TRIG_BITS
        aside_mm = (y_mm - y0) * cos - (x_mm - x0) * sin >> TRIG_BITS
        overrun_mm = _OVERRUN_A_MM * self._roughness_mm()
        for run in range(0, self._scan(x0, y0, cos, sin, steps, least), _RUN):
            samples = runs[run + _SAMPLES]
            if samples < (_LANE_SAMPLES if detour_mm >= 0 else _PATCH_SAMPLES):
                continue
            self._work += 5
            # The body reaches past its centre at each end.
            reach_mm = self._half_length_mm - _INSIDE_MM - overrun_mm
            first_mm = runs[run + _FIRST_STEP] * _STEP_MM + reach_mm
            last_mm = runs[run + _LAST_STEP] * _STEP_MM - reach_mm
            if first_mm > last_mm:
                first_mm = last_mm = first_mm + last_mm >> 1
            backward = here_mm > first_mm + last_mm >> 1
            way_mm = hypot((last_mm if backward else first_mm) - here_mm, aside_mm)
            if detour_mm >= 0:
                score = -way_mm - detour_mm
            else:
                score = (
                    samples * _SAMPLE_MM2 * _SCORE_SCALE // (way_mm + last_mm - first_mm + _STOP_MM)
                )
            if score <= self._best_score:
                continue
            self._work += 10
            length_mm = last_mm - first_mm
            while first_mm <= last_mm and not self._is_near_open(x0, y0, cos, sin, first_mm):
                first_mm += _ASIDE_MM
            while first_mm <= last_mm and not self._is_near_open(x0, y0, cos, sin, last_mm):
                last_mm -= _ASIDE_MM
            if first_mm > last_mm:
                continue
            if detour_mm >= 0:
                if samples * (last_mm - first_mm + _CUT_MM) < _LANE_SAMPLES * (length_mm + _CUT_MM):
                    continue  # most of its floor is out of reach
            else:
                score = score * (last_mm - first_mm + _CUT_MM) // (length_mm + _CUT_MM)
            if score > self._best_score:
                start_mm, way = (last_mm, -1) if backward else (first_mm, 1)
                x, y = x0 + (start_mm * cos >> TRIG_BITS), y0 + (start_mm * sin >> TRIG_BITS)
                self._best = Swath(x, y, way * cos, way * sin, last_mm - first_mm)
                self._best_score = score


@micropython.viper
def _extent(tiles: ptr8, bounds: ptr32, cos: int, sin: int) -> object:
    """The least and greatest u, then v, of the floor that has tiles."""
    start = int(START_MM)
    u_low = 0
    u_high = 0
    v_low = 0
    v_high = 0
    for slot in range(_SLOTS):
        if tiles[slot]:
            x = (slot - tiles[_WEST] & _SLOT_COLUMN) + tiles[_WEST] << _TILE_BITS
            y = ((slot >> _SLOT_BITS) - tiles[_SOUTH] & _SLOT_COLUMN) + tiles[_SOUTH] << _TILE_BITS
            x += _HALF_TILE_MM - start
            y += _HALF_TILE_MM - start
            u = x * cos + y * sin >> _TRIG_BITS
            v = y * cos - x * sin >> _TRIG_BITS
            u_low = u if u < u_low else u_low
            u_high = u if u > u_high else u_high
            v_low = v if v < v_low else v_low
            v_high = v if v > v_high else v_high
    bounds[0] = u_low - _U_SPARE_MM
    bounds[1] = u_high + _U_SPARE_MM
    bounds[2] = v_low - _V_SPARE_MM
    bounds[3] = v_high + _V_SPARE_MM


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
    half: int,
    least: int,
) -> int:
    """List the runs of slices with `least` unswept samples. Returns the end of the list.

    Samples reach `half` mm to each side of the line.
    """
    spent = int(EDGE) | int(TRIED)
    closed = int(BLOCKED) | int(NO_GO)
    end = 0
    idle = _ENDED  # slices since the last that counted
    shut = 0  # slices for which the centre has been blocked
    for step in range(steps):
        count = 0
        left = 0 - half
        while left <= half:
            x = x0 + (step * _STEP_MM * cos - left * sin >> _TRIG_BITS)
            y = y0 + (step * _STEP_MM * sin + left * cos >> _TRIG_BITS)
            at = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN] << _INDEX_BITS
            cell = cells[at | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN]
            quarter = y >> _QUARTER_BITS - 1 & 2 | x >> _QUARTER_BITS & 1
            if cell & _SEEN != 0 and cell & (spent | 1 << quarter) == 0:
                count += 1
            if left >= 0 and left < _ACROSS_MM:
                shut = shut + 1 if cell & closed != 0 or cell & _SEEN == 0 else 0
            left += _ACROSS_MM
        if shut > _SHUT_STEPS:
            idle += _ENDED
        elif count < least:
            idle += 1
        elif idle <= (_LANE_GAP_STEPS if least > 1 else _PATCH_GAP_STEPS):
            runs[end - _RUN + _LAST_STEP] = step
            runs[end - _RUN + _SAMPLES] += count
            idle = 0
        elif end < _RUN * _MOST_RUNS:
            runs[end + _FIRST_STEP] = step
            runs[end + _LAST_STEP] = step
            runs[end + _SAMPLES] = count
            end += _RUN
            idle = 0
    return end
