"""Kernels that measure the room between the body and the map's walls and discs.

Each adds rows to the table of control/limits.py. The body is a rectangle with rounded corners.
"""

from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

REACH_MM = const(70)  # a thing with more room than this limits nothing
SECTORS = const(20)  # round the body: two to a side and three to a corner

# The body's array, in mm.
X = const(0)  # of its centre
Y = const(1)
COS = const(2)
SIN = const(3)
HALF_LENGTH = const(4)
HALF_WIDTH = const(5)
CORNER_RADIUS = const(6)
CENTRE_X = const(7)  # ahead of the point that it turns about
FARTHEST = const(8)  # from the centre, that a thing can matter
WALL_ROW = const(9)  # of the nearest wall,
WALL_MM = const(10)  # and how far that is from the body
PRESSED = const(11)  # 1 in a squeeze, or if a wall is too close: things give up half their margin
BLIND = const(12)  # four of them: more gap at the front, left, back and right
INSET = const(16)  # so much of each end of a wall is left out
BODY = const(17)

# A disc is x, y and a radius that is 0 if it is to be ignored.
_RADIUS = const(2)
DISC = const(3)
OBJECT_CORE = const(3)  # an object's row starts as a disc, then has its radius with no margin
OBJECT_ROW = const(7)

# Viper needs other modules' constants as literals; tests/nav/safety holds them to their sources.
_TRIG_BITS = const(14)
_TRIG_HALF = const(8192)
_UNIT_BITS = const(8)
_UNIT = const(256)
_FINE_BITS = const(6)
_TOWARD_X = const(0)
_TOWARD_Y = const(1)
_ROOM = const(2)
_LEVER = const(3)
_SOURCE = const(4)
_AT_X = const(5)
_AT_Y = const(6)
_LIMIT_ROW = const(8)
_MOST_LIMITS = const(40)
_WALL = const(0)
_OBJECT = const(-1)
_NORMAL_X = const(2)
_NORMAL_Y = const(3)
_OFFSET = const(4)
_FIRST = const(5)
_LAST = const(6)
_MARGIN_MM = const(7)
_WALL_ROW = const(15)

_END_MM = const(18)  # a wall may run this far past its last hit
_PRESSING_MM = const(-5)  # of room to a wall
_UNDER_MM = const(-30)  # a disc this far inside the outline is under the body, and so is wrong
_COS_30 = const(221)  # of _UNIT; it cuts a corner into three sectors
_ROOT_BITS = const(4)  # a distance from a corner is found in 1/16 mm
_ROOT_GUESS = const(13)  # sixteenths of the city-block distance


@micropython.viper
def free_sectors(sectors: ptr8) -> object:
    """Let each sector have a new limit. One holds 1 more than its row's number, or 0 for none."""
    for sector in range(SECTORS):
        sectors[sector] = 0


@micropython.viper
def add_walls(limits: ptr32, end: int, body: ptr32, walls: ptr32, rows: int, gap: int) -> int:
    """Add a limit for each corner of the body that is near a wall. Returns the new end."""
    pad = int(PAD)
    cos = body[COS] << pad >> pad
    sin = body[SIN] << pad >> pad
    centre_x = body[CENTRE_X] << pad >> pad
    for row in range(0, rows, _WALL_ROW):
        dx = body[X] - walls[row]
        dy = body[Y] - walls[row + 1]
        nx = walls[row + _NORMAL_X] << pad >> pad
        ny = walls[row + _NORMAL_Y] << pad >> pad
        height = (dx * nx + dy * ny >> _TRIG_BITS - _FINE_BITS) - (
            walls[row + _OFFSET] << pad >> pad
        )
        height = height + (1 << _FINE_BITS - 1) >> _FINE_BITS
        if height < 0 or height > body[FARTHEST]:
            continue
        along = dy * nx - dx * ny >> _TRIG_BITS
        toward_x = 0 - nx * cos - ny * sin >> _TRIG_BITS
        toward_y = nx * sin - ny * cos >> _TRIG_BITS
        for corner in range(1 if body[CORNER_RADIUS] else 4):
            x = (body[HALF_LENGTH] - body[CORNER_RADIUS]) * ((corner & 2) - 1)
            y = (body[HALF_WIDTH] - body[CORNER_RADIUS]) * ((corner & 1) * 2 - 1)
            room = height - (x * toward_x + y * toward_y + _TRIG_HALF >> _TRIG_BITS)
            at = along + (x * toward_y - y * toward_x >> _TRIG_BITS)
            if at - body[INSET] < (walls[row + _FIRST] << pad >> pad):
                continue
            if at + body[INSET] > (walls[row + _LAST] << pad >> pad):
                continue
            room -= body[CORNER_RADIUS]
            if room < (body[WALL_MM] << pad >> pad):
                body[WALL_ROW] = row
                body[WALL_MM] = room
            room -= gap + walls[row + _MARGIN_MM]
            if room < _PRESSING_MM:
                body[PRESSED] = 1
            if room < REACH_MM and end < _MOST_LIMITS * _LIMIT_ROW // 2:  # leave half for discs
                shift = _TRIG_BITS - _UNIT_BITS
                limits[end + _TOWARD_X] = toward_x + (1 << shift - 1) >> shift
                limits[end + _TOWARD_Y] = toward_y + (1 << shift - 1) >> shift
                limits[end + _ROOM] = room
                limits[end + _LEVER] = (x + centre_x) * toward_y - y * toward_x >> _TRIG_BITS
                limits[end + _SOURCE] = _WALL
                limits[end + _AT_X] = x + centre_x
                limits[end + _AT_Y] = y
                end += _LIMIT_ROW
    return end


@micropython.viper
def list_wall_ends(walls: ptr32, rows: int, discs: ptr16) -> int:
    """Write a disc at each end of each wall, flush with its face. Returns the end of the discs."""
    pad = int(PAD)
    end = 0
    for row in range(0, rows, _WALL_ROW):
        nx = walls[row + _NORMAL_X] << pad >> pad
        ny = walls[row + _NORMAL_Y] << pad >> pad
        offset = (walls[row + _OFFSET] << pad >> pad >> _FINE_BITS) - _END_MM
        for which in range(_FIRST, _LAST + 1):
            along = walls[row + which] << pad >> pad
            discs[end] = walls[row] + (offset * nx - along * ny >> _TRIG_BITS)
            discs[end + 1] = walls[row + 1] + (offset * ny + along * nx >> _TRIG_BITS)
            discs[end + _RADIUS] = walls[row + _MARGIN_MM] + _END_MM
            end += DISC
    return end


@micropython.viper
def add_discs(
    limits: ptr32,
    end: int,
    sectors: ptr8,
    body: ptr32,
    discs: ptr16,
    rows: int,
    stride: int,
    core: int,
    gap: int,
    kind: int,
) -> int:
    """Add a limit for the nearest disc in each sector. Returns the new end.

    `core` is the column with the part of a disc's radius that is solid; 0 if it is all margin.
    """
    pad = int(PAD)
    cos = body[COS] << pad >> pad
    sin = body[SIN] << pad >> pad
    half_length = body[HALF_LENGTH] - body[CORNER_RADIUS]
    half_width = body[HALF_WIDTH] - body[CORNER_RADIUS]
    farthest = body[FARTHEST] * body[FARTHEST]
    row = 0 - stride
    while row + stride < rows:
        row += stride
        dx = discs[row] - body[X]
        dy = discs[row + 1] - body[Y]
        if dx * dx + dy * dy > farthest or discs[row + _RADIUS] == 0:
            continue
        x = dx * cos + dy * sin + _TRIG_HALF >> _TRIG_BITS
        y = dy * cos - dx * sin + _TRIG_HALF >> _TRIG_BITS
        # Work in the first quadrant, and put the signs back at the end.
        sign_x = 1 if x > 0 else -1
        sign_y = 1 if y > 0 else -1
        out_x = x * sign_x - half_length
        out_y = y * sign_y - half_width
        if out_x > 0 and out_y > 0:  # off a corner; two steps of Heron's square root
            square = out_x * out_x + out_y * out_y << 2 * _ROOT_BITS
            distance = (out_x + out_y) * _ROOT_GUESS + 1
            distance = distance + square // distance >> 1
            distance = distance + square // distance >> 1
            nx = (out_x << _UNIT_BITS + _ROOT_BITS) // distance
            ny = (out_y << _UNIT_BITS + _ROOT_BITS) // distance
            distance >>= _ROOT_BITS
            lever = half_length * ny - half_width * nx >> _UNIT_BITS
            sector = 1 if nx > _COS_30 else 3 if ny > _COS_30 else 2
        elif out_x > out_y:  # off an end
            distance = out_x
            nx = _UNIT
            ny = 0
            lever = 0 - y * sign_y
            sector = 0
        else:  # off a side
            distance = out_y
            nx = 0
            ny = _UNIT
            lever = x * sign_x
            sector = 4
        distance -= body[CORNER_RADIUS]
        room = distance - discs[row + _RADIUS] - gap
        if kind == _OBJECT:
            room -= body[BLIND + 1 - sign_x] * nx + body[BLIND + 2 - sign_y] * ny >> _UNIT_BITS
            if body[PRESSED]:
                room += discs[row + _RADIUS] - (discs[row + core] if core else 0) >> 1
        if room >= REACH_MM or distance < _UNDER_MM:
            continue
        sector = sector * 4 + sign_x + 1 + (sign_y + 1 >> 1)  # by quadrant
        at = (sectors[sector] - 1) * _LIMIT_ROW
        if at < 0:
            if end == _MOST_LIMITS * _LIMIT_ROW:
                continue
            at = end
            end += _LIMIT_ROW
            sectors[sector] = end // _LIMIT_ROW
        elif room >= (limits[at + _ROOM] << pad >> pad):
            continue
        centre_x = body[CENTRE_X] << pad >> pad
        limits[at + _TOWARD_X] = nx * sign_x
        limits[at + _TOWARD_Y] = ny * sign_y
        limits[at + _ROOM] = room
        limits[at + _LEVER] = (lever * sign_x + (centre_x * ny >> _UNIT_BITS)) * sign_y
        limits[at + _SOURCE] = kind
        limits[at + _AT_X] = x + centre_x
        limits[at + _AT_Y] = y
    return end
