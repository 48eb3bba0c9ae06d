"""The mapper of a two-wheeled robot with sonars: odometry, and the room ahead. It keeps no map."""

from control.chassis import Chassis
from control.fixed import TRIG_BITS, cos, sin, wrap
from control.signals import Senses
from filters.native import const
from nav.estimate.wheel_odometry import WheelOdometry
from nav.map.differential_mapper import DifferentialMapper
from nav.map.grid import Grid
from nav.safety.headway import Headway

NEEDS = "encoders"

_AHEAD_MDEG = const(56_000)  # a sonar that is turned further round does not watch the way


class SonarMapper(DifferentialMapper):
    pose: WheelOdometry

    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.grid = Grid()  # for a stored map
        self.reset()

    def reset(self) -> None:
        self.pose = WheelOdometry()
        self._headway = Headway(self.pose, self._chassis.radius_mm)

    def update(self, senses: Senses, _wheel_mm_s: "list[int]") -> None:
        """While a turret has its sonar turned away, there is no room: the robot waits for it."""
        pose, sonars, headway = self.pose, self._chassis.sonars, self._headway
        pose.update(senses)
        headway.update(senses.dt_ms)
        watched = abs(senses.turret_mdeg) <= _AHEAD_MDEG
        for sonar in sonars:
            aim_mdeg = sonar.aim_mdeg + sonar.on_turret * senses.turret_mdeg
            watched = watched or abs(wrap(aim_mdeg)) <= _AHEAD_MDEG
            if senses.sonar_mm > 0 and sonar is sonars[senses.sonar_index]:
                ahead_mm = sonar.x_mm + (senses.sonar_mm * cos(aim_mdeg) >> TRIG_BITS)
                left_mm = sonar.y_mm + (senses.sonar_mm * sin(aim_mdeg) >> TRIG_BITS)
                headway.notice(
                    pose.x_mm + (ahead_mm * pose.cos - left_mm * pose.sin >> TRIG_BITS),
                    pose.y_mm + (ahead_mm * pose.sin + left_mm * pose.cos >> TRIG_BITS),
                )
        self.travel_um, self.room_mm = senses.forward_um, headway.room_mm if watched else 0
