"""Lets a calibrated compass bound the gyro's drift, and ignores it whenever it is disturbed.

Over a few minutes the gyro is the better of the two, so a small disagreement is left alone.
"""

import math

if __debug__:
    from filters.whole import whole

_STRENGTH_PERCENT = 15  # a field that differs more from the calibrated one is disturbed
_TRUSTED_MDEG = 3000  # the compass's own error
_ABSURD_MDEG = 15_000  # more than a gyro drifts: iron nearby has bent the field
_STEP_MDEG = 20
_ANCHOR_SAMPLES = 8


class North:
    """Feed it only while the motors are off: their field swamps the Earth's."""

    def __init__(self, field_nt: int) -> None:
        self._field_nt = field_nt
        self.forget()

    def forget(self) -> None:
        """The heading has a new zero."""
        self._north_mdeg = self._samples = 0

    def correction_mdeg(self, forward_nt: int, left_nt: int, heading_mdeg: int) -> int:
        """What to add to the heading, given the field less the robot's own hard iron."""
        assert whole("North", forward_nt, left_nt, heading_mdeg)
        strength_nt = math.sqrt(forward_nt * forward_nt + left_nt * left_nt)
        if abs(strength_nt - self._field_nt) * 100 > self._field_nt * _STRENGTH_PERCENT:
            return 0
        north_mdeg = heading_mdeg + round(math.degrees(math.atan2(left_nt, forward_nt)) * 1000)
        error_mdeg = (self._north_mdeg - north_mdeg + 180_000) % 360_000 - 180_000
        if self._samples < _ANCHOR_SAMPLES:
            self._samples += 1
            self._north_mdeg -= error_mdeg // self._samples
        elif _TRUSTED_MDEG < abs(error_mdeg) < _ABSURD_MDEG:
            return _STEP_MDEG if error_mdeg > 0 else -_STEP_MDEG
        return 0
