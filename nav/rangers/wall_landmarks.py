"""Straight walls, as landmarks. Each is two states of the pose's EKF, so seeing one corrects both.

The states are a wall's offset from its anchor, and its angle about that point.
"""

from array import array

from control.fixed import isqrt
from filters.native import PAD, const, micropython, ptr32
from nav.estimate.ekf import JACOBIAN_ONE
from nav.estimate.pose import FINE, HEADING, Pose, X, Y, arc_jacobian
from nav.map.walls import DENT, HITS, MARGIN_MM, ROUGHNESS, Walls

REACH_MM = const(180)  # a hit this far past an end still belongs to the wall; no robot fits between

# A wall's row, for the kernels: see nav/map/walls.py.
_ANCHOR_X = const(0)
_ANCHOR_Y = const(1)
_NORMAL_X = const(2)
_NORMAL_Y = const(3)
_OFFSET = const(4)
_FIRST = const(5)
_LAST = const(6)
_BORN_X = const(11)
_BORN_Y = const(12)
_ROW = const(15)

# What `trace` finds.
NEAREST = const(0)  # the row of the wall nearest to the ray's end, or -1
RIVAL_MM = const(1)  # how far the end is from the next nearest
CROSSED = const(2)  # the row of the first wall in the ray's way, or -1
CROSSED_MM = const(3)
_FOUND_WORDS = const(4)
_MOST_MISS_MM = const(200)  # a wall farther from the ray's end is not near it
_NONE_CROSSED_MM = const(12000)
_GRAZING_SINE = const(600)  # 2°: a ray that closes on a wall more slowly never meets it

# How many columns of the Jacobian `describe` fills, and how many of those are the pose's.
HEIGHT_COLUMNS = const(5)
_POSE_COLUMNS = const(3)
_PAIR_COLUMNS = const(4)  # of two walls

# A new wall.
_OFFSET_SD_MM = const(14)
_ANGLE_SD_MDEG = const(3500)
_NEW_MARGIN_MM = const(20)
_NEW_DENT_MM = const(44)  # until it has been seen from nearby; half of a dent is margin

# The margin is two standard deviations of the wall's distance, a little way ahead of the robot.
_AHEAD_QUARTERS_S = const(3)
_ALLOWED_MM = const(7)  # of that, what the usual gap covers
_MOST_MARGIN_MM = const(40)
_ROUGH_MARGIN_MM = const(10)  # the most, for a wall that is
_BUMPY_VARIANCE = const((12 * 64) ** 2)  # rougher than this; fine
_STRAY_VARIANCE = const((4 * 64) ** 2)  # what stray hits make of a smooth wall

# Rangers that fit the walls badly may read long, so each sixteenth of misfit adds 1 mm of margin.
MISFIT_BITS = const(12)  # of fraction; a misfit of 1 is just what the noise model expects
_MISFIT_STEP_BITS = const(8)
_CAREFUL_MISFIT = const(1800)  # a careful build stays under this
_MOST_MISFIT_MM = const(11)

# Two walls are one if they pass these gates.
_MERGE_COSINE = const(16260)  # 7°
_MERGE_ANCHOR_MM = const(400)
_MERGE_END_MM = const(250)
_MERGE_ROUGH_END_MM = const(70)  # a ragged edge has many short stretches that run alike
_MERGE_GATE_SD = const(3)
_MERGE_UPDATE_SD = const(6)  # the second end's innovation, once the first has been taken in
_MERGE_NOISE_MM = const(4)

_MITRE_MM = const(90)  # the most that a wall is drawn out to meet the next
_MITRE_SINE = const(8000)  # 29°: a gentler bend has no sure corner

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds
_FINE_BITS = const(6)
_JACOBIAN_BITS = const(12)
_SINE_A_MDEG = const(1171)  # of a small angle, in 4096ths
_SINE_A_MDEG_BITS = const(12)


class WallLandmarks(Walls):
    def __init__(self, pose: Pose) -> None:
        super().__init__()
        self._pose = pose
        self.roughness = 0  # the variance of the walls lately seen, about their lines; fine
        self.misfit = 0
        self.found = array("i", range(_FOUND_WORDS))

    def add(self, x_mm: int, y_mm: int, normal_x: int, normal_y: int, half_mm: int) -> int:
        """A wall just seen about this middle point. Returns its row."""
        pose, table, row = self._pose, self.table, self.end
        self.end += _ROW
        for word in range(_ROW):
            table[row + word] = 0
        table[row + _ANCHOR_X], table[row + _ANCHOR_Y] = x_mm, y_mm
        table[row + _NORMAL_X] = table[row + _BORN_X] = normal_x
        table[row + _NORMAL_Y] = table[row + _BORN_Y] = normal_y
        table[row + _FIRST], table[row + _LAST] = -half_mm, half_mm
        table[row + MARGIN_MM], table[row + DENT] = _NEW_MARGIN_MM, _NEW_DENT_MM * FINE
        table[row + ROUGHNESS] = self.roughness
        # It was placed from the robot's pose, so it shares that pose's error.
        ekf = pose.ekf
        ekf.append(0, _OFFSET_SD_MM * FINE)
        self.describe(row, x_mm, y_mm)
        ekf.predict_covariance(ekf.size - 1, _POSE_COLUMNS)
        ekf.append(0, _ANGLE_SD_MDEG)
        ekf.columns[0], ekf.jacobian[0] = HEADING, JACOBIAN_ONE
        ekf.predict_covariance(ekf.size - 1, 1)
        return row

    def remove(self, row: int) -> None:
        """The last wall takes its row."""
        state = self.state_of(row)
        self._pose.ekf.remove(state + 1)
        self._pose.ekf.remove(state)
        self.end -= _ROW
        for word in range(_ROW):
            self.table[row + word] = self.table[self.end + word]

    def state_of(self, row: int) -> int:
        """The index of the wall's offset in the filter. Its angle is next."""
        return self._pose.first_landmark + row // _ROW * 2

    def roughness_of(self, row: int) -> int:
        """The variance of the wall's face about its line; fine. It is thought like the others."""
        variance = (self.table[row + ROUGHNESS] + self.roughness >> 1) - _STRAY_VARIANCE
        return variance if variance > 0 else 0

    def refresh(self) -> None:
        """Copy the walls out of the filter, after that has changed."""
        _refresh(self.table, self.end, self._pose.ekf.state, self._pose.first_landmark)

    def trace(self, x_mm: int, y_mm: int, cos: int, sin: int, range_mm: int) -> None:
        """Cast this ray at the walls, and fill `found`."""
        _trace(self.table, self.end, self.found, x_mm, y_mm, cos, sin, range_mm)

    def describe(self, row: int, x_mm: int, y_mm: int) -> int:
        """Give the filter the Jacobian of the `height` of a point that the robot carries.

        That fills `HEIGHT_COLUMNS` of it. Returns how far along the wall the point is.
        """
        pose, table = self._pose, self.table
        columns, jacobian = pose.ekf.columns, pose.ekf.jacobian
        nx, ny = table[row + _NORMAL_X], table[row + _NORMAL_Y]
        along_mm = (y_mm - table[row + _ANCHOR_Y]) * nx - (x_mm - table[row]) * ny >> _TRIG_BITS
        state = pose.first_landmark + row // _ROW * 2
        columns[0], jacobian[0] = X, nx >> _TRIG_BITS - _JACOBIAN_BITS
        columns[1], jacobian[1] = Y, ny >> _TRIG_BITS - _JACOBIAN_BITS
        columns[2] = HEADING
        jacobian[2] = arc_jacobian((x_mm - pose.x_mm) * ny - (y_mm - pose.y_mm) * nx >> _TRIG_BITS)
        columns[3], jacobian[3] = state, -JACOBIAN_ONE
        columns[4], jacobian[4] = state + 1, arc_jacobian(along_mm)
        return along_mm

    def weigh_doubt(self, row: int) -> None:
        """Set the wall's `MARGIN_MM`, from the standard deviation of its distance, or its dent."""
        pose = self._pose
        x_mm = pose.x_mm + (pose.x_speed * _AHEAD_QUARTERS_S >> 2)
        self.describe(row, x_mm, pose.y_mm + (pose.y_speed * _AHEAD_QUARTERS_S >> 2))
        two_sd_mm = isqrt(pose.ekf.variance(HEIGHT_COLUMNS)) >> _FINE_BITS - 1
        misfit_mm = min(_MOST_MISFIT_MM, self.misfit - _CAREFUL_MISFIT >> _MISFIT_STEP_BITS)
        margin_mm = max(0, two_sd_mm - _ALLOWED_MM, self.table[row + DENT] >> _FINE_BITS + 1)
        # A rough wall's bumps are kept as points, and those hold the robot off.
        most_mm = _ROUGH_MARGIN_MM if self.roughness_of(row) > _BUMPY_VARIANCE else _MOST_MARGIN_MM
        self.table[row + MARGIN_MM] = min(most_mm, margin_mm + max(pose.wear_mm, misfit_mm))

    def merge(self, keep: int, spare: int) -> bool:
        """Make two rows one, if they are the same wall. That closes the loop between them."""
        table, ekf = self.table, self._pose.ekf
        kept_x, kept_y = table[keep + _NORMAL_X], table[keep + _NORMAL_Y]
        cosine = kept_x * table[spare + _NORMAL_X] + kept_y * table[spare + _NORMAL_Y] >> _TRIG_BITS
        if cosine < _MERGE_COSINE:
            return False
        if abs(self.height(keep, table[spare], table[spare + _ANCHOR_Y])) > _MERGE_ANCHOR_MM * FINE:
            return False
        shift_mm = self.along_mm(keep, table[spare], table[spare + _ANCHOR_Y])
        first_mm, last_mm = shift_mm + table[spare + _FIRST], shift_mm + table[spare + _LAST]
        if first_mm > table[keep + _LAST] + REACH_MM or last_mm < table[keep + _FIRST] - REACH_MM:
            return False
        most_mm = (
            _MERGE_ROUGH_END_MM if self.roughness_of(keep) > _BUMPY_VARIANCE else _MERGE_END_MM
        )
        for end in (_FIRST, _LAST):
            height, variance = self._compare(keep, spare, end)
            if abs(height) > min(_MERGE_GATE_SD * isqrt(variance), most_mm * FINE):
                return False
        for end in (_FIRST, _LAST):
            height, variance = self._compare(keep, spare, end)
            if abs(height) < _MERGE_UPDATE_SD * isqrt(variance):
                ekf.correct(_PAIR_COLUMNS, -height, variance)
                self.refresh()
        self._pose.refresh()
        self.stretch(keep, first_mm, last_mm)
        table[keep + HITS] += table[spare + HITS]
        self.remove(spare)
        return True

    def mitre(self, row: int, after: int) -> None:
        """Draw out two walls to their outside corner, if they make one. Few hits land on a tip."""
        table = self.table
        nx, ny = table[row + _NORMAL_X], table[row + _NORMAL_Y]
        sine = nx * table[after + _NORMAL_Y] - ny * table[after + _NORMAL_X] >> _TRIG_BITS
        if sine < _MITRE_SINE:
            return
        last_mm = table[row + _LAST]
        depth = -self.height(after, *self.place(row, last_mm))
        short_mm = (depth << _TRIG_BITS - _FINE_BITS) // sine
        first_mm = self.along_mm(after, *self.place(row, last_mm + short_mm))
        if abs(short_mm) < _MITRE_MM and abs(table[after + _FIRST] - first_mm) < _MITRE_MM:
            self.stretch(row, last_mm, last_mm + short_mm)
            self.stretch(after, first_mm, first_mm)

    def _compare(self, keep: int, spare: int, end: int) -> "tuple[int, int]":
        """The height of one wall's end above the other, and its variance. Sets its Jacobian."""
        ekf, along_mm = self._pose.ekf, self.table[spare + end]
        columns, jacobian = ekf.columns, ekf.jacobian
        x_mm, y_mm = self.place(spare, along_mm)
        columns[0], jacobian[0] = self.state_of(keep), -JACOBIAN_ONE
        columns[1], jacobian[1] = columns[0] + 1, arc_jacobian(self.along_mm(keep, x_mm, y_mm))
        columns[2], jacobian[2] = self.state_of(spare), JACOBIAN_ONE
        columns[3], jacobian[3] = columns[2] + 1, -arc_jacobian(along_mm)
        variance = ekf.variance(_PAIR_COLUMNS) + (_MERGE_NOISE_MM * FINE) ** 2
        return self.height(keep, x_mm, y_mm), variance


@micropython.viper
def _refresh(table: ptr32, end: int, state: ptr32, at: int) -> object:
    """Set each row's offset and normal from the filter's `state`, where the walls start `at`."""
    pad = int(PAD)
    for row in range(0, end, _ROW):
        table[row + _OFFSET] = state[at]
        # The angle stays small, so the first terms of the two series will do.
        sine = (state[at + 1] << pad >> pad) * _SINE_A_MDEG
        sine = sine + (1 << _SINE_A_MDEG_BITS - 1) >> _SINE_A_MDEG_BITS
        cosine = (1 << _TRIG_BITS) - (sine * sine >> _TRIG_BITS + 1)
        x = table[row + _BORN_X] << pad >> pad
        y = table[row + _BORN_Y] << pad >> pad
        table[row + _NORMAL_X] = x * cosine - y * sine + _TRIG_HALF >> _TRIG_BITS
        table[row + _NORMAL_Y] = y * cosine + x * sine + _TRIG_HALF >> _TRIG_BITS
        at += 2


@micropython.viper
def _trace(
    table: ptr32, end: int, found: ptr32, x: int, y: int, cos: int, sin: int, reach: int
) -> object:
    """Cast a ray of `reach` mm at the fronts of the walls in `table`, and fill `found`."""
    pad = int(PAD)
    nearest = -1
    crossed = -1
    nearest_mm = _MOST_MISS_MM
    rival_mm = _MOST_MISS_MM
    crossed_mm = _NONE_CROSSED_MM
    for row in range(0, end, _ROW):
        nx = table[row + _NORMAL_X] << pad >> pad
        ny = table[row + _NORMAL_Y] << pad >> pad
        closing = 0 - nx * cos - ny * sin >> _TRIG_BITS  # the ray's share towards the wall
        dx = x - table[row + _ANCHOR_X]
        dy = y - table[row + _ANCHOR_Y]
        height = (dx * nx + dy * ny >> _TRIG_BITS) - (
            table[row + _OFFSET] << pad >> pad >> _FINE_BITS
        )
        if closing < _GRAZING_SINE or height < 0:
            continue
        along = dy * nx - dx * ny >> _TRIG_BITS
        sliding = sin * nx - cos * ny >> _TRIG_BITS  # and its share along it
        first = table[row + _FIRST] << pad >> pad
        last = table[row + _LAST] << pad >> pad
        distance = (height << _TRIG_BITS) // closing
        if distance < crossed_mm:
            at = along + (distance * sliding >> _TRIG_BITS)
            if at >= first and at <= last:
                crossed = row
                crossed_mm = distance
        at = along + (reach * sliding >> _TRIG_BITS)
        if at > first - REACH_MM and at < last + REACH_MM:
            miss = height - (reach * closing >> _TRIG_BITS)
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
