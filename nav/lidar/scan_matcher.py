"""Fits a scan to the surfel map, by iterative closest point with distances along the normals.

Each round pairs the scan's surfels with the map's, and takes a Gauss-Newton step with Cauchy's
weights. The step is taken along the two principal axes of what the scan tells of the position.
Along one of which it tells nothing, as down a corridor, the scan stays where it was put.
"""

from array import array

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, atan2, cos, hypot, sin
from filters.native import PAD, const, micropython, ptr16, ptr32
from nav.lidar.scan_surfels import ScanSurfels
from nav.map.surfel_map import Placement, SurfelMap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

NEEDS = "large_map"

NEAR_MM = const(128)  # the reach of the last round's pairing
EVERY_NODE = const(0xFFFF)
POINT_ONE = const(16)  # the information of one surfel that faces along an axis
FITTING_MM = const(40)  # a surfel this near to its pair's surface fits

_SPARSE_SURFELS = const(48)  # of a scan, in a round of wide reach
_SLICE_SQUARES = const(1100)  # of the hash table, that are searched in a tick
_SQUARE_MM = const(128)
_SETTLED_MM = const(20)  # after a shorter step, the pairs still hold
_LEVER_MM = const(2048)  # at which a turn counts as a step
_MOST_ROUNDS = const(3)  # at the least reach
_SOFTNESS_SHIFT = const(2)  # a pair has half its weight at a quarter of the reach
# Noise tilts the normals, so even bare parallel walls seem to tell the way along them.
_FEIGNED_SHIFT = const(6)  # by up to 1/64 of all the information

# The sums of the normal equations. A row of the Jacobian is a normal's x and y, and its lever.
_XX = const(0)
_XY = const(1)
_YY = const(2)
_XT = const(3)
_YT = const(4)
_TT = const(5)
_X_PULL = const(6)
_Y_PULL = const(7)
_T_PULL = const(8)
_FITTING = const(9)
_NODES = const(10)  # the sum of those of the pairs that fit
_SUMS = const(11)
_WEIGHT_BITS = const(4)
_LEVER_BITS = const(4)  # a lever counts in 16 mm
_LEVER_MDEG = const(3581)  # a radian, over that
_SUM_BITS = const(14)  # sums are scaled down to this, so that two can be multiplied
_POINT_SHIFT = const(10)  # from a normal squared to POINT_ONE

# The map's rows and a placement: see nav/map/surfel_map.py.
_SURFEL_Y = const(1)
_SURFEL_NODE = const(3)
_SURFEL_ROW = const(5)
_PLACED_COS = const(0)
_PLACED_SIN = const(1)
_PLACED_X = const(2)
_PLACED_Y = const(3)
_PLACED_TURN = const(4)
_NORMAL_BITS = const(7)
_NORMAL_ONE = const(128)
# A scan's surfels: see nav/lidar/scan_surfels.py.
_SEEN_Y = const(1)
_SEEN_FACING = const(3)
_SEEN_ROW = const(4)
_SEEN_ROW_BITS = const(2)
_SEEN_FACINGS = const(256)
_COSINE = const(_SEEN_FACINGS // 4)
_POINT_BIAS = const(32768)

_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds


class ScanMatcher:
    """After a fit, `placement` is where the scan lies, and these tell how well.

    `fit_percent` of the surfels tried are on the map, founded at `node` on average. The scan's
    `information` is along `axis_mdeg`, across it, and on its turn at a lever of 2 m.
    """

    def __init__(self, surfels: SurfelMap, most_seen: int) -> None:
        self.map, self.scan, self.placement = surfels, ScanSurfels(most_seen), Placement()
        self.pairs = array("H", range(most_seen))
        self.information = [0, 0, 0]
        self.axis_mdeg = self.fit_percent = self.node = 0
        self._sums = array("i", range(_SUMS))

    def fit(self, last_node: int = EVERY_NODE) -> "Iterator[None]":
        """From within about 100 mm, with the whole scan."""
        for _ in range(_MOST_ROUNDS):
            yield from self.pair(_SEEN_ROW, NEAR_MM, last_node)
            step_mm = self._step(_SEEN_ROW, NEAR_MM)
            yield
            if step_mm + self._step(_SEEN_ROW, NEAR_MM >> 1) < _SETTLED_MM:
                break
            yield

    def draw_in(self, reach_mm: int, last_node: int = EVERY_NODE) -> "Iterator[None]":
        """From within about `reach_mm`, roughly, with a few of the scan's surfels."""
        step = (self.scan.end // (_SEEN_ROW * _SPARSE_SURFELS) + 1) * _SEEN_ROW
        while reach_mm >= NEAR_MM:
            yield from self.pair(step, reach_mm, last_node)
            self._step(step, 2 * reach_mm)
            self._step(step, reach_mm)
            reach_mm = 2 * reach_mm // 3

    def pair(self, step: int, reach_mm: int, last_node: int) -> "Iterator[None]":
        """Fill `pairs`, for the scan's rows that are `step` apart."""
        scan, side = self.scan, 2 * reach_mm // _SQUARE_MM + 1
        rows = step * (_SLICE_SQUARES // (side * side) + 1)
        for first in range(0, scan.end, rows):
            end = min(scan.end, first + rows)
            self.map.pair(scan, self.placement, self.pairs, first, end, step, reach_mm, last_node)
            yield

    def _step(self, step: int, reach_mm: int) -> int:
        """One step of Gauss-Newton. Returns about how far the scan moved."""
        scan, placement, sums = self.scan, self.placement, self._sums
        shift = _add_up(
            self.map.table, self.map.sines, scan.table, scan.end, step, placement.words, self.pairs,
            reach_mm >> _SOFTNESS_SHIFT, sums,
        )  # fmt: skip
        self.fit_percent = 100 * sums[_FITTING] // max(1, (scan.end + step - 1) // step)
        self.node = sums[_NODES] // max(1, sums[_FITTING])

        # Eliminate the turn, and find the principal axes of what is left.
        xt, yt, tt, pull = sums[_XT], sums[_YT], sums[_TT] + 1, sums[_T_PULL]
        xx, yy = sums[_XX] - xt * xt // tt, sums[_YY] - yt * yt // tt
        xy = sums[_XY] - xt * yt // tt
        x_pull, y_pull = sums[_X_PULL] - xt * pull // tt, sums[_Y_PULL] - yt * pull // tt
        self.axis_mdeg = mdeg = atan2(2 * xy, xx - yy) >> 1
        spread, feigned = hypot(xx - yy, 2 * xy), sums[_XX] + sums[_YY] >> _FEIGNED_SHIFT
        x_mm = y_mm = 0
        for axis in range(2):
            strength = xx + yy + spread >> 1
            self.information[axis] = told = max(0, strength - feigned << shift >> _POINT_SHIFT)
            if told:
                c, s = cos(mdeg), sin(mdeg)
                along = (x_pull * c + y_pull * s) // strength  # in 1/128 mm
                x_mm += (along >> 3) * c + (1 << TRIG_BITS + 3) >> TRIG_BITS + 4
                y_mm += (along >> 3) * s + (1 << TRIG_BITS + 3) >> TRIG_BITS + 4
            mdeg, spread = mdeg + QUARTER_TURN_MDEG, -spread
        self.information[2] = tt - 1 << shift >> _POINT_SHIFT
        turn_mdeg = (pull - (xt * x_mm + yt * y_mm >> _NORMAL_BITS)) * _LEVER_MDEG // tt
        placement.set(placement.x_mm + x_mm, placement.y_mm + y_mm, placement.turn_mdeg + turn_mdeg)
        return abs(x_mm) + abs(y_mm) + abs(turn_mdeg) * (_LEVER_MM >> _LEVER_BITS) // _LEVER_MDEG


@micropython.viper
def _add_up(
    surfels: ptr16,
    sines: ptr16,
    seen: ptr16,
    end: int,
    step: int,
    placement: ptr32,
    pairs: ptr16,
    softness: int,
    sums: ptr32,
) -> int:
    """Fill `sums` from the `pairs` of `seen`. Returns by how many bits they were scaled down."""
    pad = int(PAD)
    cos = placement[_PLACED_COS] << pad >> pad
    sin = placement[_PLACED_SIN] << pad >> pad
    softness *= softness
    for word in range(_SUMS):
        sums[word] = 0
    at = 0 - step
    while at + step < end:
        at += step
        row = pairs[at >> _SEEN_ROW_BITS] * _SURFEL_ROW
        if row == 0:
            continue
        dx = seen[at] - _POINT_BIAS
        dy = seen[at + _SEEN_Y] - _POINT_BIAS
        x = dx * cos - dy * sin + _TRIG_HALF >> _TRIG_BITS
        y = dx * sin + dy * cos + _TRIG_HALF >> _TRIG_BITS
        facing = seen[at + _SEEN_FACING] + placement[_PLACED_TURN] & _SEEN_FACINGS - 1
        nx = sines[facing + _COSINE] - _NORMAL_ONE
        ny = sines[facing] - _NORMAL_ONE
        dx = surfels[row] - x - (placement[_PLACED_X] << pad >> pad)
        dy = surfels[row + _SURFEL_Y] - y - (placement[_PLACED_Y] << pad >> pad)
        miss = dx * nx + dy * ny + _NORMAL_ONE // 2 >> _NORMAL_BITS
        if miss < FITTING_MM and miss > -FITTING_MM:
            sums[_FITTING] += 1
            sums[_NODES] += surfels[row + _SURFEL_NODE]
        lever = x * ny - y * nx + (_NORMAL_ONE << _LEVER_BITS - 1) >> _NORMAL_BITS + _LEVER_BITS
        weight = (softness << _WEIGHT_BITS) // (softness + miss * miss)
        x = weight * nx + (1 << _WEIGHT_BITS - 1) >> _WEIGHT_BITS
        y = weight * ny + (1 << _WEIGHT_BITS - 1) >> _WEIGHT_BITS
        weight = weight * lever + (1 << _WEIGHT_BITS - 1) >> _WEIGHT_BITS
        sums[_XX] += x * nx
        sums[_XY] += x * ny
        sums[_YY] += y * ny
        sums[_XT] += x * lever
        sums[_YT] += y * lever
        sums[_TT] += weight * lever
        sums[_X_PULL] += x * miss
        sums[_Y_PULL] += y * miss
        sums[_T_PULL] += weight * miss
    shift = 0
    while (sums[_XX] + sums[_YY] | sums[_TT]) >> shift + _SUM_BITS:
        shift += 1
    for word in range(_FITTING):
        sums[word] = (sums[word] << pad >> pad) + (1 << shift >> 1) >> shift
    return shift
