"""How near things limit the body's motion. Everything here is in the body's frame.

Each limit is a direction, the room left in it, and the lever by which turning uses that room up.
Directions are unit vectors with 256 for 1.0.
"""

from array import array

from filters.native import PAD, const, micropython, ptr32

MOST_LIMITS = const(40)

# A row of the table.
TOWARD_X = const(0)
TOWARD_Y = const(1)
ROOM = const(2)  # mm; negative when the body is already too close
LEVER = const(3)  # mm
SOURCE = const(4)  # one of the kinds below
AT_X = const(5)  # where the thing is; mm
AT_Y = const(6)
_PUSH = const(7)  # how hard it holds the body back
ROW = const(8)

WALL = const(0)
OBJECT = const(-1)
WALL_END = const(-2)
UNSEEN = const(-3)

# What `edge` returns when no row is in the way, or when every way is blocked.
FREE = const(-1)
ENCLOSED = const(-2)

_CLOSING_PER_S = const(6)  # the speed allowed toward a thing, for each mm of room
_SLACK_MM = const(3)  # room that may be borrowed to get through a tight place
_PADDING_MM = const(9)  # a thing's doubt can grow under the body; this much pushes it nowhere
_BRUSHING_MM = const(22)  # the probe for things that `edge` comes upon from the side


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

        Returns the row of unseen floor that held it back, or -1.
        """
        result = self.result
        # A turn counts as its speed at 256 mm, so the body sooner steps aside than stops turning.
        held = _restrain(self.table, self.end, result, forward_mm_s, left_mm_s, turn_mdps // 14)
        result[2] *= 14
        return held


@micropython.viper
def _edge(
    table: ptr32, end: int, result: ptr32, x0: int, y0: int, probe: int, hand: int, least: int
) -> int:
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
            head_on = nx * x0 + ny * y0 > 46000 or room < 0
            cos = (room << 8) // (probe if head_on else _BRUSHING_MM)
            if cos < -100:
                cos = -100
            if (nx * x + ny * y >> 8) > cos + 5:
                swings += 1
                if swings > 12:
                    last = ENCLOSED
                    break
                square = 65536 - cos * cos
                sin = 256
                for _ in range(4):
                    sin = sin + square // sin >> 1
                x = nx * cos + ny * sin * hand + 128 >> 8
                y = ny * cos - nx * sin * hand + 128 >> 8
                last = row
                row = 0 - ROW
        row += ROW
    result[0] = x
    result[1] = y
    return last


@micropython.viper
def _restrain(table: ptr32, end: int, result: ptr32, x: int, y: int, turn: int) -> int:
    """Hildreth's method, in 1/16 mm/s. It may stop short, so what it leaves is scaled to fit."""
    pad = int(PAD)
    # Getting off a wall comes first, even over unseen floor.
    scraping = False
    padding = _PADDING_MM
    for row in range(0, end, ROW):
        room = table[row + ROOM] << pad >> pad
        if room < -4 and table[row + SOURCE] == WALL:
            scraping = True
            if _PADDING_MM - 2 * (room + 4) > padding:  # a wall is surer than a thing's doubt
                padding = _PADDING_MM - 2 * (room + 4)
    x <<= 3 if scraping else 4
    y <<= 3 if scraping else 4
    if scraping:
        turn >>= 2
    held = -1
    share = 256
    sweeps = 8
    while sweeps:
        sweeps -= 1
        settled = True
        for row in range(0, end, ROW):
            nx = table[row + TOWARD_X] << pad >> pad
            ny = table[row + TOWARD_Y] << pad >> pad
            lever = table[row + LEVER] << pad >> pad
            room = table[row + ROOM] << pad >> pad
            source = table[row + SOURCE] << pad >> pad
            push = table[row + _PUSH] if sweeps < 7 else 0
            closing = nx * x + ny * y + lever * turn >> 8
            if source == UNSEEN and room < (8 if scraping else 0):
                room = 8 if scraping else 0
            elif source != WALL and room < 0 and sweeps != 0:
                room = room + padding if room < 0 - padding else 0
            if sweeps:
                allowed = (room if room > -12 else -12) * _CLOSING_PER_S * 16
                step = (closing - allowed - (push >> 6)) * (252 - (lever * lever >> 8)) >> 8
                if step < 0 - push:
                    step = 0 - push
                table[row + _PUSH] = push + step
                x -= nx * step >> 8
                y -= ny * step >> 8
                turn -= lever * step >> 8
                if step > 16 or step < -16:
                    settled = False
            else:
                allowed = (room + _SLACK_MM + 1) * _CLOSING_PER_S * 16
                if allowed < 96:
                    allowed = 96 if room > -6 else 16
                if closing * share > allowed << 8:
                    share = (allowed << 8) // closing
                if source == UNSEEN and push > 600:
                    held = row
        if settled and sweeps > 1:
            sweeps = 1
    result[0] = x * share + 2048 >> 12
    result[1] = y * share + 2048 >> 12
    result[2] = turn * share >> 8
    return held
