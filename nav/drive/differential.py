"""The one way to the wheels of a robot that has two: a path follower over a safety filter."""

from control.chassis import Chassis
from control.fixed import TRIG_BITS, atan2, clamp, cos, hypot, sin, wrap
from control.signals import TICK_MS, Demands
from control.vehicle import LOOK_AHEAD_MS, Vehicle
from filters.native import const
from nav.safety.speed_filter import SpeedFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.map.differential_mapper import DifferentialMapper

NEEDS = "differential"

_MOST_TURN_MDPS = const(130_000)
_FASTEST_MM_S = const(500)  # of a base that regulates its own wheels, and so reports no top speed
_PIVOT_MDEG = const(45_000)  # for a way further round than this, it turns on the spot
_MDEG_PER_TWO_RADIANS = const(114_592)


class DifferentialPilot(Vehicle):
    """The wheels are the first two of `Demands.wheel_mm_s`: left, then right."""

    def __init__(self, chassis: Chassis, mapper: "DifferentialMapper", demands: Demands) -> None:
        super().__init__()
        self._chassis, self._mapper, self._wheels = chassis, mapper, demands.wheel_mm_s
        # The monitor tries whether a wheel turns: at least so fast, or if negative, just so.
        self.trial_mm_s = [0, 0]
        self.guard = SpeedFilter(mapper)
        self.forward_pid.limit, self.turn_pid.limit = _FASTEST_MM_S, _MOST_TURN_MDPS
        self.reset()

    def reset(self) -> None:
        self.reset_pids()
        self._cruise_mm_s = _FASTEST_MM_S
        self.update(0, 100)

    def tune(self, options: "dict[str, int | str]") -> None:
        super().tune(options)
        self._cruise_mm_s = int(options.get("speed_mm_s", _FASTEST_MM_S))
        self.top_mm_s = min(self._rim_mm_s, self._cruise_mm_s)

    def update(self, full_mm_s: int, speed_percent: int) -> None:
        """Start a tick."""
        pose, lag_ms = self._mapper.pose, self._chassis.lag_ms
        self.heading_mdeg = heading_mdeg = pose.heading_mdeg + pose.turn_mdps * lag_ms // 1000
        self.cos, self.sin = cos(heading_mdeg), sin(heading_mdeg)
        self._coast_mm = coast_mm = pose.speed_mm_s * lag_ms // 1000
        self.x_mm = pose.x_mm + (coast_mm * self.cos >> TRIG_BITS)
        self.y_mm = pose.y_mm + (coast_mm * self.sin >> TRIG_BITS)
        self._rim_mm_s = (full_mm_s or _FASTEST_MM_S) * speed_percent // 100
        self.top_mm_s = min(self._rim_mm_s, self._cruise_mm_s)

    def pursue(self, x_mm: int, y_mm: int, speed_mm_s: int, heading_mdeg: int) -> None:
        """Turn toward the point, and drive the faster the more squarely it is faced.

        Two wheels can only face the way that they go, so `heading_mdeg` counts for nothing.
        """
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        off_mdeg = wrap(atan2(dy, dx) - self.heading_mdeg)
        ahead_mm = min(hypot(dx, dy), speed_mm_s * LOOK_AHEAD_MS // 1000)
        askew_percent = min(100, 100 * abs(off_mdeg) // _PIVOT_MDEG)
        speed_mm_s = self.forward_pid.update(ahead_mm, TICK_MS)
        speed_mm_s -= speed_mm_s * askew_percent * askew_percent // 10_000
        self.drive(speed_mm_s, 0, self.turn_toward(self.heading_mdeg + off_mdeg))

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """It cannot go left. The turn is served first, and the rest of the wheels' speed drives."""
        wheels, most_mm_s = self._wheels, self._rim_mm_s
        turn_mm_s = turn_mdps // 10 * (self._chassis.track_um // 100) // _MDEG_PER_TWO_RADIANS
        turn_mm_s = clamp(turn_mm_s, -most_mm_s, most_mm_s)
        most_mm_s = min(self.top_mm_s, most_mm_s - abs(turn_mm_s))
        forward_mm_s = self.guard.limit(forward_mm_s, (wheels[0] + wheels[1]) // 2, self._coast_mm)
        forward_mm_s = clamp(forward_mm_s, -most_mm_s, most_mm_s)
        if self._mapper.lifted:
            forward_mm_s = turn_mm_s = 0
        wheels[0], wheels[1] = forward_mm_s - turn_mm_s, forward_mm_s + turn_mm_s
        for side in range(2):
            trial_mm_s, mm_s = self.trial_mm_s[side], wheels[side]
            if (trial_mm_s < 0 or abs(mm_s) < trial_mm_s) and (forward_mm_s or turn_mm_s):
                wheels[side] = trial_mm_s if mm_s > 0 else -abs(trial_mm_s)
