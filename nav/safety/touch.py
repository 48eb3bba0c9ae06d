"""What a robot does about a touch: puts the pose back, maps the thing, and backs off.

No bumper says where the body was touched. So a wall that is close in the way is blamed, and
failing that, something too low to see, along all of the outline that was leading.
"""

from control.chassis import Chassis
from control.fixed import TRIG_BITS, hypot
from control.limits import LEVER, OBJECT, ROOM, ROW, SOURCE, TOWARD_X, TOWARD_Y, UNIT_BITS, WALL
from filters.native import const
from nav.drive.holonomic import Pilot
from nav.map.grid import SWEPT
from nav.map.walls import MARGIN_MM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_LARGE = const(0)  # the build sets it: see nav/map/grid.py

_SLIP_SD_MM = const(25)  # of the pose, once it is put back
_SAME_PLACE_MM = const(40)
_SAME_HEADING_MDEG = const(3000)
_MOST_TRIES = const(3)  # to get free of one place
_BACK_OFF_MM_S = const(130)  # at the rims
_WAIVED_MM = const(20)  # at first; a margin could hold the body against what it touched
_RADIAN_MDEG = const(57296)

_THICKEST_SKIRTING_MM = const(30)  # with the sensors' own error
_LEAST_SKIRTING_MM = const(12)
_MOST_SKIRTING_MM = const(25)
_MORE_SKIRTING_MM = const(5)  # for each later touch of a wall

# The motion that was stopped is scaled to `_BACK_OFF_MM_S`, and these speeds are parts of that.
_BLAMED_MM = const(12)  # of room: a wall this near is what was touched,
_PUSHING_MM_S = const(43)  # if the body closed on it this fast
_LOW_THING_MM = const(45)  # the radius that is assumed
_LEADING_MM_S = const(81)  # a part of the outline that gained less was not what touched
_LEVER_WEIGHT = const(3)  # in a turn, a side's ends gain only about a third of the rims' speed


class TouchHandler:
    def __init__(self, chassis: Chassis, mapper: "Mapper", pilot: Pilot) -> None:
        self._chassis, self._mapper, self._pilot = chassis, mapper, pilot
        self.reset()

    def reset(self) -> None:
        self._x_mm = self._y_mm = self._heading_mdeg = self._tries = 0
        self._pushed_aside = False
        self._before = 0, 0, 0  # the touches, the discs and the skirting, before the first try

    def scrape(self) -> None:
        """The body rubs along the nearest wall."""
        self._pilot.touches += 1
        self._blame_wall()

    def note_motion(self) -> None:
        """The gyro is the surer witness: a body that has turned since its first try is free."""
        if abs(self._mapper.pose.heading_mdeg - self._heading_mdeg) > _SAME_HEADING_MDEG:
            self._tries = 0

    def stall(self, x_mm: int, y_mm: int) -> bool:
        """The body has been held at this point. True if it cannot get free."""
        pilot, pose, guard = self._pilot, self._mapper.pose, self._pilot.guard
        wheels, felt = pilot.wheel_mm_s, guard.felt
        ahead = wheels[0] + wheels[1] + wheels[2] + wheels[3]
        left = wheels[1] + wheels[2] - wheels[0] - wheels[3]
        spin = wheels[1] + wheels[3] - wheels[0] - wheels[2]
        dx, dy = pose.x_mm - x_mm, pose.y_mm - y_mm
        if hypot(dx, dy) > _SAME_PLACE_MM:  # then that is the way that it pushed, nudges aside
            ahead = dx * pose.cos + dy * pose.sin >> TRIG_BITS
            left, spin = dy * pose.cos - dx * pose.sin >> TRIG_BITS, 0
        if not (ahead or left or spin):  # the safety filter held the last try back
            ahead = 1
        size = hypot(ahead, left) + abs(spin)
        ahead, left = ahead * _BACK_OFF_MM_S // size, left * _BACK_OFF_MM_S // size
        spin = spin * _BACK_OFF_MM_S // size
        pose.put_back(x_mm, y_mm, _SLIP_SD_MM)
        self._mapper.inconsistency = 0
        self._mapper.objects.drop_suspects()  # they may have been placed from where it never was
        self.note_motion()
        moved = hypot(x_mm - self._x_mm, y_mm - self._y_mm) > _SAME_PLACE_MM
        if (moved and not pilot.backing_ticks) or not self._tries:
            self._x_mm, self._y_mm, self._tries = x_mm, y_mm, 0
            self._heading_mdeg = pose.heading_mdeg
            self._before = pilot.touches, felt.count, guard.skirting_mm
        self._tries += 1
        if self._tries > _MOST_TRIES:  # the wheels are jammed, and it has touched nothing
            pilot.touches, count, guard.skirting_mm = self._before
            felt.keep(count)
            pilot.back_off(0, 0, 0)
            self.reset()
            return True
        turn_mdps = spin * pilot.mdeg_per_mm
        if not pilot.backing_ticks:
            pilot.touches += 1
            if self._is_wall_to_blame(ahead, left, turn_mdps):
                self._blame_wall()
            else:
                self._map_low_thing(ahead, left, turn_mdps)
        if self._tries == 1:
            self._pushed_aside = abs(left) > abs(ahead)
        elif pilot.backing_ticks:  # held both ways, it is wedged, and may slide out across them
            across = _BACK_OFF_MM_S if self._tries & 1 == 0 else -_BACK_OFF_MM_S
            ahead, left, turn_mdps = (across, 0, 0) if self._pushed_aside else (0, across, 0)
        guard.waived_mm = _WAIVED_MM * self._tries**2
        pilot.back_off(-ahead, -left, -turn_mdps)
        return False

    def _is_wall_to_blame(self, ahead: int, left: int, turn_mdps: int) -> bool:
        """Could a wall on the map have stopped this motion?"""
        pose, guard = self._mapper.pose, self._pilot.guard
        guard.survey(pose.x_mm, pose.y_mm, pose.cos, pose.sin, 0, False)
        near = guard.wall_mm() < _THICKEST_SKIRTING_MM
        # The first time, any wall that near is suspect: friction holds a body that only brushes it.
        if near and not guard.skirting_mm:
            return True
        table = guard.limits.table
        for row in range(0, guard.limits.end, ROW):
            x, y = table[row + TOWARD_X], table[row + TOWARD_Y]
            closing = x * ahead + y * left >> UNIT_BITS
            closing += table[row + LEVER] * turn_mdps // _RADIAN_MDEG
            pushed = table[row + ROOM] < _BLAMED_MM and closing > _PUSHING_MM_S
            source = table[row + SOURCE]
            if pushed and (near if source == WALL else _LARGE and source == OBJECT):
                return True
        return False

    def _map_low_thing(self, ahead: int, left: int, turn_mdps: int) -> None:
        """Line with discs every part of the outline that led in this motion."""
        pose, chassis = self._mapper.pose, self._chassis
        half_length, half_width = chassis.length_mm // 2, chassis.width_mm // 2
        for out_x, out_y in ((1, 0), (0, 1), (-1, 0), (0, -1)):
            half_mm = (half_width if out_x else half_length) - _LOW_THING_MM
            steps = half_mm // _LOW_THING_MM + 1
            for step in range(steps + 1):
                along_mm = 2 * half_mm * step // steps - half_mm
                x = out_x * (half_length + _LOW_THING_MM) - out_y * along_mm + chassis.centre_x_mm
                y = out_y * (half_width + _LOW_THING_MM) + out_x * along_mm
                lever_mm = _LEVER_WEIGHT * (x * out_y - y * out_x)
                closing = out_x * ahead + out_y * left + lever_mm * turn_mdps // _RADIAN_MDEG
                x_mm = pose.x_mm + (x * pose.cos - y * pose.sin >> TRIG_BITS)
                y_mm = pose.y_mm + (x * pose.sin + y * pose.cos >> TRIG_BITS)
                # A turn is not rewound, so the floor that it calls swept is truly clear.
                clear = turn_mdps and self._mapper.grid.at(x_mm, y_mm) & SWEPT
                if closing > _LEADING_MM_S and not clear:
                    self._pilot.guard.felt.add(x_mm, y_mm, _LOW_THING_MM)

    def _blame_wall(self) -> None:
        """Walls meet the body sooner than the sensors say."""
        guard = self._pilot.guard
        met_mm = 0
        if guard.wall_mm() < _THICKEST_SKIRTING_MM:
            # The wall's own margin already allows for so much of the distance at which it was met.
            met_mm = guard.wall_mm() - self._mapper.walls.table[guard.wall_row() + MARGIN_MM]
        skirting_mm = max(guard.skirting_mm + _MORE_SKIRTING_MM, _LEAST_SKIRTING_MM, met_mm)
        guard.skirting_mm = max(guard.skirting_mm, min(_MOST_SKIRTING_MM, skirting_mm))
