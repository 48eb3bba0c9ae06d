"""Notices a touch, a dead wheel or a lost pose, on a base with no encoders and no bumper.

| A touch that | Shows as | In |
|---|---|---|
| Holds the body | A range ahead that does not close | `_ranges` |
| Holds it, with nothing in range | No sign of motion, even when a turn is asked for | `_is_still` |
| Twists it, or hinders its turn | A spin that its wheels do not explain | `_check_drive` |
| Lets it scrape along a wall | Driving toward the wall, and getting no nearer | `_watch_wall` |

nav/safety/touch.py does the rest.
"""

from control.chassis import Chassis
from control.fixed import TRIG_BITS
from control.signals import HELD, Senses
from filters.native import const
from nav.drive.holonomic import Pilot
from nav.estimate.pose import FINE_BITS
from nav.map.walls import MARGIN_MM, NORMAL_X, NORMAL_Y
from nav.safety.drive_monitor import CHECK_TICKS, VEERING, DriveMonitor
from nav.safety.touch import TouchHandler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_ROUND_TICKS = const(4)  # in which each test has its turn
_ROUND_MS = const(80)

# Standing still. The speeds are the mean of the wheels'.
_CREEPING_MM_S = const(15)  # slower wheels may just not have started
_SUSPECT_MS = const(400)  # of creeping or more with no sign of motion,
_SUSPECT_MM = const(25)  # and this far by the wheels,
_NUDGE_MDPS = const(30000)  # adds this turn to every motion, for the gyro to see
_STALLED_MS = const(800)  # then it is a stall,
_ASKED_MDEG = const(6000)  # if so much turn was asked in vain: in a tight place it is held back
_DRIVEN_MM_S = const(50)
_LONGEST_MS = const(1700)  # of driving at least that fast is a stall, nudged or not
_FUTILE_MM_S = const(3)  # each round with no sign: the wheels may be leaning on something
_TURNED_MDEG = const(500)  # a sign of motion, on top of
_LEAST_TURN_DIVISOR = const(4)  # this part of the turn that the wheels were asked for
# A try to get free must show more motion, or the robot would wait among things that it never met.
_FREED_SIGNS = const(3)  # noise can give one or two
_FREED_MDEG = const(2000)  # and the body may still be coasting

_VEERED_MS = const(250)  # of driving, that a body has lost by the time that it is known to veer
_SPIN_BITS = const(4)  # the pose's spin is in 1/16 mm/s

# Scraping: the wheels keep closing on a near wall, and it gets no nearer.
_SCRAPE_FADE_BITS = const(4)  # each round forgets a sixteenth
_SCRAPING_MM = const(30)  # a wall that seems farther off is not being touched
_SCRAPED_MM = const(10)
# The filter learns part of a scrape as the wheels' error. That hides it, and widens the wall's
# margin a little. A margin wider still is that of poor rangers, which can feign a scrape.
_ILL_FITTING_MM = const(5)  # from this margin up,
_EVEN_MARGIN_MM = const(7)  # the proof needed is more or less, as the margin is than this

# Easing off a wall.
_BRUSHING_MM = const(14)  # and the margin and a half: a wall so near may have skirting that rubs
_BRUSHED_ROUNDS = const(15)  # of that, before the gap is widened
_EASED_MM = const(8)  # at 1 mm a round

# Levels of the mapper's `inconsistency`.
_SHOVED = const(45)  # the pose is doubted by `_SHOVE_MM`, so that the walls can pull it back
_LOST = const(150)
_SHOVE_MM = const(60)


class Monitor:
    _scraped_mm = _SCRAPED_MM

    def __init__(self, chassis: Chassis, mapper: "Mapper", pilot: Pilot) -> None:
        self._mapper, self._pose, self._pilot = mapper, mapper.pose, pilot
        self._ranges = self._watch_motion(chassis)
        self._drive = DriveMonitor()
        self._touch = TouchHandler(chassis, mapper, pilot)
        self.reset()

    def reset(self) -> None:
        self._gyro_mdeg = self._ticks = self._brushed_rounds = 0
        self._shoved = False
        self._touch.reset()
        self._drive.reset()
        self._start_again()

    def check(self, senses: Senses) -> "str | None":
        """The name of the trouble, if there is any. A touch is none, unless it cannot get free.

        The ranges are taken in on every tick. The other tests take turns, to spare the chip.
        """
        self._gyro_mdeg = senses.heading_mdeg  # not the pose's, which the map can turn
        sign = self._ranges.check(senses)
        if sign:
            if sign & HELD:
                return self._stall(self._ranges.x_mm, self._ranges.y_mm)
            self._signs += 1
        self._ticks = ticks = (self._ticks + 1) % _ROUND_TICKS
        if ticks % CHECK_TICKS:
            return self._check_drive(senses.turn_mdps)
        if ticks:
            return self._stall(self._x_mm, self._y_mm) if self._is_still() else None
        self._watch_wall()
        inconsistency = self._mapper.inconsistency
        if not inconsistency:
            self._shoved = False
        elif inconsistency > _SHOVED and not self._shoved:
            self._shoved = True
            self._pose.doubt(_SHOVE_MM)
        return "pose_lost" if inconsistency > _LOST else None

    def _watch_motion(self, chassis: Chassis) -> "Any":
        """What tells from the range sensors if the body is `MOVING`, `HELD`, both or neither."""
        from nav.estimate.range_rate import RangeRate  # here, as a lidar has its own

        return RangeRate(chassis, self._pose)

    def _check_drive(self, turn_mdps: int) -> "str | None":
        pilot, pose, drive = self._pilot, self._pose, self._drive
        spin_mm_s, rim_mm_s = turn_mdps // pilot.mdeg_per_mm, pose.rim_mm_s
        if not rim_mm_s:
            return None
        trouble = drive.check(spin_mm_s, pose.spin >> _SPIN_BITS, pilot.wheel_mm_s, rim_mm_s)
        if trouble is VEERING:
            return self._stall(
                pose.x_mm - pose.x_speed * _VEERED_MS // 1000,
                pose.y_mm - pose.y_speed * _VEERED_MS // 1000,
            )
        if trouble:
            self.reset()
        elif drive.wants_trial() and not pilot.backing_ticks:
            pilot.back_off(*drive.next_trial())
            pilot.has_moved = True  # so that it is short
        return trouble

    def _is_still(self) -> bool:
        """Have the wheels been driven for a while, with nothing to show for it?"""
        pilot, pose = self._pilot, self._pose
        # A try to get free counts whole, however little of it the safety filter allows.
        trying = pilot.backing_ticks > 0 and not pilot.has_moved
        turned_mdeg = abs(self._gyro_mdeg - self._heading_mdeg)
        asked_mdeg = abs(self._asked_mdeg)
        least_mdeg = (_FREED_MDEG if trying else _TURNED_MDEG) + asked_mdeg // _LEAST_TURN_DIVISOR
        if turned_mdeg > least_mdeg or self._signs >= (_FREED_SIGNS if trying else 1):
            self._note_motion()
            pilot.has_moved = True
            if pilot.touches:
                self._touch.note_motion()
            return False
        if pose.rim_mm_s and pilot.futile_mm_s < _DRIVEN_MM_S:
            pilot.futile_mm_s += _FUTILE_MM_S
        if trying or pose.rim_mm_s >= _CREEPING_MM_S:
            self._still_ms += _ROUND_MS
            self._driven_ms += _ROUND_MS if trying or pose.rim_mm_s >= _DRIVEN_MM_S else 0
            self._asked_mdeg += (pose.spin * pilot.mdeg_per_mm >> _SPIN_BITS) * _ROUND_MS // 1000
        # Driving straight down a long room can look like standing still. Turning never does.
        if self._still_ms >= _SUSPECT_MS:
            run_mm = abs(pose.x_mm - self._x_mm) + abs(pose.y_mm - self._y_mm)
            pilot.nudge_mdps = _NUDGE_MDPS if run_mm > _SUSPECT_MM else 0
        if self._still_ms >= _STALLED_MS and asked_mdeg > _ASKED_MDEG:
            return True
        return self._driven_ms > _LONGEST_MS

    def _note_motion(self) -> None:
        """The body has just moved, so a stall would be counted from here."""
        pose = self._pose
        self._signs: int = 0  # of motion, from the range sensors
        self._asked_mdeg: int = 0  # of turn
        self._still_ms = self._driven_ms = self._pilot.nudge_mdps = 0
        self._pilot.futile_mm_s = -_SUSPECT_MS // _ROUND_MS * _FUTILE_MM_S
        self._x_mm, self._y_mm = pose.x_mm, pose.y_mm
        self._heading_mdeg: int = self._gyro_mdeg

    def _stall(self, x_mm: int, y_mm: int) -> "str | None":
        stuck = self._touch.stall(x_mm, y_mm)
        self._start_again()
        return "stalled" if stuck else None

    def _start_again(self) -> None:
        self._note_motion()
        self._wall = -1
        self._height = self._pressed = 0
        self._ranges.reset()
        self._drive.excuse()

    def _watch_wall(self) -> None:
        """A body that rubs along a wall is not held, so the other tests miss it."""
        guard, walls = self._pilot.guard, self._mapper.walls
        row = guard.wall_row()
        wall_mm, brushing = guard.wall_mm(), False
        if wall_mm < _SCRAPING_MM and row < walls.end:
            margin_mm = walls.table[row + MARGIN_MM]
            brushing = wall_mm < _BRUSHING_MM + margin_mm + (margin_mm >> 1)
            more_mm = margin_mm - _EVEN_MARGIN_MM if margin_mm >= _ILL_FITTING_MM else 0
            if self._pressed_mm(row) >= self._scraped_mm + more_mm:
                self._touch.scrape()
                row = -1
        else:
            row = -1
        self._wall = row
        # Nothing feels a light rub. So a wall that stays this near is eased off from, now and then.
        rounds = self._brushed_rounds
        if brushing or rounds > _BRUSHED_ROUNDS:
            rounds = (rounds + 1) % (_BRUSHED_ROUNDS + _EASED_MM + 1)
        elif rounds:
            rounds -= 1
        self._brushed_rounds = rounds
        guard.easing_mm = rounds - _BRUSHED_ROUNDS if rounds > _BRUSHED_ROUNDS else 0

    def _pressed_mm(self, row: int) -> int:
        """How far the wheels have lately driven toward this wall, without getting nearer."""
        walls, pose, last_height = self._mapper.walls, self._pose, self._height
        self._height = height = walls.height(row, pose.x_mm, pose.y_mm)
        if row != self._wall:
            self._pressed = 0
            return 0
        table = walls.table
        away = pose.x_speed * table[row + NORMAL_X] + pose.y_speed * table[row + NORMAL_Y]
        driven = (away >> TRIG_BITS - FINE_BITS) * _ROUND_MS // 1000
        self._pressed += height - last_height - driven - (self._pressed >> _SCRAPE_FADE_BITS)
        return self._pressed >> FINE_BITS
