"""The Mecanum vacuum on a known map. Its sonar is fixed, so it looks round by spinning."""

from control import moves
from control.fixed import cos, sin
from control.signals import NO_NEWS
from filters.native import const
from fsm.machine import MissionFault
from nav.drive.holonomic_base import Slider
from nav.rangers.ray import Ray

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from fsm.rover import Rover
    from nav.estimate.localiser import Guide

_FOLDED_MM = const(270)  # the long ranger reads up to this far when something is too near
_NEAR_MM = const(260)  # no farther reading can be of something by the turning circle
_MOST_SPINS = const(5)


class MecanumCarrier(Slider):
    sonar_reach_mm = 4100
    sonar_slant_mdeg = 12000
    leg_mm = 2500

    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        self._gaze, self._ray = rover.pilot.gaze, Ray()
        self._turret_mdeg = self._turret_dps = self._end_mdeg = 0
        self._spinning = False

    def update(self, guide: "Guide") -> None:
        pose, senses, chassis, ray = self._pose, self._senses, self._chassis, self._ray
        self.reckon()
        earlier_dps = self._turret_dps
        self._turret_dps = (senses.turret_mdeg - self._turret_mdeg) // senses.dt_ms
        self._turret_mdeg = senses.turret_mdeg
        self._demands.turret_mdeg = 0 if self._spinning else self._gaze.sweep(0, 40000)
        busy = guide.is_busy()
        if senses.sonar_mm != NO_NEWS:
            age_ms, mm = senses.sonar_age_ms, senses.sonar_mm
            x_mm = pose.x_mm - (pose.x_speed * age_ms >> 10)
            y_mm = pose.y_mm - (pose.y_speed * age_ms >> 10)
            mdeg = pose.heading_mdeg - (pose.turn_mdps * age_ms >> 10)
            mm = mm and mm + chassis.sonar_x_mm
            if 0 < mm < _NEAR_MM:
                self.feel(x_mm + (mm * cos(mdeg) >> 14), y_mm + (mm * sin(mdeg) >> 14))
            guide.hear(x_mm, y_mm, mdeg, mm)
        index = -1
        for ranger in chassis.rangers:
            index += 1  # `enumerate` would make garbage
            mm = senses.ir_mm[index]
            if mm == NO_NEWS or (ranger.near_mm > 100 and 0 < mm < _FOLDED_MM):
                continue
            if busy and not 0 < mm < _NEAR_MM:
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
            if 0 < mm < _NEAR_MM:
                self.feel(ray.end_x_mm, ray.end_y_mm)
            guide.see(ray, index, hit)

    def sweep(self, guide: "Guide") -> "Generator[None, None, bool]":
        """The spin shows what the blind sides hid, and wanders a little, so it may have to stop."""
        self._spinning = True
        self.drive(0, 0, 0)
        for _ in range(15):
            yield
        for _ in range(_MOST_SPINS):
            yield from self.make_room()
            guide.begin_look()
            self._end_mdeg = self._pose.heading_mdeg + 365000
            outcome = yield from moves.rotate(self, 400000, self._must_stop)
            if outcome == moves.TIMED_OUT or self._pose.heading_mdeg > self._end_mdeg:
                self._spinning = False
                return outcome != moves.TIMED_OUT
        raise MissionFault("no_room", "the robot has no room to turn round; move it")

    def _must_stop(self) -> bool:
        return self._pose.heading_mdeg > self._end_mdeg or self.is_cramped()
