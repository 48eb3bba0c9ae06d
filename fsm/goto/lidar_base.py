"""The vacuum with a lidar on a known map. It looks round without turning."""

from array import array

from control import moves
from control.fixed import cos, isqrt, sin
from filters.native import const, micropython, ptr16
from nav.drive.holonomic_base import Slider
from nav.estimate.beam_model import HIT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator
    from typing import Any

    from fsm.rover_types import LidarRover
    from nav.estimate.localiser import Guide

_SECTORS = const(72)
_SECTOR_MDEG = const(5000)
_CONE = const(3)  # sectors each way, within which the nearest return counts as an echo
_LOOK_TICKS = const(36)  # four turns, so that dropouts fill in
_WATCH_MM = const(450)
_MEMORY_TICKS = const(30)
_NO_ROOM = const(9999)


class LidarCarrier(Slider):
    sonar_reach_mm = 5000
    sonar_slant_mdeg = 60000
    leg_mm = 4000

    def __init__(self, rover: "LidarRover") -> None:
        super().__init__(rover)
        self._view_mdeg: int = rover.map.view_mdeg
        # A look: the nearest return in each sector of the odometry's frame.
        self._ranges, self._bearings = array("H", range(_SECTORS)), array("i", range(_SECTORS))
        self._looking = False
        self._thing_x = self._thing_y = self._thing_ticks = 0  # what is most in the way
        self._ray: Any = _Ray()

    def update(self, guide: "Guide") -> None:
        pose, senses = self._pose, self._senses
        self.reckon()
        self._thing_ticks = max(0, self._thing_ticks - 1)
        if guide.is_busy():
            return
        samples, end, view_mdeg = senses.lidar, senses.lidar_end, self._view_mdeg
        turn_mdeg = pose.heading_mdeg - self.heading_mdeg
        at = _most_in_way(samples, end, view_mdeg, turn_mdeg, self.radius_mm + 8)
        room_mm = self._room_mm(self._thing_x, self._thing_y) if self._thing_ticks else _NO_ROOM
        if at >= 0 and not self._looking:
            ray = self._aim(at)
            new_mm = self._room_mm(ray.end_x_mm, ray.end_y_mm)
            if new_mm < room_mm:
                self._thing_x, self._thing_y, room_mm = ray.end_x_mm, ray.end_y_mm, new_mm
                self._thing_ticks = _MEMORY_TICKS
        for at in range(0, end, 2):
            mm, mdeg = samples[at + 1], (samples[at] & 0x7FFF) * 125 >> 3
            if 100 < mm < self.sonar_reach_mm and not view_mdeg < mdeg < 360000 - view_mdeg:
                if not self._looking:
                    guide.see(self._aim(at), 0, True)
                    break  # one reading a tick is plenty to hold the pose
                self._note(pose.heading_mdeg + mdeg, mm)
        guide.room_mm = min(guide.room_mm, room_mm)

    def sweep(self, guide: "Guide") -> "Generator[None, None, bool]":
        self.drive(0, 0, 0)
        for _ in range(20):
            yield
        yield from self.make_room()
        guide.begin_look()
        for sector in range(_SECTORS):
            self._ranges[sector] = 0
        for turn_mdeg in (0,) if self._view_mdeg == 180000 else (0, 120000, 120000):
            if turn_mdeg and (yield from moves.rotate(self, turn_mdeg)) == moves.TIMED_OUT:
                return False
            for tick in range(_LOOK_TICKS + (20 if turn_mdeg else 0), 0, -1):
                self._looking = tick <= _LOOK_TICKS
                yield
            self._looking = False
            self._thing_ticks = 0
        yield from self._tell(guide)
        return True

    def _note(self, bearing_mdeg: int, mm: int) -> None:
        sector = bearing_mdeg // _SECTOR_MDEG % _SECTORS
        if not 0 < self._ranges[sector] <= mm:
            self._ranges[sector], self._bearings[sector] = mm, bearing_mdeg

    def _tell(self, guide: "Guide") -> "Generator[None, None, None]":
        """The look as rays, and as the echoes that a sonar would get from the nearest walls."""
        pose, ranges = self._pose, self._ranges
        for sector in range(_SECTORS):
            nearest_mm = 0
            for other in range(sector - _CONE, sector + _CONE + 1):
                if 0 < ranges[other % _SECTORS] < (nearest_mm or _NO_ROOM):
                    nearest_mm = ranges[other % _SECTORS]
            guide.hear(pose.x_mm, pose.y_mm, sector * _SECTOR_MDEG + _SECTOR_MDEG // 2, nearest_mm)
            if sector & 1:
                at = sector - (0 < ranges[sector - 1] < (ranges[sector] or _NO_ROOM))
                mm, mdeg = ranges[at], self._bearings[at]
                if mm:
                    self.feel(
                        pose.x_mm + (mm * cos(mdeg) >> 14), pose.y_mm + (mm * sin(mdeg) >> 14)
                    )
                    noise_mm = 16 + mm // 40 + guide.chart.rough_mm
                    guide.beams.add(HIT, pose.x_mm, pose.y_mm, cos(mdeg), sin(mdeg), mm, noise_mm)
            if sector & 7 == 7:
                yield

    def _aim(self, at: int) -> "Any":
        pose, ray, samples = self._pose, self._ray, self._senses.lidar
        mm, mdeg = samples[at + 1], (samples[at] & 0x7FFF) * 125 >> 3
        age_ms = self._senses.lidar_age_ms + (self._senses.lidar_end - at >> 2)
        mdeg += pose.heading_mdeg - (pose.turn_mdps * age_ms >> 10)
        ray.x_mm, ray.y_mm, ray.range_mm = pose.x_mm, pose.y_mm, mm
        ray.cos, ray.sin = cos(mdeg), sin(mdeg)
        ray.end_x_mm = pose.x_mm + (mm * ray.cos >> 14)
        ray.end_y_mm = pose.y_mm + (mm * ray.sin >> 14)
        return ray

    def _room_mm(self, x_mm: int, y_mm: int) -> int:
        """Straight ahead, before the turning circle would meet this point."""
        x_mm, y_mm = x_mm - self.x_mm, y_mm - self.y_mm
        ahead = x_mm * self.cos + y_mm * self.sin >> 14
        reach = (self.radius_mm + 8) ** 2 - (y_mm * self.cos - x_mm * self.sin >> 14) ** 2
        return ahead - isqrt(reach) if ahead > 0 and reach > 0 else _NO_ROOM


@micropython.viper
def _most_in_way(samples: ptr16, end: int, view_mdeg: int, turn_mdeg: int, radius_mm: int) -> int:
    """The sample that a circle would meet first on its way ahead, or -1."""
    found = -1
    least_mm = _NO_ROOM
    for at in range(0, end, 2):
        mm = samples[at + 1]
        mdeg = (samples[at] & 0x7FFF) * 125 >> 3
        aside_mdeg = mdeg if mdeg < 180000 else 360000 - mdeg
        if mm > 100 and mm < _WATCH_MM and aside_mdeg <= 80000 and aside_mdeg <= view_mdeg:
            left_mm = mm * int(sin(mdeg + turn_mdeg)) >> 14
            reach = radius_mm * radius_mm - left_mm * left_mm
            room_mm = (mm * int(sin(mdeg + turn_mdeg + 90000)) >> 14) - int(isqrt(reach))
            if reach > 0 and room_mm < least_mm:
                found = at
                least_mm = room_mm
    return found


class _Ray:
    """What the guide reads of a ranger's ray."""

    range_noise_mm = 4
