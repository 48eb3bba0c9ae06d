"""Holds the wheels' story against the fixed sensors: drive toward a thing, and it comes nearer."""

from array import array

from control.chassis import Chassis, Ranger
from control.fixed import cos, sin
from control.signals import NO_NEWS, Senses
from filters.native import const
from nav.estimate.pose import Pose

NEEDS = "mecanum"

# What a tick's readings show.
NO_SIGN = const(0)
MOVING = const(1)
HELD = const(2)  # the wheels have driven along a sensor's line, and its range has not changed

# A sensor's row: its range when that last changed, and the pose then.
_X = const(1)
_Y = const(2)
_HEADING = const(3)
_ROW = const(4)
_NO_RANGE_MM = const(-9999)

_ECHO_NOISE_MM = const(15)  # a range must change by more than its noise
_IR_NOISE_MM = const(16)
_IR_NOISE_DIVISOR = const(10)  # of the range squared over the ranger's reach
_LEAP_NOISES = const(4)  # a cone that holds two things can flit between them, which is no proof
_HELD_NOISES = const(4)  # driven in vain
_STRAIGHT = const(3)  # times as far along the line as across it; else a wall may run alongside
_TURNED_MDEG = const(8000)  # the sensor then faces something else


class RangeCheck:
    def __init__(self, chassis: Chassis, pose: Pose) -> None:
        self._chassis, self._pose = chassis, pose
        self._fixed = [i for i, ranger in enumerate(chassis.rangers) if not ranger.on_turret]
        self._pans = any(ranger.on_turret for ranger in chassis.rangers)
        self._rows = array("i", range(_ROW * (len(chassis.rangers) + len(chassis.sonars))))
        self._turret_mdeg = 0
        self.x_mm = self.y_mm = 0  # where the body is held

    def reset(self) -> None:
        for at in range(0, len(self._rows), _ROW):
            self._rows[at] = _NO_RANGE_MM

    def check(self, senses: Senses) -> int:
        sign, rangers = NO_SIGN, self._chassis.rangers
        if senses.sonar_mm != NO_NEWS:
            self._turret_mdeg = senses.turret_mdeg
            sonar = self._chassis.sonars[senses.sonar_index]
            if not (self._pans and sonar.on_turret):
                at = _ROW * (len(rangers) + senses.sonar_index)
                sign = self._judge(sonar, at, senses.sonar_mm, _ECHO_NOISE_MM)
        for index in self._fixed:
            range_mm = senses.ir_mm[index]
            if range_mm != NO_NEWS:
                ranger = rangers[index]
                range_mm *= range_mm > 2 * ranger.near_mm  # the curve is flat about its peak
                noise_mm = range_mm * range_mm // (ranger.far_mm * _IR_NOISE_DIVISOR)
                sign |= self._judge(ranger, _ROW * index, range_mm, _IR_NOISE_MM + noise_mm)
        return sign

    def _judge(self, sensor: Ranger, at: int, range_mm: int, noise_mm: int) -> int:
        rows, pose = self._rows, self._pose
        if not range_mm:
            rows[at] = _NO_RANGE_MM
            return NO_SIGN
        change_mm = abs(range_mm - rows[at])
        if change_mm < noise_mm and abs(pose.heading_mdeg - rows[at + _HEADING]) < _TURNED_MDEG:
            dx, dy = pose.x_mm - rows[at + _X], pose.y_mm - rows[at + _Y]
            if dx * dx + dy * dy < (_HELD_NOISES * noise_mm) ** 2:
                return NO_SIGN
            aim_mdeg = pose.heading_mdeg + sensor.aim_mdeg + self._turret_mdeg * sensor.on_turret
            x, y = cos(aim_mdeg), sin(aim_mdeg)
            if abs(dx * x + dy * y) > _STRAIGHT * abs(dy * x - dx * y):
                self.x_mm, self.y_mm = rows[at + _X], rows[at + _Y]
                return HELD
        rows[at], rows[at + _HEADING] = range_mm, pose.heading_mdeg
        rows[at + _X], rows[at + _Y] = pose.x_mm, pose.y_mm
        return MOVING if noise_mm <= change_mm < _LEAP_NOISES * noise_mm else NO_SIGN
