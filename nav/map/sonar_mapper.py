"""The mapper of a two-wheeled robot with sonars: odometry, and the room ahead. It keeps no map."""

from control.chassis import Chassis
from control.fixed import TRIG_BITS, cos, isqrt, sin, wrap
from control.round_chassis import WheelSenses
from filters.native import const
from nav.estimate.wheel_odometry import WheelOdometry
from nav.map.differential_mapper import OPEN_MM, DifferentialMapper
from nav.map.grid import Grid

NEEDS = "encoders"

_GAP_MM = const(8)  # kept round the body
_MEMORY_MS = const(600)  # of an echo: a turret that pans has looked that way again by then
_AHEAD_MDEG = const(56_000)  # a sonar that points further round does not watch the way


class SonarMapper(DifferentialMapper):
    pose: WheelOdometry

    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.grid = Grid()  # for a stored map
        self.reset()

    def reset(self) -> None:
        self.pose = WheelOdometry()
        self._echo_x_mm = self._echo_y_mm = self._echo_ms = 0  # the one most in the way

    def update(self, senses: WheelSenses, _wheel_mm_s: "list[int]") -> None:
        pose, sonars = self.pose, self._chassis.sonars
        pose.update(senses)
        self.travel_um = senses.forward_um
        self._echo_ms = max(0, self._echo_ms - senses.dt_ms)
        room_mm = self._room_mm(self._echo_x_mm, self._echo_y_mm) if self._echo_ms else OPEN_MM
        watched = not sonars
        for sonar in sonars:
            aim_mdeg = sonar.aim_mdeg + sonar.on_turret * senses.turret_mdeg
            watched = watched or abs(wrap(aim_mdeg)) <= _AHEAD_MDEG
            if senses.sonar_mm > 0 and sonar is sonars[senses.sonar_index]:
                ahead_mm = sonar.x_mm + (senses.sonar_mm * cos(aim_mdeg) >> TRIG_BITS)
                left_mm = sonar.y_mm + (senses.sonar_mm * sin(aim_mdeg) >> TRIG_BITS)
                x_mm = pose.x_mm + (ahead_mm * pose.cos - left_mm * pose.sin >> TRIG_BITS)
                y_mm = pose.y_mm + (ahead_mm * pose.sin + left_mm * pose.cos >> TRIG_BITS)
                if self._room_mm(x_mm, y_mm) <= room_mm:
                    self._echo_x_mm, self._echo_y_mm, self._echo_ms = x_mm, y_mm, _MEMORY_MS
                    room_mm = self._room_mm(x_mm, y_mm)
        self.room_mm = room_mm if watched else 0

    reckon = update

    def _room_mm(self, x_mm: int, y_mm: int) -> int:
        """How far the body can go straight on before it comes too near to this point."""
        pose = self.pose
        dx, dy = x_mm - pose.x_mm, y_mm - pose.y_mm
        ahead_mm = dx * pose.cos + dy * pose.sin >> TRIG_BITS
        left_mm = dy * pose.cos - dx * pose.sin >> TRIG_BITS
        reach_mm2 = (self._chassis.radius_mm + _GAP_MM) ** 2 - left_mm * left_mm
        return ahead_mm - isqrt(reach_mm2) if ahead_mm > 0 and reach_mm2 > 0 else OPEN_MM
