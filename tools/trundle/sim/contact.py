"""What the body does when it meets something. Floors, shells and wheels differ in this."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from trundle.sim.footprint import Pose

_STEP_DEG = 15
_LEVERS = (1, 2, 4)  # a contact this many times nearer the middle than a corner can still twist


@dataclass(frozen=True)
class Contact:
    slide_deg: float = 45.0  # it slides along what lies within this angle of its motion
    twists: bool = False  # a push off centre turns it, and its own turn levers it away
    jolt: float = 1.0  # the share of a knock that reaches the accelerometer

    def carry_on(
        self, pose: Pose, left: Pose, radius_mm: float, gap: Callable[[float, float, float], float]
    ) -> Pose:
        """Where a body that touches at `pose` gets to, with `left` of its motion yet to make."""
        for dx, dy, turn in self._ways(*left, radius_mm):
            end = pose[0] + dx, pose[1] + dy, pose[2] + turn
            if gap(*end):
                return end
        return pose

    def _ways(self, dx: float, dy: float, turn: float, radius_mm: float) -> Iterator[Pose]:
        if self.twists:
            way_mm, swing_mm = math.hypot(dx, dy), abs(turn) * radius_mm
            if swing_mm > way_mm:
                for degrees in range(0, 360, 3 * _STEP_DEG):
                    angle = math.radians(degrees)
                    yield swing_mm * math.cos(angle) / 2, swing_mm * math.sin(angle) / 2, turn / 2
            for lever in _LEVERS:
                for side in (1, -1):
                    yield dx / 2, dy / 2, side * lever * way_mm / radius_mm / 2
        for degrees in range(_STEP_DEG, int(self.slide_deg) + 1, _STEP_DEG):
            for angle in (math.radians(degrees), math.radians(-degrees)):
                cos, sin = math.cos(angle), math.sin(angle)
                yield (dx * cos - dy * sin) * cos, (dx * sin + dy * cos) * cos, 0.0


CONTACTS = {
    "scrape": Contact(),
    "stick": Contact(slide_deg=0),
    "slide": Contact(slide_deg=75),
    "twist": Contact(slide_deg=75, twists=True),
    "soft": Contact(slide_deg=0, jolt=0),
}
