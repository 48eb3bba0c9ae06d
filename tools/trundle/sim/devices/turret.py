"""A hobby servo that turns the turret, directly or through gears."""

import math

from trundle.sim.unit import Unit

_LEAST_PULSE_US, _HALF_TURN_US = 544, 1856
# The servo's angle when the turret points ahead, and at its two stops.
_DIRECT_DEG, _GEARED_DEG = (73.0, 9.0, 167.0), (88.0, 8.0, 168.0)


class Turret:
    def __init__(self, gearing: float, unit: Unit) -> None:
        self._gearing, self._unit = gearing, unit
        self._ahead_deg, self._least_deg, self._most_deg = (
            _DIRECT_DEG if gearing == 1 else _GEARED_DEG
        )
        self._servo_deg = self._horn_deg = unit.servo_start_deg
        self.angle_rad = self._angle_rad()  # left of ahead

    def slew(self, pulse_us: float, seconds: float) -> None:
        asked_deg = (pulse_us - _LEAST_PULSE_US) * 180 / _HALF_TURN_US
        # A servo of another throw or direction has its horn fitted for the same pulse ahead.
        beyond = _HALF_TURN_US / abs(self._unit.servo_half_turn_us) - 1
        asked_deg += (asked_deg - self._ahead_deg) * beyond
        goal_deg = min(max(asked_deg, self._least_deg), self._most_deg)
        if goal_deg != self._servo_deg:
            most, play = self._unit.turret_deg_s / self._gearing * seconds, self._unit.backlash_deg
            servo = min(max(goal_deg, self._servo_deg - most), self._servo_deg + most)
            self._servo_deg = servo
            self._horn_deg = min(max(self._horn_deg, servo - play), servo + play)
            self.angle_rad = self._angle_rad()

    def _angle_rad(self) -> float:
        gearing = math.copysign(self._gearing, self._unit.servo_half_turn_us)
        turned_deg = (self._ahead_deg - self._horn_deg) * gearing
        return math.radians(turned_deg + self._unit.servo_offset_deg)
