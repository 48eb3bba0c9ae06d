"""Notices a touch, a dead wheel or a lost pose, on a base with no encoders and no bumper."""

from control.chassis import Chassis
from control.fixed import TRIG_BITS
from control.signals import HELD, NO_SIGN, TICK_MS, Senses
from filters.native import const
from nav.drive.holonomic import Pilot
from nav.estimate.pose import FINE_BITS
from nav.map.walls import NORMAL_X, NORMAL_Y
from nav.safety.drive_monitor import VEERING, DriveMonitor
from nav.safety.touch import TouchHandler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_DRIVEN_MM_S = const(50)  # the wheels' mean speed, above which something should change
_CREEPING_MM_S = const(15)
_SUSPECT_MS = const(400)  # of driving with nothing changing
_SUSPECT_MM = const(25)
_STALLED_MS = const(800)
_NUDGE_MDPS = const(30000)
_ASKED_MDEG = const(6000)  # asked of the wheels in vain: in a tight place a nudge is held back
_LONGEST_MS = const(1700)  # a stall is called then, nudged or not
_TURNED_MDEG = const(500)
_LEAST_TURN_DIVISOR = const(4)  # of the turn that the wheels were asked for
_SPIN_BITS = const(4)  # the pose's spin is in 1/16 mm/s

# Scraping: the wheels keep closing on a near wall, and it gets no nearer.
_SCRAPE_TICKS = const(4)  # between looks
_SCRAPE_FADE_BITS = const(4)  # each look forgets a sixteenth
_SCRAPING_MM = const(30)  # a wall that seems farther off is not being touched
_SCRAPED_MM = const(10)

# Levels of the mapper's `inconsistency`.
_SHOVED = const(45)
_LOST = const(150)
_SHOVE_MM = const(60)


class Monitor:
    _scraped_mm = _SCRAPED_MM

    def __init__(self, chassis: Chassis, mapper: "Mapper", pilot: Pilot) -> None:
        self._mapper, self._pilot = mapper, pilot
        self._ranges = self._watch_motion(chassis)
        self._drive = DriveMonitor()
        self._touch = TouchHandler(chassis, mapper, pilot)
        self._asked_mdeg = 0  # of turn, since the body last showed that it moves
        self.reset()

    def reset(self) -> None:
        self._heading_mdeg = self._ticks = 0
        self._shoved = False
        self._touch.reset()
        self._drive.reset()
        self._start_again()

    def check(self, senses: Senses) -> "str | None":
        """The name of the trouble, if there is any. A touch is none, unless it cannot get free."""
        mapper, pilot, pose = self._mapper, self._pilot, self._mapper.pose
        sign = self._ranges.check(senses)
        if sign & HELD:
            return self._stall(self._ranges.x_mm, self._ranges.y_mm)
        if self._is_still(senses, sign != NO_SIGN):
            return self._stall(self._x_mm, self._y_mm)
        self._ticks += 1
        if not self._ticks % _SCRAPE_TICKS and self._is_scraping():
            self._touch.scrape()
        spin_mm_s = senses.turn_mdps // pilot.mdeg_per_mm
        if pose.rim_mm_s and (
            trouble := self._drive.check(
                spin_mm_s, pose.spin >> _SPIN_BITS, pilot.wheel_mm_s, pose.rim_mm_s
            )
        ):
            if trouble is VEERING:
                return self._stall(pose.x_mm, pose.y_mm)
            self.reset()
            return trouble
        if self._drive.wants_trial() and not pilot.backing_ticks and any(pilot.wheel_mm_s):
            pilot.back_off(*self._drive.next_trial())
            pilot.has_moved = True  # so that it is short
        if mapper.inconsistency > _SHOVED and not self._shoved:
            self._shoved = True
            pose.doubt(_SHOVE_MM)
        elif not mapper.inconsistency:
            self._shoved = False
        return "pose_lost" if mapper.inconsistency > _LOST else None

    def _watch_motion(self, chassis: Chassis) -> "Any":
        """What tells from the range sensors if the body is `MOVING`, `HELD`, both or neither."""
        from nav.estimate.range_rate import RangeRate  # here, as a lidar has its own

        return RangeRate(chassis, self._mapper.pose)

    def _is_still(self, senses: Senses, seen_to_move: bool) -> bool:
        """Have the wheels been driven for a while, with nothing to show for it?"""
        pilot, pose = self._pilot, self._mapper.pose
        turned_mdeg = abs(senses.heading_mdeg - self._heading_mdeg)
        asked_mdeg = abs(self._asked_mdeg)
        if seen_to_move or turned_mdeg > _TURNED_MDEG + asked_mdeg // _LEAST_TURN_DIVISOR:
            self._still_ms = self._driven_ms = self._asked_mdeg = pilot.nudge_mdps = 0
            self._heading_mdeg = senses.heading_mdeg
            self._x_mm, self._y_mm = pose.x_mm, pose.y_mm
            pilot.has_moved = True
            return False
        # A try to get free counts whole, however little of it the safety filter allows.
        trying = pilot.backing_ticks > 0 and not pilot.has_moved
        if trying or pose.rim_mm_s >= _CREEPING_MM_S:
            self._still_ms += senses.dt_ms
            self._driven_ms += senses.dt_ms if trying or pose.rim_mm_s >= _DRIVEN_MM_S else 0
            self._asked_mdeg += (pose.spin * pilot.mdeg_per_mm >> _SPIN_BITS) * senses.dt_ms // 1000
        # Driving straight down a long room can look like standing still. Turning never does.
        if self._still_ms > _SUSPECT_MS:
            run_mm = abs(pose.x_mm - self._x_mm) + abs(pose.y_mm - self._y_mm)
            pilot.nudge_mdps = _NUDGE_MDPS if run_mm > _SUSPECT_MM else 0
        if self._still_ms > _STALLED_MS and asked_mdeg > _ASKED_MDEG:
            return True
        return self._driven_ms > _LONGEST_MS

    def _stall(self, x_mm: int, y_mm: int) -> "str | None":
        stuck = self._touch.stall(x_mm, y_mm)
        self._start_again()
        return "stalled" if stuck else None

    def _start_again(self) -> None:
        self._still_ms = self._driven_ms = self._asked_mdeg = self._pilot.nudge_mdps = 0
        self._wall = -1
        self._height = self._pressed = 0
        self._ranges.reset()
        self._drive.excuse()
        self._x_mm, self._y_mm = self._mapper.pose.x_mm, self._mapper.pose.y_mm  # when last moving

    def _is_scraping(self) -> bool:
        guard, walls, pose = self._pilot.guard, self._mapper.walls, self._mapper.pose
        row, last_row, last_height = guard.wall_row(), self._wall, self._height
        self._wall = row = row if guard.wall_mm() < _SCRAPING_MM and row < walls.end else -1
        if row < 0:
            return False
        self._height = walls.height(row, pose.x_mm, pose.y_mm)
        if row != last_row:
            self._pressed = 0
            return False
        away = (
            pose.x_speed * walls.table[row + NORMAL_X] + pose.y_speed * walls.table[row + NORMAL_Y]
        )
        driven = (away >> TRIG_BITS - FINE_BITS) * (_SCRAPE_TICKS * TICK_MS) // 1000
        self._pressed += self._height - last_height - driven - (self._pressed >> _SCRAPE_FADE_BITS)
        if self._pressed < self._scraped_mm << FINE_BITS:
            return False
        self._wall = -1
        return True
