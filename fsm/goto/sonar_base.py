"""The round robot on a known map. Its scans alternate in direction, so the cable never winds up."""

from control.chassis import Chassis
from control.fixed import clamp, sin
from control.signals import NO_NEWS
from filters.native import const
from nav.drive.base import Carrier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover import Rover
    from nav.estimate.localiser import Guide

_LAG_MS = const(110)
_END_MDEG = const(200000)
_SCAN_MDEG = const(2600)  # each tick: a ping every 8 degrees
_RUN_UP_MDEG = const(12000)  # takes up the gears' slack before a ping counts
_GLANCE_MDEG = const(28000)  # to each side, while driving


class SonarCarrier(Carrier):
    sonar_reach_mm = 2000
    sonar_slant_mdeg = 25000
    leg_mm = 550
    swing = 256

    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        self._odometry = rover.map.pose
        self._turret_mdeg = 0
        self._way = 1  # of the next scan
        self._scanning = False
        self.update(None)

    @staticmethod
    def radius_of(chassis: Chassis) -> int:
        return chassis.radius_mm

    def update(self, guide: "Guide | None") -> None:
        pose, senses, demands = self._odometry, self._senses, self._demands
        self.heading_mdeg = heading = pose.heading_mdeg + (senses.turn_mdps * _LAG_MS >> 10)
        self.cos, self.sin = sin(heading + 90000), sin(heading)
        coast_mm = senses.forward_um // senses.dt_ms * _LAG_MS // 1000
        self.x_mm = pose.x_mm + (coast_mm * self.cos + 8192 >> 14)
        self.y_mm = pose.y_mm + (coast_mm * self.sin + 8192 >> 14)
        self.top_mm_s = senses.top_mm_s * self._speed_percent // 100
        swing_dps = (senses.turret_mdeg - self._turret_mdeg) // senses.dt_ms
        self._turret_mdeg = senses.turret_mdeg
        if guide is None:
            return
        if senses.sonar_mm != NO_NEWS:
            back_mdeg = (swing_dps + senses.turn_mdps // 1000) * senses.sonar_age_ms
            bearing_mdeg = pose.heading_mdeg + senses.turret_mdeg - back_mdeg
            guide.hear(pose.x_mm, pose.y_mm, bearing_mdeg, senses.sonar_mm)
        if not self._scanning:
            if abs(demands.turret_mdeg) != _GLANCE_MDEG:
                demands.turret_mdeg = (
                    clamp(senses.turret_mdeg, -1, 1) * _GLANCE_MDEG or _GLANCE_MDEG
                )
            elif senses.turret_mdeg == demands.turret_mdeg:
                demands.turret_mdeg = -demands.turret_mdeg

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """It cannot slide, and it waits for the sonar to face the way that it goes."""
        if forward_mm_s > 0 and abs(self._senses.turret_mdeg) > 2 * _GLANCE_MDEG:
            forward_mm_s = 0
        top_mm_s, wheels = self.top_mm_s, self._demands.wheel_mm_s
        rim_mm_s = clamp(
            turn_mdps // 16 * (self._chassis.track_um // 100) // 71620, -top_mm_s, top_mm_s
        )
        forward_mm_s = clamp(forward_mm_s, abs(rim_mm_s) - top_mm_s, top_mm_s - abs(rim_mm_s))
        wheels[0], wheels[1] = forward_mm_s - rim_mm_s, forward_mm_s + rim_mm_s

    def sweep(self, guide: "Guide") -> "Generator[None, None, bool]":
        demands, senses, way = self._demands, self._senses, self._way
        self._scanning, self._way = True, -way
        self.drive(0, 0, 0)
        demands.turret_mdeg = -way * _END_MDEG
        while senses.turret_mdeg != demands.turret_mdeg:
            yield
        begun = False
        while senses.turret_mdeg * way < _END_MDEG - _RUN_UP_MDEG:
            if not begun and senses.turret_mdeg * way > _RUN_UP_MDEG - _END_MDEG:
                begun = True
                guide.begin_look()
            demands.turret_mdeg += way * _SCAN_MDEG
            yield
        self._scanning = False
        return True

    def true_pose(self) -> "tuple[int, int, int]":
        return self._odometry.x_mm, self._odometry.y_mm, self._odometry.heading_mdeg
