"""Keeps the turret panning over the floor that the robot is about to drive on."""

from control.chassis import Chassis
from control.fixed import HALF_TURN_MDEG, QUARTER_TURN_MDEG, clamp, wrap
from filters.native import const

_PAN_MDEG = const(2600)  # each tick; any faster blurs where a reading pointed
_SWING_MDEG = const(4000)  # each tick at most, which even a slow servo keeps up with


class TurretScan:
    """With no turret, its travel is nothing, and every angle is 0."""

    def __init__(self, chassis: Chassis) -> None:
        self._chassis = chassis
        self._aims_mdeg = [ranger.aim_mdeg for ranger in chassis.rangers if ranger.on_turret]
        self.reset()

    def reset(self) -> None:
        self._right_mdeg = self._chassis.turret_right_mdeg
        self._left_mdeg = self._chassis.turret_left_mdeg
        self.turret_mdeg = self._low_mdeg = self._high_mdeg = 0
        self._step_mdeg = _PAN_MDEG
        self._sonar_mdeg = self._square_sonar()

    def pan(self, bearing_mdeg: int, half_mdeg: int) -> int:
        """The turret's next angle, to scan `half_mdeg` either side of this bearing."""
        middle_mdeg = HALF_TURN_MDEG
        for aim_mdeg in self._aims_mdeg:  # with the ranger that is aimed nearest to it
            off_mdeg = wrap(bearing_mdeg - aim_mdeg)
            if abs(off_mdeg) < abs(middle_mdeg):
                middle_mdeg = off_mdeg
        right_mdeg, left_mdeg = self._right_mdeg, self._left_mdeg
        self._low_mdeg = clamp(middle_mdeg - half_mdeg, right_mdeg, left_mdeg - half_mdeg)
        self._high_mdeg = clamp(middle_mdeg + half_mdeg, right_mdeg + half_mdeg, left_mdeg)
        return self.pan_on()

    def pan_on(self) -> int:
        """The turret's next angle, in the scan that `pan` last set."""
        if not self._aims_mdeg:
            return self.hold(self._sonar_mdeg)
        low, high, now_mdeg = self._low_mdeg, self._high_mdeg, self.turret_mdeg
        if now_mdeg <= low:
            self._step_mdeg = _PAN_MDEG
        elif now_mdeg >= high:
            self._step_mdeg = -_PAN_MDEG
        step_mdeg = self._step_mdeg
        if now_mdeg < low - _SWING_MDEG:
            step_mdeg = _SWING_MDEG
        elif now_mdeg > high + _SWING_MDEG:
            step_mdeg = -_SWING_MDEG
        self.turret_mdeg = now_mdeg = clamp(now_mdeg + step_mdeg, self._right_mdeg, self._left_mdeg)
        return now_mdeg

    def hold(self, turret_mdeg: int) -> int:
        now_mdeg = self.turret_mdeg
        turret_mdeg = clamp(turret_mdeg, now_mdeg - _SWING_MDEG, now_mdeg + _SWING_MDEG)
        self.turret_mdeg = clamp(turret_mdeg, self._right_mdeg, self._left_mdeg)
        return self.turret_mdeg

    def _square_sonar(self) -> int:
        """A wall echoes only when it is faced squarely. So face ahead, or else to one side."""
        for sonar in self._chassis.sonars:
            for bearing_mdeg in (0, QUARTER_TURN_MDEG, -QUARTER_TURN_MDEG, HALF_TURN_MDEG):
                turret_mdeg = wrap(bearing_mdeg - sonar.aim_mdeg)
                if sonar.on_turret and self._right_mdeg <= turret_mdeg <= self._left_mdeg:
                    return turret_mdeg
        return 0
