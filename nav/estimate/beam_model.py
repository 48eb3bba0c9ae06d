"""Readings, as seen from one pose of the robot, and how well they fit a chart from another."""

from array import array

from control.fixed import sin
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

# Kinds of beam. Sonar is reliable only square to a wall, so its kinds are believed only there.
HIT = const(0)  # infrared, on something
CLEAR = const(1)  # infrared, on nothing
SILENT = const(2)  # sonar: no wall that faces it is nearer than this
PING = const(3)  # sonar, on the move: its bearing is anywhere in the cone
MASKED = const(4)  # the nearest point of a wall or corner, half hidden by a nearer echo
ECHO = const(5)  # the same, with a good bearing

# A row. The first four words have 16384 added.
# For SILENT, the deviation is the cosine of the greatest slant at which a wall would have echoed.
ROW = const(7)  # x, y, cosine, sine, range, deviation, kind
RANGE = const(4)
KIND = const(6)
_MOST_BEAMS = const(72)

# Words of a pose, after those that `fit` describes.
BLUR_MM = const(5)  # added to each beam's deviation
LIMIT = const(6)  # a cost at which to give up
WORK_US = const(7)  # counts the time that the chip has taken, roughly

NAT = const(16)  # costs are negative log likelihoods, in these to the nat
_STRAY = const(56)  # the cost of a reading that nothing on the chart explains
_THROUGH = const(40)  # and of one that passed through a wall
_FLOOR = const(0x8000)
_WALL_ROW = const(5)


class Beams:
    def __init__(self) -> None:
        self.table = array("H", range(_MOST_BEAMS * ROW))
        self.begin(0, 0, 0)

    def begin(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Forget all, and see the next from this pose of the odometry."""
        self.end = 0
        self.x_mm, self.y_mm, self.heading_mdeg = x_mm, y_mm, heading_mdeg
        self.cos, self.sin = sin(heading_mdeg + 90000), sin(heading_mdeg)

    def add(self, kind: int, x: int, y: int, cos: int, sin: int, mm: int, noise_mm: int) -> None:
        """The beam's origin and direction are in the odometry's frame."""
        table, row = self.table, self.end
        if row < _MOST_BEAMS * ROW:
            x, y = x - self.x_mm, y - self.y_mm
            table[row] = 16384 + (x * self.cos + y * self.sin + 8192 >> 14)
            table[row + 1] = 16384 + (y * self.cos - x * self.sin + 8192 >> 14)
            table[row + 2] = max(0, 16384 + (cos * self.cos + sin * self.sin >> 14))
            table[row + 3] = max(0, 16384 + (sin * self.cos - cos * self.sin >> 14))
            table[row + RANGE], table[row + 5], table[row + KIND] = mm, noise_mm, kind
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
    """The cost of the beams from a pose: x and y in 1/8 mm, cosine, sine, and Q14 radians turned.

    With a `gate`, each beam that ends that near a wall also draws the pose toward a better fit,
    and turns it by `swing` / 256 of what it would like. With none, beams are traced through walls.
    """
    pad = int(PAD)
    c = pose[2] << pad >> pad
    s = pose[3] << pad >> pad
    total = 0
    for row in range(first, end, ROW):
        if total > pose[LIMIT]:
            break
        kind = beams[row + KIND]
        if gate != 0 and (kind == CLEAR or kind == SILENT):
            continue
        dx = beams[row] - 16384
        dy = beams[row + 1] - 16384
        x0 = pose[0] + (dx * c - dy * s >> 11) + 4 >> 3
        y0 = pose[1] + (dx * s + dy * c >> 11) + 4 >> 3
        dx = beams[row + 2] - 16384
        dy = beams[row + 3] - 16384
        cos = dx * c - dy * s >> 14
        sin = dx * s + dy * c >> 14
        reach = beams[row + RANGE]

        # Stop at the first cell off the floor, or else at the beam's end.
        along = reach if gate != 0 or kind == PING else 96
        while True:
            if along > reach - 130:
                along = reach
            x = x0 + (along * cos >> 14)
            y = y0 + (along * sin >> 14)
            cell = cells[tiles[y >> 3 & 4032 | x >> 9 & 63] << 6 | y >> 3 & 56 | x >> 6 & 7]
            if along == reach or cell & _FLOOR == 0:
                break
            along += 72
        pose[WORK_US] += 9 if gate else 8 + (along >> 6)
        if cell & 255 == 0:
            total += _STRAY
            continue
        wall = ((cell & 255) - 16) * _WALL_ROW
        nx = 16384 - walls[wall + 3]
        ny = walls[wall + 2] - 16384
        facing = 0 - nx * cos - ny * sin >> 14
        if kind == CLEAR or kind == SILENT or along < reach:
            if along < reach and facing > (beams[row + 5] if kind == SILENT else 5000):
                total += _THROUGH if kind == CLEAR or kind == SILENT else _STRAY + NAT
            elif kind != CLEAR and kind != SILENT:
                total += _THROUGH
            continue

        dx = x - walls[wall]
        dy = y - walls[wall + 1]
        miss = dx * nx + dy * ny >> 14
        along = dx * ny - dy * nx >> 14
        length = walls[wall + 4]
        noise = beams[row + 5] + pose[BLUR_MM]
        slant = nx * sin - ny * cos >> 14
        beside = along > -60 and along < length + 60
        cost = twist = 0
        share = 150
        if kind == HIT:
            if facing < 1500 or not beside:
                cost = _STRAY
            share = 36000 // (400 + noise * noise)
            lever = (x - (pose[0] >> 3)) * ny - (y - (pose[1] >> 3)) * nx >> 14
            twist = ((lever << 15) // (lever * lever + 200000 >> 2)) * miss * share >> 11
        elif beside and facing > (16083 if kind == PING else 14800 if kind == MASKED else 15800):
            miss += (facing - 16384) * reach >> 14  # the echo came square from the wall
            if kind == ECHO:
                cost = slant * slant >> 18
                twist = 0 - slant >> 2
        elif kind == PING:
            continue
        else:
            # A corner echoes from any side, and so may a wall that is rougher than its line.
            if along * 2 > length:
                dx -= length * ny >> 14
                dy += length * nx >> 14
            aside = dx * sin - dy * cos >> 14
            if aside < 30 + reach // 5 and aside > -30 - reach // 5:
                miss = 0 - dx * cos - dy * sin - (aside * aside << 11) // reach * 4 >> 14
                nx = 0 - cos
                ny = 0 - sin
                cost = 12
                share = 90
            else:
                cost = 32 if facing > 0 else _STRAY
                share = 40
        size = miss if miss > 0 else 0 - miss
        if size < gate and cost < _STRAY:
            pose[0] -= (miss * share >> 5) * nx + 8192 >> 14
            pose[1] -= (miss * share >> 5) * ny + 8192 >> 14
            twist = twist * swing + 128 >> 8
            pose[4] -= twist
            dx = c + (s * twist + 8192 >> 14)
            s -= dx * twist + 8192 >> 14
            c = dx
        if kind != PING:
            cost += 8 * size * size // (noise * noise) if size < 1000 else _STRAY
            total += cost if cost < _STRAY else _STRAY
    pose[2] = c
    pose[3] = s
    return total
