"""Keeps the turret sweeping the floor that the robot is about to drive over."""

from control.chassis import Chassis
from control.fixed import clamp
from filters.native import const

_SWEEP_MDEG = const(2600)  # each tick; any faster blurs where a reading pointed
_SWING_MDEG = const(5600)  # each tick, on the way to a new view
_SIDE_MDEG = const(90000)  # the turret's second ranger faces this far left of the first


class Gaze:
    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self.reset()

    def reset(self) -> None:
        self._right_mdeg = self._chassis.turret_right_mdeg
        self._left_mdeg = self._chassis.turret_left_mdeg
        self.turret_mdeg = 0
        self._step_mdeg = _SWEEP_MDEG

    def can_see(self, bearing_mdeg: int) -> bool:
        return self._right_mdeg - 8000 < bearing_mdeg < self._left_mdeg + _SIDE_MDEG - 15000

    def sweep(self, bearing_mdeg: int, half_mdeg: int) -> int:
        """The turret's next angle, to scan `half_mdeg` either side of this bearing."""
        if not self.can_see(bearing_mdeg):
            bearing_mdeg, half_mdeg = -30000, 60000  # look at the walls, to hold the pose
        elif bearing_mdeg > 45000:
            bearing_mdeg -= _SIDE_MDEG
        low = clamp(bearing_mdeg - half_mdeg, self._right_mdeg, self._left_mdeg - half_mdeg)
        high = clamp(bearing_mdeg + half_mdeg, self._right_mdeg + half_mdeg, self._left_mdeg)
        angle = self.turret_mdeg
        if angle <= low:
            self._step_mdeg = _SWEEP_MDEG
        elif angle >= high:
            self._step_mdeg = -_SWEEP_MDEG
        if angle < low - _SWING_MDEG:
            angle += _SWING_MDEG
        elif angle > high + _SWING_MDEG:
            angle -= _SWING_MDEG
        else:
            angle += self._step_mdeg
        return self.hold(angle)

    def hold(self, turret_mdeg: int) -> int:
        self.turret_mdeg = clamp(turret_mdeg, self._right_mdeg, self._left_mdeg)
        return self.turret_mdeg
