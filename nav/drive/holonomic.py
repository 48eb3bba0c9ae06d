"""The one way to the wheels: whatever is asked of the pilot, it keeps clear of the map."""

from control.chassis import Chassis
from control.fixed import atan2, hypot, sin
from control.limits import AT_X, AT_Y
from control.mecanum import Mecanum
from control.signals import Demands
from control.turret_scan import Gaze
from control.vehicle import Vehicle
from filters.native import const, micropython
from nav.safety.velocity_filter import Guard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_PATIENCE_TICKS = const(40)  # to wait for a look at unseen floor, before steering round it
_UNSEEN_MM = const(32)  # kept from the centre of an unseen cell
_WARY_TICKS = const(60)
_PIVOT_MDPS = const(22000)


class Pilot(Vehicle):
    def __init__(self, chassis: Chassis, mapper: "Mapper", demands: Demands) -> None:
        super().__init__()
        self._mapper, self._pose = mapper, mapper.pose
        self._demands = demands
        self._chassis = chassis
        self._turret_x_mm = chassis.rangers[0].x_mm if chassis.rangers else 0
        self.guard = Guard(chassis, mapper)
        self.limits = self.guard.limits
        self.gaze = Gaze(chassis)
        self.reset()

    def reset(self) -> None:
        self._mecanum = Mecanum(self._chassis)  # a calibration may have changed it
        self.reset_pids()
        self.gaze.reset()
        self.guard.swing_mm = self.guard.rounding_mm = self.guard.daring_mm = 0
        self._skipped = True
        self.heed_unseen = True
        self.squeezing = False  # creeping, with the gaps cut, over floor that it has driven
        self.turret_mdeg: int | None = None  # holds the turret still, if set
        self.nudge_mdps = 0  # added to every turn
        self.bearing_mdeg = 0  # of the motion last asked for
        self.blind_ticks = 0  # for which unseen floor has held the robot back
        self._wary_ticks = self._stare_ticks = self._stare_mdeg = 0
        self.update(0, 100)

    def tune(self, options: "dict[str, int | str]") -> None:
        super().tune(options)
        self.guard.wall_gap_mm = int(options.get("wall_gap_mm", 11))
        self.guard.object_gap_mm = int(options.get("object_gap_mm", 18))

    def update(self, full_mm_s: int, speed_percent: int) -> None:
        """Start a tick."""
        pose = self._pose
        lag_ms = pose.lag_ms
        self.x_mm = pose.x_mm + (pose.x_speed * lag_ms + 512 >> 10)
        self.y_mm = pose.y_mm + (pose.y_speed * lag_ms + 512 >> 10)
        self.heading_mdeg = heading = pose.heading_mdeg + (pose.turn_mdps * lag_ms >> 10)
        self.cos, self.sin = sin(heading + 90000), sin(heading)
        self.top_mm_s = (
            full_mm_s * (min(60, speed_percent) if self.squeezing else speed_percent) // 100
        )
        self._surveyed = False

    def edge(self, x: int, y: int, probe_mm: int, hand: int) -> int:
        """`Limits.edge`, for a direction on the map given as a sine and cosine."""
        self._survey()
        ahead, left = x * self.cos + y * self.sin >> 20, y * self.cos - x * self.sin >> 20
        return self.limits.edge(ahead, left, probe_mm, hand, self._wary_ticks > 0)

    def follow_edge(self, speed_mm_s: int, heading_mdeg: int) -> None:
        """Drive the way that `edge` found, turning toward a heading."""
        way = self.limits.result
        self.drive(
            way[0] * speed_mm_s >> 8, way[1] * speed_mm_s >> 8, self.turn_toward(heading_mdeg)
        )

    def toward(self, x_mm: int, y_mm: int, probe_mm: int, hand: int) -> int:
        """`edge`, toward a point."""
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        way_mm = hypot(dx, dy) or 1
        return self.edge((dx << 14) // way_mm, (dy << 14) // way_mm, min(probe_mm, way_mm), hand)

    @micropython.native
    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        self._survey()
        top_mm_s, limits = self.top_mm_s, self.limits
        self.guard.swing_mm = min(6, abs(turn_mdps) // 9000)
        if self._mapper.roughness_mm:
            self.guard.rounding_mm = max(0, min(12, turn_mdps // 2500))
        # Share the wheels out first, so that the limits judge the motion that would result.
        load = abs(forward_mm_s) + (abs(left_mm_s) * 19 >> 4) + abs(turn_mdps) // 297
        if load > top_mm_s:
            forward_mm_s = forward_mm_s * top_mm_s // load
            left_mm_s = left_mm_s * top_mm_s // load
            turn_mdps = turn_mdps * top_mm_s // load
        if abs(forward_mm_s) + abs(left_mm_s) > 30:
            self.bearing_mdeg = atan2(left_mm_s, forward_mm_s)
        unseen = limits.restrain(forward_mm_s, left_mm_s, turn_mdps + self.nudge_mdps)
        motion, wheels = limits.result, self._demands.wheel_mm_s
        self._mecanum.wheels(motion[0], motion[1], motion[2], 2 * top_mm_s, wheels)
        self._pose.trim(wheels, top_mm_s)
        self._look(unseen)

    def _survey(self) -> None:
        if not self._surveyed:
            self._surveyed = True
            # Unless the body is turning, last tick's limits are near enough.
            self._skipped = not self._skipped and self.guard.swing_mm < 2
            if self._skipped:
                return
            unseen_mm = (_UNSEEN_MM // 3 if self._wary_ticks else _UNSEEN_MM) * self.heed_unseen
            self.guard.survey(self.x_mm, self.y_mm, self.cos, self.sin, unseen_mm, self.squeezing)

    def _look(self, unseen: int) -> None:
        if self._wary_ticks:
            self._wary_ticks -= 1
        if unseen >= 0:
            self.blind_ticks += 1
            if self.blind_ticks > _PATIENCE_TICKS:
                self._wary_ticks = _WARY_TICKS
            if self._stare_ticks < 4:
                table, pose = self.limits.table, self._pose
                # The limits are for where the body will stop; the turret is short of there.
                dx, dy = self.x_mm - pose.x_mm, self.y_mm - pose.y_mm
                self._stare_mdeg = atan2(
                    table[unseen + AT_Y] + (dy * self.cos - dx * self.sin >> 14),
                    table[unseen + AT_X]
                    + (dx * self.cos + dy * self.sin >> 14)
                    - self._turret_x_mm,
                )
                self._stare_ticks = 10
        elif self.blind_ticks:
            self.blind_ticks = min(self.blind_ticks - 1, _PATIENCE_TICKS)
        if self.turret_mdeg is not None:
            turret_mdeg = self.gaze.hold(self.turret_mdeg)
        elif self._stare_ticks:
            turret_mdeg = self.gaze.sweep(self._stare_mdeg, 12000)
        elif self._mapper.roughness_mm and -30000 < self.bearing_mdeg < 70000:
            # The side ranger leads the left corner. In a pivot it must watch the flank too.
            pivoting = self._pose.turn_mdps > _PIVOT_MDPS
            turret_mdeg = self.gaze.sweep(-6000 if pivoting else -42000, 40000)
        else:
            turret_mdeg = self.gaze.sweep(self.bearing_mdeg - 4000, 36000)
        if self._stare_ticks:
            self._stare_ticks -= 1
        self._demands.turret_mdeg = turret_mdeg
