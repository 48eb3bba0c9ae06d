"""Holds the wheels against the fixed sensors: drive toward a thing, and it comes that much nearer.

That needs no map. If it comes no nearer, the body is held. If an echo comes nearer more slowly
than the wheels should bring it, the floor is soft.
"""

from array import array

from control.chassis import Chassis, Ranger
from control.fixed import TRIG_BITS, cos, sin
from control.signals import HELD, MOVING, NO_NEWS, NO_SIGN, NOTHING, Senses
from filters.native import const
from nav.estimate.pose import Pose

NEEDS = "mecanum"

# A sensor's row: its range when that last changed, and the odometer and the heading then.
_X = const(1)
_Y = const(2)
_HEADING = const(3)
_ROW = const(4)
_NO_RANGE_MM = const(-9999)
_HALF_MM_UM = const(500)  # taken off the odometer in a row, so that the way since then rounds

_ECHO_NOISE_MM = const(15)  # a range must change by more than its noise
_IR_NOISE_MM = const(16)
_IR_NOISE_DIVISOR = const(10)  # of the range squared over the ranger's reach
_FLAT_NEARS = const(
    2
)  # up to twice the range of its peak, an IR ranger's curve is too flat to tell
_LEAP_NOISES = const(4)  # a cone that holds two things can flit between them, which is no proof
_HELD_NOISES = const(4)  # driven in vain
# Times as far along the sensor's line as across it.
_HELD_STRAIGHT = const(8)  # with less, the range may be that of a wall that runs alongside
_MEASURED_STRAIGHT = const(3)
_TURNED_MDEG = const(8000)  # the sensor then faces something else
_STEADY_MDEG = const(1000)  # between two echoes whose difference is worth measuring
_BASE_MM = const(120)  # over which that is summed


class RangeRate:
    def __init__(self, chassis: Chassis, pose: Pose) -> None:
        self._chassis, self._pose = chassis, pose
        self._fixed = [i for i, ranger in enumerate(chassis.rangers) if not ranger.on_turret]
        self._pans = any(ranger.on_turret for ranger in chassis.rangers)
        self._sonars_at = _ROW * len(chassis.rangers)  # their rows follow the IR rangers'
        self._rows = array("i", range(self._sonars_at + _ROW * len(chassis.sonars)))
        self.x_mm = self.y_mm = 0  # where the body is held

    def reset(self) -> None:
        self._x_um = self._y_um = 0  # the odometer: the pose, with no corrections
        self._driven_mm = self._closed_mm = 0
        for at in range(0, len(self._rows), _ROW):
            self._rows[at] = _NO_RANGE_MM

    def check(self, senses: Senses) -> int:
        """Take in a tick. `MOVING`, `HELD`, both or neither."""
        sign, rangers, pose = NO_SIGN, self._chassis.rangers, self._pose
        dt_ms = senses.dt_ms
        self._x_um += pose.x_speed * dt_ms
        self._y_um += pose.y_speed * dt_ms
        if senses.sonar_mm != NO_NEWS:
            sonar = self._chassis.sonars[senses.sonar_index]
            if not (self._pans and sonar.on_turret):
                at = self._sonars_at + _ROW * senses.sonar_index
                turret_mdeg = senses.turret_mdeg if sonar.on_turret else 0
                sign = self._judge(sonar, turret_mdeg, at, senses.sonar_mm, _ECHO_NOISE_MM)
        for index in self._fixed:
            range_mm = senses.ir_mm[index]
            if range_mm != NO_NEWS:
                ranger = rangers[index]
                if range_mm <= _FLAT_NEARS * ranger.near_mm:
                    range_mm = NOTHING
                noise_mm = range_mm * range_mm // (ranger.far_mm * _IR_NOISE_DIVISOR)
                sign |= self._judge(ranger, 0, _ROW * index, range_mm, _IR_NOISE_MM + noise_mm)
        return sign

    def _judge(
        self, sensor: Ranger, turret_mdeg: int, at: int, range_mm: int, noise_mm: int
    ) -> int:
        """Hold a reading against the sensor's row, and renew the row if the range has changed."""
        rows, pose = self._rows, self._pose
        if range_mm == NOTHING:
            rows[at] = _NO_RANGE_MM
            return NO_SIGN
        heading_mdeg = pose.heading_mdeg
        closed_mm, turned_mdeg = rows[at] - range_mm, abs(heading_mdeg - rows[at + _HEADING])
        dx, dy = (self._x_um - rows[at + _X]) // 1000, (self._y_um - rows[at + _Y]) // 1000
        same = -noise_mm < closed_mm < noise_mm and turned_mdeg < _TURNED_MDEG
        if same and dx * dx + dy * dy < _HELD_NOISES * _HELD_NOISES * noise_mm * noise_mm:
            return NO_SIGN
        moving = not same and abs(closed_mm) < _LEAP_NOISES * noise_mm
        if same or (moving and at >= self._sonars_at and turned_mdeg < _STEADY_MDEG):
            aim_mdeg = heading_mdeg + sensor.aim_mdeg + turret_mdeg
            x, y = cos(aim_mdeg), sin(aim_mdeg)
            along = dx * x + dy * y
            straight = _HELD_STRAIGHT if same else _MEASURED_STRAIGHT
            if abs(along) > straight * abs(dy * x - dx * y):
                if same:
                    self.x_mm, self.y_mm = pose.x_mm - dx, pose.y_mm - dy
                    return HELD
                self._measure(along + (1 << TRIG_BITS - 1) >> TRIG_BITS, closed_mm)
        rows[at], rows[at + _HEADING] = range_mm, heading_mdeg
        rows[at + _X], rows[at + _Y] = self._x_um - _HALF_MM_UM, self._y_um - _HALF_MM_UM
        return MOVING if moving else NO_SIGN

    def _measure(self, driven_mm: int, closed_mm: int) -> None:
        """Sum up how far an echo has closed, and correct the pose's speed by that."""
        if 2 * abs(closed_mm - driven_mm) < abs(driven_mm):  # else the echo is of another thing
            self._driven_mm += abs(driven_mm)
            self._closed_mm += abs(closed_mm)
            if self._driven_mm > _BASE_MM:
                self._pose.correct_speed(self._closed_mm, self._driven_mm)
                self._driven_mm = self._closed_mm = 0
