"""The mapper of a robot that finds things by touching them, and doubts its own switches."""

from control.chassis import Chassis
from control.signals import Senses
from control.touch import DROPS, LIFTED, NEAR
from filters.native import const
from nav.estimate.dead_reckoning import DeadReckoning
from nav.map.differential_mapper import DifferentialMapper
from nav.map.search_map import SearchMap

NEEDS = "create"

_BLINDED_MDEG = const(170_000)  # no wall stays in view through such a turn


class TouchMapper(DifferentialMapper):
    pose: DeadReckoning

    def __init__(self, chassis: Chassis) -> None:
        self.search_map = SearchMap(chassis.radius_mm)
        self.reset()

    def reset(self) -> None:
        self.pose = DeadReckoning()
        self.search_map.reset()
        self.stuck = 0  # the bumpers, or the wall sensor, that stay on with nothing there
        self.vain_starts = 0  # in a row, each ended at once by a bumper
        self.straight_um = 0  # driven since the last turn on the spot, and so clear to back over
        self._clear_mdeg = 0  # the heading when the wall sensor last saw nothing

    def update(self, senses: Senses, wheel_mm_s: "list[int]") -> None:
        pose, touch = self.pose, senses.touch
        pose.update(senses, (wheel_mm_s[0] + wheel_mm_s[1]) // 2)
        if not touch & NEAR:
            self._clear_mdeg = pose.heading_mdeg
        elif abs(pose.heading_mdeg - self._clear_mdeg) > _BLINDED_MDEG:
            self.stuck |= NEAR
        self.stuck &= touch
        self.travel_um, self.contacts = senses.travel_um, self.search_map.contacts
        self.wary = bool(touch & NEAR & ~self.stuck)
        self.hanging, self.lifted = bool(touch & DROPS), touch & LIFTED == LIFTED
