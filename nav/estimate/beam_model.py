"""The sensor model of the particle filter: how likely a set of readings is from a pose on the map.

A beam that ends near a wall has a Gaussian miss, as in a likelihood field. Any other is an outlier
of fixed cost. Beams are held in the frame of one pose of the robot, so that any pose can be tried.
"""

from array import array

from control.fixed import QUARTER_TURN_MDEG, sin
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

# Kinds of beam. Sonar is reliable only square to a wall, so its kinds are believed only there.
HIT = const(0)  # infrared, on something
CLEAR = const(1)  # infrared, on nothing
SILENT = const(2)  # sonar: no wall that faces it is nearer than this
PING = const(3)  # sonar, on the move: its bearing is anywhere in the cone
MASKED = const(4)  # the nearest point of a wall or corner, half hidden by a nearer echo
ECHO = const(5)  # the same, with a good bearing

# A beam's row. The first four words have BIAS added, as kernels load 16 bits unsigned.
X = const(0)  # its origin; mm
Y = const(1)
COS = const(2)
SIN = const(3)
RANGE = const(4)  # mm
DEVIATION = const(5)  # mm. For SILENT, the cosine of the greatest slant at which a wall echoes
KIND = const(6)
ROW = const(7)
BIAS = const(16384)
_MOST_BEAMS = const(72)

# The words of the pose that `fit` tries. The first four are X, Y, COS and SIN, with no bias.
POSE_BITS = const(3)  # of fraction, in its x and y
TURNED = const(4)  # how far fitting has turned it; radians, scaled as a sine is
BLUR_MM = const(5)  # added to each beam's standard deviation
LIMIT = const(6)  # a cost at which to give up
WORK_US = const(7)  # counts the time that the chip has taken, roughly
POSE_WORDS = const(8)
_POSE_HALF = const(1 << POSE_BITS - 1)
_PULL_US = const(9)  # for a beam
_WEIGH_US = const(8)  # and 1 for each cell that it is cast over

# Costs.
NAT = const(16)  # they are negative log likelihoods, in these to the nat
_STRAY = const(56)  # of a reading that nothing on the map explains
_THROUGH = const(40)  # of one that passed through a wall
_UNSEEN = const(5)  # of infrared that saw nothing of a wall. One dark wall explains many of them
_CORNER = const(12)  # of an echo from a wall's end
_SLANTED = const(32)  # of one from a wall that is not square to it
_MOST_MISS_MM = const(1000)  # keeps its square within 32 bits
_BEARING_SHIFT = const(18)  # makes a cost of a slant's squared sine, for a deviation of 5°

# Casting a beam over the map.
_FIRST_STEP_MM = const(96)
_STEP_MM = const(72)
_LAST_STEP_MM = const(130)
_PAST_END_MM = const(60)  # a point this far past a wall's end is still beside it

# Cosines of the angle of incidence.
_PIERCING = const(5000)  # 72°: a beam that slants more may only graze the wall
_HIT_FACING = const(1500)  # 85°
_PING_FACING = const(16083)  # 11°
_MASKED_FACING = const(14800)  # 25°
_ECHO_FACING = const(15800)  # 15°
_CONE_MM = const(30)  # a corner echoes within this of the sonar's axis, and a fifth of its range
_CONE_DIVISOR = const(5)

# Pulling the pose onto the walls. Each beam moves it by a gain times its miss.
GAIN_BITS = const(8)
_SONAR_GAIN = const(150)
_CORNER_GAIN = const(90)
_SLANTED_GAIN = const(40)
_HIT_GAIN_MM2 = const(36000)  # over the variances of the pose and the beam, as a Kalman gain is
_POSE_VARIANCE_MM2 = const(400)
_LEVER_MM2 = const(200000)  # a miss on a lever of 45 cm turns the pose as much as it shifts it
_LEVER_BITS = const(3)  # of fraction, in the turn for each mm of miss
_BEARING_GAIN_BITS = const(2)  # an echo takes out a quarter of its slant

# A wall's row: see nav/map/stored_map.py.
_WALL_LENGTH = const(4)
_WALL_ROW = const(5)
_FIRST_WALL = const(16)

_TRIG_BITS = const(14)
_ONE = const(16384)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds

# The grid's layout and layers: see nav/map/grid.py.
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_NEAREST_WALL = const(0x00FF)
_FLOOR = const(0x8000)


class Beams:
    def __init__(self) -> None:
        self.table = array("H", range(_MOST_BEAMS * ROW))
        self.begin(0, 0, 0)

    def begin(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Forget all, and see the next from this pose of the odometry."""
        self.end = 0
        self.x_mm, self.y_mm, self.heading_mdeg = x_mm, y_mm, heading_mdeg
        self.cos, self.sin = sin(heading_mdeg + QUARTER_TURN_MDEG), sin(heading_mdeg)

    def add(self, kind: int, x: int, y: int, cos: int, sin: int, mm: int, noise_mm: int) -> None:
        """The beam's origin and direction are in the odometry's frame."""
        table, row = self.table, self.end
        if row < _MOST_BEAMS * ROW:
            x, y = x - self.x_mm, y - self.y_mm
            table[row] = BIAS + (x * self.cos + y * self.sin + _TRIG_HALF >> _TRIG_BITS)
            table[row + Y] = BIAS + (y * self.cos - x * self.sin + _TRIG_HALF >> _TRIG_BITS)
            table[row + COS] = max(0, BIAS + (cos * self.cos + sin * self.sin >> _TRIG_BITS))
            table[row + SIN] = max(0, BIAS + (sin * self.cos - cos * self.sin >> _TRIG_BITS))
            table[row + RANGE], table[row + DEVIATION], table[row + KIND] = mm, noise_mm, kind
            self.end = row + ROW


@micropython.viper
def fit(
    cells: ptr16,
    tiles: ptr8,
    walls: ptr16,
    beams: ptr16,
    first: int,
    end: int,
    pose: ptr32,
    gate: int,
    swing: int,
) -> int:
    """The cost of the rows of `beams` from `first` up to `end`, as seen from `pose`.

    `cells`, `tiles` and `walls` are the stored map's. With a `gate`, this is scan matching: each
    beam that ends within so many mm of a wall also pulls the pose toward a better fit, and turns it
    by the gain `swing` times what it would like. With none, beams are cast, and may meet a wall.
    """
    pad = int(PAD)
    c = pose[COS] << pad >> pad
    s = pose[SIN] << pad >> pad
    total = 0
    for row in range(first, end, ROW):
        if total > pose[LIMIT]:
            break
        kind = beams[row + KIND]
        if gate != 0 and (kind == CLEAR or kind == SILENT):
            continue

        # Put the beam on the map.
        dx = beams[row] - BIAS
        dy = beams[row + Y] - BIAS
        x0 = pose[X] + (dx * c - dy * s >> _TRIG_BITS - POSE_BITS) + _POSE_HALF >> POSE_BITS
        y0 = pose[Y] + (dx * s + dy * c >> _TRIG_BITS - POSE_BITS) + _POSE_HALF >> POSE_BITS
        dx = beams[row + COS] - BIAS
        dy = beams[row + SIN] - BIAS
        cos = dx * c - dy * s >> _TRIG_BITS
        sin = dx * s + dy * c >> _TRIG_BITS
        reach = beams[row + RANGE]

        # Stop at the first cell off the floor, or else at the beam's end.
        along = reach if gate != 0 or kind == PING else _FIRST_STEP_MM
        while True:
            if along > reach - _LAST_STEP_MM:
                along = reach
            x = x0 + (along * cos >> _TRIG_BITS)
            y = y0 + (along * sin >> _TRIG_BITS)
            tile = tiles[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
            at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
            cell = cells[at]
            if along == reach or cell & _FLOOR == 0:
                break
            along += _STEP_MM
        pose[WORK_US] += _PULL_US if gate else _WEIGH_US + (along >> _CELL_BITS)
        if cell & _NEAREST_WALL == 0:
            total += _STRAY
            continue
        wall = ((cell & _NEAREST_WALL) - _FIRST_WALL) * _WALL_ROW
        nx = BIAS - walls[wall + SIN]
        ny = walls[wall + COS] - BIAS
        facing = 0 - nx * cos - ny * sin >> _TRIG_BITS
        if kind == CLEAR or kind == SILENT or along < reach:
            if along < reach and facing > (beams[row + DEVIATION] if kind == SILENT else _PIERCING):
                total += _UNSEEN if kind == CLEAR else _THROUGH if kind == SILENT else _STRAY + NAT
            elif kind != CLEAR and kind != SILENT:
                total += _THROUGH
            continue

        # How far its end misses the wall nearest to that.
        dx = x - walls[wall]
        dy = y - walls[wall + Y]
        miss = dx * nx + dy * ny >> _TRIG_BITS
        along = dx * ny - dy * nx >> _TRIG_BITS
        length = walls[wall + _WALL_LENGTH]
        deviation = beams[row + DEVIATION] + pose[BLUR_MM]
        slant = nx * sin - ny * cos >> _TRIG_BITS
        beside = along > -_PAST_END_MM and along < length + _PAST_END_MM
        cost = turn = 0
        gain = _SONAR_GAIN
        if kind == HIT:
            if facing < _HIT_FACING or not beside:
                cost = _STRAY
            gain = _HIT_GAIN_MM2 // (_POSE_VARIANCE_MM2 + deviation * deviation)
            lever = (x - (pose[X] >> POSE_BITS)) * ny - (y - (pose[Y] >> POSE_BITS)) * nx
            lever >>= _TRIG_BITS
            # Damped least squares. Both sides of the division are quartered, to fit.
            turn = (lever << _TRIG_BITS + _LEVER_BITS - 2) // (lever * lever + _LEVER_MM2 >> 2)
            turn = turn * miss * gain >> GAIN_BITS + _LEVER_BITS
        elif beside and facing > (
            _PING_FACING if kind == PING else _MASKED_FACING if kind == MASKED else _ECHO_FACING
        ):
            miss += (facing - _ONE) * reach >> _TRIG_BITS  # the echo came square from the wall
            if kind == ECHO:
                cost = slant * slant >> _BEARING_SHIFT
                turn = 0 - slant >> _BEARING_GAIN_BITS
        elif kind == PING:
            continue
        else:
            # A corner echoes from any side, and so may a wall that is rougher than its line.
            if along * 2 > length:
                dx -= length * ny >> _TRIG_BITS
                dy += length * nx >> _TRIG_BITS
            aside = dx * sin - dy * cos >> _TRIG_BITS
            cone = _CONE_MM + reach // _CONE_DIVISOR
            if aside < cone and aside > 0 - cone:
                # Off the axis it is farther, by aside² / (2 reach).
                farther = (aside * aside << _TRIG_BITS - 3) // reach * 4
                miss = 0 - dx * cos - dy * sin - farther >> _TRIG_BITS
                nx = 0 - cos
                ny = 0 - sin
                cost = _CORNER
                gain = _CORNER_GAIN
            else:
                cost = _SLANTED if facing > 0 else _STRAY
                gain = _SLANTED_GAIN

        # Pull, and count the cost.
        size = miss if miss > 0 else 0 - miss
        if size < gate and cost < _STRAY:
            miss = miss * gain >> GAIN_BITS - POSE_BITS
            pose[X] -= miss * nx + _TRIG_HALF >> _TRIG_BITS
            pose[Y] -= miss * ny + _TRIG_HALF >> _TRIG_BITS
            turn = turn * swing + (1 << GAIN_BITS - 1) >> GAIN_BITS
            pose[TURNED] -= turn
            c += s * turn + _TRIG_HALF >> _TRIG_BITS  # a small rotation, as two shears
            s -= c * turn + _TRIG_HALF >> _TRIG_BITS
        if kind != PING:
            if size < _MOST_MISS_MM:
                cost += NAT // 2 * size * size // (deviation * deviation)
            else:
                cost += _STRAY
            total += cost if cost < _STRAY else _STRAY
    pose[COS] = c
    pose[SIN] = s
    return total
