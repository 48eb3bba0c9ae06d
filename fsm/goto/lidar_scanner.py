"""Looks round with a lidar, standing still. It turns only if its view is cut."""

from array import array

from control import moves
from control.fixed import HALF_TURN_MDEG, TRIG_BITS, TURN_MDEG, atan2, cos, hypot, isqrt, sin
from filters.native import const, micropython, ptr16
from fsm.goto.scanner import Scanner
from nav.estimate.beam_model import HIT
from nav.safety.headway import GAP_MM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from fsm.rover import Rover
    from nav.estimate.localiser import Localiser

NEEDS = "lidar"

_SECTORS = const(72)
_SECTOR_MDEG = const(5000)
_SECTORS_A_TICK = const(8)
_CONE = const(3)  # sectors each way, within which the nearest return counts as an echo
_SETTLING_TICKS = const(20)
_LOOK_TICKS = const(36)  # four turns, so that dropouts fill in
_THIRD_TURN_MDEG = const(120_000)
_NOISE_MM = const(16)  # of a beam, with a fortieth of its range

# A sample is two words: the angle, under a flag, in 1/64 degree; and the range in mm.
_ANGLE_MASK = const(0x7FFF)
_MDEG_IN_8 = const(125)
_WORDS_A_MS = const(4)
_NEAREST_MM = const(100)  # a return from nearer is of the robot itself
_WATCH_MM = const(290)  # beyond the turning circle
_WATCH_MDEG = const(80_000)  # to each side
_FAR_MM = const(9999)
_TRIG_BITS = const(14)
_QUARTER_TURN_MDEG = const(90_000)


class LidarScanner(Scanner):
    reach_mm = 5000
    silent_mm = 1000  # a dark wall is lost beyond this
    slant_mdeg = 60_000
    leg_mm = 4000

    def __init__(self, rover: "Rover") -> None:
        super().__init__(rover)
        self._view_mdeg = rover.pilot.view.half_mdeg
        if not rover.chassis.holonomic:  # its pilot steers by whole scans
            self._mapper.deskewer.reset(self._view_mdeg)
        lidar = rover.chassis.lidar
        self._x_mm, self._y_mm = (lidar.x_mm, lidar.y_mm) if lidar else (0, 0)
        # A look: the nearest return in each sector of the odometry's frame.
        self._ranges, self._bearings = array("H", range(_SECTORS)), array("i", range(_SECTORS))
        self._standing = False
        self._ray: Any = _Ray()

    def update(self, localiser: "Localiser") -> None:
        if localiser.is_busy():
            return
        samples, end, view_mdeg = self._senses.lidar, self._senses.lidar_end, self._view_mdeg
        if not localiser.is_looking():
            at = _most_in_way(samples, end, view_mdeg, self._y_mm, self._chassis.radius_mm + GAP_MM)
            if at >= 0:
                ray = self._aim(at)
                localiser.headway.notice(ray.end_x_mm, ray.end_y_mm)
                self._note_near(ray.end_x_mm, ray.end_y_mm)
        for at in range(0, end, 2):
            mm, mdeg = samples[at + 1], (samples[at] & _ANGLE_MASK) * _MDEG_IN_8 >> 3
            if _NEAREST_MM < mm < self.reach_mm and not view_mdeg < mdeg < TURN_MDEG - view_mdeg:
                if not self._standing:
                    if not localiser.is_looking():
                        localiser.see(self._aim(at), True)
                    break  # one reading a tick is plenty to hold the pose
                if self._x_mm or self._y_mm:  # a look is from the robot's centre
                    ahead_mm = self._x_mm + (mm * cos(mdeg) >> TRIG_BITS)
                    left_mm = self._y_mm + (mm * sin(mdeg) >> TRIG_BITS)
                    mm, mdeg = hypot(ahead_mm, left_mm), atan2(left_mm, ahead_mm)
                mdeg += self._pose.heading_mdeg
                sector = mdeg // _SECTOR_MDEG % _SECTORS
                if not 0 < self._ranges[sector] <= mm:
                    self._ranges[sector], self._bearings[sector] = mm, mdeg

    def look_round(self, localiser: "Localiser") -> "Generator[None, None, bool]":
        self._standing = False  # the last look may have been broken off
        yield from self._stand(_SETTLING_TICKS)
        yield from self._make_room()
        localiser.begin_look()
        for sector in range(_SECTORS):
            self._ranges[sector] = 0
        for view in range(1 if self._view_mdeg == HALF_TURN_MDEG else 3):
            if view:
                if (yield from moves.rotate(self._pilot, _THIRD_TURN_MDEG)) == moves.TIMED_OUT:
                    return False
                yield from self._stand(_SETTLING_TICKS)
            self._standing = True
            for _ in range(_LOOK_TICKS):
                yield
            self._standing = False
        yield from self._tell(localiser)
        return True

    def _tell(self, localiser: "Localiser") -> "Generator[None, None, None]":
        """The look as rays, and as the echoes that a sonar would get from the nearest walls."""
        x_mm, y_mm, ranges = self._pose.x_mm, self._pose.y_mm, self._ranges
        for sector in range(_SECTORS):
            nearest_mm = 0
            for other in range(sector - _CONE, sector + _CONE + 1):
                if 0 < ranges[other % _SECTORS] < (nearest_mm or _FAR_MM):
                    nearest_mm = ranges[other % _SECTORS]
            localiser.hear(x_mm, y_mm, sector * _SECTOR_MDEG + _SECTOR_MDEG // 2, nearest_mm)
            if sector & 1:  # the nearer of each pair
                at = sector - (0 < ranges[sector - 1] < (ranges[sector] or _FAR_MM))
                mm, c, s = ranges[at], cos(self._bearings[at]), sin(self._bearings[at])
                if mm:
                    self._note_near(x_mm + (mm * c >> TRIG_BITS), y_mm + (mm * s >> TRIG_BITS))
                    noise_mm = _NOISE_MM + mm // 40 + localiser.stored_map.rough_mm
                    localiser.beams.add(HIT, x_mm, y_mm, c, s, mm, noise_mm)
            if sector % _SECTORS_A_TICK == _SECTORS_A_TICK - 1:
                yield

    def _aim(self, at: int) -> "Any":
        """The sample as a ray, from the heading that the robot had when it was taken."""
        pose, ray, senses = self._pose, self._ray, self._senses
        mm, mdeg = senses.lidar[at + 1], (senses.lidar[at] & _ANGLE_MASK) * _MDEG_IN_8 >> 3
        age_ms = senses.lidar_age_ms + (senses.lidar_end - at) // _WORDS_A_MS
        mdeg += pose.heading_mdeg - pose.turn_mdps * age_ms // 1000
        ray.x_mm = pose.x_mm + (self._x_mm * pose.cos - self._y_mm * pose.sin >> TRIG_BITS)
        ray.y_mm = pose.y_mm + (self._x_mm * pose.sin + self._y_mm * pose.cos >> TRIG_BITS)
        ray.cos, ray.sin, ray.range_mm = cos(mdeg), sin(mdeg), mm
        ray.end_x_mm = ray.x_mm + (mm * ray.cos >> TRIG_BITS)
        ray.end_y_mm = ray.y_mm + (mm * ray.sin >> TRIG_BITS)
        return ray


@micropython.viper
def _most_in_way(samples: ptr16, end: int, view_mdeg: int, y_mm: int, radius_mm: int) -> int:
    """The sample that a circle would meet first on its way ahead, or -1.

    The lidar is `y_mm` left of the circle's centre.
    """
    found = -1
    least_mm = _FAR_MM
    for at in range(0, end, 2):
        mm = samples[at + 1]
        mdeg = (samples[at] & _ANGLE_MASK) * _MDEG_IN_8 >> 3
        aside_mdeg = mdeg if mdeg < 2 * _QUARTER_TURN_MDEG else 4 * _QUARTER_TURN_MDEG - mdeg
        near = mm > _NEAREST_MM and mm < radius_mm + _WATCH_MM
        if near and aside_mdeg <= _WATCH_MDEG and aside_mdeg <= view_mdeg:
            left_mm = y_mm + (mm * int(sin(mdeg)) >> _TRIG_BITS)
            ahead_mm = mm * int(sin(mdeg + _QUARTER_TURN_MDEG)) >> _TRIG_BITS
            reach_mm2 = radius_mm * radius_mm - left_mm * left_mm
            room_mm = ahead_mm - int(isqrt(reach_mm2))
            if reach_mm2 > 0 and room_mm < least_mm:
                found = at
                least_mm = room_mm
    return found


class _Ray:
    """What the localiser reads of a ranger's ray."""

    range_noise_mm = 4
