"""Monte Carlo localisation, with a count that adapts: up to 2,000 particles are drawn for a look.

Drawing them blindly over three dimensions would miss the truth. So fresh ones are drawn from the
sensor model, where an echo would have come square from a wall, and every particle is pulled onto
the walls by scan matching before it is weighed.

There is no random resampling. A particle's weight is kept as a cost, its negative log likelihood.
The likely ones are all kept, and those that coincide are kept as one, so chance never loses a place
that still fits: that is how the filter knows when it cannot tell.
"""

from array import array

from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, atan2, sin
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32
from nav.estimate.beam_model import (
    BIAS,
    BLUR_MM,
    COS,
    HIT,
    KIND,
    LIMIT,
    NAT,
    PING,
    POSE_BITS,
    POSE_WORDS,
    RANGE,
    ROW,
    SIN,
    TURNED,
    WORK_US,
    Beams,
    fit,
)
from nav.map.stored_map import WALL_LENGTH, WALL_ROW, StoredMap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

# A particle's row. A beam's, a wall's and the tried pose's start with x and y too.
_X = const(0)  # mm
_Y = const(1)
HEADING = const(2)
COST = const(3)  # over that of the best particle
PARTICLE_ROW = const(4)
HEADING_MDEG = const(10)  # its unit, which lets a whole turn fit 16 bits
_TURN = const(360_000 // HEADING_MDEG)
_COORDINATE = const(0x7FFF)  # mm wrap round here
_LEAST_MM = const(2000)  # a pose is kept this far in, so that few of its beams end below 0

_MOST_DRAWN = const(2000)
_MOST_KEPT = const(128)

# The motion model. A particle has children scattered about where the odometry puts it.
_MOST_CHILDREN = const(6)
_ALL_CHILDREN = const(24 * PARTICLE_ROW)  # to be shared out among the parents
_FEW_PARENTS = const(12 * PARTICLE_ROW)  # each has a child that is hardly pulled at all
_SCATTER_MM = const(20)  # and 1 more for each _WAY_A_SCATTER_MM driven
_WAY_A_SCATTER_MM = const(12)
_MOST_WAY_MM = const(3000)
_SWING_A_MDEG = const(3)  # the heading's scatter is that of the place times `swing`, over this

# Fresh particles.
_SOURCES = const(3)  # echoes that they are drawn from; some are corners or furniture
_SPACING_MM = const(80)  # along a wall, at least
_SHORTEST_MM = const(100)  # of a wall to draw from
_BLURS_A_SPACING = const(3)
_FULL_SWING = const(256)

# Gates for scan matching, which narrow from pass to pass.
_FRESH_GATE_MM = const(170)
_TRACK_GATE_MM = const(70)
_HIT_GATE_MM = const(60)
_ECHO_GATE_MM = const(40)
_LATE_GATE_MM = const(50)
_LAST_GATE_MM = const(30)
_NO_PULL_MM = const(1)  # a gate that spares the casting of beams, and moves nothing

# Costs, over that of the best particle. There are 16 to the nat.
_SURE = const(9 * 16)  # no other place is within this
_FRESH = const(14 * 16)  # the prior of having been carried
_FRESH_A_ROUGH_MM = const(4)  # more, as rough walls mislead
_DROPPED = const(20 * 16)
_UNHEARD = const(15 * 16)  # the same, by the sonar alone
_FORGIVEN = const(24)  # each look, so that noise never adds up to a choice between twins
_UNKNOWN = const(60000)

# The cost that the best particle may have: so many nats, and so much for each reading.
_SNUG_NATS = const(3)
_SNUG_A_READING = const(14)
_FITTING_NATS = const(4)
_FITTING_A_READING = const(28)

# Two particles coincide within the first pair of these, and are rivals beyond the second.
_SAME_MM = const(100)
_SAME_TURN = const(10_000 // HEADING_MDEG)
_RIVAL_MM = const(220)  # along both axes
_RIVAL_TURN = const(15_000 // HEADING_MDEG)

# The work is shared out over ticks, by what each step takes on the chip.
_SLICE_US = const(8000)
_MOST_TICKS = const(38)
_FRESH_TICKS = const(8)  # of those, always left for weighing fresh particles
_WALL_US = const(400)
_DRAW_US = const(30)
_KEEP_US = const(20)
_SEARCH_BITS = const(2)  # and 1 for each four words of the table that are searched
_SCREENED_AT_ONCE = const(12)
_SONAR_US = const(500)
_INFRARED_US = const(400)
_MOVE_SLICE = const(32 * PARTICLE_ROW)
_SELECT_SLICE = const(64 * PARTICLE_ROW)

# The ZX81's linear congruential generator, which needs no more than 23 bits.
_MULTIPLIER = const(75)
_INCREMENT = const(74)
_MODULUS = const(65537)
_NOISE_BITS = const(10)

_TRIG_HALF = const(8192)  # added before a shift, so that it rounds
_POSE_HALF = const(4)
_HALF_MDEG_A_TURNED = const(7)
_FINER_BITS = const(11)  # of fraction in a product with a sine, over those of the tried pose

# The tried pose's words: see nav/estimate/beam_model.py.
_POSE_BITS = const(3)
_LIMIT = const(6)
_WORK_US = const(7)

# The grid's layout and layers: see nav/map/grid.py.
_CELL_BITS = const(6)
_TILE_BITS = const(9)
_ROW_SHIFT = const(3)
_SLOT_ROW = const(0o7700)
_SLOT_COLUMN = const(0o77)
_CELL_ROW = const(0o70)
_CELL_COLUMN = const(0o7)
_INDEX_BITS = const(6)
_FLOOR = const(0x8000)


class ParticleFilter:
    """Each particle is a pose that the beams may have been seen from. The best is first."""

    def __init__(self, chart: StoredMap, beams: Beams, radius_mm: int) -> None:
        self._map, self._beams = chart, beams
        self.table = array("H", range(PARTICLE_ROW * _MOST_KEPT))
        self._next = array("H", range(PARTICLE_ROW * _MOST_KEPT))
        self._pose = array("i", range(POSE_WORDS))  # the one being tried
        self.end = self.drawn = 0
        self.fits = self.sure = False  # the best explains the last look; and no other place does
        self.snug = False  # it explains nearly every reading
        self._seed = 1
        self._hits_end = self._echoes_end = self._kept = self._ticks = self._heading_mdeg = 0
        self._least = self._least_heard = self._misfit = 0

    def move(self, forward_mm: int, left_mm: int, turn_mdeg: int) -> "Generator[None, None, None]":
        """The prediction step. `update` adds its noise."""
        for row in range(0, self.end, PARTICLE_ROW):
            if row % _MOVE_SLICE == _MOVE_SLICE - PARTICLE_ROW:
                yield
            self.move_one(row, forward_mm, left_mm, turn_mdeg)

    def move_one(self, row: int, forward_mm: int, left_mm: int, turn_mdeg: int) -> None:
        table = self.table
        mdeg = table[row + HEADING] * HEADING_MDEG
        c, s = sin(mdeg + QUARTER_TURN_MDEG), sin(mdeg)
        x_mm = table[row] + (forward_mm * c - left_mm * s + _TRIG_HALF >> TRIG_BITS)
        y_mm = table[row + _Y] + (forward_mm * s + left_mm * c + _TRIG_HALF >> TRIG_BITS)
        table[row], table[row + _Y] = x_mm & _COORDINATE, y_mm & _COORDINATE
        table[row + HEADING] = (mdeg + turn_mdeg + HEADING_MDEG // 2) // HEADING_MDEG % _TURN

    def track(self, swing: int) -> int:
        """Pull the best particle onto the walls. Returns the mean cost of a beam."""
        table, end, pose = self.table, self._beams.end, self._pose
        self._place(table[_X], table[_Y], table[HEADING] * HEADING_MDEG)
        pose[WORK_US] = 0
        grid, walls, beams = self._map.grid, self._map.walls, self._beams.table
        cost = fit(grid.cells, grid.tiles, walls, beams, 0, end, pose, _TRACK_GATE_MM, swing)
        table[_X], table[_Y] = (
            pose[_X] + _POSE_HALF >> POSE_BITS,
            pose[_Y] + _POSE_HALF >> POSE_BITS,
        )
        table[HEADING] = self._heading()
        return cost * ROW // end

    def update(
        self, hits_end: int, echoes_end: int, way_mm: int, swing: int
    ) -> "Generator[None, None, None]":
        """The measurement step, for a look taken `way_mm` after the last.

        Its beams are infrared ones up to `hits_end`, echoes up to `echoes_end`, and then silences.
        `swing` is how little the odometry's heading is trusted, of 256.
        """
        table, pose = self.table, self._pose
        self._hits_end, self._echoes_end = hits_end, echoes_end
        self._least = self._least_heard = self._misfit = _UNKNOWN
        self._kept = self._ticks = self.drawn = pose[WORK_US] = 0

        # The children of the particles so far. The first two of each start from their parent.
        scatter_mm = _SCATTER_MM + min(way_mm, _MOST_WAY_MM) // _WAY_A_SCATTER_MM
        for row in range(0, self.end, PARTICLE_ROW):
            prior = max(0, table[row + COST] - _FORGIVEN)
            for child in range(max(1, min(_MOST_CHILDREN, _ALL_CHILDREN // self.end))):
                most = scatter_mm if child > 1 else 0
                x, y = table[row] + self._noise(most), table[row + _Y] + self._noise(most)
                mdeg = self._noise(most * swing // _SWING_A_MDEG)
                self._place(x, y, table[row + HEADING] * HEADING_MDEG + mdeg)
                gate_mm = 2 * scatter_mm if child or self.end > _FEW_PARENTS else _ECHO_GATE_MM
                self._weigh(prior, gate_mm, swing, row, scatter_mm)
                self.drawn += 1
                if self._is_spent():
                    yield

        # Fresh ones. The likeliest go first, so that those left when time is up are the least loss.
        prior = _FRESH + _FRESH_A_ROUGH_MM * self._map.rough_mm if self.end else 0
        yield from self._draw_fresh()
        left_cost, self._ticks = _UNKNOWN, min(self._ticks, _MOST_TICKS - _FRESH_TICKS)
        while self.end:
            self.end = row = _take_best(table, self.end)
            cost = prior + table[row + COST]
            if cost > self._least_heard + _UNHEARD:
                break
            if self._ticks > _MOST_TICKS:
                left_cost = cost
                break
            self._place(table[row], table[row + _Y], table[row + HEADING] * HEADING_MDEG)
            self._weigh(prior, _FRESH_GATE_MM, _FULL_SWING, -1, 0)
            if self._is_spent():
                yield

        yield
        yield from self._select()
        if not prior and left_cost < self._least_heard + _SURE // 2:
            self.sure = False  # a likely one was never weighed
        if self.sure:
            self.end = PARTICLE_ROW

    def _draw_fresh(self) -> "Generator[None, None, None]":
        """Fill the table with the best of the poses from which an echo came square off a wall."""
        known, beams, pose = self._map, self._beams.table, self._pose
        walls, grid, first, end = known.walls, known.grid, self._hits_end, self._echoes_end
        # Those with a good bearing first, and otherwise in their order.
        sources = sorted(range(first, end, ROW), key=lambda row: row - end * beams[row + KIND])
        sources = sources[:_SOURCES]
        room = _MOST_DRAWN - self.drawn - len(walls) // WALL_ROW * len(sources)
        spacing_mm = max(_SPACING_MM, known.length_mm * len(sources) // room + 1)
        self.end, limit = 0, _UNKNOWN
        for echo in sources:
            bearing_mdeg = atan2(beams[echo + SIN] - BIAS, beams[echo + COS] - BIAS)
            for row in range(0, len(walls), WALL_ROW):
                c, s = walls[row + COS] - BIAS, walls[row + SIN] - BIAS
                length_mm = walls[row + WALL_LENGTH]
                if length_mm < _SHORTEST_MM:
                    continue
                # They lie on a line beside the wall, as far from it as the echo's range.
                self._place(0, 0, atan2(-c, s) - bearing_mdeg)
                heading, count = self._heading(), length_mm // spacing_mm + 1
                dx, dy = length_mm * c // count, length_mm * s // count
                x = (walls[row] << TRIG_BITS) - beams[echo + RANGE] * s + dx // 2
                y = (walls[row + _Y] << TRIG_BITS) + beams[echo + RANGE] * c + dy // 2
                pose[_X], pose[_Y] = x >> _FINER_BITS, y >> _FINER_BITS
                pose[BLUR_MM], pose[LIMIT] = spacing_mm // _BLURS_A_SPACING, limit
                pose[WORK_US] += _WALL_US
                self.drawn += count
                while count > 0:
                    self.end = _screen(
                        grid.cells, grid.tiles, walls, beams, first, end, pose, self.table,
                        self.end, heading, dx >> _FINER_BITS, dy >> _FINER_BITS, count,
                    )  # fmt: skip
                    count -= _SCREENED_AT_ONCE
                    if self._is_spent():
                        yield
                limit = pose[LIMIT]

    def _weigh(self, cost: int, gate: int, swing: int, parent: int, scatter_mm: int) -> None:
        """Pull the tried pose onto the walls, add its cost to the prior `cost`, and maybe keep it.

        It pays too for how far it ends from the row `parent`, unless that is -1.
        """
        # A method that wrapped `fit` would take a frame from the heap in each call.
        cells, tiles, walls = self._map.grid.cells, self._map.grid.tiles, self._map.walls
        beams, end, pose = self._beams.table, self._beams.end, self._pose
        hits_end, echoes_end = self._hits_end, self._echoes_end
        pose[WORK_US] += _SONAR_US
        fit(cells, tiles, walls, beams, hits_end, echoes_end, pose, gate, swing)
        fit(cells, tiles, walls, beams, hits_end, echoes_end, pose, gate * 2 // 3, swing)
        fit(cells, tiles, walls, beams, hits_end, echoes_end, pose, _ECHO_GATE_MM, 0)
        # Most are ruled out by the sonar alone.
        pose[LIMIT] = max(0, self._least_heard + _UNHEARD - cost)
        misfit = fit(cells, tiles, walls, beams, hits_end, end, pose, 0, 0)
        if misfit > pose[LIMIT]:
            return
        self._least_heard = min(cost + misfit, self._least_heard)
        pose[LIMIT] = _UNKNOWN
        pose[WORK_US] += _INFRARED_US
        if hits_end:
            fit(cells, tiles, walls, beams, 0, hits_end, pose, gate, swing)
            fit(cells, tiles, walls, beams, 0, hits_end, pose, _HIT_GATE_MM, swing)
            fit(cells, tiles, walls, beams, hits_end, echoes_end, pose, _LATE_GATE_MM, 0)
            fit(cells, tiles, walls, beams, hits_end, echoes_end, pose, _LAST_GATE_MM, 0)
            misfit = fit(cells, tiles, walls, beams, 0, end, pose, 0, 0)
        x, y = pose[_X] + _POSE_HALF >> POSE_BITS, pose[_Y] + _POSE_HALF >> POSE_BITS
        if parent >= 0:  # a Gaussian whose standard deviation is the scatter
            off = (x - self.table[parent]) ** 2 + (y - self.table[parent + _Y]) ** 2
            cost += min(_SURE // 2, off // (2 * scatter_mm * scatter_mm // NAT))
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
        """Take the likely particles, with the best first, normalise their costs, and judge them."""
        table, kept, least = self.table, self._next, self._least
        end = 0
        for row in range(0, self._kept, PARTICLE_ROW):
            if kept[row + COST] < least + _DROPPED:
                at = 0 if kept[row + COST] == least else end
                for word in range(PARTICLE_ROW):
                    table[end + word] = table[word]
                    table[at + word] = kept[row + word]
                table[at + COST] -= least
                end += PARTICLE_ROW
            if row % _SELECT_SLICE == _SELECT_SLICE - PARTICLE_ROW:
                yield
        beams, readings = self._beams.table, 0  # of something, and with a bearing
        for row in range(KIND, self._beams.end, ROW):
            readings += beams[row] == HIT or beams[row] > PING
        self.snug = self._misfit < _SNUG_NATS * NAT + _SNUG_A_READING * readings
        allowed = _FITTING_A_READING + self._map.rough_mm // 2
        self.fits = self._misfit < _FITTING_NATS * NAT + allowed * readings
        self.sure = self.fits and (readings > 1 or self.sure)
        for row in range(PARTICLE_ROW, end, PARTICLE_ROW):
            if table[row + COST] < _SURE:
                apart_mm = abs(table[row] - table[_X]) + abs(table[row + _Y] - table[_Y])
                turn = abs(table[row + HEADING] - table[HEADING])
                if apart_mm > _RIVAL_MM or _RIVAL_TURN < turn < _TURN - _RIVAL_TURN:
                    self.sure = False
                    break
        self.end = end

    def _place(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Make this the pose that is tried."""
        pose = self._pose
        pose[_X], pose[_Y] = max(x_mm, _LEAST_MM) << POSE_BITS, max(y_mm, _LEAST_MM) << POSE_BITS
        pose[COS], pose[SIN] = sin(heading_mdeg + QUARTER_TURN_MDEG), sin(heading_mdeg)
        pose[TURNED], pose[BLUR_MM], pose[LIMIT] = 0, 0, _UNKNOWN
        self._heading_mdeg = heading_mdeg

    def _heading(self) -> int:
        """That of the tried pose, as a row holds it."""
        mdeg = self._heading_mdeg + self._pose[TURNED] * _HALF_MDEG_A_TURNED // 2
        return (mdeg + HEADING_MDEG // 2) // HEADING_MDEG % _TURN

    def _noise(self, most: int) -> int:
        """Uniform, from -`most` to `most`. A replay draws the same."""
        self._seed = (self._seed * _MULTIPLIER + _INCREMENT) % _MODULUS
        return (self._seed - _MODULUS // 2 >> 15 - _NOISE_BITS) * most >> _NOISE_BITS


@micropython.viper
def _screen(  # type: ignore[no-untyped-def]
    cells, tiles, walls, beams, first, end, tried, table,
    rows_end: int, heading: int, dx: int, dy: int, count: int,
) -> int:  # fmt: skip
    """Move the tried pose on by dx, dy, `count` times or _SCREENED_AT_ONCE if that is fewer.

    Each place on the floor that the echoes fit within its LIMIT is kept in `table`, and brings the
    limit down to _SURE over its cost. Returns the new end of the rows. The rest is as for `fit`.
    """
    pose = ptr32(tried)
    pad = int(PAD)
    for _ in range(count if count < _SCREENED_AT_ONCE else _SCREENED_AT_ONCE):
        x = pose[_X] << pad >> pad >> _POSE_BITS
        y = pose[_Y] << pad >> pad >> _POSE_BITS
        tile = ptr8(tiles)[y >> _ROW_SHIFT & _SLOT_ROW | x >> _TILE_BITS & _SLOT_COLUMN]
        at = tile << _INDEX_BITS | y >> _ROW_SHIFT & _CELL_ROW | x >> _CELL_BITS & _CELL_COLUMN
        if ptr16(cells)[at] & _FLOOR:
            pose[_WORK_US] += _DRAW_US
            cost = int(fit(cells, tiles, walls, beams, first, end, tried, _NO_PULL_MM, 0))
            if cost <= pose[_LIMIT]:
                if cost + _SURE < pose[_LIMIT]:
                    pose[_LIMIT] = cost + _SURE
                pose[_WORK_US] += _KEEP_US + (rows_end >> _SEARCH_BITS)
                rows_end = int(_keep(table, rows_end, x, y, heading, cost))
        pose[_X] += dx
        pose[_Y] += dy
    return rows_end


@micropython.viper
def _keep(table: ptr16, end: int, x: int, y: int, heading: int, cost: int) -> int:
    """Add a particle to `table`, in place of a worse one that coincides or, if full, the worst.

    Returns the new end of the rows.
    """
    at = 0
    row = 0
    while row < end:
        dx = table[row] - x
        dy = table[row + _Y] - y
        turn = table[row + HEADING] - heading
        if dx * dx + dy * dy < _SAME_MM * _SAME_MM and (
            turn * turn < _SAME_TURN * _SAME_TURN
            or turn > _TURN - _SAME_TURN
            or turn < _SAME_TURN - _TURN
        ):
            at = row
            break
        if table[row + COST] > table[at + COST]:
            at = row
        row += PARTICLE_ROW
    if row == end and end < PARTICLE_ROW * _MOST_KEPT:
        at = end
        end += PARTICLE_ROW
    elif table[at + COST] <= cost:
        return end
    table[at] = x
    table[at + _Y] = y
    table[at + HEADING] = heading
    table[at + COST] = cost
    return end


@micropython.viper
def _take_best(table: ptr16, end: int) -> int:
    """Swap the particle of least cost into the last row of `table`, and return that row."""
    best = 0
    for row in range(0, end, PARTICLE_ROW):
        if table[row + COST] < table[best + COST]:
            best = row
    last = end - PARTICLE_ROW
    for word in range(PARTICLE_ROW):
        value = table[best + word]
        table[best + word] = table[last + word]
        table[last + word] = value
    return last
