"""Kernels that hold a two-wheeled body's real outline against the discs round it.

The outline is a box with its corners rounded, so a disc is a box of no size. All is in mm, in the
body's frame, whose origin is the middle of the axle.
"""

from control.fixed import atan2, isqrt, sin
from filters.native import PAD, const, micropython, ptr16, ptr32

NEEDS = "differential", "lidar"

# The words of a body.
FRONT = const(0)  # the box, before it is rounded
BACK = const(1)  # mostly negative
SIDE = const(2)
ROUNDING = const(3)
RADIUS = const(4)  # of the turning circle
MARGIN = const(5)  # of room, that no motion may use up
X = const(6)  # its pose in the frame of the discs that `place` is given
Y = const(7)
COS = const(8)
SIN = const(9)
BODY = const(10)

# A row of the table is a disc, in signed 16-bit words. The last two are for `shade` and `swing`.
AHEAD = const(0)
LEFT = const(1)
SIZE = const(2)  # its radius
ROOM = const(3)  # from the outline; `FAR_MM` at most
TOWARD_X = const(4)  # how fast that shrinks, of 256, as the body goes forward,
LEVER = const(5)  # and in mm a radian as it turns left
_BEARING = const(6)
_SHADE = const(7)  # half of the angle that it blocks; 0 for none
ROW = const(8)
_ANGLE_BITS = const(3)  # that those two drop of their mdeg, to fit
_SHORT_PAD = const(16)  # with `PAD`, the bits that a machine's word has over such a word

FAR_MM = const(100)
CLOSING_PER_S = const(5)  # the speed allowed toward a thing, for each mm of room
_CREEP_MM_S = const(8)  # allowed even within the margin, so that noise cannot hold the body fast
_TOUCHING_MM = const(2)
_INSIDE_MM = const(15)
_MDPS_A_RATE = const(224)  # `restrain` counts turns in 1/256 radian a second
_HALVINGS = const(4)

_EASING_MM = const(3)  # a disc beside the axle may come twice this much nearer than one ahead
_LEAVING = const(3)  # a way leads off a disc that is nearer still, by this slope in 1/100 a mm
_TURN_STEP_MDEG = const(6000)
_STEP_COS = const(16294)
_STEP_SIN = const(1713)
_FINE_BITS = const(4)

_DISC_ROW = const(3)  # x, y and radius, as in nav/map/felt.py
_WRAP = const(0xFFFF)
_HALF_WRAP = const(0x8000)
_UNIT_BITS = const(8)
_TRIG_BITS = const(14)
_TRIG_HALF = const(1 << _TRIG_BITS - 1)  # added before a shift, so that it rounds
_QUARTER_TURN_MDEG = const(90_000)
_HALF_TURN_MDEG = const(180_000)
_TURN_MDEG = const(360_000)


@micropython.viper
def place(table: ptr16, end: int, most: int, body: ptr32, discs: ptr16, rows: int, far: int) -> int:
    """Add to `table`, up to `most`, the `discs` within `far` of the origin. Returns its end."""
    pad = int(PAD)
    cos = body[COS] << pad >> pad
    sin = body[SIN] << pad >> pad
    front = body[FRONT] << pad >> pad
    back = body[BACK] << pad >> pad
    side = body[SIDE]
    inside = body[ROUNDING] - _INSIDE_MM if body[ROUNDING] > _INSIDE_MM else 0
    for row in range(0, rows, _DISC_ROW):
        dx = (discs[row] - body[X] + _HALF_WRAP & _WRAP) - _HALF_WRAP
        dy = (discs[row + 1] - body[Y] + _HALF_WRAP & _WRAP) - _HALF_WRAP
        if dx > far or dy > far or dx + far < 0 or dy + far < 0 or end == most:
            continue
        x = dx * cos + dy * sin + _TRIG_HALF >> _TRIG_BITS
        y = dy * cos - dx * sin + _TRIG_HALF >> _TRIG_BITS
        # From the nearest point of the box.
        dx = x - front if x > front else x - back if x < back else 0
        dy = y - side if y > side else y + side if y + side < 0 else 0
        square = dx * dx + dy * dy
        skin = body[ROUNDING] + discs[row + 2]
        if square <= inside * inside:
            continue  # a part of the robot itself, such as a post under its lidar
        table[end + AHEAD] = x
        table[end + LEFT] = y
        table[end + SIZE] = discs[row + 2]
        table[end + ROOM] = FAR_MM
        if square < (skin + FAR_MM) * (skin + FAR_MM):
            way = int(isqrt(square)) if dx != 0 and dy != 0 else dx + dy
            way = way if way > 0 else 0 - way
            table[end + ROOM] = way - skin
            table[end + TOWARD_X] = (dx << _UNIT_BITS) // way
            if body[ROUNDING] == 0 and dy * dy > (skin + body[MARGIN]) * (skin + body[MARGIN]):
                table[end + TOWARD_X] = (dx << _UNIT_BITS - 1) // way  # a corner will pass it by
            table[end + LEVER] = (x * dy - y * dx) // way
        end += ROW
    return end


@micropython.viper
def restrain(table: ptr16, end: int, body: ptr32, motion: ptr32, least: int, most: int) -> object:
    """Cut `motion`, a speed and a rate of turn, down to one that closes on no disc too fast.

    The speed may change, from `least` to `most`, to make room for the turn. If that will not do,
    the turn is halved.
    """
    pad = int(PAD)
    short = pad + _SHORT_PAD
    speed = motion[0] << pad >> pad
    turn = motion[1] << pad >> pad
    tries = _HALVINGS
    while True:
        low = least
        high = most
        rate = (turn + _MDPS_A_RATE // 2) // _MDPS_A_RATE
        for row in range(0, end, ROW):
            room = table[row + ROOM] << short >> short
            if room < FAR_MM:
                allowed = (room - body[MARGIN]) * CLOSING_PER_S
                if allowed < _CREEP_MM_S:
                    allowed = _CREEP_MM_S if room > _TOUCHING_MM else 0
                allowed = (allowed << _UNIT_BITS) - (table[row + LEVER] << short >> short) * rate
                toward = table[row + TOWARD_X] << short >> short
                if toward > 0:
                    if high * toward > allowed:
                        high = allowed // toward
                elif toward < 0:
                    if low * toward > allowed:
                        low = 0 - allowed // (0 - toward)
                elif allowed < 0:
                    high = least - 1
        if low <= high or turn == 0:
            break
        tries -= 1
        turn = turn // 2 if tries else 0
    motion[0] = low if speed < low else high if speed > high else speed
    motion[1] = turn


@micropython.viper
def shade(table: ptr16, end: int, half: int, reach: int) -> object:
    """Work out which headings each disc blocks, for a strip `half` wide that runs out to `reach`.

    The strip narrows toward the axle, or the noise of a wall beside it would swing the heading.
    """
    short = int(PAD) + _SHORT_PAD
    for row in range(0, end, ROW):
        x = table[row + AHEAD] << short >> short
        y = table[row + LEFT] << short >> short
        size = table[row + SIZE]
        square = x * x + y * y
        table[row + _SHADE] = 0
        if square < (reach + size) * (reach + size):
            way = int(isqrt(square))
            aside = (way + half + size >> 1) - _EASING_MM
            if aside > half + size:
                aside = half + size
            if aside < way:
                ahead = int(isqrt(square - aside * aside))
            else:
                ahead = (way - aside) * way * _LEAVING // 100
            table[row + _BEARING] = int(atan2(y, x)) >> _ANGLE_BITS
            table[row + _SHADE] = int(atan2(aside, ahead)) >> _ANGLE_BITS


@micropython.viper
def swing(table: ptr16, end: int, mdeg: int, hand: int, last: ptr32) -> int:
    """How far a heading must swing to leave the shade: a whole turn or more if it cannot.

    `hand` 1 swings clockwise, which keeps what is in the way on the left; -1 is the mirror. The row
    that was last in the way is left in `last`, or -1.
    """
    short = int(PAD) + _SHORT_PAD
    swung = 0
    last[0] = -1
    blocked = True
    while blocked and swung < _TURN_MDEG:
        blocked = False
        for row in range(0, end, ROW):
            half = table[row + _SHADE] << _ANGLE_BITS
            if half != 0:
                bearing = table[row + _BEARING] << short >> short << _ANGLE_BITS
                past = (mdeg - bearing) * hand - swung
                past = (past + 3 * _TURN_MDEG + _HALF_TURN_MDEG) % _TURN_MDEG - _HALF_TURN_MDEG
                if past < half and past + half > 0:
                    swung += past + half
                    last[0] = row
                    blocked = True
    return swung


@micropython.viper
def fits(table: ptr16, end: int, body: ptr32, pose: ptr32, turn: int, margin: int) -> bool:
    """Does the body keep `margin` from every disc at `pose`, and as it pivots by `turn` there?"""
    pad = int(PAD)
    short = pad + _SHORT_PAD
    heading = pose[2] << pad >> pad
    sine = int(sin(heading))
    cosine = int(sin(heading + _QUARTER_TURN_MDEG))
    front = body[FRONT] << pad >> pad
    back = body[BACK] << pad >> pad
    side = body[SIDE]
    step_sin = _STEP_SIN if turn > 0 else -_STEP_SIN
    steps = (turn if turn > 0 else 0 - turn) // _TURN_STEP_MDEG + 1
    for row in range(0, end, ROW):
        dx = (table[row + AHEAD] << short >> short) - (pose[0] << pad >> pad)
        dy = (table[row + LEFT] << short >> short) - (pose[1] << pad >> pad)
        skin = table[row + SIZE] + margin
        if dx * dx + dy * dy > (body[RADIUS] + skin) * (body[RADIUS] + skin):
            continue
        skin += body[ROUNDING]
        fine_x = dx * cosine + dy * sine >> _TRIG_BITS - _FINE_BITS
        fine_y = dy * cosine - dx * sine >> _TRIG_BITS - _FINE_BITS
        for _ in range(steps):
            x = fine_x + (1 << _FINE_BITS - 1) >> _FINE_BITS
            y = fine_y + (1 << _FINE_BITS - 1) >> _FINE_BITS
            dx = x - front if x > front else x - back if x < back else 0
            dy = y - side if y > side else y + side if y + side < 0 else 0
            if dx * dx + dy * dy < skin * skin or dx | dy == 0:
                return False
            x = fine_x * _STEP_COS + fine_y * step_sin + _TRIG_HALF >> _TRIG_BITS
            fine_y = fine_y * _STEP_COS - fine_x * step_sin + _TRIG_HALF >> _TRIG_BITS
            fine_x = x
    return True


@micropython.viper
def nearest(table: ptr16, end: int) -> int:
    """The row with the least room, or -1 if none is near."""
    short = int(PAD) + _SHORT_PAD
    found = -1
    least = FAR_MM
    for row in range(0, end, ROW):
        if (table[row + ROOM] << short >> short) < least:
            least = table[row + ROOM] << short >> short
            found = row
    return found
