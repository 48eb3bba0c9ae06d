"""Turns the map round the robot into limits on its motion."""

from array import array

from control import limits as _limits
from control.chassis import Chassis
from control.limits import OBJECT, UNSEEN, WALL_END, Limits
from filters.native import PAD, const, micropython, ptr8, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.map import walls
    from nav.map.zones import Zones
    from nav.rangers.mapper import Mapper

_REACH_MM = const(70)  # a thing with more room than this limits nothing
_SHADOW_MM = const(26)
_BLIND_MM = const(4)  # more from a thing at the back, where no ranger watches it
_END_MM = const(18)  # a wall may run this far past its last hit

# The body, as the kernels take it.
_X = const(0)
_Y = const(1)
_COS = const(2)
_SIN = const(3)
_HALF_LENGTH = const(4)
_HALF_WIDTH = const(5)
_BLIND = const(6)
_ROUNDING = const(7)
_WAKE_X = const(8)  # from there back to where the body is now
_WAKE_Y = const(9)
_PRESSED = const(10)  # 1 in a squeeze, or if a wall is too close: things give up half their doubt

# Viper needs these as literals.
_LIMIT_ROW = const(8)
_LIMITS_END = const(40 * 8)
_WALL_ROW = const(14)
_OBJECT_ROW = const(6)
assert (_limits.ROW, _limits.MOST_LIMITS) == (_LIMIT_ROW, 40)


class Guard:
    def __init__(self, chassis: Chassis, mapper: "Mapper") -> None:
        self._mapper = mapper
        self.limits = Limits()
        self.wall_gap_mm = self.object_gap_mm = 20
        self.swing_mm = 0  # more, while the body turns: its corners outrun the estimate
        self.rounding_mm = 0  # more at the front left: an edge runs on past its last hit
        self.daring_mm = 0  # routes may run this much nearer to things than the body can
        self.zones: Zones | None = None
        self._body = array("i", [0] * 11)
        self._body[_HALF_LENGTH] = chassis.length_mm // 2
        self._body[_HALF_WIDTH] = chassis.width_mm // 2
        self._discs = array("H", range(49 * 3))
        self._sectors = bytearray(20)

    def survey(self, x_mm: int, y_mm: int, cos: int, sin: int, unseen_mm: int, tight: bool) -> None:
        """Fill `limits` for a body at this pose, `unseen_mm` from unseen cells unless that is 0."""
        mapper, body = self._mapper, self._body
        discs, sectors = self._discs, self._sectors
        body[_X], body[_Y] = x_mm, y_mm
        body[_COS], body[_SIN] = cos, sin
        body[_BLIND], shadow_mm = _BLIND_MM, _SHADOW_MM
        body[_ROUNDING] = body[_WAKE_X] = body[_WAKE_Y] = 0
        if mapper.roughness_mm:
            # Sharp corners fall between the hits, so here a squeeze gives up only the extras.
            body[_ROUNDING] = self.rounding_mm >> tight
            body[_BLIND] = 0 if tight else _BLIND_MM + 3 * mapper.roughness_mm
            shadow_mm += 0 if tight else 2 * mapper.roughness_mm
            tight = False
            # The body trails the pose where it would stop, and so would cut each corner.
            dx, dy = mapper.pose.x_mm - x_mm, mapper.pose.y_mm - y_mm
            ahead, left = dx * cos + dy * sin >> 14, dy * cos - dx * sin >> 14
            if abs(ahead) > abs(left):
                body[_WAKE_X] = ahead
            else:
                body[_WAKE_Y] = left
        body[_PRESSED] = tight
        table = self.limits.table
        gap_mm = self.object_gap_mm + mapper.roughness_mm + mapper.pose.wear_mm
        gap_mm += self.swing_mm >> 1
        _free(sectors)
        end = self._add_walls(mapper.walls, 0)
        if self.zones is not None:
            end = self._add_walls(self.zones, end)
        if mapper.echo_x_mm:
            discs[0], discs[1], discs[2] = mapper.echo_x_mm, mapper.echo_y_mm, 1
            end = _add_discs(table, end, sectors, body, discs, 3, 3, self.wall_gap_mm - 6, WALL_END)
        # Each radius allows for its own doubt, which stands in for part of the gap.
        gap_mm -= 6
        found = mapper.dots
        end = _add_discs(table, end, sectors, body, found.table, found.end, 3, gap_mm, OBJECT)
        round_ones = mapper.objects
        end = _add_discs(
            table, end, sectors, body, round_ones.table, round_ones.end, _OBJECT_ROW, gap_mm, OBJECT
        )
        if unseen_mm and not tight:
            count = mapper.grid.list_unknown(x_mm, y_mm, discs)
            if mapper.shadows:
                mapper.shadows.widen_strangers(body, discs, count)
            _free(sectors)
            end = _add_discs(table, end, sectors, body, discs, count, 3, unseen_mm, UNSEEN)
            if mapper.shadows:
                count = mapper.shadows.list_near(body, mapper.walls, discs)
                _free(sectors)
                end = _add_discs(table, end, sectors, body, discs, count, 3, shadow_mm, UNSEEN)
        self.limits.end = end

    def _add_walls(self, known: "walls.Walls | Zones", end: int) -> int:
        table, body, discs = self.limits.table, self._body, self._discs
        extra_mm = self.swing_mm + self._mapper.roughness_mm
        end = _add_walls(table, end, body, known.table, known.end, self.wall_gap_mm + extra_mm)
        count, gap_mm = _list_ends(known.table, known.end, discs), self.object_gap_mm - 5 + extra_mm
        return _add_discs(table, end, self._sectors, body, discs, count, 3, gap_mm, WALL_END)


@micropython.viper
def _free(sectors: ptr8) -> object:
    for sector in range(20):
        sectors[sector] = 0


@micropython.viper
def _add_walls(limits: ptr32, end: int, body: ptr32, table: ptr32, rows: int, gap: int) -> int:
    """A limit for each corner of the body that is near a wall."""
    pad = int(PAD)
    cos = body[_COS] << pad >> pad
    sin = body[_SIN] << pad >> pad
    for row in range(0, rows, _WALL_ROW):
        dx = body[_X] - table[row]
        dy = body[_Y] - table[row + 1]
        nx = table[row + 2] << pad >> pad
        ny = table[row + 3] << pad >> pad
        height = (dx * nx + dy * ny >> 8) - (table[row + 4] << pad >> pad) + 32 >> 6
        if height < 0 or height > 400:
            continue
        along = dy * nx - dx * ny >> 14
        toward_x = 0 - nx * cos - ny * sin >> 14
        toward_y = nx * sin - ny * cos >> 14
        for corner in range(4):
            x = body[_HALF_LENGTH] * ((corner & 2) - 1)
            y = body[_HALF_WIDTH] * ((corner & 1) * 2 - 1)
            room = height - (x * toward_x + y * toward_y + 8192 >> 14) - gap - table[row + 7]
            lever = x * toward_y - y * toward_x >> 14
            beside = along + lever >= (table[row + 5] << pad >> pad)
            if beside and along + lever <= (table[row + 6] << pad >> pad):
                if room < -5:
                    body[_PRESSED] = 1
                if room < _REACH_MM and end < _LIMITS_END // 2:
                    limits[end] = toward_x + 32 >> 6
                    limits[end + 1] = toward_y + 32 >> 6
                    limits[end + 2] = room
                    limits[end + 3] = lever
                    limits[end + 4] = 0
                    limits[end + 5] = x
                    limits[end + 6] = y
                    end += _LIMIT_ROW
    return end


@micropython.viper
def _list_ends(table: ptr32, rows: int, discs: ptr16) -> int:
    pad = int(PAD)
    end = 0
    for row in range(0, rows, _WALL_ROW):
        nx = table[row + 2] << pad >> pad
        ny = table[row + 3] << pad >> pad
        offset = (table[row + 4] << pad >> pad >> 6) - _END_MM
        for which in range(2):
            along = table[row + 5 + which] << pad >> pad
            discs[end] = table[row] + (offset * nx - along * ny >> 14)
            discs[end + 1] = table[row + 1] + (offset * ny + along * nx >> 14)
            discs[end + 2] = table[row + 7] + _END_MM
            end += 3
    return end


@micropython.viper
def _add_discs(
    limits: ptr32,
    end: int,
    sectors: ptr8,
    body: ptr32,
    discs: ptr16,
    rows: int,
    stride: int,
    gap: int,
    kind: int,
) -> int:
    """A limit for the nearest disc in each sector: two to a side and three to a corner."""
    pad = int(PAD)
    cos = body[_COS] << pad >> pad
    sin = body[_SIN] << pad >> pad
    row = 0 - stride
    while row + stride < rows:
        row += stride
        dx = discs[row] - body[_X]
        dy = discs[row + 1] - body[_Y]
        if dx * dx + dy * dy > 420 * 420 or discs[row + 2] == 0:
            continue
        x = dx * cos + dy * sin + 8192 >> 14
        y = dy * cos - dx * sin + 8192 >> 14
        # Work in the first quadrant, and put the signs back at the end.
        sign_x = 1 if x > 0 else -1
        sign_y = 1 if y > 0 else -1
        out_x = x * sign_x - body[_HALF_LENGTH]
        out_y = y * sign_y - body[_HALF_WIDTH]
        wake = (body[_WAKE_X] << pad >> pad) * sign_x
        if wake > 0:
            out_x -= wake
        wake = (body[_WAKE_Y] << pad >> pad) * sign_y
        if wake > 0:
            out_y -= wake
        if out_x > 0 and out_y > 0:
            square = out_x * out_x + out_y * out_y
            distance = (out_x + out_y) * 13 + 1
            distance = distance + (square << 8) // distance >> 1
            distance = distance + (square << 8) // distance >> 1
            nx = (out_x << 12) // distance
            ny = (out_y << 12) // distance
            distance >>= 4
            lever = body[_HALF_LENGTH] * ny - body[_HALF_WIDTH] * nx >> 8
            sector = 1 if nx > 221 else 3 if ny > 221 else 2
        elif out_x > out_y:
            distance = out_x
            nx = 256
            ny = 0
            lever = 0 - y * sign_y
            sector = 0
        else:
            distance = out_y
            nx = 0
            ny = 256
            lever = x * sign_x
            sector = 4
        room = distance - discs[row + 2] - gap
        if kind == -1:  # an OBJECT: the right is half as blind as the back
            room -= body[_BLIND] * ((2 * nx if sign_x < 0 else 0) + (ny if sign_y < 0 else 0)) >> 9
            if body[_PRESSED]:
                room += discs[row + 2] - (discs[row + 3] if stride == _OBJECT_ROW else 0) >> 1
            if sign_x + sign_y == 2:
                room -= body[_ROUNDING]
        if room >= _REACH_MM or distance < -30:
            continue
        sector = sector * 4 + sign_x + 1 + (sign_y + 1 >> 1)
        at = (sectors[sector] - 1) * _LIMIT_ROW
        if at < 0:
            if end == _LIMITS_END:
                continue
            at = end
            end += _LIMIT_ROW
            sectors[sector] = end >> 3
        elif room >= (limits[at + 2] << pad >> pad):
            continue
        limits[at] = nx * sign_x
        limits[at + 1] = ny * sign_y
        limits[at + 2] = room
        limits[at + 3] = lever * sign_x * sign_y
        limits[at + 4] = kind
        limits[at + 5] = x
        limits[at + 6] = y
    return end
