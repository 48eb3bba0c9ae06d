"""A module that patrol.py imports. It goes to the robot with it."""


class SonarWatch:
    """One near echo may be a stray, so it takes two in a row."""

    def __init__(self, senses, near_mm):
        self._senses, self._near_mm, self._in_a_row = senses, near_mm, 0

    def is_near(self):
        mm = self._senses.sonar_mm
        if mm >= 0:  # -1 is no news, and 0 is nothing within reach
            self._in_a_row = self._in_a_row + 1 if 0 < mm < self._near_mm else 0
        return self._in_a_row >= 2
