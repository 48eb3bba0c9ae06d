"""The one way to Mecanum wheels: whatever is asked of the pilot, it keeps clear of the map."""

from control.chassis import Chassis
from control.field_of_view import FieldOfView
from control.fixed import QUARTER_TURN_MDEG, TRIG_BITS, atan2, clamp, hypot, sin
from control.limits import AT_X, AT_Y, CLOSING_PER_S, UNIT, UNIT_BITS
from control.mecanum import Mecanum
from control.signals import Demands
from control.vehicle import LOOK_AHEAD_MS, Vehicle
from filters.native import const
from nav.safety.clearance import REACH_MM
from nav.safety.velocity_filter import VelocityFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from control.turret_scan import TurretScan
    from nav.rangers.mapper import Mapper

NEEDS = "mecanum"

_CRUISE_PERCENT = const(115)  # of the top speed: asked for, it keeps the wheels at their limit
_SQUEEZE_PERCENT = const(60)
_WALL_GAP_MM = const(11)  # the settings' defaults
_OBJECT_GAP_MM = const(18)
_STIRRING_MM_S = const(30)  # a slower motion has no bearing worth looking along
_SECOND_BITS = const(10)  # a speed times milliseconds, shifted by this, is near enough a distance

# Unseen floor.
_UNSEEN_MM = const(32)  # kept from the centre of an unseen cell
_PATIENCE_TICKS = const(40)  # to wait for a look at it, before steering round it
_WARY_TICKS = const(60)  # for which it is then steered round

# The gaps grow in a turn, by 1 mm for each of these, up to a limit.
_SWING_MDPS = const(9000)
_MOST_SWING_MM = const(6)

# Backing off from a touch.
_BACKING_TICKS = const(100)  # at most; it is over sooner once the body is known to move
_HALT_TICKS = const(4)  # of them, with the wheels off
_LEAST_BACKING_TICKS = const(22)

# The turret's pans: the middle, toward the wall's side, and half of the width.
_TRAVEL_MDEG = const(-4000)  # from the bearing of travel
_TRAVEL_HALF_MDEG = const(36000)
_WALLS_MDEG = const(-30000)  # when it cannot see the way, the walls at least hold the pose
_WALLS_HALF_MDEG = const(60000)
_STARE_HALF_MDEG = const(12000)  # at unseen floor that is in the way
_STARE_TICKS = const(10)
_RESTARE_TICKS = const(4)  # with this few left, it takes a new aim


class Pilot(Vehicle):
    def __init__(self, chassis: Chassis, mapper: "Mapper", demands: Demands) -> None:
        super().__init__()
        self._mapper, self._pose = mapper, mapper.pose
        self._demands, self.wheel_mm_s = demands, demands.wheel_mm_s
        self._chassis = chassis
        panned = [ranger for ranger in chassis.rangers if ranger.on_turret]
        self._turret_x_mm, self._turret_y_mm = (
            (panned[0].x_mm, panned[0].y_mm) if panned else (0, 0)
        )
        self.radius_mm = chassis.turning_radius_mm()
        self.view = FieldOfView(chassis)
        self.turret: TurretScan | None = None
        if any(sensor.on_turret for sensor in chassis.rangers + chassis.sonars):
            from control import turret_scan

            self.turret = turret_scan.TurretScan(chassis)
        self.guard = VelocityFilter(chassis, mapper, self.view)
        self.limits = self.guard.limits
        self.reset()

    def reset(self) -> None:
        self._mecanum = Mecanum(self._chassis)  # a calibration may have changed it
        self.mdeg_per_mm = self._mecanum.mdeg_per_mm
        self.reset_pids()
        self.view.reset()
        if self.turret:
            self.turret.reset()
        self.guard.reset()
        self._skipped = True
        self.touches = 0
        self.back_off(0, 0, 0)
        self.heed_unseen = True
        self.squeezing = False  # creeping, with the gaps cut, over floor that it has driven
        self.turret_mdeg: int | None = None  # holds the turret still, if set
        self.nudge_mdps = 0  # added to every turn
        self.futile_mm_s = 0  # wheels that are held back to this have been seen to move nothing
        self.bearing_mdeg = 0  # of the motion last asked for
        self.blind_ticks = 0  # for which unseen floor has held the robot back
        self.unseen_ahead_mm = self.unseen_left_mm = 0  # where that floor is
        self.last_look = 0, 0, 0, 0  # for fsm/look.py: where, with how much known, and which ways
        self._wary_ticks = self._stare_ticks = self._stare_mdeg = 0
        self.update(0, 100)

    def tune(self, options: "dict[str, int | str]") -> None:
        super().tune(options)
        self.guard.wall_gap_mm = int(options.get("wall_gap_mm", _WALL_GAP_MM))
        self.guard.object_gap_mm = int(options.get("object_gap_mm", _OBJECT_GAP_MM))
        self.guard.skirting_mm = int(options.get("skirting_mm", 0))

    def update(self, full_mm_s: int, speed_percent: int) -> None:
        """Start a tick."""
        pose = self._pose
        lag_ms, half = pose.lag_ms, 1 << _SECOND_BITS - 1
        self.x_mm = pose.x_mm + (pose.x_speed * lag_ms + half >> _SECOND_BITS)
        self.y_mm = pose.y_mm + (pose.y_speed * lag_ms + half >> _SECOND_BITS)
        self.heading_mdeg = heading = pose.heading_mdeg + (pose.turn_mdps * lag_ms >> _SECOND_BITS)
        self.cos, self.sin = sin(heading + QUARTER_TURN_MDEG), sin(heading)
        if self.squeezing:
            speed_percent = min(_SQUEEZE_PERCENT, speed_percent)
        self.top_mm_s = full_mm_s * speed_percent // 100
        # Any faster, and a thing would come into the safety filter's reach too late.
        self.cruise_mm_s = min(full_mm_s * _CRUISE_PERCENT // 100, REACH_MM * CLOSING_PER_S)
        self._surveyed = False
        if self.backing_ticks:
            self._go_on_backing()

    def back_off(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """Stop, and then make this motion for a moment, whatever else is asked."""
        self._backing = forward_mm_s, left_mm_s, turn_mdps
        self.backing_ticks = _BACKING_TICKS if forward_mm_s or left_mm_s or turn_mdps else 0
        self.has_moved = False  # the monitor sets it

    def _go_on_backing(self) -> None:
        self.backing_ticks -= 1
        ticks = _BACKING_TICKS - self.backing_ticks
        if self.has_moved and ticks > _LEAST_BACKING_TICKS:
            self.backing_ticks = 0
        self.drive(0, 0, 0)

    def edge(self, x: int, y: int, probe_mm: int, hand: int) -> int:
        """`Limits.edge`, for a direction on the map given as a cosine and sine."""
        if not self._surveyed:
            self._survey()
        ahead = x * self.cos + y * self.sin >> 2 * TRIG_BITS - UNIT_BITS
        left = y * self.cos - x * self.sin >> 2 * TRIG_BITS - UNIT_BITS
        return self.limits.edge(ahead, left, probe_mm, hand, self._wary_ticks > 0)

    def toward(self, x_mm: int, y_mm: int, probe_mm: int, hand: int) -> int:
        """`edge`, toward a point."""
        dx, dy = x_mm - self.x_mm, y_mm - self.y_mm
        way_mm = hypot(dx, dy) or 1
        x, y = (dx << TRIG_BITS) // way_mm, (dy << TRIG_BITS) // way_mm
        return self.edge(x, y, min(probe_mm, way_mm), hand)

    def follow_edge(self, speed_mm_s: int, heading_mdeg: int) -> None:
        """Pursue a point a little along the way that `edge` found, turning toward a heading."""
        way, look_ahead_mm = self.limits.result, speed_mm_s * LOOK_AHEAD_MS // 1000
        self.close(
            way[0] * look_ahead_mm + UNIT // 2 >> UNIT_BITS,
            way[1] * look_ahead_mm + UNIT // 2 >> UNIT_BITS,
            heading_mdeg,
        )

    def drive(self, forward_mm_s: int, left_mm_s: int, turn_mdps: int) -> None:
        """Motion for this tick, cut down to what touches nothing on the map."""
        if not self._surveyed:
            self._survey()
        if self.backing_ticks:
            if self.backing_ticks > _BACKING_TICKS - _HALT_TICKS:  # not even the limits may push
                self._mecanum.wheels(0, 0, 0, self.top_mm_s, self._demands.wheel_mm_s)
                return
            forward_mm_s, left_mm_s, turn_mdps = self._backing
        top_mm_s, limits = self.top_mm_s, self.limits
        swing_mm = abs(turn_mdps) // _SWING_MDPS
        self.guard.swing_mm = swing_mm if swing_mm < _MOST_SWING_MM else _MOST_SWING_MM
        # Share the wheels out first, so that the limits judge the motion that would result.
        load_mm_s = self._mecanum.fastest_mm_s(forward_mm_s, left_mm_s, turn_mdps)
        if load_mm_s > top_mm_s:
            forward_mm_s = forward_mm_s * top_mm_s // load_mm_s
            left_mm_s = left_mm_s * top_mm_s // load_mm_s
            turn_mdps = turn_mdps * top_mm_s // load_mm_s
        if abs(forward_mm_s) + abs(left_mm_s) > _STIRRING_MM_S:
            self.bearing_mdeg = atan2(left_mm_s, forward_mm_s)
        unseen = limits.restrain(forward_mm_s, left_mm_s, turn_mdps + self.nudge_mdps)
        motion, wheels = limits.result, self._demands.wheel_mm_s
        self._mecanum.wheels(motion[0], motion[1], motion[2], 2 * top_mm_s, wheels)
        if 0 < self.futile_mm_s < load_mm_s and not self.backing_ticks:
            rims_mm_s = abs(wheels[0]) + abs(wheels[1]) + abs(wheels[2]) + abs(wheels[3])
            if rims_mm_s < 4 * self.futile_mm_s:
                wheels[0] = wheels[1] = wheels[2] = wheels[3] = 0
        self._pose.trim(wheels, top_mm_s)
        if unseen >= 0 or self.blind_ticks or self._wary_ticks:
            self._note_unseen(unseen)
        if self.turret is not None:
            self._demands.turret_mdeg = self._aim_turret(self.turret)

    def _survey(self) -> None:
        """Limits that are one tick old are near enough, so every second tick keeps them."""
        self._surveyed = True
        self._skipped = not self._skipped
        if not self._skipped:
            unseen_mm = _UNSEEN_MM // 3 if self._wary_ticks else _UNSEEN_MM
            self.guard.backing = self.backing_ticks > 0
            self.guard.survey(
                self.x_mm,
                self.y_mm,
                self.cos,
                self.sin,
                unseen_mm if self.heed_unseen else 0,
                self.squeezing,
            )

    def _note_unseen(self, row: int) -> None:
        """`row` is the limit of the unseen floor that held the robot back, or -1."""
        if self._wary_ticks:
            self._wary_ticks -= 1
        if row < 0:
            self.blind_ticks = clamp(self.blind_ticks - 1, 0, _PATIENCE_TICKS)
            return
        self.blind_ticks += 1
        if self.blind_ticks > _PATIENCE_TICKS:
            self._wary_ticks = _WARY_TICKS
        table = self.limits.table
        self.unseen_ahead_mm, self.unseen_left_mm = table[row + AT_X], table[row + AT_Y]
        if self._stare_ticks < _RESTARE_TICKS:
            # The limits are for where the body will stop; the turret is short of there.
            dx, dy = self.x_mm - self._pose.x_mm, self.y_mm - self._pose.y_mm
            ahead_mm = self.unseen_ahead_mm + (dx * self.cos + dy * self.sin >> TRIG_BITS)
            left_mm = self.unseen_left_mm + (dy * self.cos - dx * self.sin >> TRIG_BITS)
            self._stare_mdeg = atan2(left_mm - self._turret_y_mm, ahead_mm - self._turret_x_mm)
            self._stare_ticks = _STARE_TICKS

    def _aim_turret(self, turret: "TurretScan") -> int:
        staring = self._stare_ticks
        if staring:
            self._stare_ticks -= 1
        if self.turret_mdeg is not None:
            return turret.hold(self.turret_mdeg)
        if not self._skipped:  # a tick that surveys has enough to do
            return turret.pan_on()
        side = self.view.wall_side
        if staring:
            bearing_mdeg, half_mdeg = self._stare_mdeg, _STARE_HALF_MDEG
        else:
            bearing_mdeg, half_mdeg = self.bearing_mdeg + _TRAVEL_MDEG * side, _TRAVEL_HALF_MDEG
        if not self.view.can_pan(bearing_mdeg):
            bearing_mdeg, half_mdeg = _WALLS_MDEG * side, _WALLS_HALF_MDEG
        return turret.pan(bearing_mdeg, half_mdeg)
