"""How near things limit the body's motion. Everything here is in the body's frame.

Each limit is a direction, the room left in it, and the lever by which turning uses that room up.
Directions are unit vectors with `UNIT` for 1.0.
"""

from array import array

from filters.native import PAD, const, micropython, ptr32

MOST_LIMITS = const(40)
UNIT_BITS = const(8)
UNIT = const(256)

# A row of the table.
TOWARD_X = const(0)
TOWARD_Y = const(1)
ROOM = const(2)  # mm; negative when the body is already too close
LEVER = const(3)  # mm
SOURCE = const(4)  # one of the kinds below
AT_X = const(5)  # where the thing is; mm
AT_Y = const(6)
_PUSH = const(7)  # how hard it holds the body back: its Lagrange multiplier
ROW = const(8)

WALL = const(0)
OBJECT = const(-1)
WALL_END = const(-2)
UNSEEN = const(-3)

# What `edge` returns when no row is in the way, or when every way is blocked.
FREE = const(-1)
ENCLOSED = const(-2)

CLOSING_PER_S = const(6)  # the speed allowed toward a thing, for each mm of room
_SLACK_MM = const(3)  # room that may be borrowed to get through a tight place
_PADDING_MM = const(9)  # a thing's margin can grow under the body; this much pushes it nowhere
_SCRAPING_MM = const(-4)  # of room to a wall: with less, getting off it comes first
_DEEPEST_MM = const(-12)  # less room than this pushes the body away no faster
_NO_NEARER_MM = const(-6)  # with less room, the body may not even creep closer
_SCRAPING_UNSEEN_MM = const(8)  # of unseen floor that may be driven on, to get off a wall

_BRUSHING_MM = const(22)  # the probe for things that `edge` comes upon from the side
_HEAD_ON = const(46000)  # a product of two directions that are 45° apart
_STEEPEST_COS = const(-100)  # `edge` leaves a thing that is too close at 23°, at most
_COS_TOLERANCE = const(5)
_MOST_SWINGS = const(12)

# `_restrain` counts in 1/16 mm/s.
_SPEED_BITS = const(4)
_MDPS_PER_SPEED = const(14)  # a turn counts as its speed at `UNIT` mm from the centre
_PASSES = const(8)
_SETTLED = const(16)
_CREEP = const(96)  # always allowed toward a thing, so that rounding cannot hold the body fast
_HELD = const(600)  # a push this hard is worth telling of
_SOFTNESS_BITS = const(6)  # each limit gives a little, so that two opposed ones still settle
_STEP_SHARE = const(252)  # of UNIT; less the lever squared, that is near 1 / (1 + lever²)


class Limits:
    def __init__(self) -> None:
        self.table = array("i", range(MOST_LIMITS * ROW))
        self.end = 0  # of the rows in use
        self.result = array("i", range(3))

    def edge(self, x: int, y: int, probe_mm: int, hand: int, wary: bool) -> int:
        """Swing a direction until `probe_mm` along it is free, and leave it in `result`.

        `hand` 1 swings clockwise, which keeps what is in the way on the left; -1 is the mirror.
        Unseen floor is in the way only if `wary`. Returns the row that was last in the way.
        """
        least = UNSEEN if wary else WALL_END
        return _edge(self.table, self.end, self.result, x, y, probe_mm, hand, least)

    def restrain(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> int:
        """Leave in `result` the nearest motion that breaks no limit.

        Returns the row of unseen floor that held it back most, or -1.
        """
        result = self.result
        # A turn weighs more than the corners' speed, so the body sooner steps aside than stops.
        turn = turn_mdps // _MDPS_PER_SPEED
        held = _restrain(self.table, self.end, result, forward_mm_s, left_mm_s, turn)
        result[2] *= _MDPS_PER_SPEED
        return held


@micropython.viper
def _edge(
    table: ptr32, end: int, result: ptr32, x0: int, y0: int, probe: int, hand: int, least: int
) -> int:
    """Turn the direction (x0, y0) to the tangent of each limit that it breaks, until none is left.

    Only limits whose kind is `least` or above count.
    """
    pad = int(PAD)
    x = x0
    y = y0
    last = FREE
    swings = 0
    row = 0
    while row < end:
        nx = table[row + TOWARD_X] << pad >> pad
        ny = table[row + TOWARD_Y] << pad >> pad
        room = table[row + ROOM] << pad >> pad
        if room < probe and (table[row + SOURCE] << pad >> pad) >= least:
            if room < 0:
                room = room + _SLACK_MM if room < 0 - _SLACK_MM else 0
            head_on = nx * x0 + ny * y0 > _HEAD_ON or room < 0
            # Of the angle from the thing at which the probe just uses the room up.
            cos = (room << UNIT_BITS) // (probe if head_on else _BRUSHING_MM)
            if cos < _STEEPEST_COS:
                cos = _STEEPEST_COS
            if (nx * x + ny * y >> UNIT_BITS) > cos + _COS_TOLERANCE:
                swings += 1
                if swings > _MOST_SWINGS:
                    last = ENCLOSED
                    break
                square = UNIT * UNIT - cos * cos
                sin = UNIT
                for _ in range(4):  # Heron's square root
                    sin = sin + square // sin >> 1
                x = nx * cos + ny * sin * hand + UNIT // 2 >> UNIT_BITS
                y = ny * cos - nx * sin * hand + UNIT // 2 >> UNIT_BITS
                last = row
                row = 0 - ROW  # the new direction may break an earlier limit
        row += ROW
    result[0] = x
    result[1] = y
    return last


@micropython.viper
def _restrain(table: ptr32, end: int, result: ptr32, x: int, y: int, turn: int) -> int:
    """Project a velocity onto the limits, by Hildreth's method: each in turn pushes it back.

    That may stop short, so a last pass scales what it leaves until every limit holds.
    """
    pad = int(PAD)
    scraping = False
    padding = _PADDING_MM
    for row in range(0, end, ROW):
        over = _SCRAPING_MM - (table[row + ROOM] << pad >> pad)
        if over > 0 and table[row + SOURCE] == WALL:
            scraping = True
            if _PADDING_MM + 2 * over > padding:  # a wall is surer than a thing's margin
                padding = _PADDING_MM + 2 * over
    x <<= _SPEED_BITS
    y <<= _SPEED_BITS
    if scraping:  # slow down until it is off
        x >>= 1
        y >>= 1
        turn >>= 2
    least_unseen = _SCRAPING_UNSEEN_MM if scraping else 0
    held = -1
    hardest = _HELD
    share = UNIT
    passes = _PASSES
    while passes:
        passes -= 1
        settled = True
        for row in range(0, end, ROW):
            nx = table[row + TOWARD_X] << pad >> pad
            ny = table[row + TOWARD_Y] << pad >> pad
            lever = table[row + LEVER] << pad >> pad
            room = table[row + ROOM] << pad >> pad
            source = table[row + SOURCE] << pad >> pad
            push = table[row + _PUSH] if passes < _PASSES - 1 else 0
            closing = nx * x + ny * y + lever * turn >> UNIT_BITS
            if source == UNSEEN and room < least_unseen:
                room = least_unseen
            elif source != WALL and room < 0 and passes != 0:
                room = room + padding if room < 0 - padding else 0
            if passes:
                allowed = (room if room > _DEEPEST_MM else _DEEPEST_MM) * CLOSING_PER_S
                step = closing - (allowed << _SPEED_BITS) - (push >> _SOFTNESS_BITS)
                step = step * (_STEP_SHARE - (lever * lever >> UNIT_BITS)) >> UNIT_BITS
                if step < 0 - push:  # a limit never pulls
                    step = 0 - push
                table[row + _PUSH] = push + step
                x -= nx * step >> UNIT_BITS
                y -= ny * step >> UNIT_BITS
                turn -= lever * step >> UNIT_BITS
                if step > _SETTLED or step < 0 - _SETTLED:
                    settled = False
            else:
                allowed = (room + _SLACK_MM + 1) * CLOSING_PER_S << _SPEED_BITS
                if allowed < _CREEP:
                    allowed = _CREEP if room > _NO_NEARER_MM else _SETTLED
                if closing * share > allowed << UNIT_BITS:
                    share = (allowed << UNIT_BITS) // closing
                if source == UNSEEN and push > hardest:
                    held = row
                    hardest = push
        if settled and passes > 1:
            passes = 1
    half = UNIT << _SPEED_BITS - 1
    result[0] = x * share + half >> UNIT_BITS + _SPEED_BITS
    result[1] = y * share + half >> UNIT_BITS + _SPEED_BITS
    result[2] = turn * share >> UNIT_BITS
    return held
