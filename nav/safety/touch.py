"""What a robot does about a touch: puts the pose back, maps the thing, and backs off.

No bumper says where the body was touched. So whatever the map has close in the way is blamed, and
failing that, something too low to see, along all of the outline that was leading.
"""

from control.chassis import Chassis
from control.fixed import TRIG_BITS, hypot
from control.limits import LEVER, ROOM, ROW, SOURCE, TOWARD_X, TOWARD_Y, WALL
from filters.native import const
from nav.drive.holonomic import Pilot
from nav.map.grid import SWEPT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_SLIP_SD_MM = const(25)  # of the pose, once it is put back
_SAME_PLACE_MM = const(40)
_MOST_TRIES = const(3)  # to get free of one place
_BACK_OFF_MM_S = const(130)  # at the rims
_RADIAN_MDEG = const(57296)

_THICKEST_SKIRTING_MM = const(30)  # with the sensors' own error
_LEAST_SKIRTING_MM = const(12)
_MOST_SKIRTING_MM = const(25)
_MORE_SKIRTING_MM = const(5)  # for each later touch of a wall

_BLAMED_MM = const(12)  # of room: a mapped thing this near is what was touched
_LOW_THING_MM = const(45)  # the radius that is assumed
_LEADING_EIGHTHS = const(5)  # of the rims' speed: a part of the outline that gains less is cleared


class TouchHandler:
    def __init__(self, chassis: Chassis, mapper: "Mapper", pilot: Pilot) -> None:
        self._chassis, self._mapper, self._pilot = chassis, mapper, pilot
        self.reset()

    def reset(self) -> None:
        self._x_mm = self._y_mm = self._tries = 0
        self._before = 0, 0, 0

    def scrape(self) -> None:
        """The body rubs along the nearest wall."""
        self._pilot.touches += 1
        self._blame_wall()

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
            ahead = 1 if self._tries & 1 else -1
        size = hypot(ahead, left) + abs(spin)
        ahead, left = ahead * _BACK_OFF_MM_S // size, left * _BACK_OFF_MM_S // size
        spin = spin * _BACK_OFF_MM_S // size
        pose.put_back(x_mm, y_mm, _SLIP_SD_MM)
        self._mapper.inconsistency = 0
        if hypot(x_mm - self._x_mm, y_mm - self._y_mm) > _SAME_PLACE_MM:
            self._x_mm, self._y_mm, self._tries = x_mm, y_mm, 0
            self._before = pilot.touches, felt.count, guard.skirting_mm
        self._tries += 1
        if self._tries > _MOST_TRIES:  # the wheels are jammed, and it has touched nothing
            pilot.touches, count, guard.skirting_mm = self._before
            felt.keep(count)
            pilot.back_off(0, 0, 0)
            self.reset()
            return True
        if not pilot.backing_ticks:
            pilot.touches += 1
            self._blame(ahead, left, spin * pilot.mdeg_per_mm)
        pilot.back_off(-ahead, -left, -spin * pilot.mdeg_per_mm)
        return False

    def _blame(self, ahead: int, left: int, turn_mdps: int) -> None:
        """Map what stopped this motion."""
        pose, guard, chassis = self._mapper.pose, self._pilot.guard, self._chassis
        guard.survey(pose.x_mm, pose.y_mm, pose.cos, pose.sin, 0, False)
        table = guard.limits.table
        # The first time, any wall that near is suspect: friction holds a body that only brushes it.
        if not guard.skirting_mm and guard.wall_mm() < _THICKEST_SKIRTING_MM:
            self._blame_wall()
            return
        for row in range(0, guard.limits.end, ROW):
            x, y = table[row + TOWARD_X], table[row + TOWARD_Y]
            closing = (x * ahead + y * left >> 8) + table[row + LEVER] * turn_mdps // _RADIAN_MDEG
            if table[row + ROOM] < _BLAMED_MM and closing > _BACK_OFF_MM_S // 3:
                if table[row + SOURCE] == WALL and guard.wall_mm() < _THICKEST_SKIRTING_MM:
                    self._blame_wall()
                    return
        half_length, half_width = chassis.length_mm // 2, chassis.width_mm // 2
        for out_x, out_y in ((1, 0), (0, 1), (-1, 0), (0, -1)):
            half_mm = (half_width if out_x else half_length) - _LOW_THING_MM
            steps = half_mm // _LOW_THING_MM + 1
            for step in range(steps + 1):
                along_mm = 2 * half_mm * step // steps - half_mm
                x = out_x * (half_length + _LOW_THING_MM) - out_y * along_mm + chassis.centre_x_mm
                y = out_y * (half_width + _LOW_THING_MM) + out_x * along_mm
                lever_mm = x * out_y - y * out_x
                closing = out_x * ahead + out_y * left + 3 * lever_mm * turn_mdps // _RADIAN_MDEG
                x_mm = pose.x_mm + (x * pose.cos - y * pose.sin >> TRIG_BITS)
                y_mm = pose.y_mm + (x * pose.sin + y * pose.cos >> TRIG_BITS)
                # A turn is not rewound, so the floor that it calls swept is truly clear.
                clear = turn_mdps and self._mapper.grid.at(x_mm, y_mm) & SWEPT
                if closing > _BACK_OFF_MM_S * _LEADING_EIGHTHS // 8 and not clear:
                    guard.felt.add(x_mm, y_mm, _LOW_THING_MM)

    def _blame_wall(self) -> None:
        """Walls meet the body sooner than the sensors say."""
        guard = self._pilot.guard
        skirting_mm = max(
            guard.skirting_mm + _MORE_SKIRTING_MM, _LEAST_SKIRTING_MM, guard.wall_mm()
        )
        guard.skirting_mm = max(guard.skirting_mm, min(_MOST_SKIRTING_MM, skirting_mm))
