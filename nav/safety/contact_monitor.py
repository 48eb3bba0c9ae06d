"""Notices a touch, a dead wheel or a lost pose, on two wheels with a lidar.

| A touch that | Shows as |
|---|---|
| Presses a bumper | That |
| Holds the body | Ranges ahead and behind that do not change as the wheels drive |
| Twists it, or hinders its turn | A turn that is not the one asked for |

Whether the wheels then slip or stall makes no difference. The robot maps what it met, backs off
and carries on.
"""

from control.fixed import TRIG_BITS, TURN_MDEG, hypot
from control.signals import TICK_MS
from filters.native import const
from nav.safety.dead_wheel import DeadWheel
from nav.safety.outline import AHEAD, LEFT, ROOM, ROW
from nav.safety.range_shift import RangeShift

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from control.chassis import Chassis
    from control.signals import Senses
    from nav.drive.steering import SteeredPilot

NEEDS = "differential", "lidar"

# As in control/touch.py, which only a Create has.
_BUMP_RIGHT = const(0x001)
_BUMP_LEFT = const(0x002)
_BUMPS = const(0x003)
_DROPS = const(0x01C)
_PRESSED_TICKS = const(11)  # a jolt can close a bumper for a moment, so it stands and waits
_ROUND_TICKS = const(4)
_HANGING_MS = const(1000)
_BUMPER_MDEG = const(45_000)  # the middle of each half
_BUMPER_HALF_MDEG = const(16_000)

# The turn that was missed fades by a 32nd each tick, as does the turn that was asked for.
_FADE_BITS = const(5)
_MISSED_MDEG = const(9000)  # is a touch, with more for what slip and a rug may take
_MISSED_THIRDS = const(3)  # of the turn asked for
_MISSED_MDEG_A_MM_S = const(12)
# So is a slower turn that does not happen at all, unless slip or unequal wheels could cancel it.
_STUCK_MDPS = const(8000)
_SLIP_MDPS_A_MM_S = const(50)
_UNREGULATED_MDPS_A_MM_S = const(110)
_STUCK_DIVISOR = const(4)
_STUCK_MS = const(400)

_BACK_OFF_MM_S = const(130)  # at the rims
_SLIP_SD_MM = const(25)  # of the pose, once it is put back
_SAME_PLACE_MM = const(50)
_SAME_HEADING_MDEG = const(8000)
_MOST_TRIES = const(4)  # to get free of one place
_TRY_MDPS = const(40_000)
_FREED_MDEG = const(3000)
_RADIAN_MDEG = const(57296)

_LOW_THING_MM = const(35)  # the radius that is assumed
_RIM_STEP_MDEG = const(30_000)
_LEADING_PERCENT = const(70)  # a part of the outline that gained less was not what touched
_THICKEST_SKIRTING_MM = const(34)  # at an outside corner, with the lidar's own error
_LEAST_SKIRTING_MM = const(10)
_MOST_SKIRTING_MM = const(20)
_MORE_SKIRTING_MM = const(2)  # for each later touch of a wall

_BRUSHING_MM = const(33)  # an edge so near may have skirting that rubs
_BRUSHED_MS = const(1300)  # of that, before the gap is widened
_EASING_MS = const(400)
_EASED_MM = const(10)
_CLEAR_RATE = const(4)  # at which that time runs back

_LOST = const(150)  # a level of the mapper's `inconsistency`


class ContactMonitor:
    def __init__(self, chassis: "Chassis", mapper: "Any", pilot: "SteeredPilot") -> None:
        self._chassis, self._mapper, self._pilot = chassis, mapper, pilot
        self._shift = RangeShift(mapper)
        regulated = chassis.bumpers or chassis.encoders
        self._veer_mdps_a_mm_s = _SLIP_MDPS_A_MM_S if regulated else _UNREGULATED_MDPS_A_MM_S
        self._wheels = DeadWheel()

    def reset(self) -> None:
        self._hanging_ms = self._tries = self._x_mm = self._y_mm = self._heading_mdeg = 0
        self._before = 0, 0, 0  # the touches, the discs and the skirting, before the first try
        self._brushed_ms = self._ticks = 0
        self._unfreed = False  # it has not been seen to move since it was held
        self._gyro_mdeg = self._moves = 0  # as they were then
        self._pressed_ticks = [0, 0]  # of each bumper
        self._wheels.reset()
        self._start_again()

    def check(self, senses: "Senses") -> "str | None":
        """The name of the trouble, if there is any. A touch is none, unless it cannot get free."""
        pilot = self._pilot
        switches = senses.touch if self._chassis.bumpers else 0
        self._hanging_ms = self._hanging_ms + senses.dt_ms if switches & _DROPS else 0
        if self._hanging_ms > _HANGING_MS:
            return "wheel_drop"
        if self._mapper.inconsistency > _LOST:
            return "pose_lost"
        self._ticks = (self._ticks + 1) % _ROUND_TICKS  # slow tests take turns, to spare the chip
        if self._ticks == 1:
            self._ease_off(_ROUND_TICKS * TICK_MS)
        elif not self._ticks:
            track_mm = self._chassis.track_um // 1000
            dead = self._wheels.check(senses, pilot.speed_mm_s, pilot.turn_mdps, track_mm)
            if dead >= 0:
                return "wheel_dead %d" % dead
        bumped = pilot.waiting = False
        pressed_ticks = self._pressed_ticks
        if switches & _BUMPS:
            for side in range(2):
                pressed_ticks[side] = ticks = (pressed_ticks[side] + 1) * (switches >> side & 1)
                bumped = bumped or ticks == _PRESSED_TICKS
                if 0 < ticks < _PRESSED_TICKS and not pilot.backing_ticks:
                    pilot.waiting = True
        else:
            pressed_ticks[0] = pressed_ticks[1] = 0
        if pilot.docking or senses.carried:
            self._start_again()
        elif bumped and not pilot.backing_ticks:
            return self._touch(_BACK_OFF_MM_S, 0, switches & _BUMPS)
        elif self._shift.is_held(pilot.speed_mm_s, senses.dt_ms):
            pose, shift = self._mapper.pose, self._shift
            pose.put_back(shift.x_mm, shift.y_mm, _SLIP_SD_MM)
            return self._touch(_BACK_OFF_MM_S if shift.forward else -_BACK_OFF_MM_S, 0, 0)
        elif self._misses_turn(senses):
            turning = self._stuck_ms or abs(self._asked_mdeg) > _MISSED_MDEG
            turn_mdps = pilot.turn_mdps if turning else 0
            return self._touch(pilot.speed_mm_s, turn_mdps, 0)
        elif self._unfreed:
            return self._try_on(senses)
        return None

    def _ease_off(self, dt_ms: int) -> None:
        """Nothing feels a light rub. So an edge that stays near is eased off from, now and then."""
        guard = self._pilot.guard
        if self._chassis.bumpers:
            return
        if self._brushed_ms >= _BRUSHED_MS or guard.room_mm() < _BRUSHING_MM + guard.skirting_mm:
            self._brushed_ms = (self._brushed_ms + dt_ms) % (_BRUSHED_MS + _EASING_MS)
        else:
            self._brushed_ms = max(0, self._brushed_ms - _CLEAR_RATE * dt_ms)
        guard.easing_mm = _EASED_MM if self._brushed_ms >= _BRUSHED_MS else 0

    def _try_on(self, senses: "Senses") -> "str | None":
        """After a touch the body must be seen to move. If backing off does not do, it turns."""
        turned = abs(senses.heading_mdeg - self._gyro_mdeg) > _FREED_MDEG
        if turned or self._shift.moves != self._moves:
            self._unfreed = False
        elif not self._pilot.backing_ticks:
            if not (self._pilot.speed_mm_s or self._pilot.turn_mdps):  # as when the run is paused
                self._unfreed = False
                return None
            self._tries += 1
            if self._tries > _MOST_TRIES:
                return self._give_up()
            self._pilot.back_off(0, 0, _TRY_MDPS if self._tries & 1 else -_TRY_MDPS)
        return None

    def _give_up(self) -> str:
        """The wheels are jammed, and it has touched nothing."""
        pilot = self._pilot
        pilot.touches, count, pilot.guard.skirting_mm = self._before
        pilot.guard.felt.keep(count)
        pilot.back_off(0, 0, 0)
        self.reset()
        return "stalled"

    def _start_again(self) -> None:
        self._missed_mdeg = self._asked_mdeg = self._effort_mdeg = self._stuck_ms = 0
        self._shift.reset()

    def _misses_turn(self, senses: "Senses") -> bool:
        pilot = self._pilot
        asked_mdeg = pilot.turn_mdps * senses.dt_ms // 1000
        self._missed_mdeg += asked_mdeg - senses.turn_mdps * senses.dt_ms // 1000
        self._missed_mdeg -= self._missed_mdeg >> _FADE_BITS
        self._asked_mdeg += asked_mdeg - (self._asked_mdeg >> _FADE_BITS)
        self._effort_mdeg += abs(asked_mdeg) - (self._effort_mdeg >> _FADE_BITS)
        least_mdps = _STUCK_MDPS + abs(pilot.speed_mm_s) * self._veer_mdps_a_mm_s
        stuck = abs(pilot.turn_mdps) > max(least_mdps, _STUCK_DIVISOR * abs(senses.turn_mdps))
        self._stuck_ms = self._stuck_ms + senses.dt_ms if stuck else 0
        if self._stuck_ms > _STUCK_MS:
            return True
        most_mdeg = _MISSED_MDEG + self._effort_mdeg // _MISSED_THIRDS
        return abs(self._missed_mdeg) > most_mdeg + abs(pilot.speed_mm_s) * _MISSED_MDEG_A_MM_S

    def _touch(self, forward_mm_s: int, turn_mdps: int, bumps: int) -> "str | None":
        """This motion has been stopped."""
        pilot, pose, guard = self._pilot, self._mapper.pose, self._pilot.guard
        self._start_again()
        self._mapper.inconsistency = 0
        rim_mm_s = abs(forward_mm_s) + abs(turn_mdps) // pilot.mdeg_per_mm
        if not rim_mm_s:  # it was turned by something else
            return None
        moved = hypot(pose.x_mm - self._x_mm, pose.y_mm - self._y_mm) > _SAME_PLACE_MM
        if moved or abs(pose.heading_mdeg - self._heading_mdeg) > _SAME_HEADING_MDEG:
            self._x_mm, self._y_mm, self._heading_mdeg = pose.x_mm, pose.y_mm, pose.heading_mdeg
            self._before, self._tries = (pilot.touches, guard.felt.count, guard.skirting_mm), 0
        self._tries += 1
        if self._tries > _MOST_TRIES:
            return self._give_up()
        # A bumper is let go as the body backs off, and wheels that are jammed press none.
        self._unfreed, self._moves = not bumps, self._shift.moves
        self._gyro_mdeg = pose.odometry.heading_mdeg
        forward_mm_s = forward_mm_s * _BACK_OFF_MM_S // rim_mm_s
        turn_mdps = turn_mdps * _BACK_OFF_MM_S // rim_mm_s
        if not pilot.backing_ticks:
            pilot.touches += 1
            if self._tries > 1 or not self._blame_skirting(bumps):
                if bumps:
                    self._map_bump(bumps)
                else:
                    self._map_leading_rim(forward_mm_s, turn_mdps)
        pilot.back_off(-forward_mm_s, 0, -turn_mdps)
        return None

    def _blame_skirting(self, bumps: int) -> bool:
        """Is something that the lidar sees so near that its foot could have been touched?

        Then that much is kept from it, and a little more from everything.
        """
        guard, blamed, least_mm = self._pilot.guard, -1, _THICKEST_SKIRTING_MM
        guard.survey(0, 0)
        table = guard.table
        for row in range(0, guard.seen_end, ROW):
            bumper = _BUMP_LEFT if table[row + LEFT] > 0 else _BUMP_RIGHT
            if table[row + ROOM] < least_mm and (not bumps or bumps & bumper):
                blamed, least_mm = row, table[row + ROOM]
        if blamed < 0:
            return False
        guard.feel_at(table[blamed + AHEAD], table[blamed + LEFT], max(0, least_mm))
        more_mm = max(guard.skirting_mm + _MORE_SKIRTING_MM, _LEAST_SKIRTING_MM)
        guard.skirting_mm = max(guard.skirting_mm, min(_MOST_SKIRTING_MM, more_mm))
        return True

    def _map_bump(self, bumps: int) -> None:
        mdeg = _BUMPER_MDEG * (bool(bumps & _BUMP_LEFT) - bool(bumps & _BUMP_RIGHT))
        self._pilot.guard.feel(mdeg - _BUMPER_HALF_MDEG, _LOW_THING_MM)
        self._pilot.guard.feel(mdeg + _BUMPER_HALF_MDEG, _LOW_THING_MM)

    def _map_leading_rim(self, forward_mm_s: int, turn_mdps: int) -> None:
        """No bumper says where the body was touched, so something low lies all along that."""
        guard, gains = self._pilot.guard, []
        for mdeg in range(0, TURN_MDEG, _RIM_STEP_MDEG):
            x_mm, y_mm, out_x, out_y = guard.rim(mdeg)
            lever_mm = x_mm * out_y - y_mm * out_x >> TRIG_BITS
            gains.append((forward_mm_s * out_x >> TRIG_BITS) + lever_mm * turn_mdps // _RADIAN_MDEG)
        least_mm_s = max(_BACK_OFF_MM_S // 8, max(gains) * _LEADING_PERCENT // 100)
        for at, mm_s in enumerate(gains):
            if mm_s > least_mm_s:
                guard.feel(at * _RIM_STEP_MDEG, _LOW_THING_MM)
