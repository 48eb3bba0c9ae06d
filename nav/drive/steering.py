"""The one way to two wheels under a lidar: whatever is asked of the pilot, the outline keeps clear.

| Layer | Does |
|---|---|
| `pursue`, `skirt` | Swing a heading until the body could go some way along it |
| `steer` | Turns to that heading while it drives, or on the spot, or by a manoeuvre |
| `drive` | Cuts the motion down to what closes on nothing too fast |
"""

from control.chassis import Chassis
from control.field_of_view import FieldOfView
from control.fixed import (
    QUARTER_TURN_MDEG,
    TRIG_BITS,
    TURN_MDEG,
    atan2,
    clamp,
    cos,
    hypot,
    isqrt,
    sin,
    wrap,
)
from control.signals import TICK_MS, Demands
from control.vehicle import LOOK_AHEAD_MS, Vehicle
from filters.native import const, micropython
from nav.plan import manoeuvre
from nav.safety.outline import AHEAD, LEFT, SIZE
from nav.safety.outline_filter import OutlineFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

NEEDS = "differential", "lidar"

_FASTEST_MM_S = const(420)  # any faster, and a thing would come into the filter's reach too late
_REGULATED_MM_S = const(500)  # of a base that regulates its own wheels, and reports no top speed
_MOST_TURN_MDPS = const(130_000)
_GAIN_MM_S = const(30)  # in a tick; braking is not limited
_MDEG_PER_TWO_RADIANS = const(114_592)
_WALL_GAP_MM = const(11)  # the settings' defaults
_OBJECT_GAP_MM = const(18)

_PIVOT_MDEG = const(45_000)  # for a way further round than this, it turns on the spot
_SWERVE_MDEG = const(20_000)  # a turn greater than this is begun only if there is room for it
_PIVOT_SLACK_MM = const(2)  # of the margin, which such a turn may seem to use up
_BEYOND_MDEG = const(40_000)  # a way round a thing is kept to, unless another saves this much
_NARROWING_MM = const(4)  # in a tick
_FOLLOWED_SLACK_MM = const(8)
_CLOSING_MDEG = const(24_000)
_BESIDE_MM = const(24)  # `hold` first drives to a point that is farther to one side than this
_AIM_MM = const(120)

_MANOEUVRE_MM_S = const(170)
_SLOWEST_MM_S = const(50)
_FACING_MDEG = const(8000)
_HELD_TICKS = const(20)  # of a manoeuvre that the filter does not let go on
_HELD_MDPS = const(12_000)

_BACKING_TICKS = const(30)
_HALT_TICKS = const(4)  # of them, with the wheels off


class SteeredPilot(Vehicle):
    """The wheels are the first two of `Demands.wheel_mm_s`: left, then right."""

    blind_ticks = 0  # unseen floor never holds it back
    _manoeuvre: "Iterator[None] | None"

    def __init__(self, chassis: Chassis, mapper: "Any", demands: Demands) -> None:
        super().__init__()
        self._chassis, self._pose, self.wheel_mm_s = chassis, mapper.pose, demands.wheel_mm_s
        self._demands = demands
        self.radius_mm = chassis.radius_mm
        self.view = FieldOfView(chassis)
        self.guard = OutlineFilter(chassis, mapper)
        self.turn_pid.limit = _MOST_TURN_MDPS
        self.reset()

    def reset(self) -> None:
        self.mdeg_per_mm = _MDEG_PER_TWO_RADIANS * 1000 // self._chassis.track_um
        self.reset_pids()
        self.view.reset()
        self.guard.reset(self.view.half_mdeg)
        self.touches = self.backing_ticks = 0
        self.speed_mm_s = self.turn_mdps = 0  # what the wheels should be doing, after their lag
        self.waiting = False  # to see whether a bumper stays pressed
        self.docking = False  # it means to touch something
        self.errand: Iterator[None] | None = None  # it cleans on by this, while a mission thinks
        self.swerve_mdeg = 0  # by which `pursue` last turned aside
        self._most_mm_s, self._hand = _FASTEST_MM_S, 0
        self.squeezing = False
        self._manoeuvre, self._steered = None, False
        self._predict(0, 100)

    def tune(self, options: "dict[str, int | str]") -> None:
        super().tune(options)
        self._most_mm_s = min(_FASTEST_MM_S, int(options.get("speed_mm_s", _FASTEST_MM_S)))
        self.guard.wall_gap_mm = int(options.get("wall_gap_mm", _WALL_GAP_MM))
        self.guard.object_gap_mm = int(options.get("object_gap_mm", _OBJECT_GAP_MM))
        self.guard.skirting_mm = int(options.get("skirting_mm", 0))

    def update(self, full_mm_s: int, speed_percent: int) -> None:
        """Start a tick."""
        self._predict(full_mm_s, speed_percent)
        if not self._steered:
            self._manoeuvre = None
        self._steered = False
        self.guard.watch()
        if self.backing_ticks:
            self.backing_ticks -= 1
            self.drive(0, 0, 0)
        if self.errand and (not self._demands.fan or next(self.errand, True)):
            self.errand = None
            self.drive(0, 0, 0)

    def _predict(self, full_mm_s: int, speed_percent: int) -> None:
        """Where the body would come to rest, and how fast it may go."""
        pose, wheels, lag_ms = self._pose, self.wheel_mm_s, self._chassis.lag_ms
        span_ms = lag_ms + TICK_MS // 2
        left, right = wheels[0], wheels[1]
        self.speed_mm_s = speed_mm_s = _toward(self.speed_mm_s, left + right >> 1, span_ms)
        self.turn_mdps = _toward(self.turn_mdps, (right - left) * self.mdeg_per_mm >> 1, span_ms)
        self._coast_mm = coast_mm = speed_mm_s * lag_ms // 1000
        self._coast_mdeg = coast_mdeg = pose.turn_mdps * lag_ms // 1000
        self.x_mm = pose.x_mm + (coast_mm * pose.cos >> TRIG_BITS)
        self.y_mm = pose.y_mm + (coast_mm * pose.sin >> TRIG_BITS)
        self.heading_mdeg = heading_mdeg = pose.heading_mdeg + coast_mdeg
        self.cos, self.sin = sin(heading_mdeg + QUARTER_TURN_MDEG), sin(heading_mdeg)
        self._rim_mm_s = rim_mm_s = (full_mm_s or _REGULATED_MM_S) * speed_percent // 100
        most_mm_s = self._most_mm_s
        self.top_mm_s = self.cruise_mm_s = rim_mm_s if rim_mm_s < most_mm_s else most_mm_s
        self._surveyed = False

    def back_off(self, forward_mm_s: int, _left_mm_s: int, turn_mdps: int) -> None:
        """Stop, and then make this motion for a moment, whatever else is asked."""
        self._backing = forward_mm_s, turn_mdps
        self.backing_ticks = _BACKING_TICKS if forward_mm_s or turn_mdps else 0
        self.wheel_mm_s[0] = self.wheel_mm_s[1] = 0
        self._manoeuvre = None
        self.reset_pids()

    def is_busy(self) -> bool:
        """With a manoeuvre, or with backing off. Both end by themselves."""
        return self._manoeuvre is not None or self.backing_ticks > 0

    def survey(self) -> None:
        """Bring the safety filter up to this tick."""
        if not self._surveyed:
            self._surveyed, self.guard.squeezing = True, self.squeezing
            self.guard.survey(self._coast_mm, self._coast_mdeg)

    def pursue(
        self, x_mm: int, y_mm: int, speed_mm_s: int, heading_mdeg: int, narrowing: bool = True
    ) -> None:
        """One tick toward a point, round whatever is in the way, or by `narrowing` its gap.

        Two wheels can only face the way that they go, so `heading_mdeg` counts for nothing.
        """
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        if not (dx or dy):
            self.drive(0, 0, 0)
            return
        ahead_mm = min(hypot(dx, dy), speed_mm_s * LOOK_AHEAD_MS // 1000)
        off_mdeg = wrap(atan2(dy, dx) - self.heading_mdeg)
        self.swerve_mdeg = swerve_mdeg = self._swerve(off_mdeg, narrowing)
        speed_mm_s = self.forward_pid.update(ahead_mm, TICK_MS)
        self.steer(self.heading_mdeg + off_mdeg + swerve_mdeg, speed_mm_s)

    def is_free(self, bearing_mdeg: int) -> bool:
        """Could the body go some way on this bearing, and keep its gap?"""
        self.survey()
        self.guard.shade(self.guard.gap_mm)
        return not self.guard.swing(bearing_mdeg, 1)

    def skirt(self, thing: "list[int]", hand: int, speed_mm_s: int) -> bool:
        """One tick along an edge, which `hand` 1 keeps on the left. True if it is within reach.

        `thing` is the place on the map, and the radius, of the part of it that was last in the way.
        """
        guard = self.guard
        self.survey()
        dx, dy = thing[0] - self.x_mm, thing[1] - self.y_mm
        gap_mm = guard.gap_mm
        aside_mm = self._chassis.width_mm // 2 + gap_mm + thing[2] - _FOLLOWED_SLACK_MM
        tangent_mdeg = atan2(aside_mm, isqrt(dx * dx + dy * dy - aside_mm * aside_mm))
        off_mdeg = wrap(atan2(dy, dx) - hand * tangent_mdeg - self.heading_mdeg)
        guard.shade(gap_mm)
        swung_mdeg = guard.swing(off_mdeg, hand)
        guard.narrowing_mm = 0
        if swung_mdeg >= TURN_MDEG:
            guard.narrowing_mm = gap_mm - guard.tight_gap_mm
            guard.shade(guard.tight_gap_mm)
            swung_mdeg = guard.swing(off_mdeg, hand)
        row = guard.last_row()
        if row >= 0 and not self.is_busy():
            x, y = guard.table[row + AHEAD], guard.table[row + LEFT]
            thing[0] = self.x_mm + (x * self.cos - y * self.sin >> TRIG_BITS)
            thing[1] = self.y_mm + (x * self.sin + y * self.cos >> TRIG_BITS)
            thing[2] = guard.table[row + SIZE]
        off_mdeg = wrap(off_mdeg - hand * swung_mdeg)
        # Until it has turned away from the edge it is closing on it, and would overshoot.
        speed_mm_s -= speed_mm_s * clamp(-hand * off_mdeg, 0, _CLOSING_MDEG) // _CLOSING_MDEG
        self.steer(self.heading_mdeg + off_mdeg, speed_mm_s)
        return row >= 0

    def steer(self, heading_mdeg: int, speed_mm_s: int) -> None:
        """Turn toward a heading, and drive the faster the more squarely it is faced."""
        guard, off_mdeg = self.guard, wrap(heading_mdeg - self.heading_mdeg)
        if not self._surveyed:
            self.survey()
        self._steered, askew_mdeg = True, abs(off_mdeg)
        if askew_mdeg > _SWERVE_MDEG and not self.is_busy():
            margin_mm = min(guard.margin_mm, guard.room_mm()) - _PIVOT_SLACK_MM
            if not guard.fits(0, 0, 0, off_mdeg, margin_mm):
                self._manoeuvre = self._turn_round(off_mdeg)
        if self._manoeuvre is not None:
            try:
                next(self._manoeuvre)
                return
            except StopIteration:
                self._manoeuvre = None
                self.reset_pids()
        askew_percent = 100 * askew_mdeg // _PIVOT_MDEG if askew_mdeg < _PIVOT_MDEG else 100
        speed_mm_s -= speed_mm_s * askew_percent * askew_percent // 10_000
        self.drive(speed_mm_s, 0, self.turn_toward(self.heading_mdeg + off_mdeg))

    def hold(self, x_mm: int, y_mm: int, heading_mdeg: int) -> None:
        """Drive toward a pose for one tick: to its line by the shorter turn, and then along it."""
        if self.squeezing:  # along its own trail, where only the places matter
            self.pursue(x_mm, y_mm, _MANOEUVRE_MM_S, heading_mdeg)
            return
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        ahead_mm = dx * self.cos + dy * self.sin >> TRIG_BITS
        c, s = cos(heading_mdeg), sin(heading_mdeg)
        along_mm, aside_mm = dx * c + dy * s >> TRIG_BITS, dy * c - dx * s >> TRIG_BITS
        if abs(aside_mm) > _BESIDE_MM:
            heading_mdeg = self.heading_mdeg + (wrap(2 * (atan2(dy, dx) - self.heading_mdeg)) >> 1)
        elif abs(along_mm) > _BESIDE_MM:
            heading_mdeg += atan2(aside_mm if along_mm > 0 else -aside_mm, _AIM_MM)
        if abs(heading_mdeg - self.heading_mdeg) > _PIVOT_MDEG:
            ahead_mm = 0
        self.close(ahead_mm, 0, heading_mdeg)

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """It cannot go left. The turn is served first, and the rest of the wheels' speed drives."""
        guard, mdeg_per_mm, rim_mm_s = self.guard, self.mdeg_per_mm, self._rim_mm_s
        if not self._surveyed:
            self.survey()
        halting = self.backing_ticks > _BACKING_TICKS - _HALT_TICKS
        if halting or self.waiting or not self.guard.turns:  # it has yet to see
            forward_mm_s = turn_mdps = 0
        elif self.backing_ticks:
            forward_mm_s, turn_mdps = self._backing
        most_mdps = rim_mm_s * mdeg_per_mm
        if not -most_mdps <= turn_mdps <= most_mdps:
            turn_mdps = clamp(turn_mdps, -most_mdps, most_mdps)
        gained_mm_s = abs(self.speed_mm_s) + _GAIN_MM_S * (self._chassis.lag_ms // TICK_MS + 1)
        most_mm_s = min(self.top_mm_s, rim_mm_s - abs(turn_mdps) // mdeg_per_mm, gained_mm_s)
        guard.restrain(clamp(forward_mm_s, -most_mm_s, most_mm_s), turn_mdps)
        wheels, motion = self.wheel_mm_s, guard.motion
        turn_mm_s = (motion[1] + (mdeg_per_mm >> 1)) // mdeg_per_mm
        wheels[0], wheels[1] = motion[0] - turn_mm_s, motion[0] + turn_mm_s

    def _swerve(self, off_mdeg: int, narrowing: bool) -> int:
        """The least turn off a bearing that leaves it free. A tight gap may save a detour."""
        guard = self.guard
        self.survey()
        gap_mm = full_gap_mm = guard.gap_mm
        swerve_mdeg = self._shorter_swing(off_mdeg, gap_mm)
        most_mdeg = abs(swerve_mdeg) - _BEYOND_MDEG
        if narrowing and abs(swerve_mdeg) > _PIVOT_MDEG:
            tight_mdeg = self._shorter_swing(off_mdeg, guard.tight_gap_mm)
            if abs(tight_mdeg) < most_mdeg:
                # Feel for the widest gap that there is, which leads through the middle.
                gap_mm = clamp(gap_mm - guard.narrowing_mm, guard.tight_gap_mm, gap_mm)
                swerve_mdeg = self._shorter_swing(off_mdeg, gap_mm)
                if abs(swerve_mdeg) < most_mdeg:
                    gap_mm += 1
                else:
                    gap_mm, swerve_mdeg = gap_mm - _NARROWING_MM, tight_mdeg
        guard.narrowing_mm = full_gap_mm - gap_mm
        self._hand = clamp(-swerve_mdeg, -1, 1)
        return swerve_mdeg if abs(swerve_mdeg) < TURN_MDEG else 0

    def _shorter_swing(self, off_mdeg: int, gap_mm: int) -> int:
        self.guard.shade(gap_mm)
        right_mdeg = self.guard.swing(off_mdeg, 1)
        if not right_mdeg:
            return 0
        left_mdeg = self.guard.swing(off_mdeg, -1)
        return -right_mdeg if right_mdeg - left_mdeg < self._hand * _BEYOND_MDEG else left_mdeg

    def _turn_round(self, off_mdeg: int) -> "Iterator[None]":
        """Face a new way, from a place where the outline cannot just pivot to it."""
        guard = self.guard
        self.drive(0, 0, 0)
        way_mm, bend_mdeg_mm, turn_mdeg = yield from manoeuvre.find(guard, off_mdeg)
        goal_mdeg = self.heading_mdeg + way_mm * bend_mdeg_mm + turn_mdeg
        x_mm, y_mm, start_mdeg = self.x_mm, self.y_mm, self.heading_mdeg
        way, held_ticks = 1 if way_mm > 0 else -1, 0
        while held_ticks < _HELD_TICKS:
            done_mm = hypot(self.x_mm - x_mm, self.y_mm - y_mm)
            if done_mm >= abs(way_mm):
                break
            left_mm = abs(way_mm) - done_mm
            mm_s = way * min(_MANOEUVRE_MM_S, _SLOWEST_MM_S + left_mm * 1000 // LOOK_AHEAD_MS)
            turn_mdps = self.turn_toward(start_mdeg + way * done_mm * bend_mdeg_mm)
            self.drive(mm_s, 0, turn_mdps + mm_s * bend_mdeg_mm)
            held_ticks += abs(guard.motion[0]) < _SLOWEST_MM_S // 2
            yield
        held_ticks = 0
        while turn_mdeg and held_ticks < _HELD_TICKS:
            if abs(goal_mdeg - self.heading_mdeg) < _FACING_MDEG:
                break
            self.drive(0, 0, self.turn_toward(goal_mdeg))
            held_ticks += abs(guard.motion[1]) < _HELD_MDPS
            yield


@micropython.viper
def _toward(value: int, goal: int, span_ms: int) -> int:
    """One tick of a first-order lag. It rounds toward the goal, so as to get there."""
    short = goal - value if goal > value else value - goal
    step = short * int(TICK_MS) // span_ms + 1
    return goal if short <= step else value + step if goal > value else value - step
