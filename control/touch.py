"""The senses of a round robot that finds its way by touch and by tilt."""

from control.signals import Senses
from filters.native import const

NEEDS = "create"

BUMP_RIGHT = const(0x001)
BUMP_LEFT = const(0x002)
BUMPS = const(0x003)
DROPS = const(0x01C)  # the right wheel, the left wheel or the caster hangs
LIFTED = const(0x00C)  # all of these: both wheels hang
CLIFFS_LEFT = const(0x060)  # the side's sensor, then the front's
CLIFFS_RIGHT = const(0x180)  # the front's, then the side's
CLIFFS_AHEAD = const(0x0C0)
CLIFF_FAR_LEFT = const(0x020)
CLIFF_FAR_RIGHT = const(0x100)
CLIFFS = const(0x1E0)
NEAR = const(0x200)  # the wall sensor or the light bumper sees something
STRAINED = const(0x400)  # a wheel's motor draws too much current
STILL = const(0x800)  # the caster is not rolling forward; only a Create 2 can tell
# Only a Create with a lidar is asked for these.
DOCKED = const(0x1000)
CHARGING = const(0x2000)
NEAR_DOCK = const(0x4000)  # its all-round eye sees the dock's near field,
BOTH_BEAMS = const(0x18000)  # its green beam or its red one, which overlap along its axis


class TouchSenses(Senses):
    """`Senses` with the fields of a Create, all 0."""

    def __init__(self) -> None:
        super().__init__(0)
        self.touch = 0
        self.travel_um = 0  # since the last tick, by the wheels
        self.forward_mg = self.left_mg = 0  # the accelerometer, offsets and all
