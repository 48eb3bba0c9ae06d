"""The Mecanum vacuum on a known map. Its sonar is fixed, so it looks round by spinning."""

from control import moves
from control.chassis import Chassis
from control.fixed import hypot, sin
from control.mecanum import Mecanum
from control.signals import NO_NEWS
from filters.native import const
from nav.carrier import Carrier
from nav.ray import Ray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover import Rover
    from nav.guide import Guide

_FOLDED_MM = const(270)  # the long ranger reads up to this far when something is too near


class MecanumCarrier(Carrier):
    sonar_reach_mm = 4100
    sonar_slant_mdeg = 12000
    leg_mm = 2500
    swing = 64

    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        self._pose = rover.map.pose
        self.x_mm, self.y_mm = self._pose.x_mm, self._pose.y_mm
        self._mecanum, self._gaze, self._ray = Mecanum(rover.chassis), rover.pilot.gaze, Ray()
        self._turret_mdeg = self._turret_dps = 0
        self._spinning = False

    @staticmethod
    def radius_of(chassis: Chassis) -> int:
        return hypot(chassis.length_mm, chassis.width_mm) // 2 + 1

    def update(self, guide: "Guide") -> None:
        pose, senses, chassis, ray = self._pose, self._senses, self._chassis, self._ray
        pose.predict(senses, self._demands.wheel_mm_s)
        self.x_mm = pose.x_mm + (pose.x_speed * pose.lag_ms >> 10)
        self.y_mm = pose.y_mm + (pose.y_speed * pose.lag_ms >> 10)
        self.heading_mdeg = heading = pose.heading_mdeg + (pose.turn_mdps * pose.lag_ms >> 10)
        self.cos, self.sin = sin(heading + 90000), sin(heading)
        self.top_mm_s = senses.top_mm_s * self._speed_percent // 100
        earlier_dps = self._turret_dps
        self._turret_dps = (senses.turret_mdeg - self._turret_mdeg) // senses.dt_ms
        self._turret_mdeg = senses.turret_mdeg
        self._demands.turret_mdeg = 0 if self._spinning else self._gaze.sweep(0, 40000)
        if guide.is_busy():
            return
        if senses.sonar_mm != NO_NEWS:
            age_ms = senses.sonar_age_ms
            guide.hear(
                pose.x_mm - (pose.x_speed * age_ms >> 10),
                pose.y_mm - (pose.y_speed * age_ms >> 10),
                pose.heading_mdeg - (pose.turn_mdps * age_ms >> 10),
                senses.sonar_mm and senses.sonar_mm + chassis.sonar_x_mm,
            )
        index = -1
        for ranger in chassis.rangers:
            index += 1  # `enumerate` would make garbage
            mm = senses.ir_mm[index]
            if mm == NO_NEWS or (ranger.near_mm > 100 and 0 < mm < _FOLDED_MM):
                continue
            hit = 0 < mm < ranger.far_mm * 7 >> 3
            ray.aim(
                pose,
                index,
                ranger,
                mm if hit else ranger.far_mm * 3 >> 2,
                senses.ir_age_ms[index],
                senses.turret_mdeg,
                self._turret_dps,
                earlier_dps,
            )
            guide.see(ray, index, hit)

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        wheels = self._demands.wheel_mm_s
        self._mecanum.wheels(forward_mm_s, left_mm_s, turn_mdps, self.top_mm_s, wheels)

    def sweep(self, guide: "Guide") -> "Generator[None, None, bool]":
        self._spinning = True
        self.drive(0, 0, 0)
        for _ in range(15):
            yield
        guide.begin_look()
        goal_mdeg = self._pose.heading_mdeg + 365000
        outcome = yield from moves.rotate(self, 400000, lambda: self._pose.heading_mdeg > goal_mdeg)
        self._spinning = False
        return outcome != moves.TIMED_OUT

    def true_pose(self) -> "tuple[int, int, int]":
        return self._pose.x_mm, self._pose.y_mm, self._pose.heading_mdeg
