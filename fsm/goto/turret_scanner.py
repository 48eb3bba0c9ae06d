"""Looks round with a sonar on a turret that turns a whole circle.

Its scans alternate in direction, so the cable never winds up.
"""

from control.chassis import Chassis
from control.fixed import TRIG_BITS, hypot
from control.signals import NO_NEWS
from filters.native import const
from fsm.goto.scanner import Scanner

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover import Rover
    from nav.estimate.localiser import Localiser

NEEDS = "differential"

_END_MDEG = const(200_000)  # to each side
_SCAN_MDEG = const(2600)  # each tick: a ping every 8 degrees
_RUN_UP_MDEG = const(12_000)  # takes up the gears' slack before a ping counts
_GLANCE_MDEG = const(28_000)  # to each side, while driving
_TRUSTED_MM = const(2000)  # a turning sonar's silence says nothing of what is farther


def suits(chassis: Chassis) -> bool:
    sonars = chassis.sonars
    travel_mdeg = min(chassis.turret_left_mdeg, -chassis.turret_right_mdeg)
    return (
        len(sonars) == 1 and sonars[0].on_turret and not sonars[0].aim_mdeg
    ) and travel_mdeg >= _END_MDEG


class TurretScanner(Scanner):
    slant_mdeg = 25_000
    leg_mm = 550

    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        self._demands, self._sonar = rover.demands, rover.chassis.sonars[0]
        self.reach_mm = min(self._sonar.far_mm, _TRUSTED_MM)
        self.offset_mm = hypot(self._sonar.x_mm, self._sonar.y_mm)
        self._turret_mdeg = rover.senses.turret_mdeg
        self._way = 1  # of the next scan
        self._scanning = False

    def update(self, localiser: "Localiser") -> None:
        pose, senses, demands, sonar = self._pose, self._senses, self._demands, self._sonar
        turret_dps = (senses.turret_mdeg - self._turret_mdeg) // senses.dt_ms
        self._turret_mdeg = senses.turret_mdeg
        if senses.sonar_mm != NO_NEWS:
            back_mdeg = (turret_dps + senses.turn_mdps // 1000) * senses.sonar_age_ms
            localiser.hear(
                pose.x_mm + (sonar.x_mm * pose.cos - sonar.y_mm * pose.sin >> TRIG_BITS),
                pose.y_mm + (sonar.x_mm * pose.sin + sonar.y_mm * pose.cos >> TRIG_BITS),
                pose.heading_mdeg + senses.turret_mdeg - back_mdeg,
                senses.sonar_mm,
            )
        if not self._scanning:
            if abs(demands.turret_mdeg) != _GLANCE_MDEG:
                demands.turret_mdeg = -_GLANCE_MDEG if senses.turret_mdeg < 0 else _GLANCE_MDEG
            elif senses.turret_mdeg == demands.turret_mdeg:
                demands.turret_mdeg = -demands.turret_mdeg

    def look_round(self, localiser: "Localiser") -> "Generator[None, None, bool]":
        demands, senses, way = self._demands, self._senses, self._way
        self._scanning, self._way = True, -way
        self._pilot.drive(0, 0, 0)
        demands.turret_mdeg = -way * _END_MDEG
        while senses.turret_mdeg != demands.turret_mdeg:
            yield
        while senses.turret_mdeg * way < _END_MDEG - _RUN_UP_MDEG:
            if senses.turret_mdeg * way > _RUN_UP_MDEG - _END_MDEG and not localiser.is_looking():
                localiser.begin_look()
            demands.turret_mdeg += way * _SCAN_MDEG
            yield
        self._scanning = False
        return True
